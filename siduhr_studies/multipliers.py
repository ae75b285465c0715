"""A hard limit for the projected gradient, by the method of multipliers.

Load above a threshold pays a fine that grows with its square, which has no kink. After each
descent the threshold is lowered wherever the limit was passed, by as much as it was passed.
`solve` uses a plain fine instead, which is quicker.
"""

import copy
from dataclasses import replace

import numpy as np

from siduhr_kernel.adjoint import sweep
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import LIMIT_TOLERANCE, Array, Problem, Value, Vector
from siduhr_kernel.projected_gradient import ADVICE, ROUNDINGS, Landscape, accelerate
from siduhr_kernel.projected_gradient import solve_projected_gradient as solve_without_limit
from siduhr_kernel.result import Iterate, Monitor, Result
from siduhr_kernel.simulation import positive_part, run_feedback, run_policy
from siduhr_kernel.support.mesh import midpoints

FINE = 100.0  # at first, for twice the capacity, in mean daily costs
MARGIN = 2e-3  # the share of the capacity that is kept free, because the last digits come slowly
ROUNDS, STEPS, TOLERANCE = 25, 100, 1e-2


class Fined(Problem):
    """The original problem with a fine. The threshold is one more lever, fixed by its bounds."""

    def __init__(self, original: Problem, threshold: Array, fine: float) -> None:
        p = self.original = original
        self.threshold, self.fine = threshold, fine
        self.states, self.initial = p.states, p.initial
        self.levers, self.cost_terms = (*p.levers, "threshold"), (*p.cost_terms, "fine")
        self.horizon, self.aftermath = p.horizon, p.aftermath
        self.step, self.discount = p.step, p.discount

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return self.original.dynamics(t, x, u[:-1], excess)

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        fine = self.fine * positive_part(self.load(x) - u[-1]) ** 2
        return (*self.original.costs(t, x, u[:-1], excess), fine)

    def load(self, x: Vector) -> Value:
        return self.original.load(x)

    def capacity(self, t: Array) -> Array:
        return self.original.capacity(t)

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        lower, upper = self.original.bounds(mesh)
        return np.vstack([lower, self.threshold]), np.vstack([upper, self.threshold])


def solve_with_limit(problem: Problem, start: Result | None, monitor: Monitor) -> Result:
    """The projected gradient's optimum; if that passes a hard limit, the one that keeps it."""
    soft = copy.copy(problem)
    soft.hard_limit = False
    free = replace(solve_without_limit(soft, start, monitor), problem=problem)
    if not problem.hard_limit or free.peak_load <= 1 + LIMIT_TOLERANCE:
        return free
    plain = Landscape(problem, monitor)
    guesses = [run_feedback(problem, law, plain.mesh) for law in problem.starts().values()]
    guess = min(guesses, key=lambda run: (max(run.peak_load, 1), run.cost))
    threshold = aim = (1 - MARGIN) * problem.capacity(midpoints(plain.mesh))
    cost = max(abs(guess.cost), abs(free.cost), 1e-9)
    fine = FINE * cost / plain.weight.sum() / aim.mean() ** 2
    u, step, over = plain.resample(guess.policy), 1e-4 * problem.end / cost, np.inf
    monitor.begin("enforcing the limit", 1, ROUNDS * STEPS)
    for _ in range(ROUNDS):
        land = Landscape(Fined(problem, threshold, fine), monitor)
        here = land.visit(np.vstack([u, threshold]), ROUNDINGS[-1], step)
        here = accelerate(land, here, ROUNDINGS[-1], STEPS)
        last = without_threshold(here)
        plain.iterates += map(without_threshold, land.iterates)
        u, run = plain.resample(last.policy), run_policy(problem, last.policy)
        load = problem.load(run.states_at(midpoints(plain.mesh)))
        shift = np.maximum(load - threshold, 0)
        settled = np.mean(np.abs(aim - shift - threshold) / aim) < MARGIN / 3
        if settled and run.peak_load <= 1 and last.residual < TOLERANCE:
            break
        if run.peak_load - 1 > max(over / 2, 0):  # too slow: the same price from a steeper fine
            fine, shift = 2 * fine, shift / 2
        threshold, over = aim - shift, run.peak_load - 1
    prices = sweep(land.problem, here.policy).adjoint  # with the fine, which stands for the limit
    result = plain.result(last, TOLERANCE, ADVICE)
    return replace(result, adjoint=dict(zip(problem.states, prices)))


def without_threshold(iterate: Iterate) -> Iterate:
    *own, _ = iterate.policy.items()
    return replace(iterate, policy=Policy(iterate.policy.day, **dict(own)))
