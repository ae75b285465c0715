"""Typical mistakes in lesson 14, with words that the verdict must hold."""

import numpy as np


def gauss_newton(damping=1, pull=1, nudge=1e-6):
    def improve(residuals, z):
        r, identity = residuals(z), np.eye(len(z))
        J = np.transpose([(residuals(z + nudge * e) - r) / nudge for e in identity])
        return z - np.linalg.solve(J.T @ J + damping * identity, J.T @ r + pull * z)

    return improve


WRONG = [
    ("error_of_peak", lambda y, m: np.nanmean((y - m) ** 2) ** 0.5 / m.max(), "peak of the counts"),
    ("error_of_peak", lambda y, m: np.nanmean(abs(y - m)) / np.nanmax(y), "Square the residuals"),
    ("error_of_peak", lambda y, m: np.mean((y - m) ** 2) ** 0.5 / y.max(), "Leave that day out"),
    (
        "error_of_peak",
        lambda y, m: (np.nansum((y - m) ** 2) / len(y)) ** 0.5 / np.nanmax(y),
        "days with a count only",
    ),
    ("improve", gauss_newton(damping=0, pull=0), "add the identity"),
    ("improve", gauss_newton(pull=0), "pulls towards zero"),
    ("improve", gauss_newton(nudge=0.1), "small nudge"),
]
