"""Checks for lesson 12, on checking a paper."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, rates, simulate

from ..charts.chart import Chart, Curve, Level, Mark
from ..charts.text import Html, bars
from . import require, require_close


def check_ever_admitted(answer: Callable[..., Any]) -> Chart:
    cases = (
        (
            "With no intervention",
            Scenario(lockdown=0),
            "Add up the inflow, each value times its step in time; H itself is a stock.",
        ),
        (
            "With virus tests",
            Scenario(lockdown=0, virologic=0.1, p_hospital=0.3),
            "Detected cases go to hospital too, and the rate should come from r.",
        ),
    )
    for label, scenario, advice in cases:
        run, r = simulate(scenario), rates(scenario)
        # Once the epidemic is over, a fixed share of all infections has ended in hospital.
        admitted = (1 - run["S"][-1]) * r.gamma_ih / r.gamma
        require_close(answer(run, r), admitted, f"{label}, your share", advice, rtol=0.02)
    r0s = [1.5, 2, 2.5, 3.3, 4, 5]
    scenarios = [Scenario(lockdown=0, r0=r0) for r0 in r0s]
    shares = [answer(simulate(scenario), rates(scenario)) for scenario in scenarios]
    marks: list[Mark] = [Curve(r0s, shares, "Your measurement"), Level(0.07, "The paper's text")]
    return Chart("Ever in hospital", marks, x="R₀", y="% of people", y_range=(0, 0.08))


def check_ratio_range(answer: Callable[..., Any]) -> Html:
    for top, bottom, step in ((9.8, 1.7, 0.1), (27.0, 4.0, 1.0), (0.13, 0.44, 0.01)):
        found = answer(top, bottom, step)
        require(np.shape(found) == (2,), "Return two numbers: the lowest ratio and the highest.")
        errors = np.linspace(-step / 2, step / 2, 5)
        possible = [(top + a) / (bottom + b) for a, b in product(errors, errors)]
        narrow = found[1] - found[0] < max(possible) - min(possible)
        require_close(
            found,
            (min(possible), max(possible)),
            f"For {top} / {bottom}, rounded to {step}, your range",
            "The lowest comes first, and the two numbers may be off in opposite directions."
            if narrow
            else "Rounding moves a number by at most half a step.",
        )
    lowest, highest = answer(9.8, 1.7, 0.1)
    return bars({"Your lowest ratio": lowest, "Your highest": highest, "The paper's text": 100})
