"""The rows that `--where` chooses."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import itemgetter

import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .counts import is_number
from .files import tidy
from .table import Table
from .words import fold, listed

Where = dict[str, list[str]]


def canonical(label: str) -> str:
    """One spelling for "North" and "north", and for 01 and 1, which spreadsheets confuse."""
    if re.fullmatch(r"[0-9]{1,15}([.,]0+)?|[0-9]([.,][0-9]+)?[eE]\+0[0-9]", label):
        return f"{float(label.replace(',', '.')):.15g}"
    return label if is_number(label) else fold(label)


def condition_on(table: Table, condition: str) -> tuple[str, str, bool]:
    """The column, the value, and whether its rows are dropped."""
    left, _, value = condition.partition("=")
    return table.column(left.removesuffix("!").strip(), "where"), value.strip(), left.endswith("!")


def row_test(table: Table, conditions: Sequence[str]) -> Callable[[list[str]], bool]:
    """Passes every row that `select` would keep, and a sample of the others for its messages."""
    parsed = [condition_on(table, condition) for condition in conditions]
    places = {name: table.names.index(name) for name, _, _ in parsed}
    cells_of = itemgetter(*places.values(), 0)  # with one more, so that it gives a tuple
    last, seen = max(places.values()), dict[object, bool]()

    def test(row: list[str]) -> bool:
        if len(row) <= last:
            return True
        if (key := cells_of(row)[:-1]) in seen:
            return seen[key]
        labels = {name: canonical(tidy(cell)) for name, cell in zip(places, key)}
        met = {(name, drops) for name, value, drops in parsed if labels[name] == canonical(value)}
        seen[key] = met == {(name, False) for name, _, drops in parsed if not drops}
        return seen[key] or len(seen) < 1000

    return test


def select(
    table: Table, rows: pd.DataFrame, conditions: Sequence[str], notes: list[str]
) -> tuple[pd.DataFrame, Where]:
    """The rows that meet the conditions, and the values that were asked for in each column."""
    wanted: Where = defaultdict(list)
    kept = pd.Series(True, rows.index)
    for condition in conditions:
        name, value, drops = condition_on(table, condition)
        present = list(rows[name].unique())
        matches = [label for label in present if canonical(label) == canonical(value)]
        if not matches:
            raise InputError(
                f"No row has {quote(value)} in {quote(name)}: "
                f"give --where one of {listed(present, 12)}."
            )
        if drops:
            kept &= ~rows[name].isin(matches)
        else:
            wanted[name] += matches
    for name, labels in wanted.items():
        kept &= rows[name].isin([*labels, name])  # with any later header, which may start a table
    if not kept.any() and conditions:
        raise InputError(f"No row meets all of {listed(conditions)}: leave out a --where.")
    if conditions:
        notes.append(f"Kept the rows where {listed(conditions)}.")
    return rows[kept], dict(wanted)
