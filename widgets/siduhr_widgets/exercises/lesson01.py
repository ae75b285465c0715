"""Checks for lesson 1, the model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, model, rates, simulate

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.formats import number
from ..charts.style import QUANTITIES
from ..lessons.own_solver import Solver
from . import Wrong, require, require_amount, require_close

STATE = (0.6, 0.1, 0.05, 0.12, 0.07, 0.03, 0.02, 0.01)
# Each case adds one thing to those before it: the levers, the patients without a bed, and advice.
CASES = (
    ((0.0, 0.0, 0.0), 0.0, "Hold its equation against the arrows into and out of its box."),
    ((0.4, 0.0, 0.0), 0.0, "A lockdown multiplies the new infections by 1 − δ."),
    ((0.4, 0.2, 0.0), 0.0, "Virus tests move λᵥ I⁻ people a day from I⁻ to I⁺."),
    ((0.4, 0.2, 0.1), 0.0, "Immunity tests move λᵢ R⁻ people a day from R⁻ to R⁺."),
    ((0.4, 0.2, 0.1), 0.005, "Only U − E patients have a bed. The other E die at r.gamma_xd."),
)


def check_dynamics(answer: Callable[..., Any]) -> Chart:
    for r in (rates(Scenario()), rates(Scenario(r0=2, days_to_icu=5, days_to_death=7))):
        for levers, E, advice in CASES:
            slopes = answer(STATE, levers, E, r)
            require_amount(slopes, (8,), "The slopes", "Return them in the order of x.")
            for name, got, wanted in zip(model.STATES, slopes, model.dynamics(STATE, levers, E, r)):
                what = f"In a trial state, the slope of {QUANTITIES[name].symbol}"
                require_close(got, wanted, what, advice, rtol=1e-6)
    twice = np.ones((2, 2))
    try:
        many = answer([x * twice for x in STATE], (levers[0] * twice, *levers[1:]), E * twice, r)
        require_close(many, np.multiply.outer(slopes, twice), "", "")
    except Wrong:
        raise Wrong(
            "Your equations are right, but the solver of lesson 6 will give them whole arrays of "
            "states. Use plain arithmetic, with no if, max, min or float."
        ) from None
    return beside_the_course(answer)


def beside_the_course(dynamics: Callable[..., Any]) -> Chart:
    """The epidemic with no intervention, from the student's equations and from the kernel's."""
    nobody_acts = Scenario(horizon=80).without_intervention()
    days, run = np.arange(80), simulate(nobody_acts)
    own = dict(zip(model.STATES, Solver(nobody_acts, dynamics).forward(np.zeros(80))))
    marks: list[Mark] = []
    for name in ("S", "I_minus", "R_minus"):
        q = QUANTITIES[name]
        marks.append(Curve(days, own[name], q.label, color=name, style=q.style))
        marks.append(Points(days[::5], run.at(name, days[::5]), color=name))
    return Chart("Your equations (lines) and the course's (dots)", marks, y="% of people")


def check_waning(answer: Callable[..., Any]) -> Chart:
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
    path = [np.array([0.995, 0.005, 0])]
    for _ in range(1200):
        path.append(path[-1] + 0.5 * np.array(answer(*path[-1], 0.3, 0.125, 1 / 180)))
    marks: list[Mark] = [
        Curve(np.arange(1201) / 2, shares, QUANTITIES[name].label, color=name)
        for name, shares in zip("SIR", np.transpose(path))
    ]
    return Chart("Your model, if immunity lasts 180 days", marks, y="% of people")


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
