"""Typical mistakes in lesson 18, with words that the verdict must hold."""

import numpy as np

from siduhr_studies.custom import Limit, Model


def treated(leaving, arriving, power=2, highest=0.1):
    """An answer in which treatment v moves people out of I, and into R, at these rates."""

    def dynamics(x, u):
        new, lost = 0.4 * (1 - u.lockdown) * x.S * x.I, x.R / 300
        return [lost - new, new - leaving(u.treatment) * x.I, arriving(u.treatment) * x.I - lost]

    return lambda: Model(
        states={"S": 0.999, "I": 0.001, "R": 0},
        levers={"lockdown": (0, 1), "treatment": (0, highest)},
        dynamics=dynamics,
        cost=lambda x, u: 2 * x.I + u.lockdown**2 + 20 * u.treatment**power,
        horizon=400,
        limit=Limit("I", 0.04),
    )


def added(v):
    return 0.15 + v


def scaled(v):
    return 0.15 * (1 + v)


WRONG = [
    ("with_treatment", treated(added, lambda v: 0.15), "appear or vanish"),
    ("with_treatment", treated(scaled, scaled), "Add the treatment"),
    ("with_treatment", treated(lambda v: v, lambda v: v), "old model must come back"),
    ("with_treatment", treated(added, added, power=1), "20 v²"),
    ("with_treatment", treated(added, added, highest=1), "from 0 to 0.1"),
    ("ramp", lambda z, width: (z + np.sqrt(z**2)) / 2, "still jumps"),
    ("ramp", lambda z, width: (z + np.sqrt(z**2 + width)) / 2, "further than the width"),
    ("ramp", lambda z, width: width * np.log(1 + np.exp(z / width)), "overflows"),
    ("ramp", lambda z, w: max(z, 0) if abs(z) > w else (z + w) ** 2 / (4 * w), "one formula"),
]
