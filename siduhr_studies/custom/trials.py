"""Tries a new model out: finds its mistakes, its time step and the states that need logarithms."""

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from siduhr_kernel.derivatives import jets
from siduhr_kernel.epidemic import MAX_STEPS
from siduhr_kernel.errors import InputError
from siduhr_kernel.problem import Array, Problem, Value, Vector
from siduhr_kernel.simulation import float_loop, positive_part, rk4_step, rollout, step_inputs
from siduhr_kernel.support.mesh import subdivide

from .equations import EquationError
from .recording import Point
from .stakes import finite

if TYPE_CHECKING:
    from .definition import Model

SHARES = (0.0, 0.5, 0.99)  # of each lever's range, in the three trial runs
OTHER_SHARES = (0.01, 0.1, 0.25, 0.75, 0.9)  # tried if none of those gets through
FEWEST_STEPS = 600
SAMPLES = 40  # points of each trial run at which the derivatives are checked
SWITCH = "With a free horizon, write a switch in time with np.tanh or np.interp."
WIDE = 1e4  # a state that ranges over this factor is carried as its logarithm
WILD = 20  # a trial run that runs away, and needs so many times the steps, does not set the step
HUGE = 1e30


def first_points(p: "Model") -> list[Point]:
    """Where the functions are tried before anything is known: the first state, and some nearby."""
    random, first = np.random.default_rng(0), np.array(p.initial)
    low, high = box(p.ranges, np.ones(len(p.ranges))).T
    points: list[Point] = [(0.0, first, (low + high) / 2, np.zeros(20))]
    for t in np.linspace(0, p.horizons[1], 8)[1:].tolist():
        x = np.where(first, first, 0.01) * random.uniform(0.8, 1, len(first))
        points.append((t, x, random.uniform(low, high), random.uniform(0, 1e-3, 20)))
    return points


def anywhere(p: "Model", function: Callable[..., Value]) -> Value:
    """A function's value at the first point that has one. If none has, the first error."""
    for point in p.points:
        with suppress(EquationError):
            return function(point[0], *(np.array(part, float) for part in point[1:]))
    return function(*p.points[0])


def signature(p: "Model") -> Array:
    """Numbers that change when the model does."""
    t, x, u, excess = (np.array(part, float).T for part in zip(*p.points))
    with np.errstate(all="ignore"):
        values = [*p.fast_rates(t, x, u, excess), *p.limits.loads(t, x, u)]
    return np.array(np.broadcast_arrays(t, *values))


def box(ranges: Array, sizes: Array) -> Array:
    """Finite ranges to try the levers in: their own, cut to their sizes."""
    low, high = ranges.T
    middle, wide = np.clip(0, low, high), high - low > 2 * sizes
    cut = np.clip([middle - sizes, middle + sizes], low, high).T
    return np.where(wide[:, None], cut, ranges)


def boxed(p: "Model") -> "Model":
    twin = copy.copy(p)
    twin.ranges = box(p.ranges, p.lever_sizes)
    return twin


def state_sizes(p: "Model", seen: Array | float = 0) -> Array:
    """The largest of each state's first value, its final conditions and what was seen of it."""
    sizes = np.maximum(np.abs(p.initial), seen)
    for state, *ends in p.final:
        i = p.states.index(state)
        sizes[i] = np.max(finite(np.array([sizes[i], *ends])))
    return np.where(sizes, sizes, sizes.max() or 1)


def guess_sizes(p: "Model") -> None:
    """A lever's size is that of its bounds or, if they are far off, what moves the states."""
    p.state_sizes, n = state_sizes(p), len(p.states)
    t, x, u, _ = (np.array(part, float).T for part in zip(*p.points))
    pulls = finite(slopes(p, t, x, u)[:, :n, n:-1]) * p.horizon / p.state_sizes[:, None]
    strongest = np.median(pulls, axis=0).max(axis=0)
    natural, widest = 1 / np.where(strongest, strongest, 1), np.abs(p.ranges).max(axis=1)
    p.lever_sizes = np.where(widest < 1e3 * np.maximum(natural, 0.1), widest, natural)
    p.lever_sizes[p.lever_sizes == 0] = 1


def examine(p: "Model") -> tuple[float, tuple[str, ...], bool]:
    """The model's `step`, `logarithmic` and `pooled`. A mistake in it raises `InputError`.

    A constant lever that blows the model up is no mistake, so long as the levers matter to that.
    """
    with np.errstate(all="ignore"):
        guess_sizes(p)
        runs, faults = tried(p, SHARES)
        whole = [run for run in runs if run[0][-1] == p.horizon]
        if not whole:
            more = tried(p, OTHER_SHARES)[0]
            whole = [run for run in more if run[0][-1] == p.horizon]
            if not whole and len({t[-1] for t, _, _ in runs + more}) < 2:
                raise faults[0]
            runs += more
        rates = [fastest_rate(p, *run) for run in whole or runs]
        peaks = np.array([abs(x).max() for _, x, _ in whole or runs])
        tame = np.less(rates, WILD * max(min(rates), FEWEST_STEPS / p.horizon))
        tame |= peaks < 3 * peaks.min()
        kept, p.fastest = list(compress(whole or runs, tame)), max(compress(rates, tame))
        t, x, u = (np.hstack(parts) for parts in zip(*kept))
        step = step_for(p.horizon, p.fastest)
        refuse_corners(p, t, x, u)
        p.derived(t[:3], x[:, :3], u[:, :3])
        if not p.final:
            refuse_no_spark(p, t, x, u)
        moves = np.array([np.ptp(x, axis=1) for _, x, _ in kept])
        p.state_moves = np.nan_to_num(np.where(moves, moves, np.inf).min(axis=0), posinf=0)
        p.state_sizes = state_sizes(p, np.median(moves, axis=0))
        excess, some = p.points[1][3], range(0, len(t), max(len(t) // 12, 1))
        p.points = p.points[:8] + [(float(t[k]), x[:, k], u[:, k], excess) for k in some]
        return step, *logarithmic(p, t, x, u)


def tried(p: "Model", shares: tuple[float, ...]) -> tuple[list[Any], list[InputError]]:
    """A run, as far as it gets, for each share of the levers' ranges; and why any fell short."""
    (low, high), first = boxed(p).ranges.T, np.array(p.initial)[:, None]
    runs, faults, loop = [], [], float_loop(p, np.ones((len(low), 1)))
    for u in (low + share * (high - low) for share in shares):
        try:
            check_values(p, 0.0, p.initial, u)
        except InputError as fault:
            faults.append(fault)
            continue
        runs.append(trial(p, u, step := time_step(p, np.zeros(1), first, u[:, None]), loop))
        if runs[-1][0][-1] < p.horizon:  # the step may have been too long for what came later
            rate = min(fastest_rate(p, *runs[-1]), WILD / step, MAX_STEPS / p.horizon)
            runs[-1] = trial(p, u, step := min(1 / rate, step), loop)
        if runs[-1][0][-1] < p.horizon and not faults:
            try:
                faults.append(first_fault(p, constant_inputs(p, u, step), u))
            except InputError as fault:
                faults.append(fault)
    return runs, faults


def outputs(p: Problem, t: Value, x: Vector, u: Vector, excess: Value) -> list[Value]:
    return [*p.dynamics(t, x, u, excess), *p.costs(t, x, u, excess), p.load(x)]


def cost_name(term: str) -> str:
    return {"cost": "The cost", "final_cost": "The final cost"}.get(term, f"The cost {term!r}")


def output_names(p: Problem) -> Iterator[str]:
    yield from (f"In dynamics, the rate of {state}" for state in p.states)
    yield from map(cost_name, p.cost_terms)
    yield "The limit's load"


def place(p: Problem, t: float, x: Vector, u: Vector) -> str:
    values = zip(p.states + p.levers, [*x, *u])
    return f"at t = {t:.4g}, where " + ", ".join(f"{name} = {v:.3g}" for name, v in values)


def check_values(p: Problem, t: float, x: Vector, u: Vector) -> None:
    """Each output must be one finite number."""
    x = np.array(x, dtype=float)
    excess = positive_part(p.load(x) - p.capacity(np.array(t)))
    for name, value in reversed([*zip(output_names(p), outputs(p, np.float64(t), x, u, excess))]):
        if not np.isfinite(value):
            raise InputError(
                f"{name} is {'NaN' if np.isnan(value) else 'infinite'} {place(p, t, x, u)}. "
                "Look for a division by zero, or a root or logarithm of zero or less."
            )


def constant_inputs(p: Problem, u: Array, step: float) -> Array:
    time = subdivide(np.array([0, p.horizon]), 3 * step)[0]
    return step_inputs(p, time, np.repeat(u[:, None], len(time) - 1, axis=1))


def trial(p: Problem, u: Array, step: float, loop: Any = None) -> tuple[Array, Array, Array]:
    """Sample times, states and levers of a run with constant levers, up to well before it fails."""
    inputs = constant_inputs(p, u, step)
    time, (x, costs) = np.r_[inputs[0], p.horizon], rollout(p, inputs, loop=loop)
    if not (np.isfinite(costs).all() and abs(x).max() < HUGE):
        x = x[:, : sound_part(p, x, inputs)]
    some = np.unique(np.r_[np.linspace(0, x.shape[1] - 1, SAMPLES).astype(int), x.argmax(axis=1)])
    return time[some], x[:, some], np.repeat(u[:, None], len(some), axis=1)


def sound_part(p: Problem, x: Array, inputs: Array) -> int:
    """How many of a run's times to trust: all, or most of those before it blows up."""
    costs = sum(rk4_step(p, x[:, :-1], inputs)[1])
    sound = np.all(abs(x[:, 1:]) < HUGE, axis=0) & np.isfinite(costs)
    return x.shape[1] if sound.all() else 1 + int(0.7 * sound.argmin())


def first_fault(p: Problem, inputs: Array, u: Array) -> InputError:
    """Says where a run failed."""
    path = rollout(p, inputs)[0]
    k = int((sound_part(p, path, inputs) - 1) / 0.7)
    x = path[:, k]
    for row in inputs.T[k:]:
        t, h = row[:2]
        after, costs = rk4_step(p, x, row)
        if np.abs(after).max() > HUGE:
            state = p.states[int(np.argmax(np.abs(after)))]
            return InputError(f"{state} explodes {place(p, t, x, u)}. Check the signs in dynamics.")
        if not np.isfinite([*after, *costs]).all():
            for ahead in (0, h / 2, h, 2 * h):
                check_values(p, t + ahead, x + ahead * np.array(p.dynamics(t, x, u, 0.0)), u)
            break
        x = np.array(after)
    return InputError(f"The model gives NaN just after the point {place(p, t, x, u)}.")


def slopes(p: Problem, t: Array, x: Array, u: Array, order: int = 1) -> Array:
    """Each output's derivative in the states, levers and excess, indexed [point, output, input]."""
    n = len(x)
    excess = positive_part(p.load(x) - p.capacity(t))
    *variables, over = jets.variables([*x, *u, excess], order)
    found = outputs(p, t, variables[:n], variables[n:], over)
    return jets.jacobian(found, len(variables) + 1, len(t))


def refuse_abs(p: "Model") -> None:
    """Recording refuses this kink, as it does every other."""
    p.record_all()


def refuse_corners(p: Problem, t: Array, x: Array, u: Array) -> None:
    """A slope may be infinite only at a lever's bound, and only if the cost keeps plans off it."""
    n, terms, jacobian = len(x), len(p.cost_terms), slopes(p, t, x, u, order=2)
    lower, upper = p.bounds(np.array([0, p.horizon]))
    inwards = (1.0 * (u == lower) - (u == upper)).T
    near = slopes(p, t, x, u + 1e-9 * inwards.T)[:, n : n + terms, n:-1].sum(axis=1)
    # At t = 0 the solvers need no derivative, so a root of a state that starts at zero is fine.
    needed = (t > 0) & ~np.any(near * inwards < -1e3 * finite(np.median(near)), axis=1)
    for k, row, column in np.argwhere(~np.isfinite(jacobian) & needed[:, None, None]):
        if row >= n or not inwards[k].any():
            name, variable = list(output_names(p))[row], (*p.states, *p.levers, "excess")[column]
            where = place(p, t[k], x[:, k], u[:, k])
            raise InputError(f"{name} cannot be differentiated in {variable} {where}.")


def time_step(p: Problem, t: Array, x: Array, u: Array) -> float:
    """A step well below the model's shortest time scale at these points."""
    return step_for(p.horizon, fastest_rate(p, t, x, u))


def fastest_rate(p: Problem, t: Array, x: Array, u: Array) -> float:
    """One over the longest safe step."""
    n, jacobian = len(x), slopes(p, t, x, u)
    within = np.nan_to_num(jacobian[:, :n, :n], posinf=0, neginf=0)
    beyond = within + np.nan_to_num(jacobian[:, :n, -1:] * jacobian[:, -1:, :n], posinf=0, neginf=0)
    # Growth must be followed accurately; decay only has to be stable.
    rates = np.linalg.eigvals(np.vstack([within, beyond]))
    return float(
        max(8 * np.max(rates.real), 8 * np.max(rates.imag), 2 * np.max(abs(rates)), 1e-300)
    )


def step_for(horizon: float, fastest: float) -> float:
    if horizon * fastest > MAX_STEPS:
        raise InputError(
            f"The model changes so fast that it needs steps of {1 / fastest:.3g}, so its horizon "
            f"of {horizon:g} would take over {MAX_STEPS:,} steps: shorten it or slow the model. "
            "If the states count people, divide S·I by the population."
        )
    return min(1 / fastest, horizon / FEWEST_STEPS)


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
