"""Checks for lesson 0, start here."""

from collections.abc import Callable
from typing import Any

from ..charts.chart import Chart, Curve
from . import require_close


def check_new_cases(answer: Callable[..., Any]) -> Chart:
    require_close(
        answer(1, 3.0, 0.0),
        3,
        "The first generation, with R₀ = 3 and no lockdown,",
        "With no lockdown no contact is cut, so the one case infects R₀ people.",
    )
    require_close(
        answer(1, 4.0, 0.75),
        1,
        "The first generation, with R₀ = 4 and 75% of contacts cut,",
        "Infections are in proportion to the contacts that remain.",
    )
    for generation, r0, lockdown in ((1, 3.3, 0.0), (1, 3.3, 0.5), (6, 2.0, 0.8)):
        require_close(
            answer(generation + 1, r0, lockdown),
            answer(generation, r0, lockdown) * answer(1, r0, lockdown),
            f"Generation {generation + 1}, with R₀ = {r0} and a lockdown of {lockdown:.0%},",
            "Each generation multiplies the last by the same factor, lockdown included.",
        )
    generations = range(1, 11)
    chains = [
        Curve(generations, [answer(k, 3.3, cut) for k in generations], f"{cut:.0%} of contacts cut")
        for cut in (0.0, 0.6, 0.8)
    ]
    title = "Your chains of infection, with R₀ = 3.3"
    return Chart(title, [*chains], x="Generation", y="New cases", log_y=True)
