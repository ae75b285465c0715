"""What comes back: a simulation's `Run`, a solver's `Result`, and its `Progress` on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from .errors import Cancelled, unknown
from .policy import Policy
from .problem import Array, Problem
from .support.mesh import resampled


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A policy and its consequences. `run["U"]` is any state, lever or derived series."""

    problem: Problem
    policy: Policy
    time: Array
    x: Array  # one row for each state
    cost_terms: dict[str, float]

    @property
    def cost(self) -> float:
        """J, the sum of the cost terms."""
        return sum(self.cost_terms.values())

    @cached_property
    def stake(self) -> float:
        """The amount of cost that tolerances are shares of."""
        return self.problem.stake(self)

    @cached_property
    def u(self) -> Array:
        """The levers in force at each time, one row each."""
        return np.array([self.policy.at(lever, self.time) for lever in self.problem.levers])

    @property
    def states(self) -> dict[str, Array]:
        return self.problem.named(self.x)

    @property
    def levers(self) -> dict[str, Array]:
        return dict(zip(self.problem.levers, self.u, strict=True))

    @cached_property
    def series(self) -> dict[str, Array]:
        """States, levers and derived quantities at each time, by name."""
        return self.states | self.levers | self.problem.derived(self.time, self.x, self.u)

    @cached_property
    def figures(self) -> dict[str, float]:
        """The cost and the model's headline numbers."""
        return {"cost": self.cost} | self.problem.figures(self.time, self.x, self.u)

    @property
    def peak_load(self) -> float:
        """The highest load, as a multiple of the capacity."""
        return float(np.max(self.problem.load(self.x) / self.problem.capacity(self.time)))

    def __getitem__(self, name: str) -> Array:
        if name not in self.series:
            raise unknown("series", name, self.series)
        return self.series[name]

    def at(self, name: str, day: Any) -> Any:
        """A series on one day, or on each of several."""
        if name in self.policy:
            return self.policy.at(name, day)
        return np.apply_along_axis(partial(np.interp, day, self.time), -1, self[name])[()]

    def states_at(self, t: Array) -> Array:
        return resampled(self.x, self.time, t)

    def distance(self, other: "Run") -> float:
        """The largest mean difference in a state, as a share of that state's mean size."""
        x = other.x if np.array_equal(other.time, self.time) else other.states_at(self.time)
        weight = np.gradient(self.time) * np.exp(-self.problem.discount * self.time)
        size = np.maximum(np.abs(self.x), np.abs(x)) @ weight + 1e-4 * weight.sum()
        return float(np.max(np.abs(self.x - x) @ weight / size))

    def resembles(self, other: "Run") -> bool:
        """Whether two runs are close enough to count as one optimum."""
        return self.distance(other) < 0.1

    def __repr__(self) -> str:
        return f"<Run of {self.time[-1]:g} days, cost {self.cost:.4g}>"


def nearest(run: Run, guesses: dict[str, Run]) -> str:
    """The basin whose guess stays closest to a run. Of guesses that are alike, the first."""

    def gap(basin: str) -> float:
        guess = guesses[basin]
        return float(np.abs(guess.x - run.states_at(guess.time)).mean())

    closest = guesses[min(guesses, key=gap)]
    return next(basin for basin, guess in guesses.items() if guess.resembles(closest))


def safest(guesses: dict[str, Run]) -> Run:
    """The cheapest guess that keeps the limit, or else the one that passes it least."""
    return min(guesses.values(), key=lambda guess: (max(guess.peak_load, 1), guess.cost))


@dataclass(frozen=True, eq=False, repr=False)
class Iterate:
    """One step of the projected gradient."""

    policy: Policy
    gradient: dict[str, Array]  # ∂H/∂u on each interval, for the optimised levers
    cost: float  # with the kink as this step saw it
    rounding: float  # of the kink, as a share of the capacity
    step_size: float
    residual: float

    def __repr__(self) -> str:
        return f"<Iterate, cost {self.cost:.4g}>"


@dataclass(frozen=True, eq=False, repr=False)
class Result(Run):
    """A solver's answer. Its states and costs come from simulating its policy accurately."""

    success: bool
    message: str
    adjoint: dict[str, Array]  # ∂J/∂x at each time: what one more unit of a state would cost
    residual: float  # how far from optimal the solver's own conditions say it is, as a share of J
    iterations: int = 0
    basin: str = ""  # which of the problem's starts this optimum resembles
    runner_up: "Result | None" = None  # the next best local optimum, if there is one
    lowest_peak: float | None = None  # where a hard limit cannot be met: the best load/capacity
    iterates: tuple[Iterate, ...] = ()  # of the projected gradient
    searched: Problem | None = None  # the problem in which every basin was last searched
    reach: float = 0  # a warm start skips the search in problems less than this far from that one

    @classmethod
    def of(cls, run: Run, adjoint: Array, **report: Any) -> "Result":
        """A run with its adjoint at the same times, and the solver's report."""
        report["adjoint"] = run.problem.named(adjoint)
        return cls(run.problem, run.policy, run.time, run.x, run.cost_terms, **report)

    @cached_property
    def note(self) -> str:
        """A warning when the ending is an effect of the horizon; otherwise empty."""
        return self.problem.horizon_note(self.time, self.x, self.u)

    def __repr__(self) -> str:
        return f"<Result, {'optimal' if self.success else 'not solved'}, cost {self.cost:.4g}>"


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. `fraction` is an estimate that only rises, from 0 to 1."""

    fraction: float
    stage: str
    iteration: int
    residual: float
    iterate: Iterate | None = None  # where the projected gradient is now


@dataclass
class Monitor:
    """Counts a solver's steps, reports each one, and raises `Cancelled` when asked to."""

    progress: Callable[[Progress], object] | None = None
    cancel: Callable[[], bool] | None = None
    iterations: int = 0
    fraction: float = 0.0
    stage: str = ""
    goal: float = 0.0
    steps: float = 1.0

    def begin(self, stage: str, goal: float, steps: float) -> None:
        """Start a stage that brings the fraction to `goal` in about this many steps."""
        self.stage, self.goal, self.steps = stage, max(goal, self.fraction), steps

    def step(self, residual: float, iterate: Iterate | None = None) -> None:
        if self.cancel and self.cancel():
            raise Cancelled("The solve was cancelled.")
        self.iterations += 1
        self.fraction += (self.goal - self.fraction) * min(2 / self.steps, 1)
        if self.progress:
            self.progress(Progress(self.fraction, self.stage, self.iterations, residual, iterate))

    def finish(self, residual: float) -> None:
        if self.progress:
            self.progress(Progress(1.0, "done", self.iterations, residual))
