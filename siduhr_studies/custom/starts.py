"""First guesses for a model that nobody has studied: rules that move all its levers together."""

import math
from functools import partial

import numpy as np

from siduhr_kernel.problem import Feedback, Problem, Vector
from siduhr_kernel.simulation import run_feedback
from siduhr_kernel.support import mesh as meshes

PATIENCE = 48  # time steps in which a rule closes most of the gap to its target


def constant(share: float, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
    """Each lever at this share of its range."""
    return [low + share * (high - low) for low, high in zip(lower, upper)]


def infected(p: Problem, x: Vector) -> float:
    """The sum of the logarithmic states, which are those that grow as an epidemic does."""
    return sum(value for state, value in zip(p.states, x) if state in p.logarithmic)


def steer(p: Problem, target: float, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
    """Levers that bring the number infected towards a target."""
    now = max(infected(p, x), 1e-300)
    wanted = now * math.log(target / now) / (PATIENCE * p.step)
    weakest, strongest = (infected(p, p.dynamics(t, x, u, 0.0)) for u in (lower, upper))
    share = (weakest - wanted) / (weakest - strongest) if weakest != strongest else 0
    return constant(share, t, x, lower, upper)


def usual_starts(p: Problem) -> dict[str, Feedback]:
    """Mitigate and suppress, as for SIDUHR; or, if nothing grows as infections do, stay midway."""
    if not p.logarithmic:
        return {"midway": partial(constant, 0.5)}
    first = infected(p, p.initial)
    steady = run_feedback(p, partial(steer, p, first), meshes.coarse(p))
    peak = float(np.max(infected(p, steady.x)))
    if not math.isfinite(peak):
        return {"midway": partial(constant, 0.5)}
    filling = 0.95 * peak / steady.peak_load if steady.peak_load > 0 else 10 * peak
    return {
        "mitigate": partial(steer, p, filling),
        "suppress": partial(steer, p, min(first, filling / 100)),
    }


LONG_SHOTS: dict[str, Feedback] = {"idle": partial(constant, 0), "full": partial(constant, 1)}
