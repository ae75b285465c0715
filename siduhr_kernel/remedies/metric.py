"""The metric that turns a gradient into a step: it says which changes of plan count as large.

The paper measures a change Δu by its size alone. But near the capacity, a small change that lifts
the load costs far more than a large one that does not. So here

    ‖Δu‖² = Σ weight · Δu² / step size  +  Σ stiffness · Δload²

where the stiffness is the curvature of the rounded kink: it is as if springs held the load back.
Any other curvature is learnt from how the gradient turned over the last steps, by the
limited-memory BFGS formula. No second derivative of the model is used.
"""

from collections import deque

import numpy as np

from ..adjoint import Sweep, backward
from ..derivatives import jets
from ..problem import Array
from ..simulation import positive_part

MEMORY = 12  # steps to learn from
SLACK = 0.3  # a spring that resists less than this share of the weights is left out
SAMPLES = 240  # the load is watched at no more times than this


def stiffness(swept: Sweep, rounding: float) -> Array:
    """For each time step: the price of excess, times how fast the load turns into excess."""
    run, p = swept.run, swept.run.problem
    t, x, u = run.time[1:], run.x[:, 1:], run.u[:, :-1]
    above, width = p.load(x) - p.capacity(t), rounding * p.capacity(t)
    (excess,) = jets.variables([positive_part(above, width)], order=1)
    costs = np.exp(-p.discount * t) * sum(p.costs(t, x, u, excess))
    H = sum((y * f for y, f in zip(swept.adjoint[:, 1:], p.dynamics(t, x, u, excess))), costs)
    price = np.maximum(jets.jacobian([H], 1, len(t))[:, 0, 0], 0)
    return 2 * price * excess.value / (above**2 + width**2) * np.diff(run.time)


def load_slopes(swept: Sweep, group: int) -> Array:
    """∂load/∂u: the load after each group of steps, by each lever on one step of each group.

    Each of those loads has an adjoint of its own, which runs back from there to day 0.
    """
    steps, n, size = swept.jacobians.shape
    groups = -(-steps // group)
    padded = np.tile(np.eye(size), (groups * group, 1, 1))
    padded[:steps, :n] = swept.jacobians
    across = padded[::group]
    for k in range(1, group):
        across = padded[k::group] @ across
    ends = swept.run.x[:, np.minimum(group * np.arange(1, groups + 1), steps)]
    loads = jets.jacobian([swept.run.problem.load(jets.variables(ends, order=1))], n, groups)[:, 0]
    y, slopes = np.zeros((groups, size)), np.zeros((groups, size - n, groups))
    for k in reversed(range(groups)):
        y[k, :n] = loads[k]
        y[k:] = y[k:, :n] @ across[k, :n]
        slopes[k:, :, k] = y[k:, n:]
    return slopes / group


class Metric:
    """Levers and gradients are arrays with a row for each free lever and a column for each step."""

    def __init__(self, weight: Array, step_size: float) -> None:
        self.weight, self.step_size = weight, step_size
        self.turns = deque[tuple[Array, Array]](maxlen=MEMORY)
        self.group = -(-len(weight) // SAMPLES)
        self.firsts = np.arange(0, len(weight), self.group)
        self.group_of = np.arange(len(weight)) // self.group
        self.stiff, self.taut = np.zeros(len(self.firsts)), np.arange(0)

    def feel(self, swept: Sweep, rounding: float) -> None:
        """Take the kink's stiffness at the present plan."""
        self.springs = np.zeros((0, len(swept.gradient) * len(self.firsts)))
        if rounding:  # a spring relaxes slowly, or the next step would bounce back into the kink
            stiff = np.add.reduceat(stiffness(swept, rounding), self.firsts)
            self.stiff = np.maximum(stiff, self.stiff / 2)
        if self.stiff.any():
            springs = load_slopes(swept, self.group).reshape(len(self.stiff), -1)
            springs *= self.stiff[:, None] ** 0.5
            give = self.pooled(np.tile(self.step_size / self.weight, (len(swept.gradient), 1)))
            self.taut = np.flatnonzero(springs**2 @ give > SLACK)
            self.springs = springs[self.taut]

    def pooled(self, rows: Array) -> Array:
        """The sum over each group of steps."""
        return np.add.reduceat(rows, self.firsts, axis=1).ravel()

    def learn(self, move: Array, turn: Array) -> None:
        """Note that this move turned the gradient so, and let the step size follow."""
        curvature, length = np.vdot(move, turn), np.vdot(move, self.weight * move)
        if curvature > 0:
            self.turns.append((move, turn))
            pressed = self.springs @ self.pooled(move)
            soft = max(curvature - pressed @ pressed, 0.1 * curvature)
            self.step_size = float(np.clip(length / soft, self.step_size / 2, 1.5 * self.step_size))

    def direction(self, gradient: Array, free: Array) -> Array:
        """The steepest way down in this metric, moving only what is free."""
        q, learnt = gradient * free, []
        for move, turn in reversed(self.turns):
            move, turn = move * free, turn * free
            if (curvature := np.vdot(move, turn)) > 1e-8 * np.vdot(abs(move), abs(turn)):
                share = np.vdot(move, q) / curvature
                learnt.append((move, turn / curvature, share))
                q -= share * turn
        d = self.yielding(q, free * self.step_size)
        for move, turn, share in reversed(learnt):
            d += (share - np.vdot(turn, d)) * move
        return -d

    def gain(self, move: Array, slope: Array) -> float:
        """What a plain step against this slope would gain, once the springs push back."""
        force, step_sizes = slope * self.weight, move / np.where(slope, slope, 1)
        return float(np.vdot(force, self.yielding(force, step_sizes)))

    def yielding(self, force: Array, step_size: Array) -> Array:
        """The move that a force makes against the weights and the springs (Woodbury's identity)."""
        give, springs = step_size / self.weight, self.springs
        matrix = np.eye(len(springs)) + (springs * self.pooled(give)) @ springs.T
        push = np.linalg.solve(matrix, springs @ self.pooled(give * force)) @ springs
        return give * (force - push.reshape(len(give), -1)[:, self.group_of])

    def balanced(self, swept: Sweep, free: np.ndarray) -> Array:
        """The adjoint once the springs have settled. At the kink a tiny move changes it greatly."""
        move = -self.yielding(np.array([*swept.gradient.values()]), free * self.step_size)
        x, prices = swept.run.x, np.zeros(len(swept.run.time) + self.group)
        pressed = self.stiff[self.taut] ** 0.5 * (self.springs @ self.pooled(move))
        prices[self.firsts[self.taut] + self.group] = pressed
        load = swept.run.problem.load(jets.variables(x, order=1)) * prices[: -self.group]
        *pulls, last = jets.jacobian([load], *x.shape)[:, 0]
        return swept.adjoint + backward(swept.jacobians[:, :, : len(x)], np.array(pulls), last).T
