"""Checks for lesson 11, on immunity testing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, rates, solve

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.formats import number
from ..charts.panels import curve
from . import require, require_close

NUDGE = 1e-4


def check_lockdown_price(answer: Callable[..., Any]) -> Chart:
    cases = (
        (0.3, 1.0, 0.0, "The price is the slope of the cost (δQ + A)², not the cost itself."),
        (0.6, 0.5, 0.0, "By the chain rule, the slope of the inside, Q, multiplies the result."),
        (0.2, 0.7, 0.1, "The absent are inside the square, so they raise the price too."),
    )
    for lockdown, Q, absent, advice in cases:
        less, more = (((lockdown + step) * Q + absent) ** 2 for step in (-NUDGE, NUDGE))
        require_close(
            answer(lockdown, Q, absent),
            (more - less) / (2 * NUDGE),
            f"At δ = {lockdown}, Q = {Q} and A = {absent}, your price",
            advice,
        )
    levels = np.linspace(0.05, 1, 20).tolist()
    marks: list[Mark] = [
        Curve(levels, [answer(level, Q, 0.0) for level in levels], f"Q = {Q:.0%}")
        for Q in (1.0, 0.75, 0.5)
    ]
    return Chart("Your price of more lockdown", marks, x="% of contacts cut", y="Cost per unit")


def hamiltonian(
    rate: float, hidden: float, Q: float, value: float, w: float, gamma_ih: float
) -> float:
    """The terms that depend on the rate of virus testing."""
    return w * (rate * Q + gamma_ih * hidden) ** 2 - rate * hidden * value


def check_best_virologic(answer: Callable[..., Any]) -> Chart:
    cases = (
        ((0.01, 1.0, 50.0, 1.0, 0.0), "Set the slope in λᵥ to zero; the square brings a 2."),
        ((0.02, 0.6, 30.0, 3.0, 0.0), "The chain rule brings out a second Q, and w stays."),
        ((0.2, 0.8, 4.0, 2.0, 0.1), "The tests done in hospital count towards the total."),
        ((0.1, 0.9, 500.0, 1.0, 0.002), "Here the lowest point lies beyond the lever's range."),
        ((0.1, 0.9, -5.0, 1.0, 0.002), "A case that is not worth finding calls for no tests."),
    )
    for case, advice in cases:
        rate = float(answer(*case))
        found = f"For the arguments {case}, your rate is {number(rate)}"
        require(0 <= rate <= 1, f"{found}, but a lever must stay between 0 and 1. {advice}")
        for other, word in ((max(rate - NUDGE, 0), "lower"), (min(rate + NUDGE, 1), "higher")):
            require(
                hamiltonian(rate, *case) <= hamiltonian(other, *case),
                f"{found}, but a {word} rate makes the Hamiltonian smaller. {advice}",
            )
    return beside_the_solver(answer)


def beside_the_solver(answer: Callable[..., Any]) -> Chart:
    """The student's rule, fed with the shadow prices of the best plan with virus tests."""
    scenario = Scenario(virologic="optimize")
    plan, days = solve(scenario), np.arange(10, 700, 30)
    series = plan["I_minus"], plan["Q"], plan.adjoint["I_minus"] - plan.adjoint["I_plus"]
    cases = np.transpose([np.interp(days, plan.time, values) for values in series]).tolist()
    rule = [float(answer(*case, scenario.w_prevalence, rates(scenario).gamma_ih)) for case in cases]
    marks = [curve(plan, "virologic", "Solver"), Points(days, rule, "Your rule", color="I")]
    return Chart("Virus tests, λᵥ", [*marks], y="% found a day")
