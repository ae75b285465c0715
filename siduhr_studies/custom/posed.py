"""A model in the kernel's form: levers of size 1, and a horizon that is fixed.

A free horizon becomes two more states. The `pace` multiplies every rate, and is set by one more
lever on the first interval. The `clock` runs at that pace, and must end within the range.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array, Feedback, Problem, Value, Vector
from siduhr_kernel.result import Run

from .conditions import Final
from .stakes import LEAST_MOVE, stake_of
from .trials import FEWEST_STEPS, box

if TYPE_CHECKING:
    from .definition import Model

CLOCK = "the horizon"


class Posed(Problem):
    """With a free horizon, the model's `horizon` is only the one at pace 1."""

    def __init__(self, model: "Model") -> None:
        m = self.model = model
        self.sizes = (2.0 ** np.ceil(np.log2(m.lever_sizes))).tolist()  # so scaling is exact
        self.ranges = m.ranges / np.c_[self.sizes]
        self.tried = box(m.ranges, m.lever_sizes) / np.c_[self.sizes]
        self.states, self.initial, self.levers = m.states, m.initial, m.levers
        self.cost_terms, self.horizon, self.step = m.cost_terms, m.horizon, m.step
        self.logarithmic, self.pooled, self.intervals = m.logarithmic, m.pooled, m.intervals
        self.final, self.state_sizes = list(m.final), list(m.state_sizes)
        self.plain = m.limits.plain and not m.free
        self.hard_limit, self.limit_name = m.hard_limit and self.plain, m.limit_name
        self.discount, self.n, self.m = m.discount * (not m.free), len(m.states), len(m.levers)
        self.least_stake = 1e-250
        if m.free:
            self.states, self.initial = (*m.states, "its pace", CLOCK), (*m.initial, 1.0, 0.0)
            self.levers = (*m.levers, "its pace to be", "its gate")
            self.final.append(Final(CLOCK, *m.horizons))
            self.state_sizes += [1, m.horizon]
            paces = np.divide(m.horizons, m.horizon)
            self.paces = paces * (0.9, 1.1)
            self.step = min(m.horizon / FEWEST_STEPS, 1 / m.fastest / min(paces[1], 4))
        self.least_moves = (
            LEAST_MOVE * np.r_[m.state_moves, [0, 0] * m.free, [1] * len(self.levers)]
        )
        if m.free:
            self.least_moves[self.n] = 1  # the pace hardly moves in a run, but all of it is chosen

    def own(self, t: Value, x: Vector, u: Vector) -> tuple[Value, Vector, Vector]:
        """The model's time, states and levers."""
        levers = [value if size == 1 else value * size for value, size in zip(u, self.sizes)]
        return x[-1] if self.model.free else t, x[: self.n], levers

    def excess(self, t: Value, x: Vector, u: Vector, excess: Value) -> Value:
        if isinstance(excess, list) or self.plain or not self.model.limits.plain:
            return excess
        return [0.5 * (over + abs(over)) for over in self.model.limits.overshoots(t, x, u)]

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        point = self.own(t, x, u)
        rates = self.model.dynamics(*point, self.excess(*point, excess))
        if not self.model.free:
            return rates
        return [*(x[-2] * rate for rate in rates), (u[-2] - 1) * u[-1], x[-2]]

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        point = self.own(t, x, u)
        costs = self.model.costs(*point, self.excess(*point, excess))
        if not self.model.free:
            return costs
        weight = x[-2] * np.exp(-self.model.discount * x[-1]) if self.model.discount else x[-2]
        return [weight * cost for cost in costs]

    def final_costs(self, x: Vector) -> Vector:
        return self.model.final_costs(x[: self.n], x[-1] if self.model.free else None)

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        lower, upper = self.ranges.T[:, :, None] * np.ones(len(mesh) - 1)
        if not self.model.free:
            return lower, upper
        first = mesh[:-1] == 0
        (slow, fast), gate = (np.where(first, pace, 1) for pace in self.paces), first / mesh[1]
        return np.vstack([lower, slow, gate]), np.vstack([upper, fast, gate])

    def load(self, x: Vector) -> Value:
        return self.model.load(x) if self.plain else 0.0

    def capacity(self, t: Array) -> Array:
        return self.model.capacity(t) if self.plain else np.ones_like(t)

    def stake(self, run: Run) -> float:
        return max(stake_of(run, self.least_moves), self.least_stake)

    def law(self, law: Feedback, horizon: float = 0) -> Feedback:
        """One of the model's feedback laws. A free horizon is set to this one."""
        low, high = (self.tried * np.c_[self.sizes]).T.tolist()
        more = [(horizon or self.horizon) / self.horizon, 0] * self.model.free

        def scaled(t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
            wanted = law(*self.own(t, x, lower)[:2], low, high)
            return [*(value / size for value, size in zip(wanted, self.sizes)), *more]

        return scaled

    def starts(self) -> dict[str, Feedback]:
        return {name: self.law(law) for name, law in self.model.starts().items()}

    def long_shots(self) -> dict[str, Feedback]:
        return {name: self.law(law) for name, law in self.model.long_shots().items()}

    def scaled(self, policy: Policy) -> Policy:
        """A policy of the model's, which gives every lever, as one of this problem's."""
        rows: Sequence[Value] = [policy[name] / size for name, size in zip(self.levers, self.sizes)]
        if not self.model.free:
            return Policy(policy.day, **dict(zip(self.levers, rows)))
        pace, tiny = policy.day[-1] / self.horizon, 1e-3 * policy.day[1]
        day = np.r_[0, tiny, policy.day[1:]] / pace
        day[-1], first = self.horizon, np.arange(len(day) - 1) == 0
        rows = [*(np.r_[row[0], row] for row in rows), np.where(first, pace, 1), first / day[1]]
        return Policy(day, **dict(zip(self.levers, rows)))

    def unscaled(self, run: Run) -> Policy:
        """The reverse, for the policy of a run."""
        day = run.at(CLOCK, run.policy.day) if self.model.free else run.policy.day
        if self.model.free:
            day *= np.clip(day[-1], *self.model.horizons) / day[-1]
        return Policy(day, **{k: run.policy[k] * size for k, size in zip(self.levers, self.sizes)})
