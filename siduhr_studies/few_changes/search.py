"""The search for a staircase with k changes: random starts, a race, and again from its winners."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from siduhr_kernel.problem import Array
from siduhr_kernel.result import Result
from siduhr_kernel.scenario import Scenario

from .estimate import Estimate
from .race import race
from .starts import Starts, Steps

NEGLIGIBLE = 1e-6  # a cost too small to take shares of
LEVEL_UNIT, DAY_UNIT = 0.03, 0.015  # a modest move: of a level, and of a day over the horizon
# Rounds, starts and heats. Free levels make long, narrow valleys, and listed ones many small dips.
DEEP = 1, 48, ((8, 24), (10, 10), (14, 4), (24, 4))
WIDE = 2, 128, ((4, 48), (6, 16), (14, 12))


@dataclass(frozen=True)
class Search:
    """For one scenario, with levels from a list or, if that is None, of any height."""

    scenario: Scenario
    optimum: Result
    allowed: tuple[float, ...] | None

    def finalists(self, k: int, earlier: Sequence[Sequence[Steps]]) -> list[Steps]:
        """Good staircases with k changes, the best first, given those for each smaller number."""
        if self.allowed and not k:
            return [Steps(np.array([level]), np.empty(0)) for level in self.allowed]
        estimate = Estimate(self.scenario, self.optimum)
        starts = Starts(self.optimum, self.allowed, np.random.default_rng(k))
        unit = max(self.optimum.cost, NEGLIGIBLE) / 100  # so that costs are in per cent
        rounds, entrants, heats = WIDE if self.allowed else DEEP
        found = list[Steps]()
        for _ in range(rounds):
            known = [*earlier, found] if found else earlier
            entries = [*found, *(starts.draw(k, known) for _ in range(entrants))]
            winners = race(
                lambda z: estimate(*self.unpack(z)) / unit,
                np.array([self.pack(steps) for steps in entries]),
                free=k if self.allowed else 2 * k + 1,
                heats=heats,
            )
            found = [Steps(*steps) for steps in zip(*self.unpack(winners))]
        return found

    def pack(self, steps: Steps) -> Array:
        """A staircase as one row of numbers, each in units of a modest move."""
        levels = np.minimum(steps.levels, self.scenario.max_lockdown)
        return np.r_[steps.days / (DAY_UNIT * self.scenario.horizon), levels / LEVEL_UNIT]

    def unpack(self, z: Array) -> tuple[Array, Array]:
        """Levels and days from rows of any numbers, cut to their ranges."""
        days, levels = np.split(z, [z.shape[1] // 2], axis=1)
        days = np.sort(np.clip(days * DAY_UNIT, 0, 1)) * self.scenario.horizon
        return np.clip(levels * LEVEL_UNIT, 0, self.scenario.max_lockdown), days
