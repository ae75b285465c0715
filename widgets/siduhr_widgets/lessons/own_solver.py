"""A solver made of the five functions that the student writes in lessons 1, 4, 5 and 6.

This module only joins them. It steps `dynamics` through each day by the Runge–Kutta method, and
finds the slopes that `backward_pass` needs by nudging. A plan is one lockdown for each day.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, rates
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.problem import Array, Value, Vector
from siduhr_kernel.simulation import positive_part

from . import stand_ins

NUDGE = 1e-8
PAPER = Scenario()  # whose weights `cost_of_a_day` has built in
Stage = tuple[float, float, int]  # rounding as a share of the beds, step size, number of steps


@dataclass(frozen=True)
class Solver:
    """Optimises the lockdown of a scenario with no tests, no discount and fixed beds."""

    scenario: Scenario
    dynamics: Callable[..., Any] = stand_ins.dynamics
    cost_of_a_day: Callable[..., Any] = stand_ins.cost_of_a_day
    backward_pass: Callable[..., Any] = stand_ins.backward_pass
    projected_gradient: Callable[..., Any] = stand_ins.projected_gradient
    with_momentum: Callable[..., Any] = stand_ins.with_momentum

    @cached_property
    def beds(self) -> float:
        return float(Epidemic(self.scenario).capacity(np.array(0.0)))

    def one_day(self, rounding: float) -> Callable[[Vector, Value], Vector]:
        """A function that gives a day's change in the eight states, and then its mean W and E."""
        r, beds = rates(self.scenario), self.beds

        def slopes(x: Vector, delta: Value) -> Vector:
            E = positive_part(x[6] - beds, rounding * beds)
            W = (1 - delta) * (x[0] + x[1] + x[3]) + x[4]
            return *self.dynamics(x, (delta, 0.0, 0.0), E, r), W, E

        def day(x: Vector, delta: Value) -> Vector:
            k1 = slopes(x, delta)
            k2 = slopes([a + k / 2 for a, k in zip(x, k1)], delta)
            k3 = slopes([a + k / 2 for a, k in zip(x, k2)], delta)
            k4 = slopes([a + k for a, k in zip(x, k3)], delta)
            return [(a + 2 * (b + c) + d) / 6 for a, b, c, d in zip(k1, k2, k3, k4)]

        return day

    def daily_costs(self, totals: Array) -> Array:
        """The cost of each day, from rows of deaths, W and E, at the scenario's own weights."""
        s, beds = self.scenario, self.beds
        deaths = totals[0] * s.w_sanitary / s.w_econ / PAPER.w_sanitary
        U = beds + totals[2] * s.w_icu / s.w_econ / PAPER.w_icu
        days = zip(deaths.tolist(), totals[1].tolist(), U.tolist())
        return s.w_econ * np.array([self.cost_of_a_day(*day, beds) for day in days], dtype=float)

    def forward(self, plan: Array, rounding: float = 0) -> Array:
        """The states at the start of each day, one row for each state."""
        day, path = self.one_day(rounding), [list(Epidemic(self.scenario).initial)]
        for delta in plan[:-1].tolist():
            path.append([a + float(b) for a, b in zip(path[-1], day(path[-1], delta))])
        return np.transpose(path)

    def slope(self, plan: Array, rounding: float = 0) -> Array:
        """The gradient for each day: one pass forwards, and one back."""
        day, point = self.one_day(rounding), np.vstack([self.forward(plan, rounding), plan])
        nudges = NUDGE * np.eye(9)[:, :, None]
        up, down, here = (
            np.array(day(list(at[:8]), at[8]))
            for at in (point[:, None] + nudges, point[:, None] - nudges, point)
        )
        slopes = ((up - down) / (2 * NUDGE)).transpose(2, 0, 1)  # by day, result and nudge
        totals, costs = here[7:], self.daily_costs(here[7:])
        by_total = [self.daily_costs(totals + nudge) - costs for nudge in nudges[:3, :3]]
        f, L = slopes[:, :8], np.einsum("ik,kij->kj", by_total, slopes[:, 7:]) / NUDGE
        Y = np.asarray(self.backward_pass(L[:, :8].copy(), f[:, :, :8].copy()))
        return L[:, 8] + np.sum(Y[1:] * f[:, :, 8], axis=1)

    def descend(self, plan: Array, stages: Iterable[Stage], momentum: float) -> Iterator[Array]:
        """The plan after each stage."""
        for rounding, size, steps in stages:
            step_from = partial(self.step_from, partial(self.slope, rounding=rounding), size)
            plan = np.asarray(self.with_momentum(step_from, plan, momentum, steps), dtype=float)
            yield plan

    def step_from(self, slope: Callable[[Array], Array], size: float, plan: Array) -> Array:
        return np.asarray(self.projected_gradient(slope, plan, size, 1), dtype=float)
