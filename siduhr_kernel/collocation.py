"""The control problem as finitely many equations: Radau collocation, of third order.

On each interval the states follow a parabola, which must obey the dynamics at two points: a third
of the way, and the end. Unlike the trapezoidal rule, this damps fast decay on long intervals.

The kink is replaced by two unknowns at each point, the excess e ≥ 0 and the room s ≥ 0, with
e − s = load/capacity − 1. As long as excess costs more than it brings, e ends at the positive part.

The unknowns z are ordered by time: the initial states, then for each interval

    free levers | e, s, e, s | states at the first point | states at the end

An interval's equations touch only these and the states just before them: its *window*. The
multipliers of the equations are the adjoint, so their optimality conditions are Pontryagin's.
"""

import numpy as np

from . import jets
from .mesh import midpoints
from .policy import Policy
from .problem import Array, Problem, Value, Vector
from .result import Run

POINTS = np.array([1 / 3, 1])
QUADRATURE = np.array([3 / 4, 1 / 4])
SLOPES = np.array([[-2, 3 / 2, 1 / 2], [2, -9 / 2, 5 / 2]])  # at the points, from start and points
LOWEST_LOG = -500.0  # below this, exp underflows and the state no longer affects anything
LOWEST_DISCOUNT = 1e-6  # keeps the far future visible to the solver, at no cost that shows


class Collocation:
    """One problem on one mesh, with unknowns scaled to the size they have in a guess.

    `fine` is an extra daily cost of relative excess, and `margin` lowers the capacity by a share.
    Together they impose a hard limit.
    """

    def __init__(
        self, problem: Problem, mesh: Array, guess: Run, fine: float = 0, margin: float = 0
    ) -> None:
        self.problem, self.mesh, self.guess, self.fine = problem, mesh, guess, float(fine)
        self.h = np.diff(mesh)
        self.t = (mesh[:-1, None] + self.h[:, None] * POINTS).ravel()
        self.capacity = problem.capacity(self.t) * (1 - margin)
        self.discount = np.maximum(np.exp(-problem.discount * self.t), LOWEST_DISCOUNT)
        self.weight = (self.h[:, None] * QUADRATURE).ravel() * self.discount
        self.low, self.high = problem.bounds(mesh)
        self.free = np.flatnonzero((self.low < self.high).any(axis=1))
        self.fixed = [row.repeat(2) if row.any() else 0.0 for row in self.low]
        self.log = np.isin(problem.states, problem.logarithmic)
        size = np.abs(guess.x).max(axis=1)
        self.scale = np.where(self.log, 1, np.maximum(size, max(size[size > 0].min(), 1e-9)))
        self.lay_out()

    def lay_out(self) -> None:
        """Fix where each unknown sits in z, and the parts of the equations that never change."""
        n, m, K = len(self.scale), len(self.free), len(self.h)
        width = n + m + 4 + 2 * n
        self.size = n + K * (width - n)
        self.windows = np.arange(K)[:, None] * (width - n) + np.arange(width)
        states = [np.arange(n), np.arange(n) + n + m + 4, np.arange(n) + 2 * n + m + 4]
        # The columns of a window that each of its two points depends on: x, u, e, s.
        self.columns = np.array(
            [np.r_[states[j + 1], n : n + m, n + m + 2 * j + np.arange(2)] for j in (0, 1)]
        )
        self.index = self.windows[:, self.columns].reshape(2 * K, -1).T  # [unknown, point] → z
        self.logs = self.index[:n][self.log]
        slopes = np.zeros((2, n + 1, width))
        for j, k in np.ndindex(SLOPES.shape):
            slopes[j, np.arange(n), states[k]] = SLOPES[j, k]
        self.slopes = slopes.reshape(-1, width)
        self.row_weights = np.repeat(self.weight, n + 1).reshape(K, -1)
        self.z_weights = np.zeros(self.size)
        np.add.at(self.z_weights, self.index, self.weight[None].repeat(len(self.index), axis=0))

        self.lower, self.upper = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        self.lower[:n] = self.upper[:n] = self.encode(np.array(self.problem.initial)[:, None])[:, 0]
        self.lower[self.index[n:-2, ::2]] = self.low[self.free]
        self.upper[self.index[n:-2, ::2]] = self.high[self.free]
        self.lower[self.index[-2:]] = 0

    def encode(self, x: Array) -> Array:
        """States as the solver carries them: scaled, or as logarithms."""
        z = x / self.scale[:, None]
        z[self.log] = np.log(np.maximum(z[self.log], 1e-300))
        return z

    def decode(self, z: Vector) -> list[Value]:
        return [
            jets.exp(v) if log else v * s for v, log, s in zip(z, self.log, self.scale.tolist())
        ]

    def sizes(self, x: Array) -> Array:
        """∂x/∂z. A multiplier's rounding error would swamp the price of a state below 10⁻¹²."""
        return np.where(self.log[:, None], np.maximum(x, 1e-12), self.scale[:, None])

    def at_points(self, z: Array) -> Array:
        """The unknowns x, u, e, s at each point."""
        values = z[self.index]
        logs = np.flatnonzero(self.log)
        values[logs] = np.maximum(values[logs], LOWEST_LOG)
        return values

    def equations(self, values: Vector) -> list[Value]:
        """At each point: the rate of each carried state, the limit's equation, the daily cost."""
        n = len(self.scale)
        x, (*free, e, s) = self.decode(values[:n]), values[n:]
        u = self.fixed.copy()
        for lever, value in zip(self.free, free):
            u[lever] = value
        excess = e * self.capacity
        rates = [
            f * (jets.exp(-v) if log else 1 / scale)
            for f, v, log, scale in zip(
                self.problem.dynamics(self.t, x, u, excess), values, self.log, self.scale.tolist()
            )
        ]
        limit = self.problem.load(x) * (1 / self.capacity) - 1 - e + s
        return [*rates, limit, sum(self.problem.costs(self.t, x, u, excess), self.fine * e)]

    def evaluate(self, z: Array) -> tuple[float, Array]:
        """The cost, and the defect of each equation by interval."""
        rows = np.empty((len(self.scale) + 2, len(self.t)))
        for row, value in zip(rows, self.equations(self.at_points(z))):
            row[:] = value
        slopes = z[self.windows] @ self.slopes.T / self.h[:, None]
        return float(self.weight @ rows[-1]), rows[:-1].T.reshape(slopes.shape) - slopes

    def linearise(self, z: Array, y: Array) -> tuple[Array, Array, Array]:
        """By window: the cost's gradient, the defects' Jacobian and the Lagrangian's Hessian."""
        (K, width), (count, points) = self.windows.shape, self.index.shape
        outputs = self.equations(jets.variables(self.at_points(z), order=2))
        first = jets.jacobian(outputs, count, points)
        prices = np.vstack([y.reshape(points, -1).T, np.ones(points)]) * self.weight
        second = jets.hessian(outputs, prices, count, points)
        gradient, hessian = np.zeros((K, width)), np.zeros((K, width, width))
        jacobian = self.slopes / -self.h[:, None, None]
        for j, (columns, rows) in enumerate(zip(self.columns, np.split(jacobian, 2, axis=1))):
            gradient[:, columns] += first[j::2, -1] * self.weight[j::2, None]
            rows[:, :, columns] += first[j::2, :-1]
            hessian[:, columns[:, None], columns] += second[j::2]
        return gradient, jacobian, hessian

    def start(self, adjoint: Array | None, push: float) -> tuple[Array, Array]:
        """The guess as unknowns z, at least `push` inside their bounds, and multipliers y."""
        guess, n = self.guess, len(self.scale)
        x = np.array([np.interp(self.t, guess.time, row) for row in self.encode(guess.x)])
        middle, old = midpoints(self.mesh), midpoints(guess.policy.day)
        u = [np.interp(middle, old, guess.policy[self.problem.levers[i]]) for i in self.free]
        low, high = self.low[self.free], self.high[self.free]
        inside = np.clip(u, low + push * (high - low), high - push * (high - low))
        states = np.array(self.decode(x))
        over = self.problem.load(states) / self.capacity - 1
        z = self.lower.copy()
        slacks = np.maximum([over, -over], 0) + push * np.array(
            [[min(0.1, guess.peak_load + 1e-9)], [1]]
        )
        z[self.index] = np.vstack([x, inside.repeat(2, axis=1), slacks])
        y = np.zeros((len(self.t), n + 1))
        if adjoint is not None:
            current = adjoint / np.maximum(
                np.exp(-guess.problem.discount * guess.time), LOWEST_DISCOUNT
            )
            current = current * self.sizes(guess.x)
            y[:, :n] = np.transpose([np.interp(self.t, guess.time, row) for row in current])
        return z, y.reshape(len(self.h), -1)

    def run(self, z: Array) -> Run:
        """The run that these unknowns describe, as the mesh sees it."""
        p, n, values = self.problem, len(self.scale), self.at_points(z)
        u = self.low.copy()
        u[self.free] = values[n:-2, ::2]
        x = np.column_stack([p.initial, self.decode(values[:n])])
        terms = p.costs(self.t, x[:, 1:], u.repeat(2, axis=1), values[-2] * self.capacity)
        weight = self.weight * np.exp(-p.discount * self.t) / self.discount
        costs = {name: float(np.sum(weight * term)) for name, term in zip(p.cost_terms, terms)}
        return Run(p, Policy(self.mesh, **dict(zip(p.levers, u))), np.r_[0, self.t], x, costs)

    def adjoint(self, run: Run, y: Array) -> Array:
        """∂J/∂x at the times of `run`, from the multipliers."""
        prices = y.reshape(len(self.t), -1)[:, :-1].T * self.discount
        prices = prices / self.sizes(run.x[:, 1:])
        at_start = 1.5 * prices[:, 0] - 0.5 * prices[:, 1]  # linear on the first interval
        return np.column_stack([at_start, prices])

    def bend(self, z: Array) -> Array:
        """The largest second derivative on each interval of a state, relative to its size."""
        n = len(self.scale)
        slopes = (z[self.windows] @ self.slopes.T).reshape(-1, 2, n + 1)
        size = np.where(self.log, 1, np.abs(z[self.index[:n]]).max(axis=1) + 1e-3)
        change = np.abs(slopes[:, 1, :n] - slopes[:, 0, :n]) / size
        return change.max(axis=1) / (np.diff(POINTS) * self.h**2)
