"""The figures of lesson 19, which set the solver's plans beside answers by hand."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siduhr_kernel import Result, Run

from ..charts.any_model import lever_curve
from ..charts.chart import Chart, Curve, Level, Mark, Points, Span
from ..charts.style import color_of
from ..charts.text import Html
from .drawings import arrow, drawing, words

BY_HAND: dict[str, Any] = {"label": "By hand", "color": "H", "style": "dashed"}
SWITCHING = "Switching function, σ"


def track() -> Html:
    """The trolley, its stop, and the two ways to push."""
    parts = [
        '<path d="M4 64H336M44 64V20" fill="none" stroke="currentColor" stroke-width="1.5"/>',
        f'<path d="M44 20l22 8l-22 8z" fill="{color_of("I")}"/>',
        f'<rect x="226" y="30" width="56" height="24" rx="4" fill="{color_of("S")}"/>',
        '<circle cx="239" cy="58" r="6"/><circle cx="269" cy="58" r="6"/>',
        arrow((221, 42), (178, 42), "lockdown", 3),
        arrow((287, 42), (330, 42), "lockdown", 3),
        words("u = −1", (199, 26), anchor="middle"),
        words("u = 1", (309, 26), anchor="middle"),
        words("stop: z = 0", (44, 82), anchor="middle"),
        words("start: z = 4", (254, 82), anchor="middle"),
    ]
    return drawing("The trolley and its stop", parts, 90)


def push_curve(plan: Result) -> Curve:
    return lever_curve(plan, "push", "Solver", color="lockdown")


def push_chart(marks: list[Mark], end: float) -> Chart:
    return Chart("Push, u", marks, x="Seconds", x_range=(0, end), y_range=(-1.5, 1.5))


def trip(plan: Result, switch: float) -> list[str | Chart]:
    """The trolley's push and switching function, from the solver and by hand."""
    push = Curve([0, switch, switch, 2 * switch], [-1, -1, 1, 1], **BY_HAND)
    sigma: list[Mark] = [
        Curve(plan.time, plan.adjoint["speed"], "Solver", color="S"),
        Curve([0, 2 * switch], [1, -1], **BY_HAND),
        Level(0),
    ]
    return [
        f"Least time: **{2 * switch:.3f}** seconds by hand, and **{plan.cost:.3f}** by the solver.",
        push_chart([push_curve(plan), push], 6.5),
        Chart(SWITCHING, sigma, x="Seconds", x_range=(0, 6.5), y_range=(-1.5, 1.5)),
    ]


def hold(plan: Result, sigma: ArrayLike, our_plan: ArrayLike, our_sigma: ArrayLike) -> list[Chart]:
    """The least lockdown and its switching function, from the solver and by hand."""
    t = plan.time
    plans: list[Mark] = [lever_curve(plan, "lockdown", "Solver"), Curve(t, our_plan, **BY_HAND)]
    sigmas: list[Mark] = [Curve(t, sigma, "Solver", color="S"), Curve(t, our_sigma, **BY_HAND)]
    infected: list[Mark] = [
        Curve(t, plan["I"], "Solver", color="I"),
        Level(float(plan["capacity"][0]), "Ceiling"),
    ]
    return [
        Chart("Lockdown, δ", plans, y="% of contacts cut", y_range=(0, 1)),
        Chart(SWITCHING, sigmas, y_range=(-0.25, 1.25)),
        Chart("Infected, I", infected, y="% of people"),
    ]


def timing(run: Run, benefit: ArrayLike, sizes: Mapping[int, float]) -> list[str | Chart]:
    """One lockdown: its benefit on each day, and its outcome among those of other first days."""
    first, last = run.policy.day[1:3]
    shade = Span(first, last, "Lockdown", color="lockdown")
    level = Level(float(np.interp(first, run.time, np.asarray(benefit))), "On its first day")
    outcomes: list[Mark] = [
        Curve(list(sizes), list(sizes.values()), "SciPy"),
        Points([first], [run.cost], "Yours", color="I"),
    ]
    people: dict[str, Any] = {"y": "% of people"}
    return [
        f"A lockdown from day {first:g} leaves **{run.cost:.1%}** newly infected by day 100.",
        Chart("Benefit of lockdown, b", [shade, Curve(run.time, benefit), level], **people),
        Chart("Infected by day 100", outcomes, x="First day", y_range=(0.55, 0.8), **people),
        Chart("Infected, I", [shade, Curve(run.time, run["I"], color="I")], **people),
    ]
