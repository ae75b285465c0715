"""Checks for lesson 8, raising the line."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..charts.chart import Chart, Curve
from ..charts.formats import number
from . import require, require_close

MOST_SOLVES = 4
NOISE = 2e-4  # in a best cost, as a solver's tolerance would leave


@dataclass
class ValueFunction:
    """a + b/capacity with a little noise, which remembers the capacities that it was asked for."""

    b: float
    asked: list[float] = field(default_factory=list)

    def __call__(self, capacity: float) -> float:
        self.asked.append(capacity)
        return 175 + self.b / capacity + NOISE * math.sin(1e15 * capacity)


def check_shadow_price(answer: Callable[..., Any]) -> Chart:
    for capacity, b in ((2e-4, 0.019), (5e-4, 0.04), (1e-5, 0.002)):
        value = ValueFunction(b)
        price = answer(value, capacity)
        require(
            2 <= len(value.asked) <= MOST_SOLVES,
            f"Call `value` between 2 and {MOST_SOLVES} times, not {len(value.asked)}.",
        )
        step = max(abs(asked / capacity - 1) for asked in value.asked)
        require(
            step < 0.25,
            f"At a capacity of {number(capacity)} your step is too large for a slope. "
            "Make it a small share of the capacity.",
        )
        require(step > 1e-4, "Your step is so small that the solver's noise drowns the difference.")
        require(price > 0, "More beds lower the cost, so the price is minus the slope: positive.")
        require_close(
            price,
            b / capacity**2,
            f"At a capacity of {number(capacity)}, your price",
            "Step about 1% to both sides, and divide by the whole distance between the two.",
            rtol=5e-3,
        )
    beds = np.linspace(15, 60, 46)
    prices = [answer(ValueFunction(0.019), capacity) / 1e5 for capacity in (beds / 1e5).tolist()]
    return Chart(
        "Your price of a bed, on a value function like the benchmark's",
        [Curve(beds, prices, color="U")],
        x="ICU beds per 100,000",
        y="Deaths that cost as much",
    )


def check_best_capacity(answer: Callable[..., Any]) -> Chart:
    for today, b, c in ((2e-4, 0.019, 1e5), (1e-4, 0.03, 2e4), (2e-4, 0.019, 2e6)):
        capacity = answer(today, b, c)
        require(
            capacity >= today * (1 - 1e-9),
            "Your capacity is below today's, but closing beds brings no refund. "
            "Return the whole capacity, and never less than today's.",
        )
        if b / today**2 > c:
            require_close(
                b / capacity**2,
                c,
                "At your capacity, the shadow price of the next bed",
                "Build until that price, b/U², has fallen to the cost of a bed.",
                rtol=0.02,
            )
        else:
            advice = "Even the first new bed costs more than it is worth, so build none."
            require_close(capacity, today, "With very dear beds, your capacity", advice)
    costs = np.linspace(0.5, 7, 66)
    beds = [1e5 * answer(2e-4, 0.019, 1e5 * cost) for cost in costs.tolist()]
    return Chart(
        "The capacity that you would aim for",
        [Curve(costs, beds, color="U")],
        x="Cost of a bed, in deaths that cost as much",
        y="ICU beds per 100,000",
    )
