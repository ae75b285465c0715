"""A staircase: a lockdown that holds one level until a day of change, and then the next."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from siduhr_kernel.api import simulate, solve
from siduhr_kernel.errors import InputError
from siduhr_kernel.policy import Policy
from siduhr_kernel.result import Result, Run
from siduhr_kernel.scenario import LEVERS, Scenario
from siduhr_kernel.scenario.rules import Number, refuse

from .estimate import in_force, time_steps
from .search import NEGLIGIBLE, Search
from .starts import Steps

MAX_CHANGES = 10
MAX_LEVELS = 20
SHORTEST_STAGE = 0.01  # days
Allowed = tuple[float, ...] | None


@dataclass(frozen=True, eq=False, repr=False)
class Staircase(Run):
    """The run of a lockdown with few changes, simulated as accurately as any other."""

    levels: tuple[float, ...]  # as announced, from day 0 on
    days: tuple[float, ...]  # of the changes, so one fewer than the levels
    optimum: Result  # of the same scenario, with any number of changes

    @property
    def within_limit(self) -> bool:
        """False if the scenario has a hard ICU limit and this staircase breaks it."""
        return not self.problem.hard_limit or self.peak_load <= 1

    @property
    def price(self) -> float:
        """The cost above the optimum's, as a share of that; infinite past a hard limit."""
        extra = (self.cost - self.optimum.cost) / max(self.optimum.cost, NEGLIGIBLE)
        return extra if self.within_limit else math.inf

    def __repr__(self) -> str:
        return f"<Staircase of {len(self.levels)} stages, cost {self.cost:.4g}>"


def best_staircase(
    scenario: Scenario, changes: int, levels: Iterable[float] | None = None
) -> Staircase:
    """The best lockdown found that changes at most this often after day 0.

    Its levels come from `levels` or, without that, lie anywhere up to `max_lockdown`. The search
    builds on its answers for fewer changes, and remembers them, so the price never rises.
    """
    if not isinstance(scenario, Scenario):
        raise refuse("The scenario", scenario, "a Scenario, such as Scenario()")
    if "lockdown" not in scenario.optimized:
        raise refuse("lockdown", scenario.lockdown, '"optimize" for a staircase to be sought')
    if Number(0, MAX_CHANGES)("changes", changes) % 1:
        raise refuse("changes", changes, "a whole number")
    time_steps(scenario)  # refuses too long a search before the solver has spent any time
    return climb(scenario, int(changes), checked(levels, scenario.max_lockdown))[0]


def checked(levels: object, highest: float) -> Allowed:
    if levels is None:
        return None
    given = list(levels) if np.iterable(levels) and not isinstance(levels, str) else []
    if not 1 <= len(given) <= MAX_LEVELS:
        raise refuse("levels", levels, f"a list of 1 to {MAX_LEVELS} lockdowns, such as [0, 0.6]")
    allowed = sorted({Number(0, 1, "share")("A level", level) for level in given})
    if allowed[-1] > highest:
        raise refuse("A level", allowed[-1], f"at most max_lockdown, which is {highest:g}")
    return tuple(allowed)


@lru_cache(maxsize=8)
def optimum_of(scenario: Scenario) -> Result:
    optimum = solve(scenario)
    if optimum.lowest_peak is not None:
        raise InputError(optimum.message)
    return optimum


@lru_cache(maxsize=64)
def climb(scenario: Scenario, k: int, allowed: Allowed) -> tuple[Staircase, list[list[Steps]]]:
    """The best staircase with at most k changes, and the finalists for each number up to k."""
    best, earlier = climb(scenario, k - 1, allowed) if k else (None, [])
    search = Search(scenario, optimum_of(scenario), allowed)
    finalists = search.finalists(k, earlier)
    runs = ([best] if best else []) + [
        simulated(search, steps) for steps in finalists[: 3 if k else None]
    ]
    return min(runs, key=lambda run: (run.price, run.peak_load)), [*earlier, finalists]


def simulated(search: Search, steps: Steps) -> Staircase:
    """The accurate run of a staircase, less any stage that is empty or changes nothing."""
    s, optimum = search.scenario, search.optimum
    lasting = np.diff(np.r_[0, steps.days, s.horizon]) > SHORTEST_STAGE
    levels, starts = steps.levels[lasting], np.r_[0, steps.days][lasting]
    if search.allowed:  # undo the rounding of the search's units
        levels = np.array([min(search.allowed, key=lambda a: abs(a - v)) for v in levels])
    new = np.r_[True, np.diff(levels) != 0]
    levels, days = levels[new], starts[new][1:]
    others = [lever for lever in LEVERS[1:] if lever in s.optimized]
    ramp = np.linspace(0, s.lockdown_ramp, math.ceil(s.lockdown_ramp / optimum.problem.step) + 1)
    edges = np.r_[ramp, days, optimum.policy.day if others else []]
    edges = np.union1d(edges[edges < s.horizon], s.horizon)
    lockdown = levels[np.searchsorted(days, edges[:-1], side="right")] * in_force(s, edges)
    tests = {lever: optimum.policy.at(lever, edges[:-1]) for lever in others}
    run = simulate(s, Policy(edges, lockdown=lockdown, **tests))
    stages = tuple(levels.tolist()), tuple(days.tolist())
    return Staircase(run.problem, run.policy, run.time, run.x, run.cost_terms, *stages, optimum)
