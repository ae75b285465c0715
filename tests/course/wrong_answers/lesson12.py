"""Typical mistakes in lesson 12."""

import numpy as np


def hidden_cases_only(run, r):
    return r.gamma_ih * run["I_minus"][1:] @ np.diff(run.time)


def same_direction(top, bottom, step):
    return (top + step / 2) / (bottom + step / 2), (top - step / 2) / (bottom - step / 2)


WRONG = [
    ("ever_admitted", lambda run, r: run["H"].max(), "H itself is a stock"),
    ("ever_admitted", lambda run, r: np.sum(r.gamma_ih * run["I"]), "its step in time"),
    ("ever_admitted", hidden_cases_only, "Detected cases"),
    ("ratio_range", same_direction, "opposite directions"),
    ("ratio_range", lambda a, b, h: ((a - h) / (b + h), (a + h) / (b - h)), "half a step"),
    ("ratio_range", lambda a, b, h: a / b, "two numbers"),
]
