from functools import partial

import numpy as np

from siduhr_kernel import Scenario, rates
from siduhr_widgets.lessons.printed_adjoint import printed_slopes

printed = partial(printed_slopes, Scenario(), rates(Scenario()))


def half_mended(x, Y, delta):
    return [printed("infection", x, Y, delta)[0], *printed("nothing", x, Y, delta)[1:]]


def passing(row, order=reversed):
    """A backward pass with this rule for a row, from the next one and the day's slopes."""

    def backward_pass(L_x, f_x):
        Y = np.zeros((len(L_x) + 1, L_x.shape[1]))
        for k in order(range(len(L_x))):
            Y[k] = row(Y[k + 1], L_x[k], f_x[k])
        return Y

    return backward_pass


def right_row(Y, L, f):
    return Y + L + Y @ f


def returns_early(L_x, f_x):
    Y = np.zeros((len(L_x) + 1, L_x.shape[1]))
    for k in reversed(range(len(L_x))):
        Y[k] = right_row(Y[k + 1], L_x[k], f_x[k])
        return Y


WRONG = [
    ("backward_pass", returns_early, "return is inside the loop"),
    ("backward_pass", passing(right_row, order=list), "Start at the end"),
    ("backward_pass", passing(lambda Y, L, f: L + Y @ f), "add Y[k + 1]"),
    ("backward_pass", passing(lambda Y, L, f: Y - L - Y @ f), "wrong sign"),
    ("backward_pass", passing(lambda Y, L, f: Y + L), "change in the flows"),
    ("backward_pass", passing(lambda Y, L, f: Y + L + f @ Y), "in that order"),
    ("backward_pass", lambda L, f: passing(right_row)(L, f[::-1]), "Row k uses f_x[k]"),
    ("backward_pass", lambda L, f: passing(right_row)(L, f)[:-1], "one more for the horizon"),
    ("adjoint_slopes", lambda *point: printed("nothing", *point), "The figure shows which"),
    ("adjoint_slopes", half_mended, "for Y_I."),
    ("adjoint_slopes", lambda *point: -printed("infection", *point), "Every slope"),
    ("best_lockdown", lambda b, Q, R_plus: (b / (2 * Q) - 1 + Q + R_plus) / Q, "clip it"),
    ("best_lockdown", lambda b, Q, R_plus: np.clip(b / 2, 0, 1), "Hamiltonian is lowest"),
]
