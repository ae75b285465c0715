"""The control problem as finitely many equations: Radau collocation, of third order.

On each interval the states follow a parabola, which must obey the dynamics at two points: a third
of the way, and the end. Unlike the trapezoidal rule, this damps fast decay on long intervals.

The unknowns z are those of `Equations`, scaled and ordered by time: the initial states, then for
each interval

    free levers | e, s, e, s | states at the first point | states at the end

An interval's equations touch only these and the states just before them: its *window*. The
multipliers of the equations are the adjoint, so their optimality conditions are Pontryagin's.
"""

from collections.abc import Callable

import numpy as np

from ..policy import policy_of
from ..problem import Array, Value
from ..result import Run
from ..support.mesh import midpoints, resampled
from .equations import Equations, stacked

POINTS = np.array([1 / 3, 1])
QUADRATURE = np.array([3 / 4, 1 / 4])
SLOPES = np.array([[-2, 3 / 2, 1 / 2], [2, -9 / 2, 5 / 2]])  # at the points, from start and points
LOWEST_LOG = -500.0  # below this, exp underflows and the state no longer affects anything
LOWEST_UNIT = 1e-7  # a daily cost below this counts as none
LOWEST_BARRIER = 0.03  # the barrier is discounted no further, or it would not smooth late waves
LOWEST_DISCOUNT = 1e-6  # keeps the far future visible to the solver, at no cost that shows


class Collocation:
    """One problem on one mesh, with unknowns scaled to the size they have in a guess.

    `fine` is an extra daily cost of relative excess, and `margin` lowers the capacity by a share.
    Together they impose a hard limit.
    """

    def __init__(
        self, equations: Equations, mesh: Array, guess: Run, fine: float = 0, margin: float = 0
    ) -> None:
        p = self.problem = equations.problem
        self.equations, self.mesh, self.guess, self.h = equations, mesh, guess, np.diff(mesh)
        self.carried, self.free = equations.carried, equations.free
        self.coordinates, self.log = equations.coordinates, equations.coordinates.log
        self.t = (mesh[:-1, None] + self.h[:, None] * POINTS).ravel()
        self.capacity = p.capacity(self.t) * (1 - margin)
        self.discount = np.maximum(np.exp(-p.discount * self.t), LOWEST_DISCOUNT)
        self.weight = (self.h[:, None] * QUADRATURE).ravel() * self.discount
        self.low, self.high = p.bounds(mesh)
        self.known = [self.t, self.capacity, float(fine), *self.low.repeat(2, axis=1)]
        size = np.abs(guess.x).max(axis=1)
        size = np.maximum(size, max(size[size > 0].min(initial=1), 1e-9))
        self.scale = np.where(self.coordinates.unscaled, 1, size[self.carried])
        # Of each unknown, and of each output: after the states' own come ones.
        self.scales = np.r_[self.scale, np.ones(equations.count - len(self.scale) + 1)][:, None]
        self.lay_out()
        self.place_derivatives()

    def lay_out(self) -> None:
        """Fix where each unknown sits in z, and the parts of the equations that never change."""
        n, m, K, L = len(self.scale), len(self.free), len(self.h), self.equations.limits
        width = 3 * n + m + 4 * L
        self.size = n + K * (width - n)
        self.windows = np.arange(K)[:, None] * (width - n) + np.arange(width)
        cuts = np.cumsum([n, m, 2 * L, 2 * L, n])
        before, levers, *slacks, first, last = np.split(np.arange(width), cuts)
        # The columns of a window that each of its two points depends on: x, u, e, s.
        self.columns = np.array([[*first, *levers, *slacks[0]], [*last, *levers, *slacks[1]]])
        self.index = self.windows[:, self.columns].reshape(2 * K, -1).T.copy()  # by unknown, point
        self.logs, self.levers = self.index[:n][self.log], self.index[n : n + m, ::2]
        self.slacks = self.index[n + m :].reshape(2, L, 2 * K)  # e and s, by limit and point
        self.floor = np.where(np.r_[self.log, np.zeros(m + 2 * L)], LOWEST_LOG, -np.inf)[:, None]
        slopes = np.zeros((2, n + L, width))
        for j, k in np.ndindex(SLOPES.shape):
            slopes[j, np.arange(n), (before, first, last)[k]] = SLOPES[j, k]
        self.slopes = slopes.reshape(-1, width)
        self.row_weights = np.repeat(self.weight, n + L).reshape(K, -1)
        barrier = self.weight * np.maximum(LOWEST_BARRIER / self.discount, 1)
        self.z_weights: Value = np.bincount(self.index.ravel(), np.tile(barrier, len(self.index)))

        self.lower, self.upper = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        self.lower[:n] = self.upper[:n] = self.encode(np.array(self.problem.initial)[:, None])[:, 0]
        self.lower[self.levers], self.upper[self.levers] = self.low[self.free], self.high[self.free]
        self.lower[self.slacks] = 0

    def place_derivatives(self) -> None:
        """Fix where each derivative of `Equations` goes in a window's flattened matrices."""
        (K, width), rows, scales = self.windows.shape, len(self.slopes) // 2, self.scales
        (row, column), (i, j) = self.equations.first.T, self.equations.second.T
        self.first_scales = scales[column] / scales[row]
        self.second_scales = scales[i] * scales[j] * (1 + (i == j))[:, None]
        # Below the defects' rows, the Jacobian has one row for the cost at each point.
        self.jacobian = np.zeros((K, 2 * rows + 2, width))
        self.jacobian[:, :-2] = -self.slopes / self.h[:, None, None]
        at = [np.where(row < rows, point * rows + row, 2 * rows + point) for point in (0, 1)]
        self.sloped = (width * np.array(at) + self.columns[:, column]).ravel()
        self.constant = self.jacobian.reshape(K, -1)[:, self.sloped]
        pairs = np.sort([self.columns[:, i], self.columns[:, j]], axis=0)
        self.curved = width * pairs[0] + pairs[1]  # by point, in the upper triangle

    def encode(self, x: Array) -> Array:
        """States as the solver carries them."""
        return self.coordinates.encode(x[self.carried]) / self.scale[:, None]

    def decode(self, z: Array) -> Array:
        """Every state at each point. Those that are not carried keep their initial values."""
        x = np.outer(self.problem.initial, np.ones(len(self.t)))
        x[self.carried] = self.coordinates.decode(self.at_points(z)[: len(self.scale)])
        return x

    def at_points(self, z: Array) -> Array:
        """The unknowns at each point, without their scales."""
        return np.maximum(z.take(self.index) * self.scales[:-1], self.floor)

    def evaluate(self, z: Array) -> tuple[float, Array]:
        """The cost, and the defect of each equation by interval."""
        (outputs,) = self.equations.values(self.at_points(z), self.known)
        rows = stacked(outputs, len(self.t))
        rows /= self.scales[: len(rows)]
        slopes = z.take(self.windows) @ self.slopes.T / self.h[:, None]
        return float(self.weight @ rows[-1]), rows[:-1].T.reshape(slopes.shape) - slopes

    def linearise(self, z: Array, y: Array) -> tuple[Array, Array, Array]:
        """By window: the cost's gradient, the defects' Jacobian, and the Lagrangian's curvatures.

        Those go in the places `curved`. The next call overwrites the Jacobian.
        """
        K, prices = len(self.h), np.ones((y.shape[1] // 2 + 1, len(self.t)))
        prices[:-1] = y.reshape(2 * K, -1).T
        prices *= self.weight / self.scales[: len(prices)]
        entries = self.equations.derivatives(self.at_points(z), self.known, prices)
        first, second = (stacked(rows, 2 * K) for rows in entries)
        by_window = (first * self.first_scales).T.reshape(K, -1)
        self.jacobian.reshape(K, -1)[:, self.sloped] = self.constant + by_window
        gradient = self.weight.reshape(K, 1, 2) @ self.jacobian[:, -2:]
        return gradient, self.jacobian[:, :-2], (second * self.second_scales).T.reshape(K, 2, -1)

    def start(self, adjoint: Array | None, push: float) -> tuple[Array, Array]:
        """The guess as unknowns z, at least `push` inside their bounds, and multipliers y."""
        guess, n, z = self.guess, len(self.scale), self.lower.copy()
        levers = [guess.policy[self.problem.levers[i]] for i in self.free]
        u = resampled(levers, midpoints(guess.policy.day), midpoints(self.mesh))
        low, high = self.low[self.free], self.high[self.free]
        z[self.index[:n]] = resampled(self.encode(guess.x), guess.time, self.t)
        inside = push * np.minimum(high - low, 2)
        z[self.levers] = np.clip(u.reshape(low.shape), low + inside, high - inside)
        over, least = self.overshoot(z)
        z[self.slacks] = np.maximum(over, 0) + push * least, np.maximum(-over, 0) + push
        y = np.zeros((len(self.t), len(self.slopes) // 2))
        if adjoint is not None:
            discount = np.maximum(np.exp(-guess.problem.discount * guess.time), LOWEST_DISCOUNT)
            prices = self.coordinates.encode_prices(adjoint[self.carried], guess.x[self.carried])
            y[:, :n] = resampled(prices / discount, guess.time, self.t).T * self.scale
        return z, y.reshape(len(self.h), -1)

    def overshoot(self, z: Array) -> tuple[Array, float]:
        """By what share each limit is passed at each point, and a small excess to start from."""
        # A guess made for more beds counts as full, not as overflowing, which is harder to undo.
        before = np.maximum(self.guess.problem.capacity(self.t) / self.problem.capacity(self.t), 1)
        over = self.problem.load(self.decode(z)) / (before * self.capacity) - 1
        return over[None], min(0.1, self.guess.peak_load + 1e-9)

    def excess(self, z: Array) -> Value:
        return z[self.slacks[0, 0]] * self.capacity

    def moves(self, z: Array) -> Value:
        """The size of a large move in each unknown."""
        return 1.0

    def stake(self, z: Array, cost: float, gradient: Array | None) -> float:
        """The amount of cost that tolerances are shares of."""
        return max(abs(cost), LOWEST_UNIT * self.weight.sum())

    def run(self, z: Array) -> Run:
        """The run that these unknowns describe, as the mesh sees it."""
        p, x, u = self.problem, self.decode(z), self.low.copy()
        u[self.free] = z[self.levers]
        point = self.t, x, u.repeat(2, axis=1), self.excess(z)
        weight = self.weight * np.exp(-p.discount * self.t) / self.discount
        totals = stacked(p.costs(*point), len(self.t)) @ weight + p.final_costs(x[:, -1])
        costs = dict(zip(p.cost_terms, totals.tolist()))
        for i, rate in enumerate(p.dynamics(*point)):
            if i not in self.carried:  # summed afterwards, exactly so at the intervals' ends
                x[i] += np.cumsum(rate * self.weight / self.discount)
        return Run(p, policy_of(p, self.mesh, u), np.r_[0, self.t], np.c_[[*p.initial], x], costs)

    def gaps_to(self, other: Run) -> Callable[[Array], Array]:
        """How far states at the points are from a run's: the largest relative gap, and the sum."""
        theirs = other.states_at(self.t)[self.carried]

        def gaps(x: Array) -> Array:
            ours = x[self.carried]
            size = np.maximum(abs(ours), abs(theirs)) @ self.weight + 1e-4 * self.weight.sum()
            by_state = abs(ours - theirs) @ self.weight
            return np.array([(by_state / size).max(), by_state.sum()])

        return gaps

    def adjoint(self, run: Run, y: Array) -> Array:
        """∂J/∂x at the times of `run`, from the multipliers."""
        prices = np.zeros_like(run.x)
        carried = (y.reshape(len(self.t), -1)[:, : len(self.scale)] / self.scale).T * self.discount
        prices[self.carried, 1:] = self.coordinates.decode_prices(carried, run.x[self.carried, 1:])
        prices[:, 0] = 1.5 * prices[:, 1] - 0.5 * prices[:, 2]  # linear on the first interval
        return prices

    def bend(self, z: Array) -> Array:
        """The largest second derivative on each interval of a state, relative to its size."""
        n = len(self.scale)
        slopes = (z[self.windows] @ self.slopes.T).reshape(len(self.h), 2, -1)
        size = np.where(self.coordinates.unscaled, 1, np.abs(z[self.index[:n]]).max(axis=1) + 1e-3)
        change = np.abs(slopes[:, 1, :n] - slopes[:, 0, :n]) / size
        return change.max(axis=1) / (np.diff(POINTS) * self.h**2)
