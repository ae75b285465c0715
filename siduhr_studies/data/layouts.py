"""Other layouts, brought to the usual one: a row for each day, and a column for each count."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .columns import INDICATOR, VALUE, spoken, topic
from .counts import is_number
from .files import check_shape
from .options import CHOICES, Options
from .table import Table, dates_across
from .words import fold, has

MOST_INDICATORS = 60


def reshaped(table: Table, options: Options) -> Table:
    return spread(melted(table, options.values_are or "value"), options)


def melted(table: Table, name: str) -> Table:
    """Dates across the columns, as Johns Hopkins has them, turned into rows."""
    if not (days := dates_across(table.names)):
        return table
    cells = table.cells[(table.cells[days] != "").any(axis=1)]  # without footnotes
    table.check_widths(cells.index.tolist(), [])
    check_shape(len(cells) * len(days), 1)
    labels = cells.drop(columns=days).rename(columns={name: f"{name}'", "date": "date'"})
    rows = pd.concat([labels, cells[days]], axis=1).melt(
        list(labels), days, "date", name, ignore_index=False
    )
    return replace(table, cells=rows.set_axis(rows.index.astype(str) + ", under " + rows["date"]))


def spread(table: Table, options: Options) -> Table:
    """A long table, as Our World in Data's, with a column for each value of its indicator."""
    cells, top = table.cells, table.cells.head(1000)
    numeric = [name for name in top if any(map(is_number, top[name].unique()))]
    values = [name for name in numeric if has(VALUE, spoken(name))] or numeric
    named = {fold(getattr(options, role) or "") for role in CHOICES["values_are"]}
    if len(values) != 1 or topic(values[0]) not in (None, "date") or fold(values[0]) in named:
        return table
    for name in cells.columns.difference(numeric, sort=False):
        kinds = [kind for kind in cells[name].unique() if kind and kind not in cells]
        if len(kinds) > MOST_INDICATORS:
            continue
        roles = set(map(topic, kinds)) - {None, "date"}
        is_named = has(INDICATOR, spoken(name)) or named & set(map(fold, kinds)) - {""}
        if len(roles) > 1 or is_named:
            own = {kind: np.where(cells[name] == kind, cells[values[0]], "") for kind in kinds}
            added = pd.DataFrame(own, cells.index, dtype=object)
            return replace(table, cells=cells.drop(columns=values).join(added), indicator=name)
    return table
