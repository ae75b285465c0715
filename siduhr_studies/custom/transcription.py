"""Newton's equations for the whole textbook form, as extensions of the kernel's.

Each limit, and each end of a final condition, is a row like the kernel's one limit: its overshoot
is e − s, and e pays a fine. So the equations always have a solution, and a condition that cannot
be met shows as an e that no fine removes. Final rows, and the final cost, count at the last point.
"""

from typing import NamedTuple

import numpy as np

from siduhr_kernel.derivatives import jets
from siduhr_kernel.newton.collocation import POINTS, Collocation
from siduhr_kernel.newton.equations import Equations, stacked
from siduhr_kernel.problem import Array, Value, Vector
from siduhr_kernel.result import Run

from .posed import Posed
from .smooth import choose
from .stakes import LEAST_MOVE, finite

RESTING = 0.01  # of the fine: what a final row's slacks pay before the end, to keep them at zero


class End(NamedTuple):
    """A row for sign · (state − value) ≤ 0, or = 0 if it is `exact`."""

    state: int
    value: float
    sign: float
    exact: bool
    size: float  # or 0, where the row compares logarithms

    def overshoot(self, x: Vector) -> Value:
        if self.size:
            return (x[self.state] - self.value) * (self.sign / self.size)
        return np.log(x[self.state] / self.value) * self.sign


def ends_of(p: Posed) -> list[End]:
    ends = []
    for name, low, high in p.final:
        i = p.states.index(name)
        for value, sign in [(high, 1.0), (low, -1.0)][: 1 + (low < high)]:
            if np.isfinite(value):
                size = 0 if name in p.logarithmic and value > 0 else p.state_sizes[i]
                ends.append(End(i, value, sign, low == high, size))
    return ends


class OwnEquations(Equations):
    """Known: t, the fine, the margin, 1 / the last point's weight there, and the way `back`."""

    problem: Posed
    n_known = 5

    def __init__(self, problem: Posed) -> None:
        self.rows, self.ends = problem.model.limits.rows, ends_of(problem)
        self.limits, self.sizes = len(self.rows) + len(self.ends), limit_sizes(problem)
        super().__init__(problem)

    def find_dormant(self, limited: object) -> list[int]:
        return []

    def overshoots(self, t: Value, x: Vector, u: Vector, before: Vector) -> list[Value]:
        """Each limit's, as a share of its size. One on the levers sees the states `before`."""
        p, limits = self.problem, self.problem.model.limits
        now = limits.overshoots(*p.own(t, x, u))
        then = now if before is x else limits.overshoots(*p.own(before[0], before[1], u))
        rows = zip(self.rows, now, then, self.sizes)
        return [(b if row.on_levers else a) * (1 / size) for row, a, b, size in rows]

    def outputs(self, unknowns: Vector, known: Vector) -> list[Value]:
        p, n, L, (x, u) = self.problem, len(self.carried), self.limits, self.point(unknowns, known)
        t, fine, margin, last, back = known[: self.n_known]
        e, s = unknowns[len(unknowns) - 2 * L :][:L], unknowns[len(unknowns) - L :]
        excess = [share * size for share, size in zip(e, self.sizes)]
        f = p.dynamics(t, x, u, excess)
        # A lever holds for its whole interval, so a limit on it is kept at both of the ends.
        on_levers = any(row.on_levers for row in self.rows)
        before = (t - back, [a - back * rate for a, rate in zip(x, f)]) if on_levers else x
        over = self.overshoots(t, x, u, before)
        over = [value + margin * row.hard for value, row in zip(over, self.rows)]
        over += [choose(last, end.overshoot(x), 0.0) for end in self.ends]
        fined = sum(share for share, row in zip(e, self.rows) if row.hard)
        for end, above, below in zip(self.ends, e[len(self.rows) :], s[len(self.rows) :]):
            fined = fined + (above + below * float(end.exact)) * (RESTING + p.horizon * last)
            fined = fined + below * choose(last, 0.0, RESTING)  # elsewhere both rest at zero
        cost = sum(p.costs(t, x, u, excess), fine * fined)
        if p.model.final_terms:
            cost = cost + choose(last, sum(p.final_costs(x)), 0.0) * last
        rates = self.coordinates.rates(unknowns[:n], [f[i] for i in self.carried])
        return [*rates, *(value - a + b for value, a, b in zip(over, e, s)), cost]


def limit_sizes(p: Posed) -> list[float]:
    """Each limit's capacity or, where that is near zero, the size of its load."""
    m = p.model
    t, x, u, _ = (np.array(part, float).T for part in zip(*m.points))
    with np.errstate(all="ignore"):
        loads = np.median(finite(stacked(m.limits.loads(t, x, u), len(t))), axis=1)
    capacities = stacked(m.limits.capacities(t), len(t))
    return [
        float(abs(row).min() if row.min() * row.max() > 0 else max(abs(row).max(), load) or 1)
        for row, load in zip(capacities, loads)
    ]


class OwnCollocation(Collocation):
    equations: OwnEquations
    problem: Posed

    def __init__(
        self, equations: OwnEquations, mesh: Array, guess: Run, fine: float, margin: float
    ) -> None:
        super().__init__(equations, mesh, guess)
        last, back = np.zeros((2, len(self.t)))
        last[-1], back[::2] = 1 / self.weight[-1], POINTS[0] * self.h
        self.known[:3] = [self.t, float(fine), float(margin), last, back]
        # A final row's slacks stand for the whole run, so their barrier is as wide.
        self.z_weights[self.slacks[:, len(equations.rows) :, -1]] = self.weight.sum()

    def start(self, adjoint: Array | None, push: float) -> tuple[Array, Array]:
        z, y = super().start(adjoint, push)
        if self.problem.model.free:  # the pace is reached within this mesh's own first interval
            i, lever = self.carried.index(self.problem.n), self.levers[-1, 0]
            low, high = self.problem.paces
            pace = z[lever] = np.clip(self.guess.x[self.problem.n, -1], 1.01 * low, 0.99 * high)
            z[self.index[i]] = pace / self.scale[i]
            z[self.index[i, 0]] = (1 + POINTS[0] * (pace - 1)) / self.scale[i]
        return z, y

    def overshoot(self, z: Array) -> tuple[Array, float]:
        q, x, u = self.equations, self.decode(z), self.low.copy()
        u[self.free] = z[self.levers]
        ends = [np.where(self.known[3], end.overshoot(x), 0) for end in q.ends]
        over = [*q.overshoots(self.t, x, u.repeat(2, axis=1), x), *ends]
        room = min(0.1, self.guess.peak_load + 1e-9 or 0.1) if self.problem.plain else 0.01
        return stacked(over, len(self.t)), room

    def excess(self, z: Array) -> Value:
        return [share * size for share, size in zip(z[self.slacks[0]], self.equations.sizes)]

    def moves(self, z: Array) -> Array:
        """What runs off to infinity must not look converged just because it is far away."""
        moves = np.maximum(abs(z), 1)
        moves[self.logs] = moves[self.slacks] = 1
        return moves

    def stake(self, z: Array, cost: float, gradient: Array | None) -> float:
        """As `stake_of`, with the fines that are being paid."""
        if gradient is None:
            return self.guess.stake
        n, points = len(self.scale), z.take(self.index)
        pulls = abs(gradient.take(self.index))
        least = self.problem.least_moves[self.carried] / self.scale
        moves = np.where(self.log, 1, np.maximum(np.ptp(points[:n], axis=1), least))
        levers = np.maximum(abs(z.take(self.levers)).max(axis=1), LEAST_MOVE)
        stake = moves @ pulls[:n].sum(axis=1) + levers @ abs(gradient.take(self.levers)).sum(axis=1)
        # A slack that only the barrier keeps from zero must not count, or it would feed itself.
        if self.slacks.size:
            passed = z.take(self.slacks) - z.take(self.slacks[::-1])
            stake += np.vdot(abs(gradient.take(self.slacks)), np.maximum(passed, 0))
        return max(float(stake), self.problem.least_stake)

    def multipliers(self, z: Array, y: Array) -> tuple[Array, Array]:
        """Each limit's price per unit of load and time, by interval; and each final state's."""
        q, x = self.equations, self.decode(z)[:, -1]
        prices = y.reshape(len(self.t), -1)[:, len(self.scale) :].T * self.weight
        along = prices[: len(q.rows)].reshape(len(q.rows), len(self.h), 2).sum(axis=2)
        ends = zip(q.ends, prices[len(q.rows) :, -1])
        priced = sum(end.overshoot(jets.variables(x, order=1)) * price for end, price in ends)
        return along / self.h / np.c_[q.sizes], jets.jacobian([priced], len(x), 1)[0, 0]
