"""Counts as people spell them, with either decimal mark and any thousands separator."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .series import UNSURE
from .words import fold

UNKNOWN = re.compile(  # once folded, so dashes, dots and question marks are empty
    r"|n ?[acdrs]|n ?v|k ?a|s ?d|nan|null|none|missing|unknown|not (available|reported)|no data"
    r"|inconnu|x|value|ref|div 0|< ?\d+"
)
SPELLINGS = {
    name: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}({gap}\d\d)*({gap}\d{{3}})+(?!.*[eE])|(?={mark}\d))"
        rf"({mark}\d*)?([eE][-+]?\d\d?)?",
        re.ASCII,
    )
    for name, mark, gap in (("point", r"\.", "[, ']"), ("comma", ",", "[. ']"))
}
LARGEST = 1e11
SEVENTHS = (0, 143, 286, 429, 571, 714, 857)  # the three decimals of a weekly average


def value(text: str, decimal: str) -> float | None:
    """What a cell holds under one decimal mark: NaN if it is a gap, None if it is no number."""
    bare = re.sub("[’‘ʼ´]", "'", text.replace("−", "-").rstrip("*†‡ "))
    if len(bare) < 40 and SPELLINGS[decimal].fullmatch(bare):
        mark = "." if decimal == "point" else ","
        return float(re.sub(rf"[^-+\deE{mark}]", "", bare).replace(",", "."))
    return np.nan if UNKNOWN.fullmatch(fold(text)) else None


@lru_cache(maxsize=50_000)
def is_number(text: str) -> bool:
    found = (value(text, decimal) for decimal in SPELLINGS)
    return any(number is not None and not np.isnan(number) for number in found)


def read_counts(cells: pd.DataFrame, decimal: str | None, notes: list[str]) -> pd.DataFrame:
    """Columns of text, indexed by line, as numbers."""
    options = {name: possible(cells[name], decimal) for name in cells}
    settled = {next(iter(found)) for found in options.values() if len(found) == 1}
    counts = pd.DataFrame(index=cells.index)
    for name, found in options.items():
        values, *others = found.values()
        if others and not values.equals(others[0]):
            text = (values - others[0]).abs().gt(0).idxmax()
            mark = min(settled) if len(settled) == 1 else whole_reading(found)
            values = found[mark]
            notes.append(f"Read {quote(text)} as {values[text]:.12g} (--decimal {mark}).")
        counts[name] = cells[name].map(values)
    for name in counts.columns[(counts % 1 > 0).any()]:
        notes.append(f"{UNSURE} {quote(name)} holds fractions, so it may be a rate or an average.")
        if not decimal and not (counts.where(counts % 1 > 0) > 1000).any(axis=None):
            refuse_shrunken(counts[name], cells[name])
    return counts


def possible(cells: pd.Series, decimal: str | None) -> dict[str, pd.Series]:
    """For each decimal mark that reads the whole column, the value of each distinct text."""
    texts, found, misfits = cells.drop_duplicates(), {}, []
    for mark in [decimal] if decimal else SPELLINGS:
        values = [value(text, mark) for text in texts]
        bad = [line for line, v in zip(texts.index, values) if v is None or abs(v) > LARGEST]
        if bad:
            misfits.append(bad[0])
        else:
            found[mark] = pd.Series(values, list(texts), float, cells.name)
    if not found:
        line, remedy = max(misfits), "change --decimal" if decimal else "leave it empty"
        raise InputError(
            f"Line {line} has {quote(cells[line])} in {quote(cells.name)}, which is not a count "
            f"written like the others: correct it, or {remedy}."
        )
    return found


def whole_reading(found: dict[str, pd.Series]) -> str:
    """1.234 is over a thousand, since people come whole, unless the column gives cause to doubt."""
    small, large = sorted(found, key=lambda mark: found[mark].abs().sum())
    differs = found[small].abs() < found[large].abs()
    grouped, plain = found[large][differs].abs(), found[large][~differs].abs()
    sevenths = (grouped % 1000).isin(SEVENTHS).all()
    crosses_1000 = len(grouped) <= 2 and plain.max() >= 500  # as in 950, 1.000, 980
    if (
        (sevenths and not crosses_1000)
        or plain.max() >= 1000
        or 0 < plain.max() < grouped.min() / 200
    ):
        text = grouped.index[0]
        raise InputError(
            f"{quote(text)} in {quote(grouped.name)} could be {found[small][text]:g} or "
            f"{found[large][text]:.0f}: choose --decimal {small} or --decimal {large}."
        )
    return large


def refuse_shrunken(values: pd.Series, texts: pd.Series) -> None:
    """987, 1.102, 1.23: thousands that a spreadsheet took for decimals, dropping their zeros."""
    fractions = values[values % 1 > 0]
    thousandths = (1000 * fractions).round(6) % 1000
    fits = fractions.min() > 1 and not (thousandths % 1).any() and (thousandths % 10).any()
    if fits and not thousandths.isin(SEVENTHS).all():
        raise InputError(
            f"{quote(values.name)} has {quote(texts[fractions.index[0]])}, as if a spreadsheet had "
            "taken thousands for decimals: use the original file, or confirm with --decimal."
        )
