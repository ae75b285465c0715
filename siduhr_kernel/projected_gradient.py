"""The paper's algorithm, and the remedies that make it converge.

As published: sweep forward and back, step against ∂H/∂u, clip to the bounds, and repeat. It stalls,
because the gradient jumps wherever the load crosses the capacity. The remedies are

1. rounding that kink, widely at first and then ever less;
2. a metric in which a step is long if it moves the load near the capacity (`remedies/metric.py`);
3. shortening a step until it lowers the cost.
"""

from dataclasses import replace
from functools import cache, partial
from itertools import compress

import numpy as np

from .adjoint import sweep, sweep_back
from .policy import Policy, policy_of
from .problem import LIMIT_TOLERANCE, Array, Problem
from .remedies.metric import Metric
from .result import Iterate, Monitor, Result, Run
from .simulation import float_loop, make_run, rollout, run_policy, time_steps
from .support import mesh as meshes

ROUNDINGS = (0.005, 0.001)  # as shares of the capacity
STEPS = 200  # at most, for each rounding
EXTRA_STEPS = (200, 200)  # on the last one, with a fresh metric, while the residual is too large
TOLERANCE = 1e-3  # for the residual
LONGEST_MOVE = 0.25  # of a lever in one step, as a share of its range
PINNED = 1e-4  # this near to a bound, a lever counts as on it
ADVICE = "Newton's method, the default, is more reliable."


def levers(policy: Policy) -> Array:
    return np.array(list(policy.values()))


class Landscape:
    """The cost as a function of the levers on a daily mesh, and a record of each point visited."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem, self.monitor = problem, monitor
        self.mesh = meshes.uniform(problem, 4 * problem.step)
        self.lower, self.upper = problem.bounds(self.mesh)
        self.movable = np.any(self.lower < self.upper, axis=1)
        self.free = tuple(compress(problem.levers, self.movable))
        self.weight = np.diff(self.mesh) * np.exp(-problem.discount * meshes.midpoints(self.mesh))
        used = np.hstack([self.lower, self.upper])
        self.loop = cache(partial(float_loop, problem, used))  # for each rounding
        self.iterates: list[Iterate] = []

    def project(self, u: Array) -> Array:
        return np.clip(u, self.lower, self.upper)

    def dot(self, a: Array, b: Array) -> float:
        return float(np.sum(a * b * self.weight))

    def resample(self, policy: Policy) -> Array:
        middle = meshes.midpoints(self.mesh)
        return self.project(np.array([policy.at(lever, middle) for lever in self.problem.levers]))

    def slope(self, iterate: Iterate) -> Array:
        none = np.zeros_like(self.weight)
        return np.array([iterate.gradient.get(lever, none) for lever in self.problem.levers])

    def point(self, u: Array, step_size: float) -> Iterate:
        """A place to start from, which has not been swept yet."""
        return Iterate(policy_of(self.problem, self.mesh, u), {}, np.nan, 0, step_size, np.inf)

    def forward(self, u: Array, rounding: float) -> tuple[Run, Array]:
        """The forward half of a sweep, which is enough to know the cost."""
        p, policy = self.problem, policy_of(self.problem, self.mesh, u)
        time, inputs = time_steps(p, policy, 4 * p.step)
        return make_run(p, policy, time, *rollout(p, inputs, rounding, self.loop(rounding))), inputs

    def visit(self, u: Array, rounding: float, step_size: float) -> Iterate:
        """The cost at u, and ∂H/∂u without its discount."""
        return self.back(*self.forward(u, rounding), rounding, Metric(self.weight, step_size))

    def back(self, run: Run, inputs: Array, rounding: float, metric: Metric) -> Iterate:
        """The backward half, which gives the gradient and brings the metric up to date."""
        swept = sweep_back(run, inputs, rounding, self.free)
        metric.feel(swept, rounding)
        gradient = {lever: row / self.weight for lever, row in swept.gradient.items()}
        here = Iterate(run.policy, gradient, run.cost, rounding, metric.step_size, np.inf)
        # The residual is the gain that a step of 1 promises, with the cost scaled to 1 a day.
        u, slope, size = levers(run.policy), self.slope(here), self.weight.sum() / run.stake
        size = max(size, 10 * metric.step_size * bool(rounding))  # a flat valley needs longer ones
        move = u - self.project(u - size * slope)
        gain = metric.gain(move[self.movable], slope[self.movable])
        self.iterates.append(replace(here, residual=gain / run.stake))
        self.monitor.step(self.iterates[-1].residual, self.iterates[-1])
        return self.iterates[-1]

    def result(self, last: Iterate, tolerance: float, advice: str) -> Result:
        """The last iterate, priced accurately with the true kink."""
        p, run, u = self.problem, run_policy(self.problem, last.policy), levers(last.policy)
        swept = sweep(p, last.policy, 4 * p.step if last.rounding else None, last.rounding)
        adjoint, metric = swept.adjoint, Metric(self.weight, last.step_size)
        if last.rounding:
            metric.feel(swept, last.rounding)
            adjoint = metric.balanced(swept, np.minimum(u - self.lower, self.upper - u) > PINNED)
        failure = ""
        if not (residual := last.residual) < tolerance:
            failure = f"The projected gradient stopped at a residual of {residual:.1g}. {advice}"
        elif p.hard_limit and run.peak_load > 1 + LIMIT_TOLERANCE:
            failure = f"The {p.limit_name} is passed. Newton's method can enforce it."
        adjoint, steps = meshes.resampled(adjoint, swept.run.time, run.time), tuple(self.iterates)
        report = {"success": not failure, "message": failure or "Optimum found.", "iterates": steps}
        return Result.of(run, adjoint, residual=residual, iterations=len(steps), **report)


def as_published(
    problem: Problem, start: Policy, step_size: float, steps: int, monitor: Monitor
) -> Result:
    """The paper's iteration: fixed steps on the cost with its kink."""
    land = Landscape(problem, monitor)
    monitor.begin("projected gradient as published", 1, steps + 1)
    here = land.visit(land.resample(start), 0, step_size)
    for _ in range(steps):
        downhill = levers(here.policy) - step_size * land.slope(here)
        here = land.visit(land.project(downhill), 0, step_size)
    return land.result(here, TOLERANCE / 10, "As published, it stalls on the kink.")


def accelerate(
    land: Landscape, start: Iterate, rounding: float, steps: int, tolerance: float = 1e-4
) -> Iterate:
    """Descend on one rounded cost, until the residual is below the tolerance."""
    metric, u, rows = Metric(land.weight, start.step_size), levers(start.policy), land.movable
    here = best = land.back(*land.forward(u, rounding), rounding, metric)
    share = 1 / 9  # of the last move, which the next one may triple
    ranges = (land.upper - land.lower).max(axis=1, keepdims=True).clip(1e-300, 4)
    for _ in range(steps):
        if here.residual < tolerance:
            break
        # What the gradient presses against a bound just follows it. The metric steers the rest.
        gradient = land.slope(here) * land.weight
        room = np.where(gradient > 0, u - land.lower, land.upper - u)
        free = room > PINNED * ranges
        move = np.where(free, 0, land.project(u - metric.step_size * land.slope(here)) - u)
        move[rows] += metric.direction(gradient[rows], free[rows])
        move /= max(np.max(abs(move) / ranges) / LONGEST_MOVE, 1)
        share = min(3 * share, 1)
        for _ in range(14):
            trial = land.project(u + share * move)
            run, inputs = land.forward(trial, rounding)
            if run.cost < here.cost + 1e-4 * np.minimum(np.vdot(gradient, trial - u), 0):
                break
            share /= 3
        else:  # no step lowers the cost
            break
        here = land.back(run, inputs, rounding, metric)
        metric.learn((trial - u)[rows], (land.slope(here) * land.weight - gradient)[rows])
        # The residual flickers at the kink, so a plan that has passed is not given up lightly.
        u, best = trial, best if best.residual < TOLERANCE < here.residual else here
    return best


def solve_projected_gradient(problem: Problem, start: Result | None, monitor: Monitor) -> Result:
    """The projected gradient with its remedies, from each basin or from an earlier result."""
    from .remedies.search import descend, first_guesses  # which are built on this module

    return descend(problem, first_guesses(problem, start), monitor)
