"""From bytes → sheets → table → chosen rows → columns → one row a day → `Series`."""

import os
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from siduhr_kernel.errors import InputError, quote, unknown

from . import meaning, regions, selection, totals
from .columns import Format, guess_column, published, recognise, topic
from .counts import is_number, read_counts
from .dates import ORDERS, is_written_date, read_dates, readings
from .files import MAX_BYTES, MAX_SIEVED, Sheet, read_sheets
from .layouts import reshaped
from .options import NO_COLUMN, Options
from .series import UNSURE, Series
from .table import Table, dates_across, find_table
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
    most = MAX_SIEVED if chosen.where else MAX_BYTES
    name, data = ("Your file", source) if isinstance(source, bytes) else load(source, most)
    sieve = (
        (lambda top: selection.row_test(find_table(top), chosen.where)) if chosen.where else None
    )
    table = choose_table(read_sheets(data, chosen.encoding, sieve), chosen.sheet)
    return interpret(table, chosen, name)[0]


def load(path: str | os.PathLike[str], most: int = MAX_BYTES) -> tuple[str, bytes]:
    try:
        with Path(path).open("rb") as file:
            return Path(path).name, file.read(most + 1)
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
    numeric = [n for n in free if any(map(is_number, table.cells[n].unique()))]
    for role in (role for role in ROLES if given[role] is None):
        known = (name for name in free if published(name) == form.columns.get(role))
        if guess := next(known, None) if form.label else guess_column(numeric, role):
            columns[role] = guess
    if not columns:
        raise InputError(
            f"No column is clearly a count of patients present or of deaths, among "
            f"{listed(numeric or free, 12)}: name them with --hospital, --icu or --deaths."
        )
    unused = [
        n
        for n in numeric
        if n not in columns.values() and not is_written_date(table.cells[n].iloc[0])
    ]
    for kind in (*ROLES, ""):
        if passed := [n for n in unused if (topic(n) if topic(n) in ROLES else "") == kind]:
            can = f"--{kind}" if kind else "--hospital, --icu or --deaths"
            notes.append(f"Passed over {listed(passed, 12)}, which {can} can choose.")
    return {role: columns[role] for role in ROLES if role in columns}


def laid_out(table: Table, options: Options, notes: list[str]) -> tuple[Table, selection.Where]:
    """The chosen rows, with a column for each count. The others can cause no refusal."""
    cells, wanted = selection.select(table, table.cells, options.where, notes)
    is_wide, table = bool(dates_across(table.names)), reshaped(replace(table, cells=cells), options)
    if options.values_are and not is_wide:
        raise InputError("--values-are is for dates across the columns: here, name the column.")
    if is_wide and not (options.values_are or table.indicator):
        raise InputError(
            "The dates run across the columns, and nothing says what is counted: "
            "use --values-are deaths, --values-are hospital or --values-are icu."
        )
    return table, wanted


def read_days(texts: pd.Series, whole: Table, order: str | None) -> tuple[pd.Series, str]:
    """Rows that were not chosen may still settle the order of day and month."""
    try:
        days, order = read_dates(texts.unique(), order)
    except InputError as refusal:
        try:
            others = filter(readings, whole.cells.get(texts.name, texts).unique())
            days, order = read_dates([*texts.unique(), *others], order)
        except InputError:
            raise refusal from None
    return texts.map(pd.to_datetime(pd.Series(days))), order


def interpret(table: Table, options: Options, name: str) -> tuple[Series, Options]:
    """The series in a table, and the options with each guess filled in."""
    form, notes, whole = recognise(table.names), list[str](), table
    table, wanted = laid_out(table, options, notes)
    date = table.column(options.date, "date") if options.date else table.date_column()
    columns = choose_columns(table, options, form, notes)
    used = list(columns.values())
    if date in used:
        raise InputError(f"{quote(date)} cannot hold both the dates and a count: choose another.")
    if table.indicator:
        kinds = table.cells[table.indicator]
        cells = table.cells[kinds.isin(used)].drop(
            columns=set(kinds) - {*used, "", table.indicator}, errors="ignore"
        )
        table = replace(table, cells=cells)
    rows = table.dated_rows(date, used, notes)
    day, order = read_days(rows[date], whole, options.date_order)
    if order:
        notes.append(f"Took the dates as {ORDERS[order]} (--date-order {order}).")
    counts = read_counts(rows[used], options.decimal, notes)
    for stock in (column for role, column in columns.items() if role != "deaths"):
        refuse_negative(counts[stock])
    labels = rows.drop(columns=[date, *used])
    daily, lines = one_row_a_day(labels, day, counts, wanted, options, form, notes, table.indicator)
    found = {role: daily[column] for role, column in columns.items() if daily[column].count()}
    if not found:
        remedy = regions.IF_MISSING if counts.count().any() else "choose other columns or rows"
        raise InputError(f"No day has a complete count in {listed(used)}: {remedy}.")

    known = [role for role in found if published(columns[role]) == form.columns.get(role)]
    ward, icu, deaths, settled = meaning.settle(found, known, date, options, notes)
    if settled.get("deaths_are") == "cumulative":
        refuse_negative(counts[columns["deaths"]])
    settled |= {role: columns[role] if role in found else NO_COLUMN for role in ROLES}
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
        notes=(*opening, *sorted(notes, key=lambda note: note.startswith(UNSURE))),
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
    wanted: selection.Where,
    options: Options,
    form: Format,
    notes: list[str],
    indicator: str = "",
) -> tuple[pd.DataFrame, pd.Index]:
    """Each day's counts from the first known to the last, and the lines that went into them."""
    labels = labels.astype("category")  # which is far quicker to group
    keys = regions.key_columns(labels, day, dict.fromkeys([indicator, *wanted]))
    parts = regions.name_parts(labels[keys])
    lines = regions.drop_repeats(parts, day, counts, options.keep, notes)
    if indicator in keys:  # each part's rows of one day become one
        keys.remove(indicator)
        groups = counts.loc[lines].groupby([day, *(parts[key] for key in keys)], observed=True)
        counts, lines = groups.transform("first"), groups.head(1).index
    parts, day, counts = parts.loc[lines, keys], day.loc[lines], counts.loc[lines]
    if keys:
        described = regions.name_parts(labels.loc[lines, regions.describing(labels, keys)])
        labelled = {n: form.totals[published(n)] for n in keys if published(n) in form.totals}
        false = totals.false_totals(described, day, counts, notes)
        lines = totals.without_covered(described, labelled, notes, false)
        totals.check_coverage(day, lines, notes)
        rest = parts.loc[lines], day.loc[lines], counts.loc[lines]
        regions.check_sum(*rest, wanted, options.sum or bool(form.label), notes, false)
        daily = regions.add_up(*rest, notes, options.missing)
    else:
        daily = counts.set_axis(pd.Index(day)).sort_index()
    daily = daily.loc[daily.first_valid_index() : daily.last_valid_index()]
    gaps = daily.index.to_series().diff().dt.days
    if gaps.max() > 25 * gaps.median():
        notes.append(
            f"Check the dates: {gaps.max():,.0f} days pass before {gaps.idxmax():%Y-%m-%d}."
        )
    return daily, lines
