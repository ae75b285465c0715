"""Typical mistakes in lesson 19, with words that the verdict must hold."""

from math import log


def peak(beta, gamma, S, I):
    return I + S - gamma / beta * (1 + log(S * beta / gamma))


WRONG = [
    ("lowest_peak", lambda total, b, g, S, I: peak(b, g, S, I) / (1 + g * total), "today's I"),
    ("lowest_peak", lambda total, b, g, S, I: peak(b, g, S, I) / (1 + total), "appears twice"),
    ("lowest_peak", lambda total, b, g, S, I: peak(b, g, 1, 0) / (1 + g * total), "coming peak"),
    ("extrapolate", lambda h1, j1, h2, j2: (j1 + j2) / 2, "beyond the finer"),
    ("extrapolate", lambda h1, j1, h2, j2: 2 * j2 - j1, "need not be half"),
]
