"""The default solver: look in every basin, refine what is found, and return the best."""

from dataclasses import replace

import numpy as np

from ..adjoint import sweep
from ..problem import LIMIT_TOLERANCE, Array, Problem
from ..result import Monitor, Result, Run, nearest, safest
from ..simulation import feedback_runner
from ..support import mesh as meshes
from .descent import Candidate, Descent
from .peak import lowest_peak

STRETCH = 2  # of the mesh on which basins are compared
FARTHEST, QUICK = 0.4, 30  # the longest reach of a warm start, after a solve of so many steps


def search(descent: Descent, guesses: dict[str, Run], start: Result | None) -> list[Candidate]:
    """The distinct local optima on the coarse mesh. An earlier result stands in for its basins."""
    mesh, monitor = descent.first_mesh(STRETCH), descent.monitor
    found: list[Candidate] = []
    for earlier in filter(None, (start, start and start.runner_up)):
        monitor.begin("starting from the earlier result", 0.2, 10)
        found.append(descent.on_mesh(mesh, earlier, adjoint_of(earlier)))
    covered = {nearest(one.run, guesses) for one in found if one.converged}
    remaining = [basin for basin in guesses if basin not in covered]
    long_shots = descent.problem.long_shots()
    remaining.sort(key=lambda basin: (basin in long_shots, guesses[basin].cost))
    for i, basin in enumerate(remaining):
        if any(guesses[basin].policy == guesses[other].policy for other in remaining[:i]):
            continue
        monitor.begin(f"searching: {basin}", 0.6 * (i + 1) / len(guesses), 20)
        rival = min((one.run for one in found if one.converged), key=lambda r: r.cost, default=None)
        if not (rival and basin in long_shots and guesses[basin].cost > rival.cost + rival.stake):
            found.append(descent.on_mesh(mesh, guesses[basin], rival=rival))
    distinct: list[Candidate] = []
    for one in sorted(found, key=lambda one: (not one.converged, one.run.cost)):
        promising = not distinct or (one.run.cost < distinct[0].run.cost and not one.slid)
        if (one.converged or promising) and not any(one.run.resembles(o.run) for o in distinct):
            distinct.append(one)
    return distinct


def rank(result: Result) -> tuple[bool, float]:
    """Best first. A clearly cheaper policy that did not converge still beats an optimum."""
    forbidden = result.problem.hard_limit and result.peak_load > 1 + LIMIT_TOLERANCE
    return forbidden, result.cost + (0 if result.success else 0.001 * result.stake)


def solve_newton(problem: Problem, start: Result | None, monitor: Monitor) -> Result:
    """The cheapest optimum over all basins, with the next one as its runner-up."""
    if start and start.searched and problem.distance(start.searched) < start.reach:
        results = follow(problem, start, monitor)
        if all(result.success for result in results):
            return replace(best_of(results, monitor), searched=start.searched, reach=start.reach)
    run = feedback_runner(problem, meshes.coarse(problem))
    guesses = {basin: run(law) for basin, law in (problem.starts() | problem.long_shots()).items()}
    doubtful = problem.hard_limit and safest(guesses).peak_load > 1
    if doubtful and isinstance(lowest := lowest_peak(problem, monitor), Result):
        return limit_not_met(lowest, monitor.iterations)
    descent = Descent(problem, monitor, safest(guesses).cost)
    results = refined(descent, guesses, start, [])
    if more := problem.second_thoughts(min(results, key=rank)):
        results = refined(descent, {basin: run(law) for basin, law in more.items()}, None, results)
    best = best_of(results, monitor)
    return replace(best, searched=problem, reach=reach(best, guesses)) if best.success else best


def refined(
    descent: Descent, guesses: dict[str, Run], start: Result | None, results: list[Result]
) -> list[Result]:
    """The results so far, and one more for each new optimum that these guesses lead to."""
    candidates = search(descent, guesses, start)
    for i, found in enumerate(candidates):
        descent.monitor.begin("refining", 0.6 + 0.4 * (i + 1) / len(candidates), 10)
        if not any(result.success and result.resembles(found.run) for result in results):
            mesh = meshes.adapted(descent.problem, found.run.policy, found.bend, 1)
            to_beat = min((result.cost for result in results if result.success), default=np.inf)
            result = descent.refine(mesh, found.run, found.adjoint, to_beat)
            results = [*results, replace(result, basin=nearest(found.run, guesses))]
    return results


def reach(best: Result, guesses: dict[str, Run]) -> float:
    """How far the problem can move before a basin that gave no optimum might become the best.

    That is the optimum's lead over the guess there. A slow search hints at a basin about to open.
    """
    kept = [guesses[one.basin] for one in (best, best.runner_up) if one and one.basin in guesses]
    others = [guess.cost for guess in guesses.values() if not any(map(guess.resembles, kept))]
    lead = (min(others, default=np.inf) - best.cost) / best.stake
    return min(lead, FARTHEST * QUICK / max(best.iterations, QUICK))


def follow(problem: Problem, start: Result, monitor: Monitor) -> list[Result]:
    """Where the earlier optima have moved to. No other basin is searched."""
    descent = Descent(problem, monitor)
    monitor.begin("following the earlier result", 0.9, 10)
    olds = [old for old in (start, start.runner_up) if old]
    news = (descent.refine(old.policy.day, old, adjoint_of(old), -np.inf) for old in olds)
    return [replace(new, basin=old.basin) for new, old in zip(news, olds)]


def adjoint_of(result: Result) -> Array:
    return np.array(list(result.adjoint.values()))


def best_of(results: list[Result], monitor: Monitor) -> Result:
    best, *others = sorted(results, key=rank)
    rivals = (other for other in others if other.success and not best.resembles(other))
    return replace(best, iterations=monitor.iterations, runner_up=next(rivals, None))


def limit_not_met(safest: Run, iterations: int) -> Result:
    """The answer where no allowed policy keeps the hard limit: the one that comes closest."""
    peak, adjoint = safest.peak_load, sweep(safest.problem, safest.policy).adjoint
    message = (
        f"The {safest.problem.limit_name} cannot be met: the lowest peak that can be reached is "
        f"{peak:.4g} times the capacity. Raise the capacity, allow stronger levers, "
        "or make the limit a penalty."
    )
    report = {"residual": peak - 1, "iterations": iterations, "lowest_peak": peak}
    return Result.of(safest, adjoint, success=False, message=message, **report)
