"""Checks for lesson 5: Pontryagin's conditions and the adjoint."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, model
from siduhr_kernel.problem import Array

from ..charts.chart import Chart, Curve, Points
from . import Wrong, require, require_amount, require_close

RATES = model.rates(Scenario())
WEIGHTS = model.Weights(Scenario().w_sanitary, Scenario().w_econ, 0, 0, 0)
NAMES = ("Y_S", "Y_I", "Y_Rm", "Y_Rp", "Y_H", "Y_U")
KEPT = [model.STATES.index(name) for name in ("S", "I_minus", "R_minus", "R_plus", "H", "U")]


def hamiltonian(x: Array, Y: Array, delta: float) -> float:
    """From the model's own equations, for six states, with no tests and beds to spare."""
    state = np.zeros(len(model.STATES))
    state[KEPT] = x
    arguments = (state.tolist(), (delta, 0.0, 0.0), 0.0, RATES)
    change = np.array(model.dynamics(*arguments))[KEPT]
    return float(sum(model.running_costs(*arguments, WEIGHTS)) + Y @ change)


def check_adjoint_slopes(answer: Callable[..., Any]) -> None:
    x = np.array([0.7, 0.02, 0.25, 0.02, 4e-4, 1e-4])
    for Y, delta in (([250, 900, -200, -350, 13e3, 20e3], 0.6), ([9, 4, -2, -5, 30, 70], 0.2)):
        prices = np.array(Y, dtype=float)
        got = np.asarray(answer(x.copy(), prices.copy(), delta), dtype=float)
        require(got.shape == (6,), "Return six slopes, in the order of the prices in Y.")
        wanted = [
            (hamiltonian(x - nudge, prices, delta) - hamiltonian(x + nudge, prices, delta)) / 2e-4
            for nudge in 1e-4 * np.eye(6)
        ]
        require(
            not np.allclose(-got, wanted, rtol=1e-4),
            "Every slope has the wrong sign: Y′ is minus the derivative of the Hamiltonian.",
        )
        off = [name for name, a, b in zip(NAMES, got, wanted) if not np.isclose(a, b, rtol=1e-4)]
        require(  # as handed out, so this verdict must not give the answer away
            off != ["Y_S", "Y_I"],
            "Some of these slopes are not those of the Hamiltonian. The figure shows which.",
        )
        require(
            not off,
            "Nudging each state in the Hamiltonian gives another slope than yours for "
            f"{' and '.join(off)}. A flow from A to B must be priced at Y_B − Y_A.",
        )


def check_best_lockdown(answer: Callable[..., Any]) -> None:
    deltas = np.linspace(0, 1, 2001)
    for benefit, Q, R_plus in ((0.8, 0.95, 0.03), (0.5, 0.6, 0.3), (5, 0.9, 0.05), (-1, 0.9, 0.05)):
        got = answer(benefit, Q, R_plus)
        require(0 <= got <= 1, f"A benefit of {benefit} gives a lockdown outside 0 to 1: clip it.")
        by_lockdown = (1 - (1 - deltas) * Q - R_plus) ** 2 - benefit * deltas
        require_close(
            got,
            deltas[np.argmin(by_lockdown)],
            f"The lockdown for a benefit of {benefit}, Q = {Q} and R⁺ = {R_plus}",
            "That is where the Hamiltonian is lowest. Solve 2 Q (1 − W) = benefit, "
            "with W = (1 − δ) Q + R⁺.",
            atol=1e-3,
        )


def check_backward_pass(answer: Callable[..., Any]) -> Chart:
    def prices(L_x: Any, f_x: Any) -> Array:
        days, states = np.shape(L_x)
        Y = answer(np.array(L_x, dtype=float), np.array(f_x, dtype=float))
        advice = (
            "Y has a row for each day and one more for the horizon, and a column for each state."
        )
        require_amount(Y, (days + 1, states), f"The prices for {days} days", advice)
        return np.array(Y, dtype=float)

    still = np.zeros((3, 1, 1))
    Y = prices([[1], [10], [100]], still)[:, 0]
    require(Y[3] == 0, "The last row of Y must be zero: nothing after the horizon is counted.")
    require(Y[2] != -100, "Your prices have the wrong sign. Going back a day adds that day's cost.")
    require(Y[0] != 1, "A price must include the next day's. Start at the end, and add Y[k + 1].")
    what = "With daily costs of 1, 10 and 100 and nobody moving, the price"
    require_close(Y, [111, 110, 100, 0], what, "Row k is L_x[k] plus row k + 1.")
    require_close(
        prices(np.ones((4, 1)), np.full((4, 1, 1), -0.2))[:, 0],
        [2.952, 2.44, 1.8, 1, 0],
        "In the problem that we solved by hand, the price",
        "Add the change in the flows, f_x[k], valued at the next day's prices.",
    )
    flow = np.array([[-0.5, 0], [0.5, 0]])  # from the first state to the second
    Y = prices([[0, 1], [0, 1]], [flow, flow])
    if np.allclose(Y[0], [0, 2]):
        raise Wrong("A flow is priced where it arrives: use Y[k + 1] @ f_x[k], in that order.")
    advice = "Sum over the states that a flow reaches, with the matrix product @."
    require_close(Y, [[0.5, 2], [0, 1], [0, 0]], "With two states, the price", advice)
    Y = prices(np.ones((3, 1)), np.reshape([-0.1, -0.2, -0.4], (3, 1, 1)))[:, 0]
    what = "With flows that change from day to day, the price"
    require_close(Y, [2.62, 1.8, 1, 0], what, "Row k uses f_x[k].")
    return sir_prices(prices)


def sir_prices(backward_pass: Callable[..., Array]) -> Chart:
    """The price of an infection in an SIR epidemic where each day of illness costs 1."""
    beta, gamma, days = 0.25, 0.125, 120

    def path(start: Any, length: int) -> Array:
        S, I = start
        states = [(S, I)]
        for _ in range(length - 1):
            S, I = S - beta * S * I, I + beta * S * I - gamma * I
            states.append((S, I))
        return np.array(states)

    x, tried = path((0.99, 0.01), days), range(0, days, 8)
    f_x = [[[-beta * I, -beta * S], [beta * I, beta * S - gamma]] for S, I in x]
    Y = backward_pass([[0, 1]] * days, f_x)
    nudged = [(path(x[k] + [-1e-7, 1e-7], days - k) - x[k:])[:, 1].sum() / 1e-7 for k in tried]
    marks = [
        Curve(np.arange(days + 1), Y[:, 1] - Y[:, 0], "Your backward pass"),
        Points(tried, nudged, "By experiment", color="I"),
    ]
    return Chart("The price of an infection in an SIR epidemic", [*marks], y="Days of illness")
