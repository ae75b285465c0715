"""Checks for lesson 5: Pontryagin's conditions and the adjoint."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, model
from siduhr_kernel.problem import Array

from . import require, require_close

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
