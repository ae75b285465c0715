"""Many random runs of one scenario under one policy."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from siduhr_kernel import model
from siduhr_kernel.api import simulate
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import InputError, unknown
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array
from siduhr_kernel.scenario import LEVERS, Scenario
from siduhr_kernel.scenario.rules import Number, refuse

from .process import I_MINUS, I_PLUS, MAX_RUNS, Counts, U, head_counts, longest_step, step

MAX_STEPS = 10_000_000  # runs × time steps; their daily counts take 320 MB
SERIES = {name: [name] for name in model.STATES} | {
    "I": ["I_minus", "I_plus"],
    "R": ["R_minus", "R_plus"],
}


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """Random runs, counted once a day. `runs["U"]` is people: a row a day, a column a run."""

    scenario: Scenario
    time: Array
    counts: Counts  # times × states × runs
    cost: Array  # J of each run

    def __getitem__(self, name: str) -> Counts:
        if name not in SERIES:
            raise unknown("series", name, SERIES)
        return self.counts[:, [model.STATES.index(state) for state in SERIES[name]]].sum(axis=1)

    @cached_property
    def peak_load(self) -> Array:
        """Each run's highest daily need for intensive care, as a multiple of the beds."""
        beds = Epidemic(self.scenario).capacity(self.time) * round(self.scenario.population)
        return np.max(self.counts[:, U] / np.round(beds, 9)[:, None], axis=0)

    @cached_property
    def extinction_day(self) -> Array:
        """Each run's first day with nobody infected; infinite if there is none."""
        over = self.counts[:, I_MINUS] + self.counts[:, I_PLUS] == 0
        return np.where(over.any(axis=0), self.time[over.argmax(axis=0)], np.inf)

    def __repr__(self) -> str:
        return f"<Ensemble of {len(self.cost):,} runs of {self.time[-1]:g} days>"


def ensemble(
    scenario: Scenario, policy: Policy | None = None, *, runs: int = 1000, seed: int = 0
) -> Ensemble:
    """What may happen to the scenario's population under a policy, or under its own fixed levers.

    The same arguments give the same runs.
    """
    if not isinstance(scenario, Scenario):
        raise refuse("The scenario", scenario, "a Scenario, such as Scenario()")
    if not isinstance(policy, Policy | None):
        raise refuse("The policy", policy, "a Policy, such as solve(scenario).policy")
    if Number(0, 1e15)("seed", seed) % 1:
        raise refuse("seed", seed, "a whole number")
    problem, people = Epidemic(scenario), round(scenario.population)
    r, routes = problem.rates, problem.routes
    time = np.union1d(np.arange(problem.end), [problem.horizon, problem.end])
    parts = math.ceil(1 / longest_step(r))  # of a day
    day = np.arange(len(time) - 1).repeat(parts)
    edges = np.interp(np.arange(len(day) + 1) / parts, np.arange(len(time)), time)
    if Number(1, MAX_RUNS)("runs", runs) * len(day) > MAX_STEPS:
        raise InputError(
            f"runs is {runs:,}, but this scenario allows {MAX_STEPS // len(day):,} at once: "
            "shorten the horizon, or call again with another seed."
        )
    levers = lever_means(simulate(scenario, policy).policy, edges).T.tolist()
    generator = np.random.default_rng(int(seed))
    x = head_counts(scenario, runs, generator)
    counts, cost = np.empty((len(time), *x.shape), np.int64), np.zeros(x.shape[1])
    counts[0] = x
    middle = (edges[:-1] + edges[1:]) / 2
    for k, t, h, u, capacity in zip(day, middle, np.diff(edges), levers, problem.capacity(middle)):
        before, x = x, step(x, h, u, r, capacity * people, generator, routes)
        counts[k + 1] = x
        excess = sum(np.maximum(end[U] / people - capacity, 0) for end in (before, x)) / 2
        daily = sum(problem.costs(t, (before + x) / (2 * people), u, excess))
        cost += h * np.exp(-problem.discount * t) * daily
    return Ensemble(scenario, time, counts, cost)


def lever_means(policy: Policy, edges: Array) -> Array:
    """Each lever's mean over each time step, so that a change within a step counts."""
    totals = (np.r_[0, np.cumsum(policy[lever] * np.diff(policy.day))] for lever in LEVERS)
    means = [np.diff(np.interp(edges, policy.day, total)) / np.diff(edges) for total in totals]
    return np.clip(means, 0, 1)
