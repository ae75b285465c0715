"""Checks for lesson 16, feedback."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.style import BLUE, GREY, RED
from . import require, require_close


def filtered(blend: Callable[..., Any]) -> Chart:
    """A count that wanders from week to week, followed through noisy reports."""
    generator, weeks, drift, noise = np.random.default_rng(1), np.arange(60), 250.0, 1000.0
    truth = 9000 + np.cumsum(generator.normal(0, drift, len(weeks)))
    reports = truth + generator.normal(0, noise, len(weeks))
    estimate, variance, estimates = 9000.0, 2000.0**2, []
    for report in reports:
        estimate, variance = blend(estimate, variance + drift**2, report, noise**2)
        estimates.append(estimate)
    marks: list[Mark] = [
        Points(weeks, reports, "Reports", color="H"),
        Curve(weeks, truth, "Truth, unseen", color=GREY, style="solid"),
        Curve(weeks, estimates, "Your estimate", color=BLUE, style="solid"),
    ]
    title = "Your blend, repeated every week, is a filter"
    return Chart(title, marks, x="Week", y="Patients", y_range=(reports.min() - noise, None))


def caught_up(catch_up: Callable[..., Any]) -> Chart:
    """A wave that a lockdown turns back, as seen a week late and after catching up."""
    lockdowns, delay = [0.3] * 20 + [0.9] * 25, 7

    def step(infected: float, lockdown: float) -> float:
        return infected * (1 + 0.44 * (1 - lockdown) - 0.13)

    truth = [1000.0]
    for lockdown in lockdowns:
        truth.append(step(truth[-1], lockdown))
    days = np.arange(delay, len(truth))
    today = [catch_up(truth[day - delay], step, lockdowns[:day], delay) for day in days.tolist()]
    marks: list[Mark] = [
        Curve(np.arange(len(truth)), truth, "Truth, unseen", color=GREY, style="solid"),
        Curve(days, truth[:-delay], "The estimate, a week old", color=RED, style="dashed"),
        Points(days, today, "After your catching up", color=BLUE),
    ]
    return Chart("With a right model, catching up undoes the delay", marks, y="People infected")


def check_blend(answer: Callable[..., Any]) -> Chart:
    for forecast, p, report, r in ((100, 4, 120, 16), (9.4, 0.01, 9.1, 0.0025), (5, 3, -1, 3)):
        both = answer(forecast, p, report, r)
        require(np.shape(both) == (2,), "Return two numbers: the estimate, and its variance.")
        estimate, variance = both
        gain = (estimate - forecast) / (report - forecast)
        require(0 < gain < 1, "The estimate must lie between the forecast and the report.")
        require(
            p == r or (gain - 0.5) * (p - r) > 0,
            "The estimate should lie nearer to whichever of the two has the smaller variance.",
        )
        require_close(
            gain * r,
            (1 - gain) * p,
            "Your gain times the report's variance",
            "The best gain makes K·V equal to (1 − K)·P. Use the variances as they are given.",
        )
        require(
            variance < min(p, r),
            "Two sources together are surer than either, so the variance must be below both.",
        )
        require_close(
            variance,
            (1 - gain) ** 2 * p + gain**2 * r,
            "Your variance",
            "Each source brings its own variance, times the square of its weight.",
        )
    return filtered(answer)


def check_catch_up(answer: Callable[..., Any]) -> Chart:
    lockdowns = [0.1, 0.8, 0.7, 0.5, 0.6, 0.3]

    def step(state: float, lockdown: float) -> float:
        used.append(lockdown)
        return state * (1.5 - lockdown) + 1

    for delay in (3, 1, 6, 0):
        used: list[float] = []
        today = answer(2.0, step, list(lockdowns), delay)
        wanted = lockdowns[len(lockdowns) - delay :]
        require(
            delay or not used,
            "With no delay the estimate is already today's. Beware: [-0:] is the whole list.",
        )
        require(
            len(used) == delay,
            f"With a delay of {delay}, take one step for each missing day, not {len(used)} in all.",
        )
        require(
            sorted(used) == sorted(wanted),
            "Use the lockdown that was in force on each missing day: those at the end of the list.",
        )
        require(used == wanted, "Replay the days in order, oldest first.")
        state = 2.0
        for lockdown in wanted:
            state = step(state, lockdown)
        require_close(today, state, "Today's state", "Start each step from the last one's result.")
    return caught_up(answer)
