"""The functions that users call. Each takes a `Scenario`, or any other `Problem`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import overload

import numpy as np

from .adjoint import sweep
from .epidemic import Epidemic
from .errors import InputError, quote, unknown
from .newton.basins import limit_not_met, solve_newton
from .newton.descent import Descent
from .policy import Policy, complete, policy_of
from .problem import LIMIT_TOLERANCE, Array, Problem
from .projected_gradient import as_published, solve_projected_gradient
from .result import Monitor, Progress, Result, Run
from .scenario import Scenario
from .scenario.rules import Number
from .simulation import check_batch_size, run_batch
from .support import mesh as meshes

Case = Scenario | Problem
Plans = Policy | Sequence[Policy] | None
Step = float | None
METHODS = {"newton": solve_newton, "projected-gradient": solve_projected_gradient}


def solve(
    scenario: Case | None = None,
    method: str = "newton",
    *,
    start: Result | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Result:
    """The best policy for the levers set to "optimize". Check `success` on what comes back.

    `start` is an earlier result to begin from. `progress` is called at each step, and so is
    `cancel`: when that returns True, the solve raises `Cancelled`.
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    problem = as_problem(Scenario() if scenario is None else scenario)
    if start is not None and getattr(start, "adjoint", {}).keys() != set(problem.states):
        raise InputError(f"start is {quote(start)}, but must be a result for the same model.")
    monitor = Monitor(progress, cancel)
    solver = METHODS[method] if has_choice(problem) else price
    result: Result = problem.solved(solver, start, monitor)
    if start and start.success and not problem.distance(start.problem) and start.cost < result.cost:
        same = simulate(problem, start.policy).cost == start.cost  # so it is for this very problem
        result = replace(start, problem=problem) if same else result
    monitor.finish(result.residual)
    return result


def preview(scenario: Case, start: Run) -> Run:
    """A few rough Newton steps from an earlier run, for following a slider as it moves.

    It is several times quicker than `solve`, but stays in one basin and is not checked.
    """
    problem = as_problem(scenario)
    if type(problem).solved is not Problem.solved:  # it has a way of its own, and no shortcut
        return solve(problem)
    return Descent(problem, Monitor()).glance(start) if has_choice(problem) else simulate(problem)


def has_choice(problem: Problem) -> bool:
    lower, upper = problem.bounds(meshes.uniform(problem, 4 * problem.step))
    return bool(np.any(lower < upper))


def published_gradient(
    scenario: Case, start: Policy | None = None, step_size: float = 1e-3, steps: int = 100
) -> Result:
    """The paper's projected gradient without remedies; `iterates` holds every step.

    It begins at `start`, or with each optimised lever in the middle of its range.
    """
    problem = as_problem(scenario)
    step_size, steps = Number(0, 1e6)("step_size", step_size), int(Number(0, 1e5)("steps", steps))
    if start is None:
        mesh = meshes.uniform(problem, 1)
        low, high = ends = problem.bounds(mesh)
        middle = np.nan_to_num(ends, posinf=0, neginf=0).mean(axis=0).clip(low, high)
        start = policy_of(problem, mesh, middle)
    return as_published(problem, complete(problem, start), step_size, steps, Monitor())


@overload
def simulate(scenario: Case, policy: Policy | None = None, *, step: Step = None) -> Run: ...
@overload
def simulate(scenario: Sequence[Case], policy: Plans = None, *, step: Step = None) -> list[Run]: ...
@overload
def simulate(scenario: Case, policy: Sequence[Policy], *, step: Step = None) -> list[Run]: ...
def simulate(
    scenario: Case | Sequence[Case], policy: Plans = None, *, step: Step = None
) -> Run | list[Run]:
    """What happens under a policy, or under the scenario's own fixed levers.

    A list of scenarios or of policies, or two lists of one length, runs as one vectorized batch
    and gives a list. `step` overrides the longest Runge–Kutta step, in days.
    """
    step = step if step is None else Number(0.001, 1)("step", step)
    many_cases, many_policies = isinstance(scenario, list | tuple), isinstance(policy, list | tuple)
    problems, policies = [as_problem(case) for case in as_list(scenario)], as_list(policy)
    if not many_cases:
        problems *= len(policies)
    elif not many_policies:
        policies *= len(problems)
    elif len(problems) != len(policies):
        raise InputError(f"{len(problems)} scenarios need as many policies, not {len(policies)}.")
    problems = [p if given is None else p.ready(given) for p, given in zip(problems, policies)]
    check_batch_size(problems, step)
    runs = run_batch([(p, complete(p, given)) for p, given in zip(problems, policies)], step)
    return runs if many_cases or many_policies else runs[0]


def costates(scenario: Case, policy: Policy | None = None) -> dict[str, Array]:
    """The adjoint ∂J/∂x of any policy, by state, at the times of `simulate`'s run.

    Where the ICU is exactly full the cost has a kink, and this is its slope on one side only. For
    an optimum, read `Result.adjoint`, which takes the slope that balances the two.
    """
    problem = as_problem(scenario).ready(policy)
    return problem.named(sweep(problem, complete(problem, policy)).adjoint)


def gradient(scenario: Case, policy: Policy) -> dict[str, Array]:
    """∂J/∂u for each lever on each of the policy's intervals: ∂H/∂u, integrated over it."""
    problem = as_problem(scenario).ready(policy)
    whole = complete(problem, policy)
    middle = meshes.midpoints(whole.day)
    interval = np.searchsorted(policy.day[1:-1], middle)
    acting = middle < problem.horizon
    return {
        lever: np.bincount(interval, row * acting, len(policy.day) - 1).astype(float)
        for lever, row in sweep(problem, whole).gradient.items()
    }


def as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]


def as_problem(case: object) -> Problem:
    if isinstance(case, Scenario):
        return Epidemic(case)
    if isinstance(case, Problem):
        return case.ready()
    if callable(case):
        name = getattr(case, "__name__", "it")
        raise InputError(f"The scenario is {name} itself, but must be what that makes: {name}().")
    raise InputError(f"The scenario is {quote(case)}, but must be a Scenario, such as Scenario().")


def price(problem: Problem, *_: object) -> Result:
    """The result where every lever is fixed, so there is nothing to choose."""
    swept = sweep(problem, complete(problem, None))
    if problem.hard_limit and swept.run.peak_load > 1 + LIMIT_TOLERANCE:
        return limit_not_met(swept.run, 0)
    message = "Every lever is fixed, so this policy was simulated as it is."
    return Result.of(swept.run, swept.adjoint, success=True, message=message, residual=0.0)
