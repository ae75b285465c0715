"""The model as Newton's method sees it at a point in time, with first and second derivatives.

    unknowns    the carried states, in their `Coordinates` | the free levers | excess e | room s
    outputs     the rate of each carried state | the limit's equation | the daily cost
    known       t | capacity | fine | every lever's fixed value

The kink is replaced by e ≥ 0 and s ≥ 0, with e − s = load/capacity − 1. As long as excess costs
more than it brings, e ends at the positive part. A state that nothing depends on, such as the dead,
is not carried, nor is one that stays at zero. Each value is an array over all points.
"""

import numpy as np
from numpy.typing import NDArray

from ..adjoint import backward
from ..derivatives import jets
from ..derivatives.loop import dormant, without_zeros
from ..derivatives.unroll import unroll
from ..problem import Array, Problem, Value, Vector
from ..result import Result
from ..support.mesh import coarse
from .coordinates import Coordinates


class Equations:
    """`values` gives the outputs, and `derivatives` the entries listed in `first` and `second`."""

    limits, n_known = 1, 3  # each limit has its e, s and equation; what is known besides the levers

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        low, high = problem.bounds(coarse(problem))
        self.free = [i for i in range(len(low)) if np.any(low[i] < high[i])]
        self.off = [not row.any() for row in np.hstack([low, high])]  # which saves arithmetic
        self.carry(list(range(len(problem.states))))
        rows, used = self.pattern(order=1)[0].T
        self.dormant = self.find_dormant(used[rows == len(self.carried)])
        self.carry([i for i in self.carried if i in used and i not in self.dormant] or [0])
        self.first, self.second = self.pattern(order=2)
        sizes = self.count, self.n_known + len(problem.levers)
        self.values = unroll(lambda *inputs: [self.outputs(*inputs)], *sizes, arrays=True)
        outputs = len(self.carried) + self.limits + 1
        self.derivatives = unroll(self.entries, *sizes, outputs, arrays=True)

    def find_dormant(self, limited: NDArray[np.intp]) -> list[int]:
        """The states that stay at zero, but for those that the limit could put a price on."""
        zero = dormant(self.problem, self.off)
        return [i for i in self.carried if zero[i] and i not in limited]

    def carry(self, states: list[int]) -> None:
        self.carried, self.count = states, len(states) + len(self.free) + 2 * self.limits
        self.coordinates = Coordinates(self.problem, states)

    def point(self, unknowns: Vector, known: Vector) -> tuple[list[Value], list[Value]]:
        """Every state and every lever."""
        n, x = len(self.carried), list(self.problem.initial)
        u = list(without_zeros(known[self.n_known :], self.off))
        for i, value in zip(self.carried, self.coordinates.decode(unknowns[:n])):
            x[i] = value
        for i, value in zip(self.free, unknowns[n:]):
            u[i] = value
        return x, u

    def outputs(self, unknowns: Vector, known: Vector) -> list[Value]:
        p, n, (x, u) = self.problem, len(self.carried), self.point(unknowns, known)
        (t, capacity, fine), (e, s) = known[:3], unknowns[-2:]
        excess = e * capacity
        f = p.dynamics(t, x, u, excess)
        rates = self.coordinates.rates(unknowns[:n], [f[i] for i in self.carried])
        limit = p.load(x) * (1 / capacity) - 1 - e + s
        return [*rates, limit, sum(p.costs(t, x, u, excess), fine * e)]

    def pattern(self, order: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The derivatives that are not always zero, as (output, unknown) and (unknown, unknown)."""
        one = np.ones(1)
        with np.errstate(all="ignore"):
            known = [one] * (self.n_known + len(self.off))
            outputs = self.outputs(jets.variables([one] * self.count, order), known)
        first = [(row, i) for row, f in enumerate(outputs) for i in getattr(f, "first", ())]
        second = sorted({key for f in outputs for key in getattr(f, "second", ()) or ()})
        return np.array(first, np.intp).reshape(-1, 2), np.array(second, np.intp).reshape(-1, 2)

    def entries(self, unknowns: Vector, known: Vector, prices: Vector) -> list[list[Value]]:
        """The outputs' first derivatives, and the second-order terms of their priced sum."""
        outputs = self.outputs(jets.variables(unknowns, order=2), known)
        first = [getattr(outputs[row], "first", {}).get(i, 0.0) for row, i in self.first.tolist()]
        second: jets.Terms = {}
        for output, price in zip(outputs, prices):
            second = jets.added(second, jets.scaled(getattr(output, "second", {}), price))
        return [first, [second.get((i, j), 0.0) for i, j in self.second.tolist()]]


def dormant_prices(result: Result, states: list[int]) -> dict[str, Array]:
    """The adjoint of states that stay at zero: y' = −∂H/∂x by Heun's rule, given all the others."""
    p, t, x, n = result.problem, result.time, list(result.x), len(states)
    if not states:
        return {}
    for i, variable in zip(states, jets.variables(result.x[states], order=1)):
        x[i] = variable
    point = t, x, result.u, np.maximum(p.load(result.x) - p.capacity(t), 0)
    with np.errstate(all="ignore"):
        slopes = jets.jacobian([*p.dynamics(*point), sum(p.costs(*point))], n, len(t))
    prices = np.array([*result.adjoint.values(), np.exp(-p.discount * t)])
    prices[states] = 0
    source, h = np.einsum("kij,ik->kj", slopes, prices), np.diff(t)[:, None]
    change = h[:, None] * slopes[1:, states]
    gained = h / 2 * (source[:-1] + source[1:] + np.einsum("kij,ki->kj", change, source[1:]))
    y = backward(np.eye(n) + change + np.einsum("kij,kjl->kil", change, change / 2), gained)
    return {p.states[i]: row for i, row in zip(states, y.T)}


def stacked(rows: Vector, length: int) -> Array:
    """Arrays and plain numbers as the rows of one array."""
    table = np.empty((len(rows), length))
    for i, row in enumerate(rows):
        table[i] = row
    return table
