"""The course's version of each piece of the student's solver, for any that is not written yet."""

from collections.abc import Callable

import numpy as np

from siduhr_kernel.model import dynamics as dynamics
from siduhr_kernel.problem import Array

PlanToPlan = Callable[[Array], Array]


def cost_of_a_day(deaths: float, W: float, U: float, beds: float) -> float:
    return 1e5 * deaths + (1 - W) ** 2 + 5e4 * max(U - beds, 0)


def backward_pass(L_x: Array, f_x: Array) -> Array:
    Y = np.zeros((len(L_x) + 1, L_x.shape[1]))
    for k in reversed(range(len(L_x))):
        Y[k] = Y[k + 1] + L_x[k] + Y[k + 1] @ f_x[k]
    return Y


def projected_gradient(slope: PlanToPlan, start: Array, step: float, steps: int) -> Array:
    plan = start
    for _ in range(steps):
        plan = np.clip(plan - step * slope(plan), 0, 1)
    return plan


def with_momentum(step_from: PlanToPlan, start: Array, momentum: float, steps: int) -> Array:
    plan = before = start
    for _ in range(steps):
        ahead = np.clip(plan + momentum * (plan - before), 0, 1)
        before, plan = plan, step_from(ahead)
    return plan
