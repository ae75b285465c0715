"""The table within a sheet: its header, and its dated rows without titles and footnotes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .columns import FLOW, spoken, topic
from .counts import is_number
from .dates import is_written_date, readings
from .files import Sheet, is_record
from .words import TOTAL_WORD, fold, has, listed

SEARCHED = 1000  # rows, for the start of the table


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    cells: pd.DataFrame  # text, indexed by line number
    width: int = 0  # of the header in the file
    indicator: str = ""  # of a long table: the column whose values have become columns

    @property
    def names(self) -> list[str]:
        return list(self.cells)

    def column(self, name: str, option: str) -> str:
        """The column that a user means, whatever the case and accents."""
        close = [n for n in self.names if fold(name) in (fold(n), fold(n.split(" / ")[0]))]
        if name not in self.names and len(close) != 1:
            raise InputError(
                f"There is no column {quote(name)} for --{option}: "
                f"choose from {listed(self.names, 30)}."
            )
        return name if name in self.names else close[0]

    def date_column(self) -> str:
        """The one column that holds dates. Day numbers count only under a name that says so."""
        top, found = self.cells.head(SEARCHED), []
        top = top[(top != "").sum(axis=1) > 1]  # without footnotes
        for name in self.names:
            is_date = readings if topic(name) == "date" else is_written_date
            filled = top[name][top[name] != ""]
            if 2 * sum(bool(is_date(cell)) for cell in filled) >= len(filled) > 0:
                found.append(name)
        found = [name for name in found if top[name].nunique() > 1] or found
        found = [name for name in found if any(map(is_written_date, top[name]))] or found
        found = [name for name in found if topic(name) == "date"] or found
        found = [name for name in found if fold(name) == "date"] or found
        if not found:
            raise InputError(
                f"No column holds dates with a year, as in 2020-03-18, among {listed(self.names)}: "
                "name the column with --date."
            )
        days = {tuple(tuple(readings(cell).values()) for cell in top[name]) for name in found}
        if len(days) > 1:
            raise InputError(f"The columns {listed(found)} all hold dates: choose one with --date.")
        return found[0]

    def is_dated(self, date: str) -> pd.Series:
        return self.cells[date].isin([text for text in self.cells[date].unique() if readings(text)])

    def dated_rows(self, date: str, counts: Sequence[str], notes: list[str]) -> pd.DataFrame:
        """The rows with a date. One that has counts and no date must be a summary at the end."""
        is_dated = self.is_dated(date)
        dated, others = self.cells[is_dated], self.cells[~is_dated]
        if dated.empty:
            raise InputError(f"{quote(date)} holds no date like 2020-03-18: choose another --date.")
        for line, (text, *cells) in zip(others.index, others[[date, *counts]].to_numpy()):
            is_header = any(topic(c) and fold(c) not in fold(n) for c, n in zip(cells, counts))
            if is_header and dated.index[0] < line < dated.index[-1] and topic(text) == "date":
                raise InputError(f"Line {line} starts a second table: give it a file of its own.")
            is_footer = line > dated.index[-1] and not text[:1].isdigit()
            if not is_footer and any(map(is_number, cells)) and not has(TOTAL_WORD, fold(text)):
                raise InputError(
                    f"Line {line} has counts, but {quote(text)} in {quote(date)} is not a date: "
                    "write it as in 2020-03-18, or remove the line."
                )
        if len(others):
            notes.append(f"Left out the lines with no date: {listed(others.index.tolist())}.")
        self.check_widths(dated.index.tolist(), notes)
        return dated

    def check_widths(self, lines: list[int], notes: list[str]) -> None:
        """A row with too many or too few cells may have its counts under the wrong names."""
        rows, width = self.sheet.rows, self.width or len(self.names)
        lines = [line for line in lines if line in rows]  # a melted cell has no line of its own
        for line in (n for n in lines if self.sheet.aligned or len(rows[n]) > width):
            if any(rows[line][width:]) or (self.sheet.aligned and not any(rows[line][width - 1 :])):
                raise InputError(
                    f"Line {line} has {len(rows[line])} cells, but the header has {width}: put "
                    "quotation marks round any cell that holds the separator, and NA in any gap."
                )
        short = [line for line in lines if len(rows[line]) < width]
        if short == [max(rows)] and self.sheet.unfinished:
            raise InputError(f"The file breaks off within line {short[0]}: complete or remove it.")
        if 0 < len(short) < len(lines):
            notes.append(f"Took the cells missing from short lines as their last: {listed(short)}.")


def find_table(sheet: Sheet) -> Table:
    """The header is the row most like one among those above the first counts."""
    top = {line: list(row) for line, row in islice(sheet.rows.items(), SEARCHED)}
    if not top:
        raise InputError("The file is empty: it needs a header, and a row for each day.")
    runs = (a for a, b in pairwise(top) if is_record(top[a]) and any(map(readings, top[b])))
    start = next(runs, None) or next((line for line in top if is_record(top[line])), None)
    for line, below in islice(pairwise(top), 20):
        days, is_dated = len(dates_across(top[line])), any(map(is_written_date, top[below]))
        if days and not is_dated and len(top[below]) > days and line <= (start or line):
            return table_below(sheet, line, top[line])
    if start is None:
        raise InputError(
            "No row holds both a date and a count: give each day a row, with a full date such as "
            "2020-03-18, and separate the cells by commas, semicolons or tabs."
        )
    width = max(i for i, cell in enumerate(top[start], 1) if cell)

    def merit(line: int) -> tuple[bool, int, int, int]:
        row = top[line]
        topics = set(map(topic, row)) - {None}
        return len(row) >= width, len(topics), sum(map(bool, row[:width])), line

    above = [line for line in top if line < start and sum(map(bool, top[line])) > 1]
    wordy = [
        n for n in above if not any(is_written_date(c) or is_number(c) for c in top[n][:width])
    ]
    header = max(wordy or above, key=merit, default=0)
    names = top[header] if header else [""] * len(top[start])
    if header and (upper := top.get(header - 1)) and names[0] and not upper[0]:
        flows = [cell if has(FLOW, spoken(cell)) else "" for cell in merged(upper)]
        names = joined(names, flows)  # such as "Admissions" over "Hospital" and "ICU"
    if header and header + 1 in wordy:  # such as "New" and "Total" under "Deaths"
        header += 1
        lower = top[header] + [""] * len(names)
        names = joined([m if low else n for n, m, low in zip(names, merged(names), lower)], lower)
    return table_below(sheet, header, names[:-1] if sheet.aligned and not names[-1] else names)


def dates_across(row: list[str]) -> list[str]:
    """A header's dates, if it has several, and no count."""
    dates = [cell for cell in row if is_written_date(cell)]
    return dates if len(set(dates)) > 1 and not any(map(is_number, set(row) - set(dates))) else []


def table_below(sheet: Sheet, header: int, names: list[str]) -> Table:
    n, body = len(names), {line: row for line, row in sheet.rows.items() if line > header}
    padded = [row if len(row) == n else (row + ("",) * n)[:n] for row in body.values()]
    return Table(sheet, pd.DataFrame(padded, list(body), distinct(names), object), n)


def merged(row: list[str]) -> list[str]:
    """A merged cell is saved as its text, followed by blanks."""
    filled = [""]
    for cell in row:
        filled.append(cell or filled[-1])
    return filled[1:]


def joined(names: list[str], more: list[str]) -> list[str]:
    return [" / ".join(filter(None, pair)) for pair in zip(names, more + [""] * len(names))]


def distinct(names: list[str]) -> list[str]:
    """Names on one line, with its position in place of a blank one and after a repeated one."""
    names = [" ".join(name.split()).removeprefix("# ") for name in names]
    made, times = dict[str, None](), Counter(names)
    for i, name in enumerate(names, 1):
        name = f"{name} ({i})" if name and times[name] > 1 else name or f"column {i}"
        while name in made:
            name += "'"
        made[name] = None
    return list(made)
