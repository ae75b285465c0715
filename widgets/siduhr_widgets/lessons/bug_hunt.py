"""The evidence for lesson 5's bug hunt: the printed adjoint, laid over the checked one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from siduhr_kernel import Run, Scenario, costates, rates, simulate
from siduhr_kernel.problem import Array

from ..charts.chart import Chart, Curve, Mark
from .prices import marginal_benefit, marginal_cost
from .printed_adjoint import printed_slopes

NAMES = ("S", "I_minus", "R_minus", "R_plus", "H", "U")
Prices = dict[str, Array]


def backwards(slopes: Callable[..., Array], run: Run, delta: float) -> Prices:
    """The prices along a run, by Heun's method from Y(T) = 0."""
    x = np.transpose([run[name] for name in NAMES])
    Y = np.zeros_like(x)
    for k in range(len(x) - 1, 0, -1):
        h = run.time[k] - run.time[k - 1]
        late = slopes(x[k], Y[k], delta)
        early = slopes(x[k - 1], Y[k] - h * late, delta)
        Y[k - 1] = Y[k] - h * (late + early) / 2
    return dict(zip(NAMES, Y.T))


def evidence(scenario: Scenario, flip: str, delta: float) -> tuple[Array, Prices, Prices]:
    """Times, the checked prices and gradient, and the printed ones with one sign flipped."""
    case = scenario.replace(lockdown=delta)
    run = simulate(case)
    cost = marginal_cost(run, run["Q"], run["R_plus"], delta)
    both = costates(case), backwards(partial(printed_slopes, case, rates(case), flip), run, delta)
    checked, printed = (Y | {"gradient": cost - marginal_benefit(run, Y)} for Y in both)
    return run.time, checked, printed


def hunt(scenario: Scenario, name: str, flip: str, delta: float) -> list[Chart]:
    """One price and the gradient, each checked and as printed."""
    t, checked, printed = evidence(scenario, flip, delta)
    label = "As printed" if flip == "nothing" else f"With {flip} flipped"

    def pair(key: str) -> list[Mark]:
        explodes = flip == "recovery"
        return [Curve(t, checked[key], "Checked"), Curve(t, printed[key], label, fit=not explodes)]

    return [
        Chart("The price under inspection", pair(name), y="Cost per share of people"),
        Chart("The gradient, g", pair("gradient"), y="Cost a day per unit of lockdown"),
    ]
