"""Random staircases that have a fair chance of being good, for local searches to start from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from siduhr_kernel.problem import Array
from siduhr_kernel.result import Result


class Steps(NamedTuple):
    """k + 1 levels, and the k days on which one gives way to the next."""

    levels: Array
    days: Array


@dataclass(frozen=True)
class Starts:
    """For one optimum, with levels from a list or, if that is None, of any height."""

    optimum: Result
    allowed: tuple[float, ...] | None
    generator: Generator

    def draw(self, k: int, found: Sequence[Sequence[Steps]]) -> Steps:
        """A staircase with k changes. `found[j]` holds good ones with j changes, the best first."""
        random = self.generator
        j = len(found) - random.choice([1, 2, 0], p=[0.6, 0.15, 0.25])
        if not 0 <= j < len(found):  # a quarter of the starts owe nothing to earlier ones
            return self.imitation(k)
        steps = found[j][int(len(found[j]) * random.random() ** 2)]
        if self.allowed:
            return self.mutated(steps, k)
        while len(steps.days) < k:  # a cut leaves the cost as it is, and the search does the rest
            steps = self.split(steps)
        return steps

    def mutated(self, steps: Steps, k: int) -> Steps:
        """A relative with k changes. The search cannot move listed levels, so this must."""
        random = self.generator
        if len(steps.days) == k and random.random() < 0.5:  # drop a stage, to add one elsewhere
            i = int(random.integers(k + 1))
            steps = Steps(np.delete(steps.levels, i), np.delete(steps.days, min(i, k - 1)))
        if len(steps.days) == k or random.random() < 0.5:
            steps = self.shaken(steps)
        if len(steps.days) == k - 2 and random.random() < 0.7:
            steps = self.split(steps)
        while len(steps.days) < k:
            steps = self.with_stage(steps)
        return steps

    def edges(self, days: Array) -> Array:
        return np.r_[0, days, self.optimum.problem.horizon]

    def imitation(self, k: int) -> Steps:
        """Random days, with levels that keep the total lockdown so far near an optimum's."""
        random, best = self.generator, self.optimum
        policy = (best if random.random() < 0.8 else best.runner_up or best).policy
        days = np.sort(random.random(k) ** 2) * best.problem.horizon
        total = np.r_[0, np.cumsum(policy["lockdown"] * np.diff(policy.day))]
        edges, levels, so_far = self.edges(days), list[float](), 0.0
        for length, wanted in zip(np.diff(edges), np.interp(edges[1:], policy.day, total)):
            level = (wanted - so_far) / length + random.normal(0, 0.05 if k else 0.3)
            levels.append(self.nearest(level, unlike=levels[-1:]))
            so_far += levels[-1] * length
        return Steps(np.array(levels), days)

    def nearest(self, level: float, unlike: Sequence[float]) -> float:
        """The nearest level that is allowed, and differs from its neighbours if it can."""
        if not self.allowed:
            return min(max(level, 0), 1)
        others = [a for a in self.allowed if all(abs(a - b) > 1e-9 for b in unlike)]
        return min(others or self.allowed, key=lambda a: abs(a - level))

    def shaken(self, steps: Steps) -> Steps:
        """One or two of the changes moved to any day between their neighbours."""
        edges = self.edges(steps.days)
        for i in self.generator.permutation(len(steps.days))[: self.generator.integers(1, 3)]:
            edges[i + 1] = self.generator.uniform(edges[i], edges[i + 2])
        return Steps(steps.levels, edges[1:-1])

    def split(self, steps: Steps) -> Steps:
        """One stage cut in two. The first is cut early, where the epidemic moves fastest."""
        edges, i = self.edges(steps.days), self.generator.integers(len(steps.levels))
        day = edges[i] + self.generator.random() ** (1 if i else 4) * (edges[i + 1] - edges[i])
        return Steps(np.insert(steps.levels, i, steps.levels[i]), np.insert(steps.days, i, day))

    def with_stage(self, steps: Steps) -> Steps:
        """A short new stage: between two equal ones, or else where any two meet, or at an end."""
        random, edges = self.generator, self.edges(steps.days)
        equal = np.flatnonzero(np.diff(steps.levels) == 0) + 1
        i = int(equal[0] if equal.size else random.integers(len(edges)))
        around = steps.levels[max(i - 1, 0) : i + 1].tolist()
        level = self.nearest(np.mean(around) + random.normal(0, 0.2), unlike=around)
        neighbours = edges[[max(i - 1, 0), min(i + 1, len(edges) - 1)]]
        span = edges[i] + 0.4 * random.random() ** 2 * (neighbours - edges[i])
        days = np.r_[edges[:i], span, edges[i + 1 :]][1:-1]
        return Steps(np.insert(steps.levels, i, level), days)
