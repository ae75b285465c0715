"""From a file's bytes to rows of text, whatever its encoding, separator or format."""

import codecs
import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import NamedTuple

from siduhr_kernel.errors import InputError, quote

from .counts import is_number
from .dates import is_written_date, readings

MAX_BYTES = 25_000_000  # of a file, and of a workbook once unpacked
MAX_SIEVED = 250_000_000  # of a text file whose rows are chosen with --where
MAX_CELLS = 8_000_000
MAX_LINES = 1_100_000
MAX_COLUMNS = 500  # apart from those that a date heads
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
MARKUP = r'\s*(<[!?a-z]|\{\s*"|\[\s*[{[])'  # HTML, XML or JSON
WESTERN = set("éèàâêîôûçäöüßñáíóúìòùÉÎÄÖÜ\xa0’")
HEAD = 200_000  # letters from which the separator and the header are told
Rows = dict[int, tuple[str, ...]]  # by line number, without the empty ones


class Sheet(NamedTuple):
    name: str
    rows: Rows
    form: str  # in words
    aligned: bool = False  # by spaces, so an empty cell leaves no trace
    unfinished: bool = False  # no line break at the end
    separator: str = ""


Sieve = Callable[[Sheet], Callable[[list[str]], object]]  # from a file's top, a test for its rows


def check_size(size: int, what: str, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise InputError(
            f"{what} is larger than the limit of {limit / 1e6:g} MB: "
            f"keep only what you need. With --where, a CSV file may have {MAX_SIEVED / 1e6:g} MB."
        )


def check_shape(lines: int, columns: int, days: int = 0) -> None:
    """`days` of the columns are headed by a date."""
    sizes = {"lines": lines, "columns": columns - days, "cells": lines * columns}
    for (what, size), most in zip(sizes.items(), (MAX_LINES, MAX_COLUMNS, MAX_CELLS)):
        if size > most:
            remedy = "keep only those you need" if what == "columns" else "choose rows with --where"
            raise InputError(f"The table has more than {most:,} {what}: {remedy}.")


def gathered(rows: Iterable[tuple[int, list[str]]], most: int | None = None) -> Rows:
    """The rows that are not empty, tidied, unless they pass a limit."""
    kept, widest, days, tidied = {}, 0, 0, cache(tidy)
    for count, (line, row) in enumerate(islice(rows, most), 1):
        if most is None and (len(row) > widest or count > MAX_LINES or count * widest > MAX_CELLS):
            widest = max(widest, len(row))
            days = max(days, sum(map(is_written_date, row[:20_000])))
            check_shape(count, widest, days)
        if any(cells := tuple(map(tidied, row))):  # lists would keep the collector busy
            kept[line] = cells
    return kept


def read_sheets(
    data: bytes, encoding: str | None = None, sieve: Sieve | None = None
) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one sheet. A sieve thins out a large one."""
    is_workbook = data.startswith(b"PK\x03\x04")
    check_size(len(data), "The file", MAX_SIEVED if sieve and not is_workbook else MAX_BYTES)
    for start, kind in OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"This is {kind}: save the table as CSV or xlsx.")
    if is_workbook:
        return workbook(data)
    if sieve and len(data) > 5 * HEAD:
        return [sieved(data, encoding, sieve)]
    return [delimited(*decode(data, encoding))]


def sieved(data: bytes, encoding: str | None, sieve: Sieve) -> Sheet:
    """A text file's top, and of the rest only the rows that pass. It is never decoded whole."""
    text, encoding = decode(data[:HEAD], encoding or guess_encoding(data))
    head, _, _ = re.sub(r"\r\n?", "\n", text).rpartition("\n")
    top = delimited(head, encoding, 150)
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, "replace")
    rest = numbered(lines, top.separator, sieve(top), after=max(top.rows, default=0))
    unfinished = not data.rstrip(b"\0").endswith((b"\n", b"\r"))
    return top._replace(rows=top.rows | gathered(rest), unfinished=unfinished)


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = encoding or guess_encoding(data)
    try:
        text = data.decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(f"--encoding is {quote(encoding)}, but must be one like cp1252.") from None
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if re.search("[\x01-\x08]", text[:1000]) or re.match(MARKUP, text):
        raise InputError("This file is not a table in plain text: save it as CSV or xlsx.")
    return text.replace("\0", ""), encoding


def guess_encoding(data: bytes) -> str:
    for encoding, marks in BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    if data[:200].count(0) > len(data[:200]) / 5:
        wide = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        return max(wide, key=lambda e: len(re.findall("[ -~]", data[:400].decode(e, "ignore"))))
    odd = b"".join(line for line in io.BytesIO(data) if not line.isascii())
    try:
        odd.decode("utf-8")
    except UnicodeDecodeError:
        return legacy_encoding(odd[:20_000])
    return "utf-8"


def legacy_encoding(sample: bytes) -> str:
    """A Western code page if its letters fit, since a detector is unsure on so few of them."""

    def fit(encoding: str) -> float:
        letters = [c for c in sample.decode(encoding, "replace") if not c.isascii()]
        return sum(c in WESTERN for c in letters) / len(letters)

    best = max(("cp1252", "utf-8", "mac-roman", "cp850"), key=fit)
    if not re.search(rb"[\x80-\xff]{4}", sample):  # whole words of them mean another alphabet
        return best if fit(best) >= 0.5 else "cp1252"
    from charset_normalizer import from_bytes

    detected = from_bytes(sample).best()
    return detected.encoding if detected else best


def tidy(cell: str) -> str:
    """Without padding, invisible characters, or the marks that keep a cell as text."""
    if not cell.isascii():
        with suppress(UnicodeError):  # UTF-8 that a spreadsheet took for Windows-1252, and saved
            cell = cell.encode("cp1252").decode("utf-8")
        cell = re.sub("[¹²³⁰-⁹\ufeff\u200b-\u200f\u202a-\u202e\u2060]", "", cell)
        cell = unicodedata.normalize("NFKC", cell)
    cell = cell.strip()
    if cell.startswith(("'", '="')):
        cell = cell.removeprefix("=").strip("'\"")
    return cell


def is_record(row: list[str]) -> bool:
    """Whether a row holds a date and a number."""
    dates = [i for i, cell in enumerate(row) if readings(cell)]
    return bool(dates) and any(is_number(c) for i, c in enumerate(row) if [i] != dates)


def numbered(
    lines: Iterable[str], separator: str, keep: Callable[[list[str]], object] = bool, after: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is kept, with the line on which it starts."""
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            swallowed = reader.line_num > line and "".join(row).split("\n")[1:]
            if swallowed and any(is_record(part.split(separator)) for part in swallowed):
                raise csv.Error
            if line > after and keep(row):
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} has an unclosed quotation mark or an endless cell: correct it."
        ) from None


def split(text: str, separator: str, most: int | None = None) -> Rows:
    return gathered(numbered(io.StringIO(text, newline=None), separator), most)


def delimited(text: str, encoding: str, most: int | None = None) -> Sheet:
    def records(separator: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(InputError):  # as when it is the wrong separator
            rows += (r for _, r in islice(numbered(io.StringIO(text[:HEAD], None), separator), 150))
        dated = [r for r in rows if len(r) > 1 and any(is_written_date(tidy(c)) for c in r[:20])]
        return len(dated), sum(len(row) > 1 for row in rows)

    check_shape(text.count("\n"), 1)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        scores = {separator: records(separator) for separator in SEPARATORS}
        spaces = scores.pop(" ")
        if not any(dated or 2 * parted > spaces[1] for dated, parted in scores.values()):
            scores[" "] = spaces
        separator = max(scores, key=lambda s: scores[s])
    if separator in '"\r\n':
        raise InputError(f"The first line makes {quote(separator)} the separator: remove it.")
    form = f"{encoding} text, separated by {SEPARATORS.get(separator, quote(separator))}"
    rows, unfinished = split(text, separator, most), not text.endswith(("\n", "\r"))
    return Sheet("", rows, form, separator == " ", unfinished, separator)


def cell_text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    if isinstance(cell, float):  # never three decimals, which could pass for thousands
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{cell:.15g}")
    return "" if cell is None else str(cell)


def workbook(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    sheets, cells = [], 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs write them wrongly
                texts = (list(map(cell_text, row)) for row in sheet.iter_rows(values_only=True))
                rows = gathered(enumerate(texts, 1))
                widest = max(map(len, rows.values()), default=0)
                check_shape((cells := cells + widest * len(rows)) // MAX_COLUMNS, MAX_COLUMNS)
                rows = {line: row + ("",) * (widest - len(row)) for line, row in rows.items()}
                sheets.append(Sheet(sheet.title, rows, f"a workbook, sheet {quote(sheet.title)}"))
    except InputError:
        raise
    except Exception:  # zip, XML and openpyxl each have many ways to fail
        raise InputError(
            "This is a damaged workbook or another kind of zip file: save the table as CSV or xlsx."
        ) from None
    return sheets
