"""Schedules: a number, or (day, value) points joined by lines and held flat outside them."""

from collections.abc import Sequence

import numpy as np

from ..problem import Array

Schedule = float | Sequence[Sequence[float]]


def value_at(schedule: Schedule, day: Array) -> Array:
    """The schedule's value on each day."""
    if not isinstance(schedule, Sequence):
        return np.full(np.shape(day), schedule)
    return np.interp(day, *np.transpose(schedule))


def interval_means(schedule: Schedule, edges: Array) -> Array:
    """The schedule's exact mean over each interval between two edges."""
    if not isinstance(schedule, Sequence):
        return np.full(len(edges) - 1, schedule)
    days = np.union1d(edges, np.clip([day for day, _ in schedule], edges[0], edges[-1]))
    values = value_at(schedule, days)
    areas = np.diff(days) * (values[1:] + values[:-1]) / 2
    means = np.add.reduceat(areas, np.searchsorted(days, edges[:-1])) / np.diff(edges)
    return np.clip(means, values.min(), values.max())  # rounding must not leave the range
