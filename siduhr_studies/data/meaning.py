"""From what a file counts to what the model counts: wards without the ICU, and deaths so far.

Each pandas series here is indexed by date, and named after the file's column.
"""

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .columns import CUMULATIVE, DAILY, TOTAL, is_ward, spoken
from .words import has


def guess_hospital(hospital: pd.Series, icu: pd.Series) -> str:
    """A hospital count includes the ICU, unless its name or its size says otherwise."""
    too_small = (icu > hospital).sum() > 0.05 * hospital.count()
    return "ward" if is_ward(str(hospital.name)) or too_small else "ward-and-icu"


def wards(hospital: pd.Series, icu: pd.Series, kind: str, notes: list[str]) -> pd.Series:
    name = quote(hospital.name)
    if kind == "ward":
        notes.append(f"Took {name} to leave out the ICU (--hospital-is ward).")
        return hospital
    outcome = "the ICU count is taken from it" if icu.count() else "so does the ward series"
    notes.append(f"Took {name} to include the ICU, and {outcome} (--hospital-is ward-and-icu).")
    if not icu.count():
        return hospital
    if (impossible := icu > hospital).any():
        notes.append(
            f"The ward count is unknown where the ICU holds more than the hospital, first on "
            f"{impossible.idxmax():%Y-%m-%d}."
        )
    return (hospital - icu).mask(impossible)


def guess_deaths(deaths: pd.Series) -> str:
    """A running total falls only by a rare correction, and a daily count about half the time."""
    words, known = spoken(str(deaths.name)), deaths.dropna()
    if has(DAILY, words) and not has(CUMULATIVE, words):
        return "daily"
    steps = np.diff(known)
    falls, moves = np.sum(steps < 0), np.count_nonzero(steps)
    sinks = (known.cummax() - known).max() > 0.2 * known.max()
    if has(CUMULATIVE, words) or (not sinks and falls <= max(1, 0.1 * moves)):
        return "cumulative"
    if sinks and falls >= max(2, 0.25 * moves) and not has(TOTAL, words):
        return "daily"
    raise InputError(
        f"{quote(deaths.name)} falls on {falls} of {len(known)} days, so it is unclear what it "
        "counts: choose --deaths-are daily or --deaths-are cumulative."
    )


def deaths_so_far(deaths: pd.Series, kind: str, notes: list[str]) -> pd.Series:
    name, known = quote(deaths.name), deaths.dropna()
    if kind == "cumulative":
        notes.append(f"Took {name} as the deaths so far (--deaths-are cumulative).")
        total = deaths
    else:
        notes.append(
            f"Took {name} as new deaths, and added them up from {known.index[0]:%Y-%m-%d} "
            f"(--deaths-are {kind})."
        )
        total = deaths.cumsum()
    gaps = pd.date_range(known.index[0], known.index[-1]).difference(known.index)
    if kind == "daily" and len(gaps):
        notes.append(
            f"The deaths of {gaps[0]:%Y-%m-%d} are missing, so the total is unknown from then on: "
            "if each figure covers the days since the one before, use --deaths-are since-last."
        )
        total = total.mask(total.index >= gaps[0])
    if (falls := total.dropna().diff() < 0).any():
        notes.append(
            f"Kept the corrections that lower the death toll, first on {falls.idxmax():%Y-%m-%d}."
        )
    return total
