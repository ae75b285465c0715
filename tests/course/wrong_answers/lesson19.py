"""Typical mistakes in lesson 19, with words that the verdict must hold."""

from math import log

from siduhr_studies.custom import Limit, Model


def peak(beta, gamma, S, I):
    return I + S - gamma / beta * (1 + log(S * beta / gamma))


def hurried(**changes):
    """The right answer to `soonest`, with some of its parts replaced."""

    def dynamics(x, u):
        new = 0.6 * (1 - u.lockdown) * x.S * x.I
        return [-new, new - 0.2 * x.I]

    parts = {
        "states": {"S": 0.9999, "I": 0.0001},
        "levers": {"lockdown": (0, 1)},
        "dynamics": dynamics,
        "final_cost": lambda t: t,
        "final": {"S": 1 / 3},
        "horizon": (10, 300),
    }
    return lambda ceiling: Model(**parts | {"limit": Limit("I", ceiling)} | changes)


WRONG = [
    ("lowest_peak", lambda total, b, g, S, I: peak(b, g, S, I) / (1 + g * total), "today's I"),
    ("lowest_peak", lambda total, b, g, S, I: peak(b, g, S, I) / (1 + total), "appears twice"),
    ("lowest_peak", lambda total, b, g, S, I: peak(b, g, 1, 0) / (1 + g * total), "coming peak"),
    ("extrapolate", lambda h1, j1, h2, j2: (j1 + j2) / 2, "beyond the finer"),
    ("extrapolate", lambda h1, j1, h2, j2: 2 * j2 - j1, "need not be half"),
    ("soonest", hurried(horizon=100), "as a range"),
    ("soonest", hurried(final={"S": 0.5}), "herd threshold"),
    ("soonest", hurried(limit=Limit("I", 0.075)), "ceiling that is given"),
    ("soonest", hurried(cost=lambda u: u.lockdown), "lockdown is free"),
]
