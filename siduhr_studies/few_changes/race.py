"""Many local searches side by side, of which the slower ones drop out.

Each is the BFGS method on finite differences. SciPy would run them one after another; in step,
they share one call of the cost, which takes hardly longer for a hundred points than for one.
"""

from collections.abc import Callable, Sequence

import numpy as np

from siduhr_kernel.problem import Array

NUDGE = 1e-6  # of a finite difference
LONGEST_MOVE = 3.0
Heats = Sequence[tuple[int, int]]  # so many steps, after which so many searches remain


def race(cost: Callable[[Array], Array], starts: Array, free: int, heats: Heats) -> Array:
    """The best few points reached from these starts, one a row, by moving their first entries.

    `free` entries move, and a change of 1 in any of them should be a modest one.
    """
    nudges = NUDGE * np.eye(free + 1, starts.shape[1], -1)

    def value_and_slope(z: Array) -> tuple[Array, Array]:
        values = cost((z[:, None] + nudges).reshape(-1, z.shape[1])).reshape(len(z), -1)
        return values[:, 0], (values[:, 1:] - values[:, :1]) / NUDGE

    z, (value, slope) = starts.copy(), value_and_slope(starts)
    inverse = np.eye(free) * np.ones((len(z), 1, 1))  # of each search's Hessian
    reach = np.ones(len(z))
    for steps, places in heats:
        for _ in range(steps):
            move = -np.einsum("nij,nj->ni", inverse, slope)
            move *= (reach / np.maximum(np.abs(move).max(axis=1), reach))[:, None]
            trial = z.copy()
            trial[:, :free] += move
            new_value, new_slope = value_and_slope(trial)
            inverse = updated(inverse, move, new_slope - slope)
            better = new_value < value
            z[better], value[better] = trial[better], new_value[better]
            slope[better] = new_slope[better]
            shorter = np.abs(move).max(axis=1) / 3 + NUDGE
            reach = np.where(better, np.minimum(2 * reach, LONGEST_MOVE), shorter)
        # Searches that have met count as one.
        ahead = np.unique(value.round(2), return_index=True)[1][:places]
        z, value, slope, inverse, reach = (a[ahead] for a in (z, value, slope, inverse, reach))
    return z


def updated(inverse: Array, move: Array, change: Array) -> Array:
    """The BFGS update of each inverse Hessian. Where the cost curved down, it only grows."""
    curvature = np.sum(move * change, axis=1)[:, None, None]
    convex = curvature > 1e-12
    scaled = move[:, :, None] / np.where(convex, curvature, np.inf)
    turn = np.eye(move.shape[1]) - scaled * change[:, None]
    return np.where(
        convex, turn @ inverse @ turn.swapaxes(1, 2) + scaled * move[:, None], 2 * inverse
    )
