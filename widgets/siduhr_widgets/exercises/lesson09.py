"""Checks for lesson 9, sensitivity and the tipping point."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..charts.chart import Chart, Curve, Mark
from . import require, require_close


def check_suppression_cost(answer: Callable[..., Any]) -> Chart:
    for r0 in (3.3, 1.5):
        daily = (1 - 1 / r0) ** 2
        require_close(
            answer(r0, 1, 1e-6),
            daily,
            f"With R₀ = {r0}, your cost of a single day",
            "It is the square of the lockdown that holds R_t at 1.",
        )
        require_close(
            answer(r0, 3000, 1 / 100) / daily,
            100,
            "With a far horizon and a vaccine expected in 100 days, the number of days you pay for",
            "Day t counts with the weight exp(−αt): integrate that weight over time.",
        )
        require_close(
            answer(r0, 100, 1 / 100) / daily,
            63.212,  # 100 (1 − 1/e)
            "With a horizon and an expected wait of 100 days each, the number of days you pay for",
            "The integral stops at the horizon.",
        )
        require_close(
            answer(r0, 700, 0) / daily,
            700,
            "With no vaccine and a horizon of 700 days, the number of days you pay for",
            "Treat α = 0 separately: then every day counts in full.",
        )
    horizons = range(50, 1401, 50)
    vaccines = {"No vaccine": 0, "Expected in 500 days": 1 / 500, "In 250 days": 1 / 250}
    marks: list[Mark] = [
        Curve(horizons, [answer(3.3, horizon, discount) for horizon in horizons], label)
        for label, discount in vaccines.items()
    ]
    return Chart("Your cost of suppression", marks, x="Horizon, T (days)", y="Total cost, J")


def check_winners(answer: Callable[..., Any]) -> Chart:
    weights = [1e4 * k for k in range(1, 41)]
    mitigate, suppress = (110, 0.0016), (335, 0.00005)
    cases = [
        (
            [mitigate, suppress],
            weights,
            {0, 1},
            "Each wins on one side of the tipping point: take the cheapest for every weight.",
        ),
        (
            [mitigate, (240, 0.0008), suppress],
            weights,
            {0, 2},
            "The middle plan is efficient, but is it ever the cheapest?",
        ),
        (
            [suppress, mitigate, (180, 0.0008)],
            weights,
            {0, 1, 2},
            "A plan below the line that joins the other two wins for some weights.",
        ),
        ([suppress, mitigate], [1e5], {1}, "Use only the weights that are given."),
    ]
    for plans, given, wanted, advice in cases:
        got = {int(position) for position in answer(plans, given)}
        require(
            got == wanted,
            f"For the plans {plans} you give {sorted(got)}, but the winners are "
            f"{sorted(wanted)}. {advice}",
        )
    three, ends = cases[1][0], np.array([weights[0], weights[-1]])
    won = {int(position) for position in answer(three, weights)}
    marks: list[Mark] = [
        Curve(ends, cost + ends * deaths, f"Plan {i} {'can win' if i in won else 'never wins'}")
        for i, (cost, deaths) in enumerate(three)
    ]
    return Chart("The lowest line wins", marks, x="Weight on deaths", y="Total cost, J")
