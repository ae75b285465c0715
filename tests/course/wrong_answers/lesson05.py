from functools import partial

import numpy as np

from siduhr_kernel import Scenario, rates
from siduhr_widgets.lessons.printed_adjoint import printed_slopes

printed = partial(printed_slopes, Scenario(), rates(Scenario()))


def half_mended(x, Y, delta):
    return [printed("infection", x, Y, delta)[0], *printed("nothing", x, Y, delta)[1:]]


WRONG = [
    ("adjoint_slopes", lambda *point: printed("nothing", *point), "for Y_S and Y_I."),
    ("adjoint_slopes", half_mended, "for Y_I."),
    ("adjoint_slopes", lambda *point: -printed("infection", *point), "Every slope"),
    ("best_lockdown", lambda b, Q, R_plus: (b / (2 * Q) - 1 + Q + R_plus) / Q, "clip it"),
    ("best_lockdown", lambda b, Q, R_plus: np.clip(b / 2, 0, 1), "Hamiltonian is lowest"),
]
