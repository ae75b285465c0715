"""Checks for lesson 10, on virologic testing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, rates, reproduction_number

from ..charts.chart import Chart, Curve, Mark
from ..charts.formats import number
from . import require, require_close


def check_lockdown_needed(answer: Callable[..., Any]) -> Chart:
    for r0, S, tests in ((3.3, 1.0, 0.0), (3.3, 1.0, 0.1), (3.3, 0.7, 0.05), (5.0, 0.9, 0.2)):
        r = rates(Scenario(r0=r0))
        require_close(
            reproduction_number(S, answer(S, tests, r), tests, r),
            1,
            f"With R₀ = {r0}, S = {S} and tests at {tests}, R_t under your lockdown",
            "Contacts are multiplied by 1 − δ, only the share S can be infected, "
            "and tests add to the rate γ at which cases stop spreading.",
        )
    for S, tests in ((1.0, 0.5), (0.2, 0.0)):
        require_close(
            answer(S, tests, rates(Scenario())),
            0,
            f"With S = {S} and tests at {tests}, your lockdown",
            "R_t is already below 1, and a lockdown cannot be negative.",
            atol=1e-9,
        )
    r, testing = rates(Scenario()), np.linspace(0, 0.4, 81).tolist()
    marks: list[Mark] = [
        Curve(testing, [answer(S, tests, r) for tests in testing], f"{S:.0%} susceptible")
        for S in (1.0, 0.7, 0.5)
    ]
    return Chart("Your lockdown", marks, x="% of hidden cases found a day", y="% of contacts cut")


def check_cheapest_mix(answer: Callable[..., Any]) -> Chart:
    for r0, S, w in ((3.3, 1.0, 1.0), (3.3, 0.8, 5.0), (4.0, 0.9, 0.2)):
        r, case = rates(Scenario(r0=r0)), f"With R₀ = {r0}, S = {S} and w = {w}"
        mix = answer(S, w, r)
        require(np.shape(mix) == (2,), "Return two numbers: the lockdown, then the testing rate.")
        lockdown, tests = mix
        require_close(
            reproduction_number(S, lockdown, tests, r),
            1,
            f"{case}, R_t under your mix",
            "The pair must lie on the line b δ + λᵥ = b − γ, with b = βS and the lockdown first.",
        )
        # Along that line, one more unit of lockdown spares βS units of testing.
        paid, spared = 2 * lockdown, 2 * w * tests * r.beta * S
        require(
            np.isclose(paid, spared, rtol=0.01),
            f"{case}, your mix holds R_t at 1, but {'less' if paid > spared else 'more'} lockdown "
            f"would be cheaper. At the margin, lockdown costs {number(paid)} a unit and spares "
            f"tests worth {number(spared)}; at the best mix these are equal. Where does w enter?",
        )
    weights, r = np.geomspace(0.1, 100, 40).tolist(), rates(Scenario())
    mixes = np.array([answer(1.0, w, r) for w in weights], dtype=float)
    marks: list[Mark] = [
        Curve(weights, mixes[:, 0], "Lockdown, δ", color="lockdown"),
        Curve(weights, mixes[:, 1], "Virus tests, λᵥ", color="virologic"),
    ]
    return Chart(
        "Your cheapest mix", marks, x="Weight on tests", y="% of full strength", log_x=True
    )
