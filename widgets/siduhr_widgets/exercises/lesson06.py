"""Checks for lesson 6: the projected gradient."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel.problem import Array

from . import require, require_close

BOTTOM = np.array([0.2, 0.9, 1.6, -0.7])  # of a bowl; the last two lie outside the allowed box


def check_projected_gradient(answer: Callable[..., Any]) -> None:
    visited = []

    def slope(u: Array) -> Array:
        visited.append(np.array(u))
        return u - BOTTOM

    def descend(step: float, steps: int) -> Array:
        start = np.full(4, 0.5)
        end = np.array(answer(slope, start, step, steps), dtype=float)
        require(end.shape == start.shape, "Return the last policy alone, shaped like the start.")
        require(np.all(start == 0.5), "Your function changed the caller's start: work on a copy.")
        return end

    first = descend(0.1, 1)
    require(first[1] >= 0.5, "Your step goes uphill. The gradient points up, so subtract it.")
    require_close(
        first,
        0.5 - 0.1 * (0.5 - BOTTOM),
        "After one step of 0.1 in a bowl, the policy",
        "Move by the step size times the gradient, once for each step.",
    )
    last = descend(0.3, 60)
    require(
        all(np.all((u >= 0) & (u <= 1)) for u in [*visited, last]),
        "A lockdown outside 0 to 1 was tried or returned. Clip after every step.",
    )
    require_close(
        last,
        np.clip(BOTTOM, 0, 1),
        "After 60 steps in a bowl, the policy",
        "Compute the gradient afresh at each new policy.",
    )


def check_distance_from_rest(answer: Callable[..., Any]) -> None:
    def distance(u: list[float], gradient: list[float]) -> Any:
        return answer(np.array(u), np.array(gradient))

    for u, gradient, wanted, where, advice in (
        ([0.3, 0.6], [0.0, 0.0], 0, "with no gradient", "Nothing moves there."),
        (
            [0.0, 1.0],
            [2.0, -3.0],
            0,
            "where the gradient only pushes against the bounds",
            "That is an optimum: clip the step before you measure it.",
        ),
        ([0.5, 0.5], [0.1, -0.3], 0.3, "inside the bounds", "Take the largest absolute move."),
        ([0.5, 0.5], [0.3, -0.1], 0.3, "inside the bounds", "Take the largest absolute move."),
        ([0.0, 0.5], [-0.2, 0.0], 0.2, "on a bound", "A lever may still move away from a bound."),
    ):
        require_close(distance(u, gradient), wanted, f"The distance {where}", advice, atol=1e-9)
