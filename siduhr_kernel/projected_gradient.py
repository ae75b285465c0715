"""The paper's algorithm, and the remedies that make it converge.

As published: sweep forward and back, step against ∂H/∂u, clip to the bounds, and repeat. It stalls,
because the gradient jumps wherever the load crosses the capacity. The remedies are

1. rounding that kink, widely at first and then ever less;
2. Nesterov's momentum, dropped whenever it leads uphill;
3. a step size that follows the measured curvature, and halves after an overshoot.
"""

from dataclasses import replace
from itertools import compress

import numpy as np

from . import mesh as meshes
from .adjoint import sweep
from .newton.descent import LIMIT_TOLERANCE
from .policy import Policy
from .problem import Array, Problem
from .result import Iterate, Monitor, Result
from .simulation import run_feedback, run_policy

ROUNDINGS = (0.03, 0.01, 0.003, 0.001, 0.0005)  # as shares of the capacity
STEPS = 150  # for each rounding
EXTRA_STEPS = (20, 300, 20, 300, 20)  # on the last rounding, while the residual is too large
TOLERANCE = 1e-2
ADVICE = "Newton's method, the default, is more reliable."


def levers(policy: Policy) -> Array:
    return np.array(list(policy.values()))


class Landscape:
    """The cost as a function of the levers on a daily mesh, and a record of each point visited."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem, self.monitor = problem, monitor
        self.mesh = meshes.uniform(problem, 4 * problem.step)
        self.lower, self.upper = problem.bounds(self.mesh)
        self.free = tuple(compress(problem.levers, map(np.any, self.lower < self.upper)))
        self.weight = np.diff(self.mesh) * np.exp(-problem.discount * meshes.midpoints(self.mesh))
        self.iterates: list[Iterate] = []

    def project(self, u: Array) -> Array:
        return np.clip(u, self.lower, self.upper)

    def dot(self, a: Array, b: Array) -> float:
        return float(np.sum(a * b * self.weight))

    def resample(self, policy: Policy) -> Array:
        middle = meshes.midpoints(self.mesh)
        return self.project(np.array([policy.at(lever, middle) for lever in self.problem.levers]))

    def slope(self, iterate: Iterate) -> Array:
        return np.array(
            [iterate.gradient.get(lever, 0 * self.weight) for lever in self.problem.levers]
        )

    def visit(self, u: Array, rounding: float, step_size: float) -> Iterate:
        """The cost at u, and ∂H/∂u without its discount."""
        p = self.problem
        policy = Policy(self.mesh, **dict(zip(p.levers, u, strict=True)))
        swept = sweep(p, policy, 4 * p.step, rounding, self.free)
        gradient = {lever: row / self.weight for lever, row in swept.gradient.items()}
        here = Iterate(policy, gradient, swept.run.cost, rounding, step_size, np.inf)
        # The residual is the gain that a step of 1 promises, with the cost scaled to 1 a day.
        cost, slope = max(abs(here.cost), 1e-9), self.slope(here)
        move = u - self.project(u - slope * self.weight.sum() / cost)
        self.iterates.append(replace(here, residual=self.dot(move, slope) / cost))
        self.monitor.step(self.iterates[-1].residual)
        return self.iterates[-1]

    def result(self, last: Iterate, tolerance: float, advice: str) -> Result:
        """The last iterate, priced accurately with the true kink."""
        swept = sweep(self.problem, last.policy)
        converged = last.residual < tolerance
        if not converged:
            message = (
                f"The projected gradient stopped at a residual of {last.residual:.1g}. {advice}"
            )
        elif self.problem.hard_limit and swept.run.peak_load > 1 + LIMIT_TOLERANCE:
            converged = False
            message = f"The {self.problem.limit_name} is passed. Newton's method can enforce it."
        else:
            message = "Optimum found."
        return Result.of(
            swept.run,
            swept.adjoint,
            success=converged,
            message=message,
            residual=last.residual,
            iterations=len(self.iterates),
            iterates=tuple(self.iterates),
        )


def accelerate(land: Landscape, start: Iterate, rounding: float, steps: int) -> Iterate:
    """The best point of a descent with momentum on one rounded cost."""
    step = start.step_size
    here = best = land.visit(levers(start.policy), rounding, step)
    previous, streak = levers(here.policy), 0
    for _ in range(steps):
        if best.residual < TOLERANCE / 100:
            break
        u, slope = levers(here.policy), land.slope(here)
        plain = land.project(u - step * slope)
        trial = land.project(plain + streak / (streak + 3) * (plain - previous))
        here = land.visit(trial, rounding, step)
        if here.cost > best.cost + 0.01 * abs(best.cost):  # overshot: back to the best point
            here, previous, streak, step = best, levers(best.policy), 0, step / 2
            continue
        turn = land.slope(here) - slope
        bend = land.dot(turn, turn)
        safe = abs(land.dot(trial - u, turn)) / bend if bend else np.inf  # 1 / curvature
        step = min(max(safe, step / 2), step * (1.5 if safe > 10 * step else 1.02))
        streak = 0 if land.dot(slope, plain - previous) > 0 else streak + 1
        previous, best = plain, min(best, here, key=lambda iterate: iterate.cost)
    return best


def solve_projected_gradient(problem: Problem, start: Result | None, monitor: Monitor) -> Result:
    """The projected gradient with its remedies, from each basin or from an earlier result."""
    land = Landscape(problem, monitor)
    laws = problem.starts().values()
    guesses = [start] if start else [run_feedback(problem, law, land.mesh) for law in laws]
    points = starts = [
        land.visit(land.resample(guess.policy), 0, 1e-4 * problem.end / max(abs(guess.cost), 1e-9))
        for guess in guesses
    ]
    for stage, rounding in enumerate(ROUNDINGS, 1):
        done = stage / len(ROUNDINGS)
        monitor.begin(f"kink rounded over {rounding:.2%}", done, STEPS * len(points))
        points = [accelerate(land, point, rounding, STEPS) for point in points]
        runs = [(run_policy(problem, point.policy), point) for point in points]
        runs.sort(key=lambda pair: pair[0].cost)
        # Rounding favours policies that stay far from the limit, so a close rival races on.
        best, last = runs[0]
        close = best.cost + 3 * rounding * abs(best.cost)
        rivals = [point for run, point in runs if run.cost < close and not run.resembles(best)]
        points = [last, *rivals]
        if stage == 1 and len(runs) > 1 and runs[1][0].resembles(best):
            # So wide a rounding can erase a basin. Its start gets another try with the next one.
            points.append(starts[int(np.argmax([best.distance(guess) for guess in guesses]))])
    for steps in EXTRA_STEPS:
        if last.residual >= TOLERANCE:
            last = accelerate(land, last, ROUNDINGS[-1], steps)
    return land.result(last, TOLERANCE, ADVICE)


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
    return land.result(here, TOLERANCE / 100, "As published, it stalls on the kink.")
