"""Reads a file of counts: bytes → sheets → table → columns → one row a day → `Series`."""

import os
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote, unknown

from . import meaning, regions
from .columns import Format, guess_column, is_doubtful, published, recognise, topic
from .counts import is_number, read_counts
from .dates import ORDERS, read_dates
from .files import MAX_BYTES, Sheet, read_sheets
from .options import NO_COLUMN, Options
from .series import Series
from .table import Table, find_table
from .words import fold, listed

ROLES = {"hospital": "hospital", "icu": "ICU", "deaths": "deaths"}


def read_series(source: str | os.PathLike[str] | bytes, **options: Any) -> Series:
    """The counts in a CSV or xlsx file. The series' `notes` say how it was read.

    The options are those of `siduhr data`, such as `icu="rea"` or `where=["dep=75"]`. Where the
    file is ambiguous, an `InputError` names the option that settles it.
    """
    known = [option.name for option in fields(Options)]
    for name in options.keys() - known:
        raise unknown("option", name, known)
    chosen = Options(**options)
    name, data = ("Your file", source) if isinstance(source, bytes) else load(source)
    table = choose_table(read_sheets(data, chosen.encoding), chosen.sheet)
    return interpret(table, chosen, name)[0]


def load(path: str | os.PathLike[str]) -> tuple[str, bytes]:
    try:
        with Path(path).open("rb") as file:
            return Path(path).name, file.read(MAX_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "not a file's name"
        raise InputError(f"Cannot read {quote(str(path))} ({cause}): check its name.") from None


def choose_table(sheets: list[Sheet], wanted: str | None) -> Table:
    """The table on the sheet that was asked for, or on the only one that has counts."""
    if wanted is not None:
        names = [sheet.name for sheet in sheets]
        alike = [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]
        sheets = [sheet for sheet in alike if sheet.name == wanted] or alike
        if not sheets:
            remedy = f"choose from {listed(names, 20)}" if any(names) else "leave out --sheet"
            raise InputError(f"There is no sheet {quote(wanted)}: {remedy}.")
    if len(sheets) == 1:
        return find_table(sheets[0])
    tables = []
    for sheet in sheets:
        with suppress(InputError):
            tables.append(find_table(sheet))
    tables = [t for t in tables if set(map(topic, t.names)) & set(ROLES)] or tables
    if len(tables) != 1:
        names = [table.sheet.name for table in tables] or [sheet.name for sheet in sheets]
        count = "Several sheets have" if tables else "No sheet has"
        raise InputError(f"{count} dates and counts: choose from {listed(names)} with --sheet.")
    return tables[0]


def choose_columns(
    table: Table, options: Options, form: Format, notes: list[str]
) -> dict[str, str]:
    """The column for each role that has one."""
    given = {role: getattr(options, role) for role in ROLES}
    columns = {
        role: table.column(n, role) for role, n in given.items() if n not in (None, NO_COLUMN)
    }
    if len(set(columns.values())) < len(columns):
        raise InputError("One column was chosen for two counts: give each a column of its own.")
    free = [name for name in table.names if name not in columns.values()]
    for role in (role for role in ROLES if given[role] is None):
        if form.label:
            guess = next((name for name in free if published(name) == form.columns.get(role)), None)
        else:
            alike = [name for name in free if topic(name) == role]
            filled = [name for name in alike if any(map(is_number, table.cells[name]))]
            guess = guess_column(filled, role)
            if passed := [name for name in alike if name != guess]:
                notes.append(f"Passed over {listed(passed)}, which --{role} can choose.")
        if guess:
            columns[role] = guess
    if not columns:
        raise InputError(
            f"No column is clearly a count of patients present or of deaths, among "
            f"{listed(table.names, 12)}: name them with --hospital, --icu or --deaths."
        )
    for role, name in columns.items():
        if given[role] and is_doubtful(name, role):
            notes.append(f"Check {quote(name)}: its name suggests a rate, beds or admissions.")
    return {role: columns[role] for role in ROLES if role in columns}


def interpret(table: Table, options: Options, name: str) -> tuple[Series, Options]:
    """The series in a table, and the options with each guess filled in."""
    form, notes = recognise(table.names), list[str]()
    date = table.column(options.date, "date") if options.date else table.date_column()
    columns = choose_columns(table, options, form, notes)
    if date in columns.values():
        raise InputError(f"{quote(date)} cannot hold both the dates and a count: choose another.")
    rows = table.dated_rows(date, list(columns.values()), notes)
    days, order = read_dates(rows[date].unique(), options.date_order)
    if order:
        notes.append(f"Took the dates as {ORDERS[order]} (--date-order {order}).")
    rows, wanted = regions.select(table, rows, options.where, notes)
    day = pd.to_datetime(rows[date].map(days))
    counts = read_counts(rows[list(columns.values())], options.decimal, notes)
    for stock in (column for role, column in columns.items() if role != "deaths"):
        refuse_negative(counts[stock])
    labels = rows.drop(columns=[date, *columns.values()])
    daily, lines = one_row_a_day(labels, day, counts, wanted, options, form, notes)
    found = {role: daily[column] for role, column in columns.items() if daily[column].count()}
    if not found:
        raise InputError(
            f"No day has a complete count in {listed(columns.values())}: choose other columns, "
            "or other rows with --where."
        )

    settled = {role: columns[role] if role in found else NO_COLUMN for role in ROLES}
    ward, icu, deaths = (found.get(role, pd.Series(np.nan, daily.index)) for role in ROLES)
    if "hospital" in found:
        settled["hospital_is"] = options.hospital_is or meaning.guess_hospital(ward, icu)
        ward = meaning.wards(ward, icu, settled["hospital_is"], notes)
    if "deaths" in found:
        is_known = published(columns["deaths"]) == form.columns.get("deaths")
        kind = options.deaths_are or ("cumulative" if is_known else meaning.guess_deaths(deaths))
        if kind == "cumulative":
            refuse_negative(counts[columns["deaths"]])
        settled["deaths_are"], deaths = kind, meaning.deaths_so_far(deaths, kind, notes)
    for stock in (found[role].dropna() for role in found if role != "deaths"):
        if len(stock) >= 45 and stock.is_monotonic_increasing:
            notes.append(f"Check {quote(stock.name)}: it never falls, like a total of admissions.")

    uses = ", ".join(f"{ROLES[r]}: {quote(columns[r]) if r in found else 'none'}" for r in ROLES)
    opening = [
        f"Read {quote(name)} as {table.sheet.form}: {len(daily):,} days from "
        f"{daily.index[0]:%Y-%m-%d} to {daily.index[-1]:%Y-%m-%d}.",
        *([f"Recognised the columns of {form.label}."] if form.label else []),
        f"Dates: {quote(date)}, {uses}.",
    ]
    kept = rows.loc[lines].rename(columns=published)
    kept = kept.loc[:, ~kept.columns.duplicated()]
    is_whole = form.is_whole(kept) and all(set(kept[n]) == {v} for n, v in form.totals.items())
    series = Series(
        daily.index.to_numpy(),
        ward.to_numpy(),
        icu.to_numpy(),
        deaths.to_numpy(),
        label=", ".join([form.label or name, *options.where]),
        population=form.population if is_whole else None,
        ward_includes_icu=settled.get("hospital_is") == "ward-and-icu" and "icu" not in found,
        notes=(*opening, *notes),
    )
    guesses: dict[str, Any] = {"date": date, "date_order": order or None, **settled}
    return series, replace(options, sheet=table.sheet.name or None, **guesses)


def refuse_negative(counts: pd.Series) -> None:
    if (counts < 0).any():
        line = (counts < 0).idxmax()
        raise InputError(
            f"Line {line} has {counts[line]:g} in {quote(counts.name)}, but a number of people "
            "cannot be negative: correct it, or leave it empty."
        )


def one_row_a_day(
    labels: pd.DataFrame,
    day: pd.Series,
    counts: pd.DataFrame,
    wanted: regions.Where,
    options: Options,
    form: Format,
    notes: list[str],
) -> tuple[pd.DataFrame, pd.Index]:
    """Each day's counts from the first known to the last, and the lines that went into them."""
    keys = regions.key_columns(labels, day, wanted)
    parts = regions.name_parts(labels[keys])
    lines = regions.drop_repeats(parts, day, counts, options.keep, notes)
    if keys:
        described = regions.name_parts(labels[regions.describing(labels, keys)]).loc[lines]
        totals = {n: form.totals[published(n)] for n in keys if published(n) in form.totals}
        lines = regions.without_covered(described, totals, notes)
        regions.check_coverage(day, lines, notes)
        parts, day, counts = parts.loc[lines], day.loc[lines], counts.loc[lines]
        regions.check_sum(parts, day, counts, wanted, options.sum or bool(form.label), notes)
        daily = regions.add_up(parts, day, counts, notes)
    else:
        daily = counts.loc[lines].set_axis(pd.Index(day.loc[lines])).sort_index()
    daily = daily.loc[daily.first_valid_index() : daily.last_valid_index()]
    gaps = daily.index.to_series().diff().dt.days
    if gaps.max() > 25 * gaps.median():
        notes.append(
            f"Check the dates: {gaps.max():,.0f} days pass before {gaps.idxmax():%Y-%m-%d}."
        )
    return daily, lines
