"""The adjoint equations as the paper prints them, for the bug hunt in lesson 5.

They are cut down to a lockdown with no tests, no discount and an ICU that never fills.
"""

from collections.abc import Sequence

import numpy as np

from siduhr_kernel import Rates, Scenario
from siduhr_kernel.problem import Array

PRICES = {
    "Intensive care, U": "U",
    "Ward, H": "H",
    "Recovered, detected, R⁺": "R_plus",
    "Recovered, undetected, R⁻": "R_minus",
    "Infected, I⁻": "I_minus",
    "Susceptible, S": "S",
}
SUSPECTS = ("nothing", "activity", "admission", "deaths", "infection", "recovery")


def printed_slopes(
    s: Scenario, r: Rates, flip: str, x: Sequence[float], Y: Sequence[float], delta: float
) -> Array:
    """The daily change of the prices of S, I⁻, R⁻, R⁺, H and U, with one suspect's sign flipped."""
    S, I, R_minus, R_plus, _, _ = x
    Y_S, Y_I, Y_Rm, Y_Rp, Y_H, Y_U = Y
    sign = {suspect: -1 if suspect == flip else 1 for suspect in SUSPECTS}
    W = (1 - delta) * (S + I + R_minus) + R_plus
    activity = sign["activity"] * 2 * s.w_econ * (1 - W)
    infection = sign["infection"] * (1 - delta) * r.beta * (Y_S - Y_I)
    recovery = sign["recovery"] * r.gamma_ir * (Y_Rm - Y_I)
    admission = sign["admission"] * r.gamma_ih * (Y_H - Y_I)
    deaths = sign["deaths"] * s.w_sanitary * r.gamma_ud
    return -np.array(
        [
            I * infection - (1 - delta) * activity,
            S * infection + recovery + admission - (1 - delta) * activity,
            -(1 - delta) * activity,
            -activity,
            r.gamma_hr * (Y_Rp - Y_H) + r.gamma_hu * (Y_U - Y_H),
            r.gamma_ur * (Y_Rp - Y_U) - r.gamma_ud * Y_U + deaths,
        ]
    )
