"""Textbook problems in their natural form, each with its optimum from a closed form or IPOPT.

The first three are after Lenhart and Workman's labs, then come epirecipes' budget, Ketcheson's
problem, daily doses after Biswas et al., and four classics of mechanics.
"""

import numpy as np

from siduhr_studies.custom import Limit, Model

FREE = (-np.inf, np.inf)


def first_lab():
    return dict(
        states={"x": 1},
        levers={"u": FREE},
        dynamics=lambda x, u: -(x.x**2) / 2 + 4 * u.u,
        cost=lambda x, u: u.u**2 - x.x,
        horizon=1,
    )


def bacteria():
    return dict(
        states={"x": 1},
        levers={"u": (0, np.inf)},
        dynamics=lambda x, u: x.x + u.u * x.x - 12 * u.u**2 * np.exp(-x.x),
        cost=lambda u: u.u**2,
        final_cost=lambda x: -x.x,
        horizon=1,
    )


def predator_and_prey():
    def dynamics(x, u):
        return [(1 - x.y - 0.1 * u.u) * x.x, (x.x - 1 - 0.1 * u.u) * x.y, u.u]

    return dict(
        states={"x": 10, "y": 1, "used": 0},
        levers={"u": (0, 1)},
        dynamics=dynamics,
        cost=lambda u: u.u**2 / 2,
        final_cost=lambda x: x.x,
        final={"used": 5},
        horizon=10,
    )


def lockdown_budget():
    def dynamics(x, u):
        infections = 0.5 * (1 - u.v) * x.S * x.I
        return [-infections, infections - 0.25 * x.I, u.v]

    return dict(
        states={"S": 0.99, "I": 0.01, "spent": 0},
        levers={"v": (0, 0.5)},
        dynamics=dynamics,
        final_cost=lambda x: 0.99 - x.S,
        final={"spent": (-np.inf, 10)},
        horizon=100,
    )


def ketcheson():
    def dynamics(x, u):
        infections = 0.3 * (1 - u.v) * x.S * x.I
        return [-infections, infections - 0.1 * x.I]

    return dict(
        states={"S": 0.99, "I": 0.01},
        levers={"v": (0, 1)},
        dynamics=dynamics,
        cost=lambda x, u: -0.3 * u.v * x.I,
        horizon=100,
    )


def daily_doses():
    def dynamics(x, u):
        S, E, I, N = x
        infections = 0.001 * S * I
        return [
            0.525 * N - 0.5 * S - infections - u.v * S,
            infections - E,
            0.5 * E - 0.8 * I,
            0.025 * N - 0.2 * I,
        ]

    return dict(
        states={"S": 1000, "E": 100, "I": 50, "N": 1165},
        levers={"v": (0, 1)},
        dynamics=dynamics,
        cost=lambda x, u: 0.1 * x.I + u.v**2,
        limit=Limit(lambda x, u: u.v * x.S, 125),
        horizon=20,
    )


def least_energy():
    return dict(
        states={"p": 1, "v": 0},
        levers={"a": FREE},
        dynamics=lambda x, u: [x.v, u.a],
        cost=lambda u: u.a**2 / 2,
        final={"p": 0, "v": 0},
        horizon=1,
    )


def bryson_and_denham():
    ends = {"states": {"p": 0, "v": 1}, "final": {"p": 0, "v": -1}}
    return least_energy() | ends | {"limit": Limit("p", 1 / 9)}


def least_time():
    return least_energy() | {"levers": {"a": (-1, 1)}, "cost": lambda: 1, "horizon": (0.5, 4)}


def goddards_rocket():
    def dynamics(x, u):
        drag = 310 * x.v**2 * np.exp(-500 * (x.h - 1))
        return [x.v, (u.thrust - drag) / x.m - 1 / x.h**2, -2 * u.thrust]

    return dict(
        states={"h": 1, "v": 0, "m": 1},
        levers={"thrust": (0, 3.5)},
        dynamics=dynamics,
        final_cost=lambda x: 1 - x.h,
        final={"m": (0.6, np.inf)},
        horizon=(0.1, 1),
    )


OPTIMA = {
    first_lab: -1.35436,
    bacteria: -3.46968,
    predator_and_prey: 1.49727,
    lockdown_budget: 0.594903,
    ketcheson: -0.910845,
    daily_doses: 33.666,
    least_energy: 6,
    bryson_and_denham: 4,
    least_time: 2,
    goddards_rocket: -0.0128369,
}


def model(problem, **changes):
    return Model(**problem() | changes)
