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


def first_wave(series: Series) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of a window around the first peak that is not tiny."""
    name = next(n for n in ("icu", "ward", "deaths") if np.isfinite(getattr(series, n)).any())
    known = np.isfinite(getattr(series, name))
    level = np.interp(np.arange(length(series)), series.day[known], getattr(series, name)[known])
    level = uniform_filter1d(np.gradient(level) if name == "deaths" else level, 7)
    is_peak = (level >= maximum_filter1d(level, 2 * AFTER_PEAK)) & (level >= 0.05 * level.max())
    peak = int(np.argmax(is_peak))
    quiet = np.flatnonzero(level[:peak] < WAVE_START * level[peak])
    start = max(quiet[-1] + 1 if quiet.size else 0, peak + AFTER_PEAK + 1 - MAX_DAYS)
    return series.date[0] + start, series.date[0] + peak + AFTER_PEAK


def choose_window(series: Series, first: Day | None, last: Day | None) -> tuple[Series, str]:
    """The days to fit, and a sentence on them if the choice was not the caller's."""
    if first is not None and last is not None and as_day(first) > as_day(last):
        raise InputError(f"The window runs from {first} back to {last}: swap the two dates.")
    window, note = counted(series.between(first, last)), ""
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
