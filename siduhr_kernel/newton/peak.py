"""The lowest peak that any policy can reach, posed as a control problem of its own."""

import numpy as np

from ..policy import policy_of
from ..problem import LIMIT_TOLERANCE, Array, Problem, Value, Vector
from ..result import Monitor, Result, Run
from ..simulation import positive_part, run_feedback, run_policy
from ..support import mesh as meshes
from .descent import TIGHT, Descent

ROUNDING = 1e-3  # of the original kink, as a share of the capacity
TIE_BREAK = 1e-3  # the weight of the original cost, which picks among policies with one peak


class LowestPeak(Problem):
    """Adds a state, the allowance, that multiplies the capacity, and a costly lever that raises it.

    `known` is any run of the original problem; it sets the scales.
    """

    cost_terms = ("peak",)
    hard_limit = True

    def __init__(self, known: Run) -> None:
        p = self.original = known.problem
        self.known_peak, self.known_cost = known.peak_load, known.stake
        self.states, self.initial = (*p.states, "allowance"), (*p.initial, 0.9)
        self.levers = (*p.levers, "raise")
        self.horizon, self.aftermath = p.horizon, p.aftermath
        self.step, self.logarithmic, self.pooled = p.step, p.logarithmic, p.pooled

    def split(self, t: Value, x: Vector, u: Vector) -> tuple[Value, Vector, Vector, Value]:
        """The original problem's arguments, with its own excess."""
        capacity = self.capacity(t)
        excess = positive_part(self.original.load(x[:-1]) - capacity, ROUNDING * capacity)
        return t, x[:-1], u[:-1], excess

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return (*self.original.dynamics(*self.split(t, x, u)), self.known_peak * u[-1])

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        original = sum(self.original.costs(*self.split(t, x, u)))
        return (u[-1] + TIE_BREAK / self.known_cost * original,)

    def load(self, x: Vector) -> Value:
        return self.original.load(x[:-1]) / x[-1]

    def capacity(self, t: Array) -> Array:
        return self.original.capacity(t)

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        lower, upper = self.original.bounds(mesh)
        first = mesh[:-1] == 0  # all the raising is done on the first interval
        return np.vstack([lower, 0 * first]), np.vstack([upper, 2 * first / np.diff(mesh)])


def lowest_peak(problem: Problem, monitor: Monitor) -> Run:
    """A run that keeps the limit, or the lowest found. Only a `Result` rules the limit out."""
    monitor.begin("looking for the lowest peak", 0.2, 40)
    mesh = meshes.uniform(problem, 4 * problem.step)
    strongest = run_policy(problem, policy_of(problem, mesh, problem.bounds(mesh)[1]))
    if strongest.peak_load <= 1 + LIMIT_TOLERANCE:
        return strongest
    # Full strength is not always best: with fewer beds later on, an early wave may be.
    descent, mesh = Descent(peak := LowestPeak(strongest), monitor), meshes.coarse(problem)
    guess = run_feedback(peak, lambda t, x, lower, upper: (*upper[:-1], upper[-1] / 2), mesh)
    found = descent.on_mesh(mesh, guess)
    mesh = meshes.adapted(peak, found.run.policy, found.bend, 1)
    policy = (found := descent.on_mesh(mesh, found.run, found.adjoint, TIGHT)).run.policy
    run = run_policy(problem, policy_of(problem, policy.day, list(policy.values())[:-1]))
    run = run if run.peak_load < strongest.peak_load * (1 + LIMIT_TOLERANCE) else strongest
    proved = found.converged and run.peak_load > 1 + LIMIT_TOLERANCE
    return Result.of(run, 0 * run.x, success=False, message="", residual=0.0) if proved else run
