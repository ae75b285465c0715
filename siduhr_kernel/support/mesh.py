"""Meshes: where the intervals of a policy begin and end."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..problem import Array, Problem

if TYPE_CHECKING:
    from ..policy import Policy

MAX_INTERVALS = 4000
BEND = 0.01  # aimed at: h² × the second derivative of a scaled state
LEVER_MOVE = 0.03  # aimed at: h² × the daily change of a lever


def subdivide(mesh: Array, step: float) -> tuple[Array, NDArray[np.intp]]:
    """The mesh cut into equal parts of at most a step, and the interval that holds each part."""
    parts = np.maximum(np.ceil(np.diff(mesh) / step - 1e-9), 1).astype(np.intp)
    counts = np.concatenate([[0], np.cumsum(parts)])
    time = np.interp(np.arange(counts[-1] + 1), counts, mesh)
    return time, np.repeat(np.arange(len(parts)), parts)


def uniform(problem: Problem, length: float) -> Array:
    """Intervals of at most this length."""
    return subdivide(np.unique([0, problem.horizon, problem.end]), length)[0]


def from_density(problem: Problem, t: Array, density: Array) -> Array:
    """A mesh with about `density[i]` intervals a day from `t[i]` to `t[i + 1]`."""
    count = np.concatenate([[0], np.cumsum(density * np.diff(t))])
    count *= min(MAX_INTERVALS / count[-1], 1)
    fixed = np.unique([0, problem.horizon, problem.end])
    fixed_counts = np.interp(fixed, t, count)
    counts, _ = subdivide(fixed_counts, 1)
    mesh = np.interp(counts, count, t)
    mesh[np.searchsorted(counts, fixed_counts)] = fixed
    return mesh


def graded(length: Array, t: Array, slope: float = 0.15) -> Array:
    """The largest lengths below these that change by at most `slope` days a day."""
    forward = np.minimum.accumulate(length - slope * t) + slope * t
    return np.minimum.accumulate((forward + slope * t)[::-1])[::-1] - slope * t


def midpoints(mesh: Array) -> Array:
    return (mesh[:-1] + mesh[1:]) / 2


def resampled(rows: Iterable[Array], old: Array, new: Array) -> Array:
    """Each row, given at the old times, at the new ones."""
    return np.array([np.interp(new, old, row) for row in rows])


def coarse(problem: Problem, stretch: float = 1) -> Array:
    """A first mesh: short intervals at the start, where the states move fastest."""
    t = uniform(problem, 4 * problem.step)
    length = longest(problem, midpoints(t), stretch)
    length[0] = length[0] / 4 / stretch
    return from_density(problem, t, 1 / graded(length, midpoints(t)))


def adapted(problem: Problem, policy: "Policy", bend: Array, fineness: float) -> Array:
    """A mesh that is fine where the scaled states bend or the levers move.

    `bend` is the largest second derivative on each interval of the policy.
    """
    mesh = policy.day
    speed = np.abs(np.diff(list(policy.values()))).max(axis=0) / np.diff(midpoints(mesh))
    speed = np.maximum(np.r_[speed, 0], np.r_[0, speed])
    density = np.maximum(np.sqrt(bend / BEND), np.sqrt(speed / LEVER_MOVE))
    length = np.clip(1 / (density + 1e-9), 2 * problem.step, longest(problem, midpoints(mesh)))
    t, interval = subdivide(mesh, 4 * problem.step)
    density = 1 / graded(length[interval], midpoints(t))
    fineness *= max(problem.intervals / float(density @ np.diff(t)), 1)
    return from_density(problem, t, fineness * density)


def longest(problem: Problem, t: Array, stretch: float = 1) -> Array:
    """The longest interval at each time: 8 days at the usual step.

    After the horizon nothing is steered, so a fast wave can come at any time. On a coarse mesh it
    would lodge wherever the mesh's error favours it.
    """
    steered = min(max(32 * stretch * problem.step, problem.horizon / 400), problem.horizon / 24)
    return np.where(t < problem.horizon, steered, max(12 * problem.step, problem.aftermath / 700))
