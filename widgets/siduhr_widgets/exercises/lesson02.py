"""Checks for lesson 2, reproduction numbers."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..charts.chart import Chart, Curve, Level
from ..charts.formats import number
from . import require, require_close


def check_never_infected(answer: Callable[..., Any]) -> Chart:
    for r0, S, I in ((3.3, 0.995, 0.005), (3.3, 0.5, 0.02), (1.5, 0.9, 0.1), (3.3, 0.25, 0.01)):
        end = float(answer(r0, S, I))
        case = f"From S = {S} and I = {I} with R₀ = {r0}, you give {number(end)}"
        require(
            0 < end < min(S, 1 / r0),
            f"{case}. The share never infected is positive, and below both today's S and the "
            "herd threshold. The equation has two roots, and you need the smaller.",
        )
        require(
            abs(math.log(end / S) + r0 * (S + I - end)) < 1e-3,
            f"{case}, where S + I − ln(S)/R₀ does not have its starting value. "
            "Use the S and I that you are given, and let any iteration settle.",
        )
    lifted = np.linspace(0.2, 0.99, 80)
    ends = [float(answer(3.3, S, 0.01)) for S in lifted.tolist()]
    return Chart(
        "Lifting all measures with 1% infected",
        [Curve(lifted, ends, "Your function", color="S"), Level(1 / 3.3, "Herd threshold, S*")],
        x="% susceptible on that day",
        y="% never infected",
    )


def check_leaky_r(answer: Callable[..., Any]) -> Chart:
    for beta, gamma, lambda1 in ((0.44, 0.13, 0.2), (0.3, 0.2, 0.05)):
        tight, loose = beta / (lambda1 + gamma), beta / gamma
        require_close(
            answer(beta, gamma, lambda1, 0.0),
            tight,
            "With no leak, R",
            "Isolation is then perfect, and a case infects only while it is hidden.",
        )
        require_close(
            answer(beta, gamma, lambda1, 1.0),
            loose,
            "With a leak of 1, R",
            "Detection then changes nothing, so R is R₀. Only some cases are ever detected, "
            "and being detected is one of the other moves, not a new infection.",
        )
        require_close(
            answer(beta, gamma, lambda1, 0.3),
            0.7 * tight + 0.3 * loose,
            "With a leak of 0.3, R",
            "The infections caused in isolation are in proportion to the leak.",
        )
    tests = np.linspace(0.01, 1, 100)
    curves = [
        Curve(tests, [answer(0.436, 0.132, rate, leak) for rate in tests], f"Leak of {leak:.0%}")
        for leak in (0.0, 0.2, 0.4)
    ]
    return Chart(
        "What tests alone can do, by your function",
        [*curves, Level(1, "Rₜ = 1")],
        x="% found a day, λᵥ",
        y="New cases per case",
    )
