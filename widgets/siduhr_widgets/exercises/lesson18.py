"""Checks for lesson 18, your own model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import InputError, solve
from siduhr_studies.custom import Model

from ..charts.any_model import model_charts
from ..charts.chart import Chart, Curve, Mark
from . import Wrong, require, require_close

STATE = {"S": 0.6, "I": 0.03, "R": 0.37}


def rates_and_cost(model: Model, **levers: float) -> tuple[dict[str, float], float]:
    x, u = [STATE[name] for name in model.states], [levers[name] for name in model.levers]
    return dict(zip(model.states, model.dynamics(0, x, u, 0))), sum(model.costs(0, x, u, 0))


def check_with_treatment(answer: Callable[..., Any]) -> list[Chart]:
    model = answer()
    require(isinstance(model, Model), "Return the Model itself, as `waning` does.")
    require(set(model.states) == set(STATE), "Keep the three states S, I and R.")
    require(
        dict(zip(model.levers, model.ranges.tolist()))
        == {"lockdown": [0, 1], "treatment": [0, 0.1]},
        "The levers must be lockdown, from 0 to 1, and treatment, from 0 to 0.1.",
    )
    require(model.hard_limit, "Keep the limit on I.")
    old, old_cost = rates_and_cost(model, lockdown=0.5, treatment=0)
    new, new_cost = rates_and_cost(model, lockdown=0.5, treatment=0.05)
    require(
        abs(sum(old.values())) + abs(sum(new.values())) < 1e-12,
        "Your rates do not add up to zero, so people appear or vanish. "
        "Each flow must leave one state and arrive in another.",
    )
    S, I, R = STATE.values()
    advice = "With the new lever at zero, the old model must come back."
    for got, wanted, what in (
        (old["S"], R / 300 - 0.2 * S * I, "the rate of S"),
        (old["R"], 0.15 * I - R / 300, "the rate of R"),
        (old_cost, 2 * I + 0.25, "the cost"),
    ):
        require_close(got, wanted, f"In a trial with no treatment, {what}", advice)
    require_close(
        (new["R"] - old["R"]) / I,
        0.05,
        "With a treatment of 0.05, the rise in the recovery rate",
        "Add the treatment to γ, and multiply the sum by I.",
    )
    require_close(
        new_cost - old_cost, 0.05, "The daily cost of a treatment of 0.05", "It is 20 v²."
    )
    return model_charts(solve(model), ["I"])


def check_ramp(answer: Callable[..., Any]) -> Chart:
    for width in (0.1, 0.002):
        for z in width * np.array([-5000, -30, -1, 0, 0.5, 2, 30, 5000]):
            with np.errstate(all="ignore"):
                value = answer(z, width)
            require(
                np.isfinite(value),
                f"At z = {z:g} your ramp is {value}. An exponential overflows; try a square root.",
            )
            require(
                abs(value - max(z, 0)) <= width,
                f"At z = {z:g} your ramp is {value:.3g}, which is further than the width, "
                f"{width:g}, from max(z, 0).",
            )
        step = width / 1000
        left, middle, right = (answer(z, width) for z in (-step, 0.0, step))
        require(
            abs(left - 2 * middle + right) / step < 0.1,
            "Your slope still jumps at z = 0. Spread the turn over the width.",
        )
    try:
        Model(
            states={"z": -1},
            levers={"push": (0, 1)},
            dynamics=lambda u: u.push,
            cost=lambda x: answer(x.z, 0.1),
            horizon=2,
        )
    except InputError:
        raise Wrong(
            "A model cannot differentiate your ramp. Use one formula for every z, "
            "from arithmetic and np.sqrt, with no if, max or abs."
        ) from None
    grid = np.linspace(-0.5, 0.5, 101)
    marks: list[Mark] = [
        Curve(grid, np.maximum(grid, 0), "max(z, 0)"),
        Curve(grid, [answer(z, 0.1) for z in grid], "Your ramp, with a width of 0.1"),
    ]
    return Chart("The corner, rounded", marks, x="z")
