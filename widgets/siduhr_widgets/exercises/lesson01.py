"""Checks for lesson 1, the model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..charts.formats import number
from . import require, require_close


def check_waning(answer: Callable[..., Any]) -> None:
    for S, I, R, beta, gamma, omega in (
        (0.6, 0.1, 0.3, 0.4, 0.125, 0.01),
        (0.2, 0.05, 0.75, 0.9, 0.3, 0.2),
    ):
        slopes = answer(S, I, R, beta, gamma, omega)
        require(np.shape(slopes) == (3,), "Return three numbers: the slopes of S, I and R.")
        require(
            abs(sum(slopes)) < 1e-9,
            f"Your slopes add up to {number(sum(slopes))}, so people appear or vanish. "
            "Each arrow leaves one compartment and enters another.",
        )
        lasting = answer(S, I, R, beta, gamma, 0.0)
        require_close(
            lasting,
            (-beta * S * I, beta * S * I - gamma * I, gamma * I),
            "With omega = 0, the slope",
            "When immunity lasts, this must be the SIR model.",
        )
        require_close(
            slopes[1],
            lasting[1],
            "The slope of I",
            "Those who lose their immunity become susceptible, not infected.",
        )
        require_close(
            lasting[2] - slopes[2],
            omega * R,
            "The daily flow out of R",
            "A flow is a rate per person times the size of the compartment that it leaves.",
        )


def check_matched_rates(answer: Callable[..., Any]) -> None:
    for p, first_days, second_days in ((0.182, 2.0, 17.15), (0.2, 10.0, 10.23), (0.9, 30.0, 1.0)):
        pair = answer(p, first_days, second_days)
        require(np.shape(pair) == (2,), "Return two numbers: the rate of each exit.")
        require(min(pair) > 0, "Both exits are used, so both rates must be positive.")
        require_close(
            pair[0] / sum(pair),
            p,
            f"With p = {p}, the share who take the first exit",
            "That share is the first rate over the sum of the two, because the exits compete.",
        )
        require_close(
            1 / sum(pair),
            p * first_days + (1 - p) * second_days,
            "The mean stay in days",
            "It is one over the sum of the rates. Weigh each duration by its probability.",
        )
