"""Checks for lesson 6: the projected gradient."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from siduhr_kernel.problem import Array

from ..charts.chart import Chart
from ..lessons.valley import PRACTICE, START, valley_of
from . import require, require_amount, require_close

BOTTOM = np.array([0.2, 0.9, 1.6, -0.7])  # of a bowl; the last two lie outside the allowed box
ONE_STEP_ONLY = (
    "Two steps end where one does. Is the loop missing, or is the return inside the loop?"
)


def check_projected_gradient(answer: Callable[..., Any]) -> tuple[str, Chart]:
    visited = []

    def slope(u: Array) -> Array:
        visited.append(np.array(u))
        return u - BOTTOM

    def descend(step: float, steps: int) -> Array:
        start = np.full(4, 0.5)
        end = np.array(answer(slope, start, step, steps), dtype=float)
        require_amount(end, start.shape, "The plan", "Return the last plan alone.")
        require(np.all(start == 0.5), "Your function changed the caller's start: work on a copy.")
        return end

    first = descend(0.1, 1)
    require(first[1] >= 0.5, "Your step goes uphill. The gradient points up, so subtract it.")
    require_close(
        first,
        0.5 - 0.1 * (0.5 - BOTTOM),
        "After one step of 0.1 in a bowl, the plan",
        "Move by the step size times the gradient, once for each step.",
    )
    require(not np.array_equal(descend(0.1, 2), first), ONE_STEP_ONLY)
    last = descend(0.3, 60)
    require(
        all(np.all((u >= 0) & (u <= 1)) for u in [*visited, last]),
        "A lockdown outside 0 to 1 was tried or returned. Clip after every step.",
    )
    require_close(
        last,
        np.clip(BOTTOM, 0, 1),
        "After 60 steps in a bowl, the plan",
        "Compute the gradient afresh at each new plan.",
    )
    valley, path = valley_of(PRACTICE), [START]
    for _ in range(30):
        path.append(np.array(answer(valley.slope, path[-1].copy(), 2e-4, 1)))
    return "Thirty of your steps in the valley.", valley.chart(np.array(path))


def check_with_momentum(answer: Callable[..., Any]) -> tuple[str, Chart]:
    tried = []

    def step_from(plan: Array) -> Array:
        tried.append(np.array(plan))
        return np.clip(plan + np.array([0.1, -0.01]), 0, 1)

    def roll(momentum: float, steps: int) -> Array:
        start = np.array([0.2, 0.5])
        end = np.array(answer(step_from, start, momentum, steps), dtype=float)
        require_amount(end, start.shape, "The plan", "Return the last plan alone.")
        require(start[0] == 0.2, "Your function changed the caller's start: work on a copy.")
        return end

    on_a_slope = "On a slope where a plain step adds 0.1 to 0.2, the plan after"
    require(not np.array_equal(roll(0, 2), roll(0, 1)), ONE_STEP_ONLY)
    for momentum, steps, moved, what, advice in (
        (0, 3, 0.3, "three steps with no momentum", "Call step_from once in each round."),
        (0.5, 1, 0.1, "one step", "There is no last move yet. Return the plan, not the one ahead."),
        (0.5, 2, 0.25, "two steps with momentum 0.5", "Run ahead by momentum × the last move."),
        (0.5, 3, 0.425, "three such steps", "The last move is the plan minus the plan before it."),
    ):
        wanted = [0.2 + moved, 0.5 - moved / 10]
        require_close(roll(momentum, steps), wanted, f"{on_a_slope} {what}", advice)
    tried.append(roll(0.9, 8))
    require(np.max(tried) <= 1, "A lockdown above 1 was tried. Clip the plan that runs ahead.")

    valley, path = valley_of(PRACTICE), [START]
    answer(partial(valley.step_along, path, 1e-4, 0.01), START.copy(), 0.9, 50)
    return "Your momentum in the rounded valley.", valley.chart(np.array(path))


def check_distance_from_rest(answer: Callable[..., Any]) -> None:
    def distance(u: list[float], gradient: list[float]) -> Any:
        got = answer(np.array(u), np.array(gradient))
        require_amount(got, (), "The distance", "Take the largest of the days' moves, with max.")
        return got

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
