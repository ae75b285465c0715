"""Checks for lesson 17, a few levels and a few changes."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from siduhr_kernel import Policy, Scenario, simulate

from ..charts.chart import Chart, Points
from ..charts.panels import panel
from . import require

LEVELS, DATES = [0, 0.3, 0.6, 0.8], list(range(50, 700, 50))


def two_valleys(best: tuple[float, float, int], first: float, second: float, day: float) -> float:
    """A cost that is lowest at `best`, and has a shallower valley on day 150."""
    timing = min(abs(day - best[2]), abs(day - 150) + 80) if first != second else 0
    return 300 + 2000 * (abs(first - best[0]) + abs(second - best[1])) + timing


def on_the_epidemic(search: Callable[..., Any]) -> list[str | Chart]:
    """The plan that a search picks on the benchmark, from the lesson's second list of tiers."""
    scenario, tiers = Scenario(), [0, 0.25, 0.45, 0.65]
    plans = list(product(tiers, tiers, DATES))
    policies = [Policy([0, day, scenario.horizon], lockdown=[a, b]) for a, b, day in plans]
    runs = dict(zip(plans, simulate(scenario, policies, step=1)))

    def cost(first: float, second: float, day: int) -> float:
        return runs[first, second, DATES[0] if first == second else day].cost

    first, second, day = search(cost, tiers, list(DATES))
    run = runs[first, second, day]
    return [
        f"Of {len(plans)} plans for the epidemic, your search picks {first:.0%} until day "
        f"{day:.0f} and then {second:.0%}. That costs **{run.cost:.0f}**.",
        panel("lockdown", run, y_range=(0, 1)),
        panel("U", run, people=True),
    ]


def check_best_single_change(answer: Callable[..., Any]) -> list[str | Chart]:
    for best, advice in (
        ((0.8, 0.3, 650), "The cost has more than one valley, so try every combination."),
        ((0.3, 0.6, 400), "The second level may be higher than the first."),
        ((0.6, 0.6, 50), "The two levels may be equal: that is the plan with no change."),
    ):
        cost = partial(two_valleys, best)
        plan = answer(cost, list(LEVELS), list(DATES))
        require(np.shape(plan) == (3,), "Return the plan, not its cost: (first, second, day).")
        require(
            plan[0] in LEVELS and plan[1] in LEVELS and plan[2] in DATES,
            "Return two of the levels and then one of the dates, in that order.",
        )
        require(
            cost(*plan) <= cost(*best),
            f"Your plan costs {cost(*plan):.0f}, but {best} costs {cost(*best):.0f}. {advice}",
        )
    return on_the_epidemic(answer)


def check_how_many_changes(answer: Callable[..., Any]) -> Chart:
    smooth, uneven = [360, 320, 300, 290, 285], [450, 348, 343, 325, 324]
    for costs, fee, best, advice in (
        (smooth, 15, 2, "Add the fee once for each change: costs[c] has c of them."),
        (smooth, 50, 0, "If no change pays for itself, make none."),
        (uneven, 10, 3, "A change that does not pay may open the way to one that does."),
        (smooth, 10, 2, "Of two that tie, take the smaller."),
    ):
        k = answer(list(costs), fee)
        require(
            k == best,
            f"With the costs {costs} and a fee of {fee}, you return {k}, not {best}. {advice}",
        )
    fees = range(0, 121, 2)
    chosen = Points(fees, [answer(list(uneven), fee) for fee in fees], color="lockdown")
    return Chart(f"Your choice for the costs {uneven}", [chosen], x="Fee", y="Changes")
