"""Forward in time: the states and costs of a policy, by the classical Runge–Kutta method.

Each state is its own float, or its own array across a batch, so one loop serves both. Floats are
much faster than NumPy for a single run.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from .derivatives.loop import Loop, dormant, without_zeros
from .derivatives.unroll import unroll
from .errors import InputError
from .policy import Policy, policy_of
from .problem import Array, Feedback, Problem, Value, Vector
from .result import Run
from .support.mesh import subdivide

N_INPUTS = 8  # rows of `step_inputs` before the levers
INSIDE = 0.01  # a feedback law keeps this share of each lever's range from its bounds
BATCH_CHUNK = 1000  # runs integrated together: more saves no time and takes more memory
SMALLEST_BATCH = 24  # below this, floats one after another beat arrays
MAX_BATCH_STEPS = 30_000_000  # runs × time steps; their states take 2 GB


def positive_part(z: Value, width: Value = None) -> Value:
    """max(z, 0), or that kink rounded over a width."""
    return 0.5 * (z + (abs(z) if width is None else (z * z + width * width) ** 0.5))


def step_inputs(problem: Problem, time: Array, u: Array) -> Array:
    """What each step needs besides the states: t, h, three capacities, three discounts, levers."""
    moments = np.array([time[:-1], (time[:-1] + time[1:]) / 2, time[1:]])
    discounts = np.exp(-problem.discount * moments)
    return np.vstack([time[:-1], np.diff(time), problem.capacity(moments), discounts, u])


def rk4_step(p: Problem, x: Vector, inputs: Vector, rounding: float = 0) -> tuple[Vector, Vector]:
    """The states after one step, and each discounted cost term over it."""
    t, h, cap0, cap1, cap2, d0, d1, d2, *u = inputs

    def slopes(t: Value, x: Vector, capacity: Value) -> tuple[Vector, Vector]:
        excess = positive_part(p.load(x) - capacity, rounding * capacity if rounding else None)
        return p.dynamics(t, x, u, excess), p.costs(t, x, u, excess)

    half, sixth = h / 2, h / 6
    k1, c1 = slopes(t, x, cap0)
    k2, c2 = slopes(t + half, [a + half * k for a, k in zip(x, k1)], cap1)
    k3, c3 = slopes(t + half, [a + half * k for a, k in zip(x, k2)], cap1)
    k4, c4 = slopes(t + h, [a + h * k for a, k in zip(x, k3)], cap2)
    w0, w1, w2 = sixth * d0, 2 * sixth * d1, sixth * d2
    return (
        [a + sixth * (b + 2 * (c + d) + e) for a, b, c, d, e in zip(x, k1, k2, k3, k4)],
        [w0 * a + w1 * (b + c) + w2 * d for a, b, c, d in zip(c1, c2, c3, c4)],
    )


def float_step(problem: Problem, rounding: float = 0) -> Callable[..., tuple[Vector]]:
    """`rk4_step` for the states of one run, made fast."""
    sizes = len(problem.states), N_INPUTS + len(problem.levers)
    return unroll(lambda x, inputs: rk4_step(problem, x, inputs, rounding)[:1], *sizes)


def float_loop(problem: Problem, used: Array, rounding: float = 0, held: bool = False) -> Loop:
    """Many such steps. A lever whose row of `used` is all zero is left out of the arithmetic.

    If the levers are `held`, they are given once for all the steps instead of in each one's inputs.
    """
    off = [not row.any() for row in used]
    zero, m = dormant(problem, off), len(off) * held

    def step(x: Vector, row: Vector, u: Vector) -> Vector:
        inputs = [*row[:N_INPUTS], *without_zeros([*row[N_INPUTS:], *u], off)]
        return rk4_step(problem, without_zeros(x, zero), inputs, rounding)[0]

    return Loop(step, len(zero), N_INPUTS + len(off) - m, m)


def priced(
    problem: Problem, path: list[float], inputs: Array, rounding: float = 0
) -> tuple[Array, Array]:
    """A path as one row for each state, and each cost term's total, from all steps at once."""
    x = np.fromiter(path, float, len(path)).reshape(-1, len(problem.states)).T.copy()
    with np.errstate(all="ignore"):
        running = np.sum(rk4_step(problem, x[:, :-1], inputs, rounding)[1], axis=1)
        return x, running + problem.final_costs(x[:, -1])


def rollout(
    problem: Problem, inputs: Array, rounding: float = 0, loop: Loop | None = None
) -> tuple[Array, Array]:
    """The states at each time, and the total of each cost term."""
    path, loop = list(problem.initial), loop or float_loop(problem, inputs[N_INPUTS:], rounding)
    loop.run(problem.initial, loop.rows(inputs), (), path)
    return priced(problem, path, inputs, rounding)


def time_steps(problem: Problem, policy: Policy, step: float | None) -> tuple[Array, Array]:
    """Times at most a step apart that include the policy's days, and the inputs of each step."""
    time, interval = subdivide(policy.day, step or problem.step)
    u = np.array([policy[lever][interval] for lever in problem.levers])
    return time, step_inputs(problem, time, u)


def make_run(problem: Problem, policy: Policy, time: Array, x: Array, costs: Array) -> Run:
    return Run(problem, policy, time, x, dict(zip(problem.cost_terms, costs.tolist())))


def run_policy(problem: Problem, policy: Policy, step: float | None = None) -> Run:
    """What a policy that gives every lever, up to the problem's end, leads to."""
    time, inputs = time_steps(problem, policy, step)
    return make_run(problem, policy, time, *rollout(problem, inputs))


def run_batch(cases: Sequence[tuple[Problem, Policy]], step: float | None = None) -> list[Run]:
    """Many runs at once, each on its own times, exactly as `run_policy` would give them."""
    if len(cases) < SMALLEST_BATCH:
        return [run_policy(*case, step) for case in cases]
    if len(cases) > BATCH_CHUNK:
        return run_batch(cases[:BATCH_CHUNK], step) + run_batch(cases[BATCH_CHUNK:], step)
    problems = [problem for problem, _ in cases]
    try:
        together = problems[0].stack(problems)
    except NotImplementedError:
        return [run_policy(*case, step) for case in cases]
    times = [subdivide(policy.day, step or problem.step)[0] for problem, policy in cases]
    # A shorter run is padded with steps of no length, which change nothing.
    table = np.zeros((max(map(len, times)) - 1, len(cases), N_INPUTS + len(problems[0].levers)))
    for i, (case, time) in enumerate(zip(cases, times)):
        table[: len(time) - 1, i] = time_steps(*case, step)[1].T
    path = np.empty((len(table) + 1, len(together.states), len(cases)))
    path[0] = np.transpose([problem.initial for problem in problems])
    totals = np.zeros((len(together.cost_terms), len(cases)))
    for k, row in enumerate(table):
        path[k + 1], costs = rk4_step(together, path[k], row.T.copy())
        totals += costs
    totals += np.broadcast_arrays(*together.final_costs(path[-1]), totals[0])[:-1]
    paths = (path[: len(time), :, i].T for i, time in enumerate(times))
    return [make_run(*case, *parts) for case, *parts in zip(cases, times, paths, totals.T)]


def check_batch_size(problems: Sequence[Problem], step: float | None) -> None:
    steps = sum(problem.end / (step or problem.step) for problem in problems)
    if steps > MAX_BATCH_STEPS:
        raise InputError(
            f"This batch of {len(problems)} takes {steps:,.0f} time steps, but one call may take "
            f"{MAX_BATCH_STEPS:,}: split it."
        )


def feedback_runner(
    problem: Problem, mesh: Array, inside: float = INSIDE
) -> Callable[[Feedback], Run]:
    """Makes rough runs, in which a feedback law sets the levers at the start of each interval."""
    lower, upper = problem.bounds(mesh)
    room = inside * np.nan_to_num(upper - lower, posinf=0)
    lower, upper = lower + room, upper - room
    time, interval = subdivide(mesh, 4 * problem.step)
    without_levers = step_inputs(problem, time, np.empty((0, len(interval))))
    loop = float_loop(problem, np.hstack([lower, upper]), held=True)
    rows, cuts = loop.rows(without_levers), np.searchsorted(interval, range(len(mesh)))
    steps = [rows[first:last] for first, last in pairwise(cuts)]

    def run(law: Feedback) -> Run:
        x: Vector = problem.initial
        path, levers = list(x), []
        for t, rows, low, high in zip(mesh.tolist(), steps, lower.T.tolist(), upper.T.tolist()):
            levers.append([min(max(a, v), b) for v, a, b in zip(law(t, x, low, high), low, high)])
            x = loop.run(x, rows, levers[-1], path)
        u = np.transpose(levers)
        inputs = np.vstack([without_levers, u[:, interval]])
        return make_run(problem, policy_of(problem, mesh, u), time, *priced(problem, path, inputs))

    return run


def run_feedback(problem: Problem, law: Feedback, mesh: Array) -> Run:
    """One such run."""
    return feedback_runner(problem, mesh)(law)
