"""Checks for lesson 19, known answers."""

import math
from collections.abc import Callable
from typing import Any

from siduhr_kernel import solve
from siduhr_studies.custom import Model

from ..charts.any_model import model_charts
from ..charts.chart import Chart, Curve
from . import require, require_close


def check_lowest_peak(answer: Callable[..., Any]) -> Chart:
    for beta, gamma, S, I in ((0.6, 0.2, 0.9999, 1e-4), (0.5, 0.25, 0.9, 0.02)):
        free = I + S - gamma / beta * (1 + math.log(S * beta / gamma))
        require_close(
            answer(0, beta, gamma, S, I),
            free,
            f"With no budget, from S = {S} and I = {I}, your peak",
            "It is the coming peak, with the herd threshold γ/β.",
        )
        for total in (3, 10):
            ceiling = answer(total, beta, gamma, S, I)
            require(0 < ceiling < free, "A budget must lower the peak, and cannot abolish it.")
            require_close(
                (free - ceiling) / (gamma * ceiling),
                total,
                "The lockdown that it takes to defend your ceiling",
                "Solve total = (peak − ceiling)/(γ × ceiling). The ceiling appears twice.",
            )
    require_close(
        answer(500, 0.5, 0.25, 0.9, 0.02),
        0.02,
        "With a vast budget and 2% infected today, your peak",
        "No plan can keep the peak below today's I.",
    )
    totals = range(61)
    peaks = Curve(totals, [answer(total, 0.6, 0.2, 0.9999, 1e-4) for total in totals], color="I")
    return Chart("Lowest peak in problem 2", [peaks], x="Days of full lockdown", y="% of people")


def check_extrapolate(answer: Callable[..., Any]) -> None:
    require_close(
        answer(0.2, 3.0, 0.1, 3.0), 3, "When both steps give 3, your estimate", "Nothing is amiss."
    )
    for h1, h2, advice in (
        (0.2, 0.1, "The truth lies beyond the finer answer, not between the two."),
        (1, 0.25, "One step need not be half of the other: use h1 and h2."),
        (0.1, 0.5, "The steps may come in either order."),
    ):
        require_close(
            answer(h1, 2 - h1, h2, 2 - h2),
            2,
            f"For answers of 2 − h at steps of {h1} and {h2}, your estimate",
            advice,
        )


def check_soonest(answer: Callable[..., Any]) -> list[Chart]:
    for ceiling, day in ((0.15, 33.50), (0.075, 53.72)):
        model = answer(ceiling)
        require(isinstance(model, Model), "Return the Model itself, as `trolley` does.")
        require({"S", "I"} <= set(model.states), "Keep the states S and I.")
        require(model.free, "Give the horizon as a range, so that the solver can choose it.")
        plan = solve(model)
        require(plan.success, f"With a ceiling of {ceiling}, the solver says: {plan.message}")
        where = f"With a ceiling of {ceiling},"
        advice = "Ask for the herd threshold γ/β in a final condition."
        require_close(plan["S"][-1], 1 / 3, f"{where} the last S", advice)
        advice = "Keep the limit on I, at the ceiling that is given."
        require_close(plan["I"].max(), ceiling, f"{where} the peak of I", advice, rtol=0.01)
        advice = "Only the time counts, and lockdown is free."
        require_close(plan.cost, plan.time[-1], f"{where} the cost", advice)
        advice = "Use the rates and the first state of problem 2."
        require_close(plan.time[-1], day, f"{where} the last day", advice)
    return model_charts(plan, ["S", "I"])
