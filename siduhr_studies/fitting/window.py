"""Which days are fitted, and which are kept back to test the fit."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from siduhr_kernel.errors import InputError
from siduhr_kernel.problem import Array

from ..data.series import COUNTS, Day, Series, as_day

MIN_DAYS, MAX_DAYS = 10, 180  # days with counts, and days from first to last
LATER_DAYS = 14
WAVE_START = 0.1  # a wave begins at this share of its peak
AFTER_PEAK = 35  # and its window ends this many days after that
QUIET = 0.01  # of the peak: before a wave has reached this, no lockdown has begun
SIZEABLE = {"icu": 50, "ward": 200, "deaths": 5}  # a peak that counts, however large later ones are


def table_of(series: Series) -> Array:
    """The counts, one row each for wards, the ICU and deaths."""
    return np.array([getattr(series, name) for name in COUNTS])


def length(series: Series) -> int:
    return int(series.day[-1]) + 1


def counted(series: Series) -> Series:
    """Without the blank days at both ends, and with a series that never leaves zero as unknown."""
    empty = (name for name in COUNTS if not np.any(getattr(series, name) > 0))
    series = replace(series, **{name: np.full(len(series.date), np.nan) for name in empty})  # type: ignore[arg-type]
    dates = series.date[np.isfinite(table_of(series)).any(axis=0)]
    if len(dates) < MIN_DAYS:
        raise InputError(
            f"A fit needs counts above zero on a stretch of {MIN_DAYS} days or more, but from "
            f"{series.date[0]} to {series.date[-1]} there are {len(dates)}: choose a longer window."
        )
    return series.between(dates[0], dates[-1])


def level_of(series: Series, name: str) -> Array:
    """Patients, or deaths a day, smoothed over a week. It is zero outside that series' own days."""
    known, level = np.isfinite(getattr(series, name)), np.zeros(length(series))
    days = np.arange(*series.day[known][[0, -1]].astype(int) + np.array([0, 1]))
    counts = np.interp(days, series.day[known], getattr(series, name)[known])
    level[days] = uniform_filter1d(np.gradient(counts) if name == "deaths" else counts, 7)
    return level


def first_peak(series: Series) -> tuple[Array, int]:
    """The level of the series that shows the first wave best, and the day of its peak."""
    waves = []
    for name in (n for n in SIZEABLE if np.isfinite(getattr(series, n)).sum() > 1):
        level = level_of(series, name)
        least = min(0.05 * level.max(), max(0.005 * level.max(), SIZEABLE[name]))
        peak = int(np.argmax((level >= maximum_filter1d(level, 2 * AFTER_PEAK)) & (level >= least)))
        first = int(np.argmax(level > 0))
        missed_the_rise = first > 7 and level[first] > 2 * WAVE_START * level[peak]
        waves.append((missed_the_rise, peak, level))
    earliest = min((peak for _, peak, _ in waves), default=0)
    first_ones = (wave for wave in waves if wave[1] <= earliest + AFTER_PEAK)
    _, peak, level = min(first_ones, key=lambda wave: wave[0], default=(0, 0, np.zeros(1)))
    return level, peak


def rise(level: Array, peak: int, share: float) -> int:
    """The day from which the level stays above a share of its peak."""
    quiet = np.flatnonzero(level[:peak] < share * level[peak])
    return int(quiet[-1]) + 1 if quiet.size else 0


def first_wave(series: Series) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of a window around the first peak that is not tiny."""
    level, peak = first_peak(series)
    start = max(rise(level, peak, WAVE_START), peak + AFTER_PEAK + 1 - MAX_DAYS)
    return series.date[0] + start, series.date[0] + peak + AFTER_PEAK


def without_lead(series: Series) -> Series:
    """From the last day of zeros, or from the wave's rise if weeks of quiet come first."""
    zeros = int(np.argmax((table_of(series) > 0).any(axis=0)))
    begun = series.between(series.date[max(zeros - 1, 0)])
    quiet = rise(*first_peak(begun), QUIET)
    for later in (begun.between(begun.date[0] + quiet * (quiet > 14)), begun):
        if len(later.date) >= MIN_DAYS:
            return later
    return series


def choose_window(series: Series, first: Day | None, last: Day | None) -> tuple[Series, str]:
    """The days to fit, and a sentence on them if the choice was not the caller's."""
    if first is not None and last is not None and as_day(first) > as_day(last):
        raise InputError(f"The window runs from {first} back to {last}: swap the two dates.")
    window, note = counted(series.between(first, last)), ""
    if first is None and (later := counted(without_lead(window))).date[0] > window.date[0]:
        window, note = (
            later,
            (
                f"The quiet days at first were left out, so the fit runs from {later.date[0]} "
                f"to {later.date[-1]}. Give the first day to start elsewhere."
            ),
        )
    if length(window) > MAX_DAYS and last is None:
        start, end = first_wave(window)
        window = counted(window.between(start if first is None else first, end))
        note = (
            f"The counts run for more than {MAX_DAYS} days, so only their first wave was fitted, "
            f"from {window.date[0]} to {window.date[-1]}. Give both dates to choose another window."
        )
    if length(window) > MAX_DAYS:
        raise InputError(
            f"The window from {window.date[0]} to {window.date[-1]} has {length(window):,} days, "
            f"but the model has one lockdown and fits at most {MAX_DAYS}: choose a single wave."
        )
    return window, note


def days_after(series: Series, window: Series) -> Series | None:
    """The counts of the two weeks after the window, if there are any."""
    end = window.date[-1]
    later = (series.date > end) & (series.date <= end + LATER_DAYS)
    return series.between(end + 1, end + LATER_DAYS) if later.any() else None
