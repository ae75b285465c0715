"""Starts that hold the virus down, let one wave through, and then end it.

While infections are rare, no small change of plan shows what a wave would gain, and Newton's method
moves a wave in time only slowly. So its first day and its length are chosen by trial.
"""

from functools import cache

from ..problem import Feedback, Problem, Vector
from ..simulation import feedback_runner
from .mesh import coarse

WAITS = (0.15, 0.3, 0.5, 0.7, 0.85)  # before a late wave, as shares of the horizon
CRUSHES = (0, 12, 25, 50, 100, 200, 400)  # days from a wave's end to the horizon
LEFT = (0.97, 0.93, 0.88, 0.8, 0.7, 0.6, 0.5, 0.4)  # or the share of S that is left at its end
NUDGES = (0, -0.3, -0.2, -0.1, 0.1, 0.2, 0.3)  # tried on the best of those
NEARLY = 1.2  # a timing is kept if it costs less than so many times the best one


def crush(t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
    return upper[0], upper[1], lower[2]  # immunity tests stop no infection


def timings(
    problem: Problem, waves: dict[str, Feedback], hold: Feedback, end: Feedback = crush
) -> dict[str, Feedback]:
    """For each kind of wave the best early timing and the best late one, if they are cheap."""
    run_law, horizon = feedback_runner(problem, coarse(problem)), problem.horizon

    def law(wave: str, first: float, left: float, last: float) -> Feedback:
        def levers(t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
            over = t >= last or x[0] < left * problem.initial[0]
            return (end if over else hold if t < first else waves[wave])(t, x, lower, upper)

        return levers

    @cache
    def cost(timing: tuple[str, float, float, float]) -> float:
        run = run_law(law(*timing))
        return run.cost * (max(run.peak_load, 1) if problem.hard_limit else 1)

    def ended(wave: str, first: float) -> tuple[str, float, float, float]:
        by_day = [(wave, first, 0, horizon - days) for days in CRUSHES if days < horizon - first]
        by_day = by_day if problem.aftermath else []
        _, _, left, last = min([*by_day, *((wave, first, s, horizon) for s in LEFT)], key=cost)
        near = [(left * (1 + step / 6), last * (1 + step * (not left))) for step in NUDGES]
        return min(((wave, first, *ending) for ending in near), key=cost)

    found = {}
    for wave in waves:
        _, _, *ending = found[wave] = ended(wave, 0)
        if problem.aftermath:  # otherwise the immunity is best had early
            later = min(((wave, share * horizon, *ending) for share in WAITS), key=cost)
            found[f"late {wave}"] = ended(wave, later[1])
    bar = NEARLY * min(map(cost, found.values()))
    return {name: law(*timing) for name, timing in found.items() if cost(timing) <= bar}


def best_timing(problem: Problem, wave: Feedback, hold: Feedback) -> Feedback:
    """The cheapest timing of one kind of wave."""
    run_law = feedback_runner(problem, coarse(problem))
    return min(timings(problem, {"": wave}, hold).values(), key=lambda law: run_law(law).cost)
