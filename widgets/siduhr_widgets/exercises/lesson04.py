"""Checks for lesson 4: what a policy costs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Policy, Scenario, simulate

from ..charts.chart import Chart, Curve
from ..charts.formats import number
from . import require, require_close


def check_cost_of_a_day(answer: Callable[..., Any]) -> tuple[str, Chart]:
    def cost(deaths: float = 0, activity: float = 1, patients: float = 0) -> Any:
        return answer(deaths, activity, patients, 2e-4)

    require(
        cost() >= 0,
        "A day with an empty ICU has a negative cost. Empty beds earn nothing: "
        "the fine needs max(U − beds, 0), with Python's own max. np.max does something else.",
    )
    require_close(cost(), 0, "The cost of a normal day", "Pay for lost activity, 1 − W.", atol=1e-9)
    require_close(cost(activity=0), 1, "The cost of a day of shutdown", "That day is our unit.")
    require_close(
        cost(activity=0.5), 0.25, "The cost of a day at half activity", "The loss is squared."
    )
    require_close(
        cost(deaths=3e-5), 3, "The cost of 3 deaths in 100,000", "Deaths are weighted, not squared."
    )
    require_close(
        cost(patients=1.5e-4),
        0,
        "The cost of an ICU that is three quarters full",
        "Patients who have a bed are not fined.",
        atol=1e-9,
    )
    require_close(
        cost(patients=3e-4),
        5,
        "The cost of 30 patients for 20 beds, in 100,000 people,",
        "The fine is w_icu times the share of people who lack a bed.",
    )
    require_close(cost(3e-5, 0.5, 3e-4), 8.25, "The cost of all three at once", "The terms add up.")
    return bill(answer)


def bill(cost_of_a_day: Callable[..., Any]) -> tuple[str, Chart]:
    """The 55-day lockdown, priced day by day with the student's function."""
    run = simulate(Scenario(horizon=200), Policy([0, 55, 200], lockdown=[0.8, 0]))
    noon, deaths = np.arange(200) + 0.5, np.diff(run.at("D", np.arange(201)))
    days = zip(deaths, *(run.at(name, noon) for name in ("W", "U", "U_max")))
    costs = np.array([cost_of_a_day(*day) for day in days], dtype=float)
    return (
        f"By your function, 55 days of lockdown and the wave after them cost "
        f"**{number(costs.sum())}**. The course's simulator says {number(run.cost)}.",
        Chart("Your cost of each day", [Curve(noon, costs, color="D")], y="Days of shutdown"),
    )


def check_expected_cost(answer: Callable[..., Any]) -> None:
    daily, weekly = np.linspace(0, 700, 701), np.linspace(0, 700, 101)
    for time, advice in (
        (daily, "With α = 0 nothing is discounted."),
        (weekly, "These times are a week apart: multiply by the length of each step."),
    ):
        total = answer(time, np.ones_like(time), 0.0)
        require_close(total, 700, "The total of 1 a day for 700 days", advice, rtol=0.015)
    early, late = (answer(daily, 1.0 * days, 0.01) for days in (daily < 100, daily > 600))
    require(
        late < 0.5 * early,
        "Late costs should count for less than early ones, since a vaccine may have come by then.",
    )
    for wait in (100, 400):
        require_close(
            answer(daily, np.ones_like(daily), 1 / wait),
            wait * (1 - np.exp(-700 / wait)),
            f"The expected total of 1 a day, with a vaccine expected in {wait} days,",
            "Weight each day by the chance that there is no vaccine yet, exp(−αt).",
            rtol=0.015,
        )
