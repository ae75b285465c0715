"""Checks for lesson 11, on immunity testing."""

from collections.abc import Callable
from typing import Any

from ..charts.formats import number
from . import require, require_close

NUDGE = 1e-4


def check_lockdown_price(answer: Callable[..., Any]) -> None:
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


def hamiltonian(
    rate: float, hidden: float, Q: float, value: float, w: float, gamma_ih: float
) -> float:
    """The terms that depend on the rate of virus testing."""
    return w * (rate * Q + gamma_ih * hidden) ** 2 - rate * hidden * value


def check_best_virologic(answer: Callable[..., Any]) -> None:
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
