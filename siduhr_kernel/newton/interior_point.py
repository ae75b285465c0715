"""Newton's method on the optimality conditions of a collocation, with bounds kept by a barrier.

To minimise cost(z) subject to defects(z) = 0 and bounds on z, each step linearises

    ∇cost + Aᵀy − v = 0,    defects = 0,    v · (distance to the bound) = μ

where A is the defects' Jacobian, y the adjoint, v the force of each bound, and μ shrinks towards
zero. This is a primal-dual interior-point method, as IPOPT is.

Writing the change of y as a stiff spring, dy = ρ (defects + A dz), leaves one banded matrix,
H + ρ AᵀA. It has a Cholesky factor only where the problem curves upwards. Elsewhere its diagonal
is shifted until it has one, so the steps lead to a minimum and away from saddles.

μ, ρ and the shifts are multiples of `unit`, the mean daily cost, so the weights' scale is free.
"""

from collections.abc import Callable

import numpy as np

from ..problem import Array
from .band import Band
from .collocation import LOWEST_UNIT as LOWEST_UNIT
from .collocation import Collocation

STIFFNESS = 1e9  # ρ: stiffer loses digits, softer slows convergence
LARGEST_STEP = 3.0  # in a logarithmic state
DEEP = 6.0  # this far below its peak, a logarithmic state hardly matters
FLAT_STEPS, FLAT_COST, FLAT_RESIDUAL = 10, 3e-5, 1e-4  # see `minimise`
CLEARANCE = 0.01  # a step keeps this share of the distance to a bound


def longest_step(change: Array) -> float:
    """The largest share of a step, up to all of it, that these relative changes allow."""
    return 1 / max(-float(change.min(initial=0)) / (1 - CLEARANCE), 1)


class Bounds:
    """The finite bounds of the unknowns that are free to move, as one list."""

    def __init__(self, c: Collocation, z: Array) -> None:
        self.fixed = c.lower == c.upper
        below, above = (np.flatnonzero(np.isfinite(b) & ~self.fixed) for b in (c.lower, c.upper))
        self.index = np.r_[below, above]
        self.sign = np.r_[np.ones(len(below)), -np.ones(len(above))]
        self.value = np.r_[c.lower[below], c.upper[above]]
        self.weight = c.z_weights[self.index]
        # An even barrier would lift a lever that makes little difference to the middle of its
        # range. So a lever that starts low throughout gets a weak barrier below it.
        for lever in c.levers:
            if np.all(z[lever] - c.lower[lever] <= 0.05 * (c.upper - c.lower)[lever].clip(0, 2)):
                self.weight[np.isin(self.index, lever) & (self.sign > 0)] *= 0.001
        self.slacks = c.slacks

    def distance(self, z: Array) -> Array:
        return self.sign * (z.take(self.index) - self.value)

    def spread(self, values: Array) -> Array:
        """One value for each bound, summed onto the unknowns."""
        return np.bincount(self.index, values, len(self.fixed))  # type: ignore[return-value]

    def move(self, z: Array, dz: Array) -> Array:
        """z + dz, held back only in the unknowns that would come too close to a bound."""
        beyond = (CLEARANCE - 1) * self.distance(z) - self.sign * dz.take(self.index)
        back = self.spread(self.sign * np.maximum(beyond, 0))
        back[self.slacks] = back[self.slacks].max(axis=0)  # keeps e − s, so the kink can be crossed
        return z + dz + back


class InteriorPoint:
    """The iterate z, y, v of one minimisation, and the steps that improve it."""

    def __init__(self, c: Collocation, z: Array, y: Array, mu: float) -> None:
        self.c, self.z, self.y, self.mu = c, z, y, mu
        self.bounds, self.band = Bounds(c, z), Band(c.windows)
        self.days = float(c.weight.sum())
        self.cost, self.defects = c.evaluate(z)
        self.unit = c.stake(z, self.cost, None) / self.days
        self.clear = self.bounds.distance(z)  # of each bound
        self.v = self.centred_forces()
        self.damping = 1e-3  # shortens steps in the logarithms, along which the cost is nearly flat
        self.residual = np.inf

    def minimise(
        self, tolerance: float, max_steps: int, go_on: Callable[[], bool], lenient: bool = True
    ) -> bool:
        """Step until the residual is below the tolerance, and say whether it got there.

        Along a flat valley, such as the timing of a wave, the last digits may never come. So, if
        `lenient`, a larger residual will do once the cost has stood still for a number of steps.
        """
        costs, diverged = [np.inf], 1e12 * self.unit
        for _ in range(max_steps):
            gradient, self.A, H = self.c.linearise(self.z, self.y)
            self.gradient = self.band.gather(gradient)
            pull = self.gradient + self.transposed(self.y)
            error, gap = self.measure(pull)
            self.residual = max(error, gap)
            costs.append(self.cost)
            lately = costs[-FLAT_STEPS:]
            flat = max(lately) - min(lately) < FLAT_COST * self.unit * self.days
            if not go_on():
                break
            if self.residual < max(tolerance, FLAT_RESIDUAL * flat * lenient):
                return True
            while self.mu > tolerance / 20 and max(error, gap / 3) < 10 * self.mu:
                self.mu = max(min(self.mu / 5, self.mu**1.4), tolerance / 20)
            if not (self.residual < np.inf and self.unit < diverged and self.factorise(H)):
                break
            self.step(pull)
        return False

    def centred_forces(self) -> Array:
        return self.mu * self.unit / self.clear

    def transposed(self, rows: Array) -> Array:
        """Aᵀ times one value for each equation, each weighted by its share of time."""
        return self.band.gather((rows * self.c.row_weights)[:, None] @ self.A)

    def measure(self, pull: Array) -> tuple[float, float]:
        """What the equations' errors, and the barrier, could be worth as a share of the cost."""
        b, moves = self.bounds, self.c.moves(self.z)
        unbalanced = (abs(pull - b.spread(b.sign * b.weight * self.v)) * moves) @ ~b.fixed
        broken = float(np.vdot(self.c.row_weights * abs(self.defects), abs(self.y) + self.unit))
        self.unit = (self.c.stake(self.z, self.cost, self.gradient) + broken) / self.days
        cost = self.unit * self.days
        crowd = max(b.weight.sum() / self.days / 8, 1)  # so that many bounds do not stall μ
        gap = float(b.weight @ (self.v * self.clear)) / crowd
        # An unbalanced force is valued over a move of 1% in its unknown.
        return max(0.01 * unbalanced, broken) / cost, gap / cost

    def factorise(self, H: Array) -> bool:
        c, b, A = self.c, self.bounds, self.A
        typical_price = c.weight @ np.abs(self.y).reshape(len(c.weight), -1) / self.days
        self.rho = STIFFNESS * (self.unit + np.concatenate([typical_price] * 2))
        blocks = A.transpose(0, 2, 1) @ (A * (self.rho * c.row_weights)[:, :, None])
        for point, places in enumerate(c.curved):
            blocks.reshape(len(A), -1)[:, places] += H[:, point]
        diagonal = b.spread(b.weight * self.v / self.clear) + 1e40 * b.fixed
        diagonal[c.logs] += self.damping * self.unit * c.weight
        return self.band.factorise(blocks, diagonal, self.unit * c.z_weights)

    def direction(self, force: Array | float, defects: Array) -> Array:
        springs = self.springs if defects is self.defects else self.transposed(self.rho * defects)
        return np.where(self.bounds.fixed, 0, self.band.solve(force - springs))

    def aim(self, pull: Array, forces: Array) -> tuple[Array, Array, Array]:
        """The step towards these forces: dz, dv, and the relative change of each distance."""
        b = self.bounds
        dz = self.direction(b.spread(b.sign * b.weight * forces) - pull, self.defects)
        change = b.sign * dz.take(b.index) / self.clear
        return dz, forces - self.v * (1 + change), change

    def step(self, pull: Array) -> None:
        centred, self.springs = self.centred_forces(), self.transposed(self.rho * self.defects)
        _, dv, change = plain = self.aim(pull, centred)
        # Mehrotra's correction puts back the product of the changes that linearising left out.
        left_out = change.clip(-1, 10) * dv.clip(-self.v, 10 * self.v)
        corrected = self.aim(pull, centred - left_out)
        dz, dv, change = max(corrected, plain, key=lambda step: longest_step(step[2]))
        dy = self.rho * (self.defects + (self.A @ dz[self.c.windows][:, :, None])[:, :, 0])
        room = longest_step(change)
        logs, moves = self.z[self.c.logs], dz[self.c.logs]
        depth = np.maximum(logs.max(axis=1, keepdims=True) - DEEP - logs, 0)
        reach = LARGEST_STEP + np.where(moves < 0, 1e9, 1) * depth  # as far as it stays deep
        longest = min(1e3 * room, 1 / np.max(np.abs(moves) / reach, initial=1))
        length = self.line_search(dz, longest, np.abs(self.y + dy))
        if length < 0.3 * room:
            self.damping = min(max(4 * self.damping, 1e-5), 1e3)
        elif length >= room:
            self.damping /= 4
        if length < 0.1:  # jammed against the bounds: a softer barrier makes room
            self.mu = min(2 * self.mu, 0.1)
        dual_length, centred = max(length, longest_step(dv / self.v)), self.centred_forces()
        self.y = self.y + dual_length * dy
        v = np.maximum(self.v + dual_length * dv, CLEARANCE * self.v)
        self.v = v.clip(centred / 1e6, centred * 1e6)

    def line_search(self, dz: Array, length: float, prices: Array) -> float:
        """Move along dz as far as the merit allows, and return that share of dz.

        The merit is the cost with its barrier, plus each defect at a little above its price.
        """
        b, barrier = self.bounds, self.mu * self.unit
        fines = self.c.row_weights * (1.1 * prices + self.unit)

        def merit(z: Array, cost: float, defects: Array) -> float:
            return cost - barrier * b.weight @ np.log(b.distance(z)) + np.vdot(fines, abs(defects))

        allowed = merit(self.z, self.cost, self.defects) + 10 * barrier * self.days
        for _ in range(12):
            z = b.move(self.z, length * dz)
            cost, defects = self.c.evaluate(z)
            if not (reached := merit(z, cost, defects)) < allowed:  # mend what curvature broke
                fix = self.direction(0, defects - (1 - length) * self.defects)
                z = z + fix * longest_step(b.sign * fix[b.index] / b.distance(z))
                cost, defects = self.c.evaluate(z)
                reached = merit(z, cost, defects)
            if reached < allowed:
                self.z, self.cost, self.defects, self.clear = z, cost, defects, b.distance(z)
                return length
            length /= 2
        return 0.0
