"""An axis's range and round ticks, worked out from the data."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from siduhr_kernel.problem import Array

from ..charts.chart import Range
from ..charts.formats import number, percent

MOST_TICKS = 5
LOG_DECADES = 5  # a log axis that follows the data shows at most this many


@dataclass(frozen=True)
class Axis:
    """Positions are in data units, or in their log₁₀ on a log axis."""

    low: float
    high: float
    ticks: dict[float, str]
    log: bool

    def place(self, values: Array) -> Array:
        """Where values sit. Zero on a log axis, and other far-off values, land just out of view."""
        if self.log:
            values = np.log10(np.maximum(values, 1e-300))
        span = self.high - self.low
        return np.clip(values, self.low - 2 * span, self.high + 2 * span)


def round_step(span: float) -> float:
    """The smallest of 1, 2, 2.5 or 5 times a power of ten that covers the span in few ticks."""
    power = 10.0 ** math.floor(math.log10(span / MOST_TICKS))
    return next(k * power for k in (1, 2, 2.5, 5, 10) if span / (k * power) <= MOST_TICKS + 1e-6)


def power_of_ten(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(mantissa):g}·10{power}".removeprefix("1·")


def tick_text(value: float, label: str, largest: float = 0) -> str:
    """Short enough for a margin: 2.5%, 40k, 10⁻⁶. It takes the unit of the largest tick."""
    if label.startswith("%"):
        return (
            percent(value) if value == 0 or abs(value) > 2e-6 else f"{power_of_ten(100 * value)}%"
        )
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e4, "k")):
        if value and size <= max(abs(value), largest) < 1e12:
            return number(value / (1e3 if suffix == "k" else size)) + suffix
    return number(value, 4) if value == 0 or 1e-4 <= abs(value) < 1e12 else power_of_ten(value)


def fit_axis(data: Array, wanted: Range, label: str, log: bool, vertical: bool) -> Axis:
    """A vertical axis includes zero and ends on a tick; a horizontal one ends with the data."""
    data = data[(np.abs(data) < 1e30) & ((data > 1e-30) | (not log))]  # what a browser can draw
    low, high = (float(data.min()), float(data.max())) if data.size else (0.1 * log, 1.0)
    if log:
        low = max(low, high / 10**LOG_DECADES)
        low, high = math.log10(wanted[0] or low), math.log10(wanted[1] or high)
        low, high = (math.floor(low + 1e-9), math.ceil(high - 1e-9)) if vertical else (low, high)
        return log_axis(low, max(high, low + 0.3), label)
    low = wanted[0] if wanted[0] is not None else min(low, 0) if vertical else low
    high = wanted[1] if wanted[1] is not None else max(high, 0) if vertical else high
    high = high if high - low > 1e-15 else low + 1
    step = round_step(high - low)
    if vertical:
        if wanted[0] is None and low < -0.2 * step:  # a slight dip below zero gets no tick
            low = math.floor(low / step + 1e-3) * step
        high = math.ceil(high / step - 1e-3) * step if wanted[1] is None else high
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    largest = step * max(map(abs, counts), default=0)
    return Axis(low, high, {k * step: tick_text(k * step, label, largest) for k in counts}, False)


def log_axis(low: float, high: float, label: str) -> Axis:
    mantissas = (1, 2, 5) if high - low < 1.9 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / MOST_TICKS))
    ticks = {math.log10(m) + p: tick_text(m * 10.0**p, label) for p in powers for m in mantissas}
    return Axis(
        low, high, {at: s for at, s in ticks.items() if low - 1e-9 <= at <= high + 1e-9}, True
    )


def dated(axis: Axis, start_date: str) -> Axis:
    """The same axis of days, with ticks on the first of a month."""
    start = datetime.date.fromisoformat(start_date)
    every = next((m for m in (1, 2, 3, 6, 12, 24) if axis.high - axis.low < 30.5 * m * 4), 48)
    months = range(12 * start.year, 12 * (start.year + int(axis.high / 365) + 2), every)
    firsts = {
        float((d - start).days): d for d in (datetime.date(m // 12, m % 12 + 1, 1) for m in months)
    }
    ticks = {at: f"{d:%b %Y}" for at, d in firsts.items() if axis.low <= at <= axis.high}
    return Axis(axis.low, axis.high, ticks or {0.0: f"{start:%d %b %Y}"}, False)
