"""The projected gradient as a whole solver: a race between the basins, and a hard limit."""

import copy
from dataclasses import replace

from .. import projected_gradient
from ..problem import LIMIT_TOLERANCE, Problem
from ..projected_gradient import ROUNDINGS, TOLERANCE, Landscape, accelerate, levers
from ..result import Iterate, Monitor, Result, Run, nearest, safest
from ..simulation import feedback_runner
from ..support import mesh as meshes

HEAT = 25  # steps that each start gets before the race is first judged
CLOSE = 6  # a rival races on if it is dearer by less than so many roundings, as a share of the cost
SMALL_MOVE, SMALL_LEAD = 0.5, 0.12  # after such a move, a guess that is so much dearer is not tried
FINE = "fine for the hard limit"
FINES = (30, 3e2, 3e3)  # a day for twice the capacity, in mean daily costs
FINED_ROUNDING = 2e-4  # a last and narrower one, because a fine widens the margin that it keeps


def descend(problem: Problem, guesses: dict[str, Run], monitor: Monitor, aim: float = 1) -> Result:
    """The cheapest plan. A hard limit gets a rising fine. `aim` is a factor on the tolerance."""
    if not problem.hard_limit:
        return race(Landscape(problem, monitor), guesses, aim)
    daily = safest(guesses).stake / problem.end
    iterates: tuple[Iterate, ...] = ()
    for fine in FINES:
        land = Landscape(fined(problem, fine * daily), monitor)
        result = race(land, guesses, aim)
        iterates += result.iterates
        if result.peak_load <= 1 + LIMIT_TOLERANCE:
            break
        guesses = {result.basin: result} if result.peak_load < 1.05 else guesses
    terms = {term: result.cost_terms[term] for term in problem.cost_terms}
    steps = len(iterates)
    return replace(result, problem=problem, cost_terms=terms, iterates=iterates, iterations=steps)


def fined(problem: Problem, fine: float) -> Problem:
    """The problem with one more cost term, which charges for the excess."""
    twin, price = copy.copy(problem), fine / problem.capacity(meshes.coarse(problem)).mean()
    vars(twin).update(
        cost_terms=(*problem.cost_terms, FINE),
        costs=lambda t, x, u, excess: (*problem.costs(t, x, u, excess), price * excess),
        final_costs=lambda x: (*problem.final_costs(x), 0.0),
        stake=lambda run: problem.stake(run) + run.cost_terms[FINE],
    )
    return twin


def first_guesses(problem: Problem, start: Result | None) -> dict[str, Run]:
    """Where to start in each basin that is worth a try. An earlier result stands in for its own."""
    run = feedback_runner(problem, meshes.coarse(problem))
    guesses = {basin: run(law) for basin, law in problem.starts().items()}
    best = min(guesses.values(), key=lambda guess: guess.cost)
    for basin, law in problem.long_shots().items():
        if (guess := run(law)).cost < best.cost + 0.5 * best.stake:
            guesses[basin] = guess
    if not start:
        return dict(sorted(guesses.items(), key=lambda pair: pair[1].cost))
    own = nearest(start, guesses)
    if problem.distance(start.problem) < SMALL_MOVE:
        to_beat = min(start.cost, guesses[own].cost) + SMALL_LEAD * start.stake
        guesses = {basin: guess for basin, guess in guesses.items() if guess.cost < to_beat}
    return {own: start} | {basin: guess for basin, guess in guesses.items() if basin != own}


def race(land: Landscape, guesses: dict[str, Run], aim: float) -> Result:
    """Descend from each guess while the rounding narrows, and drop those that fall behind."""
    # A guess's stairs are smoothed away, for they cost so little that a descent would keep them.
    days, most, points = meshes.midpoints(land.mesh), projected_gradient.STEPS, {}
    for basin, guess in guesses.items():
        u = meshes.resampled(guess.policy.values(), meshes.midpoints(guess.policy.day), days)
        points[basin] = land.point(land.project(u), 0.1 * land.problem.end / guess.stake)
    roundings = (*ROUNDINGS, FINED_ROUNDING) if land.problem.hard_limit else ROUNDINGS
    for stage, rounding in enumerate(roundings):
        runs, steps = dict[str, Run](), HEAT if stage == 0 and len(points) > 1 else most
        for i, (basin, point) in enumerate(points.items(), 1):
            done = (stage + i / len(points)) / len(roundings)
            land.monitor.begin(f"{basin}: kink rounded over {rounding:.2%}", done, HEAT)
            tolerance = aim * TOLERANCE * (rounding / ROUNDINGS[-1]) ** 2
            points[basin] = accelerate(land, point, rounding, steps, tolerance)
            runs[basin] = land.forward(levers(points[basin].policy), 0)[0]
        # Rounding favours plans that stay far from the limit, so the true kink judges them.
        (leader, best), *others = sorted(runs.items(), key=lambda pair: pair[1].cost)
        close = best.cost + CLOSE * rounding * best.stake
        rivals = [basin for basin, run in others if run.cost < close and not run.resembles(best)]
        points = {basin: points[basin] for basin in (leader, *rivals)}
    last = points[leader]
    for steps in projected_gradient.EXTRA_STEPS:
        if last.residual >= TOLERANCE:
            last = accelerate(land, last, roundings[-1], steps, TOLERANCE)
    result = land.result(last, TOLERANCE, projected_gradient.ADVICE)
    return replace(result, basin=nearest(best, guesses))
