"""How much cost is at stake in a run: a size that a constant added to the cost does not change."""

import numpy as np

from siduhr_kernel.derivatives import jets
from siduhr_kernel.problem import Array
from siduhr_kernel.result import Run
from siduhr_kernel.simulation import positive_part

SAMPLES = 200
LEAST_MOVE = 0.01  # of a state or a lever, as a share of its size


def stake_of(run: Run, least_moves: Array) -> float:
    """The cost's slope in each state and lever, times how far that one moves in the run."""
    p, some = run.problem, slice(0, -1, max(len(run.time) // SAMPLES, 1))
    t, x, u, n = run.time[some], run.x[:, some], run.u[:, some], len(run.x)
    with np.errstate(all="ignore"):
        excess = positive_part(p.load(x) - p.capacity(t))
        *variables, over = jets.variables([*x, *u, excess], order=1)
        daily = sum(p.costs(t, variables[:n], variables[n:], over))
        final = sum(p.final_costs(jets.variables(run.x[:, -1], order=1)))
        weight = np.diff(np.r_[t, run.time[-1]]) * np.exp(-p.discount * t)
        slopes = weight @ finite(jets.jacobian([daily], len(variables) + 1, len(t))[:, 0])
        slopes[:n] += finite(jets.jacobian([final], n, 1)[0, 0])
        moves = np.maximum(np.r_[np.ptp(run.x, axis=1), abs(u).max(axis=1)], least_moves)
    return max(float(slopes @ finite(np.r_[moves, excess.max()])), 1e-250)


def effort_of(run: Run) -> float:
    """The cost's curvature in the levers, times their square, over the whole run.

    The levers are of size 1, and count as a tenth of that at least.
    """
    p, t, x = run.problem, run.time[:-1], run.x[:, :-1]
    (more,) = jets.variables([np.zeros_like(t)], order=2)
    levers = [more * np.maximum(abs(u), 0.1) + u if np.ptp(u) else u for u in run.u[:, :-1]]
    with np.errstate(all="ignore"):
        daily = sum(p.costs(t, x, levers, positive_part(p.load(x) - p.capacity(t))))
    curvature = jets.hessian([daily], [np.exp(-p.discount * t)], 1, len(t))[:, 0, 0]
    effort = float(finite(curvature) @ np.diff(run.time))
    return effort if effort > 1e-8 * run.stake else 0  # less only breaks ties


def finite(values: Array) -> Array:
    return np.where(np.isfinite(values), np.abs(values), 0.0)
