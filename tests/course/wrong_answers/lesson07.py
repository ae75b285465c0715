"""Typical mistakes in lesson 7, with words that the verdict must hold."""

import numpy as np


def first_to_last(time, full):
    return time[full][[0, -1]] if full.any() else (0, 0)


WRONG = [
    ("plateau_lockdown", lambda day, s, r0, pace: 1 / (r0 * (s - pace * day)), "that is cut"),
    ("plateau_lockdown", lambda day, s, r0, pace: 1 - 1 / (r0 * s), "straight line"),
    ("plateau_lockdown", lambda day, s, r0, pace: 1 - 1 / (r0 * (s - pace * day)), "negative"),
    ("longest_plateau", lambda time, load: np.flatnonzero(load > 0.99)[[0, -1]], "not positions"),
    ("longest_plateau", lambda time, load: first_to_last(time, load == 1), "never exact"),
    ("longest_plateau", lambda time, load: first_to_last(time, load > 0.99), "both sides"),
    ("longest_plateau", lambda time, load: first_to_last(time, abs(load - 1) < 0.01), "unbroken"),
]
