"""The textbook problems, made and solved, beside CasADi with IPOPT, building included.

python benchmarks/peer_models.py

The peer gets the same functions, on CasADi's symbols: multiple shooting on 400 intervals with one
Runge–Kutta step each, from a run with the levers held midway, unless that blows up.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import inspect
import sys
import warnings
from collections import namedtuple
from functools import partial
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

import casadi as ca
import numpy as np
from scipy.interpolate import CubicSpline

from siduhr_kernel import solve
from siduhr_studies.custom import Model
from textbook import OPTIMA
from timing import timed


def peer_cost(problem: dict[str, Any], intervals: int = 400) -> float:
    """IPOPT's optimum for the arguments of a `Model` with plain states, or NaN if it fails."""
    states, levers, limits = problem["states"], problem["levers"], problem.get("limit", [])
    t, h = ca.SX.sym("t"), ca.SX.sym("h")
    x, u = ca.SX.sym("x", len(states)), ca.SX.sym("u", len(levers))

    def at(function: Any, t: Any, x: Any) -> Any:
        if isinstance(function, str):
            return x[list(states).index(function)]
        named = {"x": namedtuple("x", states)(*ca.vertsplit(x)), "t": t}
        named["u"] = namedtuple("u", levers)(*ca.vertsplit(u))
        value = function(**{name: named[name] for name in inspect.signature(function).parameters})
        return ca.vertcat(*value) if isinstance(value, list) else value

    def slope(t: Any, z: Any) -> Any:
        cost = at(problem.get("cost", lambda: 0), t, z[:-1]) * ca.exp(
            -problem.get("discount", 0) * t
        )
        return ca.vertcat(at(problem["dynamics"], t, z[:-1]), cost)

    z = ca.vertcat(x, 0)
    k1 = slope(t, z)
    k2 = slope(t + h / 2, z + h / 2 * k1)
    k3 = slope(t + h / 2, z + h / 2 * k2)
    z += h / 6 * (k1 + 2 * (k2 + k3) + slope(t + h, z + h * k3))
    limits = limits if isinstance(limits, list) else [limits]
    over = ca.vertcat(*(at(limit.load, t, x) - limit.capacity for limit in limits))
    single = ca.Function("step", [t, h, x, u], [z[:-1], z[-1], over])
    step = single.map(intervals)
    last = ca.Function("last", [t, x], [at(problem.get("final_cost", lambda: 0), t, x)])

    opti = ca.Opti()
    X, U = opti.variable(len(states), intervals + 1), opti.variable(len(levers), intervals)
    T = problem["horizon"]
    if isinstance(T, tuple):
        shortest, longest = T
        T = opti.variable()
        opti.subject_to(opti.bounded(shortest, T, longest))
        opti.set_initial(T, np.sqrt(shortest * longest))
    after, costs, passed = step(
        T * np.arange(intervals)[None] / intervals, T / intervals, X[:, :-1], U
    )
    opti.minimize(ca.sum2(costs) + last(T, X[:, -1]) * ca.exp(-problem.get("discount", 0) * T))
    opti.subject_to([X[:, 0] == list(states.values()), X[:, 1:] == after])
    if limits:
        opti.subject_to(ca.vec(passed) <= 0)
    for i, (low, high) in enumerate(levers.values()):
        if np.isfinite([low, high]).any():
            opti.subject_to(opti.bounded(low, U[i, :], high))
        opti.set_initial(U[i, :], (max(low, -1) + min(high, 1)) / 2)
    for name, ends in problem.get("final", {}).items():
        low, high = ends if isinstance(ends, tuple) else (ends, ends)
        opti.subject_to(opti.bounded(low, X[list(states).index(name), -1], high))
    path, first = [np.array(list(states.values()), float)], opti.value(U, opti.initial())
    h = float(opti.value(T, opti.initial()) if isinstance(T, ca.MX) else T) / intervals
    for k, levels in enumerate(np.reshape(first, (-1, intervals)).T):
        path.append(single(k * h, h, path[-1], levels)[0].full().ravel())
    sound = np.abs(path).max() < 100 * np.abs(path[0]).max(initial=1)
    opti.set_initial(X, np.transpose(path if sound else [path[0]] * len(path)))
    quiet = {"print_time": False, "show_eval_warnings": False, "detect_simple_bounds": True}
    opti.solver("ipopt", quiet, {"print_level": 0, "sb": "yes", "max_iter": 500})
    try:
        return float(opti.solve().value(opti.f))
    except RuntimeError:
        return np.nan


def own_cost(problem: dict[str, Any]) -> float:
    result = solve(Model(**problem))
    return result.cost if result.success else np.nan


def time_inputs() -> None:
    """An epidemic whose contact rate follows a table, beside the same one with a formula."""
    days = np.linspace(0, 200, 41)
    levels = 0.4 + 0.1 * np.cos(days / 30)
    inputs = {
        "a formula": lambda t: 0.4 + 0.1 * np.cos(t / 30),
        "np.interp": lambda t: np.interp(t, days, levels),
        "a spline": CubicSpline(days, levels),
    }

    def epidemic(beta: Any) -> dict[str, Any]:
        def dynamics(t: Any, x: Any, u: Any) -> Any:
            infections = beta(t) * (1 - u.v) * x.S * x.I
            return [-infections, infections - 0.2 * x.I]

        parts = {"states": {"S": 0.99, "I": 0.01}, "levers": {"v": (0, 1)}, "horizon": 200}
        return parts | {"dynamics": dynamics, "cost": lambda x, u: 20 * x.I**2 + u.v**2}

    betas = {"a constant": lambda t: 0.4} | inputs
    plain, *others = timed(*(partial(own_cost, epidemic(b)) for b in betas.values()), repeats=5)
    for name, seconds in zip(inputs, others):
        print(f"a time input through {name}: {seconds / plain:.2f} of a plain solve")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)  # CasADi's, on np.exp
    time_inputs()
    ratios = []
    for make, optimum in OPTIMA.items():
        both = [partial(cost, make()) for cost in (own_cost, peer_cost)]
        ours, theirs = timed(*both, repeats=5)
        ratios.append(theirs / ours)
        errors = " and ".join(f"{cost() / optimum - 1:+.4%}" for cost in both)
        print(f"{make.__name__:<18}{ours:5.2f} s, IPOPT {theirs:5.2f} s; costs off by {errors}")
    print("times as fast (least, median, most):", np.percentile(ratios, [0, 50, 100]).round(1))
