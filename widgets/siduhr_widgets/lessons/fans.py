"""Marks for many random runs, whose values have a row for each day and a column for each run."""

import numpy as np
from numpy.typing import ArrayLike

from siduhr_kernel.problem import Array

from ..charts.chart import Band, Curve, Mark
from ..charts.style import PALE


def fan(time: Array, values: Array, color: str) -> list[Mark]:
    """Bands that hold the middle 90% and the middle half of the runs on each day."""
    lowest, low, high, highest = np.quantile(values, [0.05, 0.25, 0.75, 0.95], axis=1)
    return [
        Band(time, lowest, highest, "Middle 90% and 50% of runs", color=color),
        Band(time, low, high, color=color),
    ]


def strands(time: Array, values: Array, count: int, color: str = PALE) -> list[Mark]:
    """The first few runs, each as a thin line."""
    label = "One run" if count == 1 else f"{count} of the runs"
    return [
        Curve(time, run, "" if i else label, color=color, style="solid", width=1)
        for i, run in enumerate(values.T[:count])
    ]


def histogram(values: Array, edges: ArrayLike, color: str) -> list[Mark]:
    """The share of the runs whose value lies between each two edges."""
    counts, edges = np.histogram(values, edges)
    x, y = np.repeat(edges, 2), np.r_[0, np.repeat(counts / len(values), 2), 0]
    return [Band(x, 0 * y, y, color=color), Curve(x, y, color=color, style="solid", width=1.5)]
