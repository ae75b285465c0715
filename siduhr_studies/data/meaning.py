"""From what a file counts to what the model counts: wards without the ICU, and deaths so far.

Each pandas series here is indexed by date, and named after the file's column.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .columns import (
    CUMULATIVE,
    DAILY,
    FLOW,
    NOW,
    TOTAL,
    WARD,
    WITH_ICU,
    WITHOUT_ICU,
    is_doubtful,
    is_ward,
    spoken,
)
from .options import Options
from .series import UNSURE
from .words import has


def guess_hospital(hospital: pd.Series, icu: pd.Series) -> str:
    """A hospital count includes the ICU, unless its name or its usual size says otherwise."""
    too_small = (icu > hospital).sum() > max(0.25 * (icu + hospital).count(), icu.count() > 1)
    return "ward" if is_ward(str(hospital.name)) or too_small else "ward-and-icu"


def doubt_hospital(hospital: pd.Series, icu: pd.Series, kind: str) -> Iterator[str]:
    """Only its name, or an ICU that is mostly larger, settles what a hospital count covers."""
    is_named = has(f"{WARD}|{WITH_ICU}|{WITHOUT_ICU}", spoken(str(hospital.name)))
    if not is_named and (icu > hospital).sum() <= (icu + hospital).count() / 2:
        other = "ward-and-icu" if kind == "ward" else "ward"
        yield (
            f"{UNSURE} the file does not say whether {quote(hospital.name)} includes the ICU. "
            f"It was read as {kind}; if the publisher says otherwise, use --hospital-is {other}."
        )


def doubt_patients(count: pd.Series, role: str, date: str) -> Iterator[str]:
    """Patients stay for days, so their number moves smoothly. Admissions jump like dice."""
    known, name = count[count > 0], str(count.name)
    bends, level = known.diff().diff().abs(), known.rolling(3).mean()
    jumps = (bends / level).median() > 0.08 and (bends / np.sqrt(6 * level)).median() > 0.4
    signs = {
        "its name suggests a rate, beds or admissions": is_doubtful(name, role),
        "it never falls": len(known) >= 45 and known.is_monotonic_increasing,
        "it jumps from day to day": jumps,
        f"its dates are {quote(date)}": has(rf"{FLOW}|\w*start", spoken(date)),
    }
    if (why := [s for s in signs if signs[s]]) and (
        is_doubtful(name, role) or not has(NOW, spoken(name))
    ):
        yield (
            f"{UNSURE} {quote(name)} was read as the patients present, but may count admissions, "
            f"since {why[0]}. If so, choose another column with --{role}, or use --{role} none."
        )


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


def sinks(counts: pd.Series) -> bool:
    """Whether they ever lie well below an earlier figure."""
    return (counts.cummax() - counts).max() > 0.2 * counts.max()


def shape_of(deaths: pd.Series) -> str:
    """A running total falls only by a rare correction, and a daily count about half the time."""
    known = deaths.dropna()
    falls, moves = np.sum(np.diff(known) < 0), np.count_nonzero(np.diff(known))
    usual = known.rolling(3).median() if len(known) >= 8 else known  # without any one odd day
    if not sinks(usual) and falls <= max(1, 0.1 * moves):
        return "cumulative" if moves >= 14 else "rising"
    return "daily" if sinks(known) and falls >= max(2, 0.25 * moves) else ""


def guess_deaths(deaths: pd.Series) -> str:
    words, shape = spoken(str(deaths.name)), shape_of(deaths)
    if has(f"{CUMULATIVE}|{DAILY}", words):
        return "cumulative" if has(CUMULATIVE, words) else "daily"
    if not shape or (shape == "daily" and has(TOTAL, words)):
        raise InputError(
            f"{quote(deaths.name)} falls on {np.sum(np.diff(deaths.dropna()) < 0)} days, so "
            "what it counts is unclear: choose --deaths-are daily or --deaths-are cumulative."
        )
    return shape.replace("rising", "cumulative")


def doubt_deaths(deaths: pd.Series, kind: str) -> Iterator[str]:
    """A few rising figures could be either kind, and a name can be belied by its numbers."""
    is_named = has(f"{CUMULATIVE}|{DAILY}|{TOTAL}", spoken(str(deaths.name)))
    shape = shape_of(deaths)
    other = "daily" if kind == "cumulative" else "cumulative"
    if shape == other or (shape == "rising" and not is_named):
        yield (
            f"{UNSURE} {quote(deaths.name)} was read as {kind}, but its figures could be {other}. "
            f"If they are, use --deaths-are {other}."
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


def settle(
    found: dict[str, pd.Series], known: list[str], date: str, options: Options, notes: list[str]
) -> tuple[pd.Series, pd.Series, pd.Series, dict[str, str]]:
    """Wards, ICU and deaths so far, and the options that say so. `known` roles need no guess."""
    blank, settled = next(iter(found.values())) * np.nan, {}
    ward, icu, deaths = (found.get(role, blank) for role in ("hospital", "icu", "deaths"))
    for role in (role for role in found if role not in ("deaths", *known)):
        notes += doubt_patients(found[role], role, date)
    if "hospital" in found:
        kind = settled["hospital_is"] = options.hospital_is or guess_hospital(ward, icu)
        notes += (
            () if options.hospital_is or "hospital" in known else doubt_hospital(ward, icu, kind)
        )
        ward = wards(ward, icu, kind, notes)
    if "deaths" in found:
        given = options.deaths_are or "cumulative" * ("deaths" in known)
        kind = settled["deaths_are"] = given or guess_deaths(deaths)
        notes += () if given else doubt_deaths(deaths, kind)
        if options.missing == ("zero" if kind == "cumulative" else "carry"):
            notes.append(f"{UNSURE} --missing {options.missing} does not suit {kind} deaths.")
        if kind == "daily" and options.missing == "zero":  # also on a day with no row at all
            deaths = deaths.asfreq("D").fillna(0)
        deaths = deaths_so_far(deaths, kind, notes).reindex(blank.index)
    return ward, icu, deaths, settled
