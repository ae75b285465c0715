"""`siduhr data`: a file's counts as they were read."""

import argparse
import math
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from siduhr_studies.data import Series

HELP = "read daily hospital, ICU and death counts from a CSV or xlsx file, and print them"
OPTIONS = {
    "date": ("COLUMN", "the dates"),
    "hospital": ("COLUMN", "patients in hospital that day, or none"),
    "icu": ("COLUMN", "patients in intensive care that day, or none"),
    "deaths": ("COLUMN", "deaths, or none"),
    "hospital_is": ("KIND", "ward, or ward-and-icu if the hospital count includes the ICU"),
    "deaths_are": (
        "KIND",
        "cumulative, daily, or since-last if each figure covers any gap before it",
    ),
    "date_order": ("ORDER", "dmy, mdy or ymd"),
    "decimal": ("MARK", "point or comma"),
    "keep": ("ROW", "first or last in the file, of rows that disagree about one day"),
    "missing": ("WHAT", "zero, or carry its last figure, for a region that a day's sum lacks"),
    "values_are": ("KIND", "hospital, icu or deaths, in a table with dates across its columns"),
    "sheet": ("NAME", "of a workbook"),
    "encoding": ("NAME", "of a text file, such as cp1250"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV or xlsx")
    group = parser.add_argument_group("reading the file (what is left out is guessed, and shown)")
    for name, (metavar, text) in OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="keep these rows, or with != drop them; several values of one column are added up",
    )
    group.add_argument(
        "--sum", action="store_true", help="add up the regions or groups of each day"
    )


def series_from(args: argparse.Namespace) -> "Series":
    """The series that the arguments name. How it was read goes to standard error."""
    from siduhr_studies.data import read_series

    series = read_series(
        args.file, **{name: getattr(args, name) for name in (*OPTIONS, "where", "sum")}
    )
    print(*series.notes, sep="\n", file=sys.stderr)
    return series


def run(args: argparse.Namespace) -> int:
    series = series_from(args)
    print("date,ward,icu,deaths")
    for date, *counts in zip(series.date, series.ward, series.icu, series.deaths):
        print(date, *("" if math.isnan(n) else f"{n + 0:.12g}" for n in counts), sep=",")
    return 0
