"""From a file's bytes to rows of text, whatever its encoding, separator or format."""

import codecs
import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from siduhr_kernel.errors import InputError, quote

from .counts import is_number
from .dates import is_written_date, readings

MAX_BYTES = 25_000_000  # of a file, and of a workbook once unpacked
MAX_CELLS = 8_000_000
MAX_LINES = 1_100_000
MAX_COLUMNS = 500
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


class Sheet(NamedTuple):
    name: str
    rows: dict[int, list[str]]  # by line number, without the empty ones
    form: str  # in words
    aligned: bool = False  # by spaces, so an empty cell leaves no trace
    unfinished: bool = False  # no line break at the end


def check_size(size: int, what: str, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise InputError(
            f"{what} is larger than the limit of {limit / 1e6:g} MB: "
            "keep only the rows and columns that you need, and save them as CSV."
        )


def check_shape(lines: int, columns: int) -> None:
    if lines > MAX_LINES or columns > MAX_COLUMNS or lines * columns > MAX_CELLS:
        raise InputError(
            f"The table has more than {MAX_LINES:,} lines, {MAX_COLUMNS} columns or "
            f"{MAX_CELLS:,} cells: keep only those that you need."
        )


def read_sheets(data: bytes, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one sheet."""
    check_size(len(data), "The file")
    for start, kind in OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"This is {kind}: save the table as CSV or xlsx.")
    return (
        workbook(data) if data.startswith(b"PK\x03\x04") else [delimited(*decode(data, encoding))]
    )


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
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return legacy_encoding(
            b"\n".join(line for line in data.splitlines() if not line.isascii())[:20_000]
        )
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


def split(text: str, separator: str, most: int | None = None) -> dict[int, list[str]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, line, widest = {}, 1, 0
    try:
        for row in islice(reader, most):
            widest = max(widest, len(row))
            if most is None:
                check_shape(line, widest)
            if any(cells := [tidy(cell) for cell in row[: MAX_COLUMNS + 1]]):
                rows[line] = cells
            swallowed = reader.line_num > line and "".join(row).split("\n")[1:]
            if most is None and any(is_record(part.split(separator)) for part in swallowed or ()):
                raise csv.Error
            line = reader.line_num + 1
    except csv.Error:
        if most is None:
            raise InputError(
                f"Line {line} has an unclosed quotation mark or an endless cell: correct it."
            ) from None
    return rows


def delimited(text: str, encoding: str) -> Sheet:
    def records(separator: str) -> tuple[int, int]:
        rows = split(text[:100_000], separator, 150).values()
        dated = [row for row in rows if len(row) > 1 and any(map(is_written_date, row[:20]))]
        return len(dated), sum(len(row) > 1 for row in rows)

    check_shape(text.count("\n"), 1)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        scores = {separator: records(separator) for separator in SEPARATORS}
        if any(
            dated or 2 * parted > scores[" "][1]
            for s, (dated, parted) in scores.items()
            if s != " "
        ):
            del scores[" "]
        separator = max(scores, key=lambda s: scores[s])
    if separator in '"\r\n':
        raise InputError(f"The first line makes {quote(separator)} the separator: remove it.")
    form = f"{encoding} text, separated by {SEPARATORS.get(separator, quote(separator))}"
    return Sheet(
        "", split(text, separator), form, separator == " ", not text.endswith(("\n", "\r"))
    )


def cell_text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    if isinstance(cell, float):  # never three decimals, which could pass for thousands
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{cell:.15g}")
    return "" if cell is None else tidy(str(cell))


def workbook(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    sheets, cells = [], 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs write them wrongly
                rows, widest = {}, 0
                for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
                    widest, cells = max(widest, len(row)), cells + len(row)
                    check_shape(max(line, cells // MAX_COLUMNS), widest)
                    if any(texts := [cell_text(cell) for cell in row]):
                        rows[line] = texts
                rows = {line: row + [""] * (widest - len(row)) for line, row in rows.items()}
                sheets.append(Sheet(sheet.title, rows, f"a workbook, sheet {quote(sheet.title)}"))
    except InputError:
        raise
    except Exception:  # zip, XML and openpyxl each have many ways to fail
        raise InputError(
            "This is a damaged workbook or another kind of zip file: save the table as CSV or xlsx."
        ) from None
    return sheets
