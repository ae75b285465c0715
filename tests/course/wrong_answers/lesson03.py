"""Typical mistakes in lesson 3, with words that the verdict must hold."""

import numpy as np


def flows(recovering, dying_slowly, dying_fast):
    """An answer that picks each of the three groups of patients by its own rule."""
    return lambda U, beds, r: (
        r.gamma_ur * recovering(U, beds),
        r.gamma_ud * dying_slowly(U, beds) + r.gamma_xd * dying_fast(U, beds),
    )


def everybody(U, beds):
    return U


def excess(U, beds):
    return np.maximum(U - beds, 0)


WRONG = [
    ("icu_flows", flows(min, min, np.subtract), "never negative"),
    ("icu_flows", flows(everybody, min, excess), "in a bed can recover"),
    ("icu_flows", flows(min, everybody, excess), "each patient once"),
    ("unserved_deaths", lambda t, U, beds, k: k * np.mean(U - beds) * t[-1], "empty beds"),
    ("unserved_deaths", lambda t, U, beds, k: k * excess(U, beds).sum(), "not a day apart"),
    ("unserved_deaths", lambda t, U, beds, k: k * excess(U, beds).mean() * t[-1], "lengths"),
]
