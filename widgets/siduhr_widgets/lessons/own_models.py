"""The figures of lesson 18, in which students write a model of their own."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siduhr_kernel import InputError, Result
from siduhr_studies.custom import Model
from siduhr_studies.custom.solving import ModelResult

from ..charts.any_model import lever_curve
from ..charts.chart import Chart, Curve, Level, Mark, Points
from ..charts.style import color_of
from ..charts.text import Html, table
from .drawings import arrow, drawing, words

DASHED: dict[str, Any] = {"color": "H", "style": "dashed"}


def waning_diagram() -> Html:
    """S, I and R, with the arrow from R back to S."""
    parts = []
    for x, name in ((2, "S"), (146, "I"), (290, "R")):
        parts += [
            f'<rect x="{x}" y="10" width="48" height="40" rx="8" fill="{color_of(name)}" '
            f'fill-opacity="0.18" stroke="{color_of(name)}" stroke-width="2"/>',
            words(name, (x + 24, 35), True, "middle"),
        ]
    parts += [
        arrow((54, 32), (142, 32), "I", 2),
        arrow((198, 32), (286, 32), "R", 2),
        f'<path d="M314 54V80H25" fill="none" stroke="{color_of("S")}" stroke-width="2"/>',
        arrow((26, 80), (26, 54), "S", 2),
        words("infection", (96, 22), anchor="middle"),
        words("recovery", (240, 22), anchor="middle"),
        words("immunity wanes", (170, 98), True, "middle"),
    ]
    flows = "Infection leads from S to I, recovery from I to R, and waning from R back to S."
    return drawing("The flows of people", parts, 106, flows)


def price_and_lockdown(best: Result, price: ArrayLike, by_the_rule: ArrayLike) -> list[Chart]:
    """The price of an infection, and the lockdown that it implies beside the solver's."""
    lockdowns: list[Mark] = [
        lever_curve(best, "lockdown", "From the solver"),
        Curve(best.time, by_the_rule, "From the prices", **DASHED),
    ]
    return [
        Chart("Lockdown, δ", lockdowns, y="% of contacts cut"),
        Chart("Price of an infection", [Curve(best.time, price, color="I")], y="Units of cost"),
    ]


def price_curve(plan: Result) -> Curve:
    return Curve(plan.time, plan.adjoint["cases"], "Solver", color="S")


def price_chart(marks: list[Mark], last_day: float = 20) -> Chart:
    axes: dict[str, Any] = {"x_range": (0, last_day), "y_range": (0, 12)}
    return Chart("Price of a case, Y", marks, y="Units of cost", **axes)


def ending(plan: ModelResult, formula: ArrayLike, slope: float) -> list[str | Chart]:
    """The outbreak's price by both routes, and how its last value is made up."""
    end, multiplier = plan.time[-1], max(plan.final_multipliers["cases"], 0)
    prices: list[Mark] = [
        price_curve(plan),
        Curve(plan.time, formula, "By hand", **DASHED),
        Points([end], [slope], "Slope of the final cost", color="I"),
        Curve([end, end], [slope, slope + multiplier], "Multiplier, ν", color="R", style="solid"),
    ]
    cases: list[Mark] = [Curve(plan.time, plan["cases"], "Best plan", color="I")]
    cases += [Level(high, "Allowed on day 20") for _, _, high in getattr(plan.problem, "final", ())]
    return [
        f"The price ends at **{abs(plan.adjoint['cases'][-1]):.2f}**: a slope of "
        f"**{abs(slope):.2f}** plus a multiplier of **{multiplier:.2f}**.",
        price_chart(prices, end + 1),
        Chart("Cases, x", cases, y="People", x_range=(0, end + 1), y_range=(0, 160)),
    ]


def leaky_dynamics(x: Any, u: Any) -> list[Any]:
    """The waning model, in which those who lose their immunity never arrive in S."""
    infections = 0.4 * (1 - u.lockdown) * x.S * x.I
    return [-infections, infections - 0.15 * x.I, 0.15 * x.I - x.R / 300]


def reply_to(mistake: Mapping[str, Any]) -> str:
    """What `Model` says when these parts replace those of a model that it accepts."""
    parts: dict[str, Any] = {
        "states": {"S": 0.999, "I": 0.001, "R": 0},
        "levers": {"lockdown": (0, 1)},
        "dynamics": leaky_dynamics,
        "cost": lambda x, u: 2 * x.I + u.lockdown**2,
        "horizon": 400,
    }
    try:
        Model(**parts | dict(mistake))
    except InputError as error:
        return str(error)
    return "None: the model is accepted."


def replies(mistakes: Mapping[str, Mapping[str, Any]]) -> Html:
    return table(["Mistake", "Reply"], [(name, reply_to(m)) for name, m in mistakes.items()])


def newton_at_a_kink(guess: float) -> tuple[str, Chart]:
    """One step of Newton's method on a cost whose minimum is a kink."""
    u = np.linspace(0, 1, 101)
    fine = 2 * (guess < 0.5)  # the one branch that is seen from the guess
    cost, parabola = u**2 + 2 * np.maximum(0.5 - u, 0), u**2 + fine * (0.5 - u)
    bottom = np.argmin(parabola)
    marks: list[Mark] = [
        Curve(u, cost, "The cost, L", color="S"),
        Curve(u, parabola, "What the derivatives describe", color="I", style="dashed"),
        Points([guess], [np.interp(guess, u, cost)], "Guess", color="S"),
        Points([u[bottom]], [parabola[bottom]], "Next guess", color="I"),
    ]
    return (
        f"From {guess:g}, Newton's method jumps to **{u[bottom]:g}**.",
        Chart("A minimum on a kink", marks, x="Lockdown, δ", y="Cost", x_range=(-0.05, 1.05)),
    )
