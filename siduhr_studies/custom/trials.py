"""Tries a new model out: finds its mistakes, its time step and the states that need logarithms."""

from collections.abc import Iterator
from contextlib import suppress
from numbers import Real

import numpy as np
from scipy.sparse.csgraph import connected_components

from siduhr_kernel.derivatives import jets
from siduhr_kernel.derivatives.unroll import Tape
from siduhr_kernel.epidemic import MAX_STEPS
from siduhr_kernel.errors import InputError, quote
from siduhr_kernel.mesh import subdivide
from siduhr_kernel.problem import Array, Problem, Value, Vector
from siduhr_kernel.simulation import positive_part, rk4_step, rollout, step_inputs

from .equations import SMOOTH, EquationError

SHARES = (0.0, 0.5, 0.99)  # of each lever's range, in the three trial runs
FEWEST_STEPS = 1000
SAMPLES = 40  # points of each trial run at which the derivatives are checked
SWITCH = "t is an array, which if cannot test: for a switch in time, multiply by (t > 50)."
WIDE = 1e4  # a state that ranges over this factor is carried as its logarithm


def examine(p: Problem) -> tuple[float, tuple[str, ...], bool]:
    """The problem's `step`, `logarithmic` and `pooled`. A mistake in it raises `InputError`."""
    lower, upper = p.bounds(np.array([0, p.horizon]))
    levers = lower + np.array(SHARES) * (upper - lower)
    first = np.repeat(np.array(p.initial)[:, None], len(SHARES), axis=1)
    with np.errstate(all="ignore"):
        for u in levers.T:
            check_values(p, 0.0, p.initial, u)
        step = time_step(p, np.zeros(len(SHARES)), first, levers)
        t, x, u = (np.hstack(parts) for parts in zip(*(trial(p, u, step) for u in levers.T)))
        p.derived(t, x, u)
        step = min(step, time_step(p, t, x, u))
        refuse_no_spark(p, t, x, u)
        return step, *logarithmic(p, t, x, u)


def outputs(p: Problem, t: Value, x: Vector, u: Vector, excess: Value) -> list[Value]:
    return [*p.dynamics(t, x, u, excess), *p.costs(t, x, u, excess), p.load(x)]


def output_names(p: Problem) -> Iterator[str]:
    yield from (f"In dynamics, the rate of {state}" for state in p.states)
    yield from ("The cost" if term == "cost" else f"The cost {term!r}" for term in p.cost_terms)
    yield "The limit's load"


def place(p: Problem, t: float, x: Vector, u: Vector) -> str:
    values = zip(p.states + p.levers, [*x, *u])
    return f"at t = {t:.4g}, where " + ", ".join(f"{name} = {v:.3g}" for name, v in values)


def check_values(p: Problem, t: float, x: Vector, u: Vector) -> None:
    """Each output must be one finite number."""
    x = np.array(x, dtype=float)
    excess = np.float64(0)
    if isinstance(load := p.load(x), Real):
        excess = positive_part(load - p.capacity(np.array(t)))
    for name, value in reversed([*zip(output_names(p), outputs(p, t, x, u, excess))]):
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise InputError(f"{name} is {quote(value)}, but must be one number.")
        if not np.isfinite(value):
            raise InputError(
                f"{name} is {'NaN' if np.isnan(value) else 'infinite'} {place(p, t, x, u)}. "
                "Look for a division by zero, or a root or logarithm of zero or less."
            )


def trial(p: Problem, u: Array, step: float) -> tuple[Array, Array, Array]:
    """Sample times, states and levers of a run with constant levers."""
    time = subdivide(np.array([0, p.horizon]), 2 * step)[0]
    inputs = step_inputs(p, time, np.repeat(u[:, None], len(time) - 1, axis=1))
    try:
        x, costs = rollout(p, inputs)
    except (ArithmeticError, TypeError, ValueError):
        x, costs = np.array(np.nan), np.array(np.nan)
    if not (np.isfinite(x).all() and np.isfinite(costs).all()):
        raise first_fault(p, inputs, u)
    some = np.unique(np.r_[np.linspace(0, len(time) - 1, SAMPLES).astype(int), x.argmax(axis=1)])
    return time[some], x[:, some], np.repeat(u[:, None], len(some), axis=1)


def first_fault(p: Problem, inputs: Array, u: Array) -> InputError:
    """Repeats a run that failed, step by step, to say where."""
    x = np.array(p.initial)
    for row in inputs.T:
        t, h = row[:2]
        after, costs = rk4_step(p, x, row)
        if np.abs(after).max() > 1e30:
            state = p.states[int(np.argmax(np.abs(after)))]
            return InputError(f"{state} explodes {place(p, t, x, u)}. Check the signs in dynamics.")
        if not np.isfinite([*after, *costs]).all():
            for ahead in (0, h / 2, h, 2 * h):
                check_values(p, t + ahead, x + ahead * np.array(p.dynamics(t, x, u, 0.0)), u)
            break
        x = np.array(after)
    return InputError(f"The model gives NaN just after the point {place(p, t, x, u)}.")


def slopes(p: Problem, t: Array, x: Array, u: Array) -> Array:
    """Each output's derivative in the states, levers and excess, indexed [point, output, input]."""
    n = len(x)
    excess = positive_part(p.load(x) - p.capacity(t))
    *variables, over = jets.variables([*x, *u, excess], order=2)
    found = outputs(p, t, variables[:n], variables[n:], over)
    for name, value in zip(output_names(p), found):
        if np.asarray(getattr(value, "value", value)).dtype == object:
            raise InputError(f"{name} cannot be differentiated. {SMOOTH}")
    return jets.jacobian(found, len(variables) + 1, len(t))


def refuse_abs(p: Problem) -> None:
    """Jets take the slope on one side of its kink, so it is looked for among the operations."""
    n, m = len(p.states), len(p.levers)
    with suppress(EquationError, TypeError):  # what cannot be recorded fails on jets too
        for role, equation in (("dynamics", p.dynamics), ("cost", p.costs)):
            if "abs(" in Tape().record(lambda x, u, e, f=equation: [f(0.0, x, u, *e)], n, m, 1):
                raise InputError(f"{role} cannot be differentiated at the kink of abs. {SMOOTH}")


def time_step(p: Problem, t: Array, x: Array, u: Array) -> float:
    """A step well below the model's shortest time scale at these points."""
    n = len(x)
    refuse_abs(p)
    try:
        jacobian = slopes(p, t, x, u)
    except EquationError as error:  # it ran on numbers, so the derivatives are at fault
        cause = SWITCH if "truth value of an array" in str(error) else SMOOTH
        raise InputError(f"{error.role} cannot be differentiated{error.where}. {cause}") from None
    # At t = 0 the solvers need no derivative, so a root of a state that starts at zero is fine.
    for k, row, column in np.argwhere(~np.isfinite(jacobian) & (t > 0)[:, None, None])[:1]:
        name, variable = list(output_names(p))[row], (*p.states, *p.levers, "excess")[column]
        where = place(p, t[k], x[:, k], u[:, k])
        raise InputError(f"{name} cannot be differentiated in {variable} {where}.")
    within = np.nan_to_num(jacobian[:, :n, :n], posinf=0, neginf=0)
    beyond = within + np.nan_to_num(jacobian[:, :n, -1:] * jacobian[:, -1:, :n], posinf=0, neginf=0)
    # Growth must be followed accurately; decay only has to be stable.
    rates = np.linalg.eigvals(np.vstack([within, beyond]))
    fastest = max(8 * np.max(rates.real), 8 * np.max(rates.imag), 2 * np.max(abs(rates)), 1e-300)
    if p.horizon * fastest > MAX_STEPS:
        raise InputError(
            f"The model changes at rates up to {np.max(abs(rates)):.3g} per unit of time, so its "
            f"horizon of {p.horizon:g} would take over {MAX_STEPS:,} steps: shorten it or slow the "
            "model. If the states count people, divide S·I by the population."
        )
    return float(min(1 / fastest, p.horizon / FEWEST_STEPS))


def refuse_no_spark(p: Problem, t: Array, x: Array, u: Array) -> None:
    """States that stay at zero, but would grow from any rounding error."""
    idle = np.flatnonzero(~x.any(axis=1))
    if idle.size and np.any(growth(slopes(p, t, x, u)[:, idle[:, None], idle]) > 1e-9):
        names = ", ".join(p.states[i] for i in idle)
        raise InputError(
            f"Nothing ever leaves 0 in {names}, so no epidemic starts: "
            "give the infected a small positive first value."
        )


def growth(jacobians: Array) -> Array:
    return np.linalg.eigvals(np.nan_to_num(jacobians, posinf=0, neginf=0)).real


def logarithmic(p: Problem, t: Array, x: Array, u: Array) -> tuple[tuple[str, ...], bool]:
    """States that grow over a wide range and would stay at zero together, as infections do.

    They are pooled if each feeds all the others in the end, as the stages of one infection do.
    """
    n, first, lowest, highest = len(x), np.array(p.initial), x[:, t > 0].min(axis=1), x.max(axis=1)
    wide = (first >= 0) & (lowest >= 0) & (highest > WIDE * lowest) & (highest > first)
    feeds = slopes(p, t, x, u)[:, :n, :n].any(axis=0) & wide & wide[:, None]
    _, loop = connected_components(feeds, connection="strong")
    chosen = np.isin(loop, loop[wide & (first > 0)])
    pooled = len(set(loop[chosen])) == 1
    chosen &= pooled | (first > 0)
    for _ in p.states:
        rates = p.dynamics(t, x * ~chosen[:, None], u, 0 * t)
        chosen &= [not np.any(rate) for rate in rates]
    return tuple(state for state, log in zip(p.states, chosen) if log), pooled
