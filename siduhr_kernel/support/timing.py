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
Timing = tuple[Feedback, float, float, float]  # the wave, its first day, S left, its last day


def crush(t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
    return upper[0], upper[1], lower[2]  # immunity tests stop no infection


def timings(
    problem: Problem, waves: list[Feedback], hold: Feedback, end: Feedback = crush, most: float = 1
) -> list[Feedback]:
    """For each kind of wave the best early and the best late timing: the cheap ones, best first.

    A timing that leaves `most` of the people susceptible at the horizon, or more, does not count.
    """
    run_law, horizon = feedback_runner(problem, coarse(problem)), problem.horizon
    crushes = CRUSHES if problem.aftermath else ()

    def law(wave: Feedback, first: float, left: float, last: float) -> Feedback:
        def levers(t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
            over = t >= last or x[0] < left * problem.initial[0]
            return (end if over else hold if t < first else wave)(t, x, lower, upper)

        return levers

    @cache
    def cost(timing: Timing) -> float:
        run = run_law(law(*timing))
        fine = max(run.peak_load, 1) if problem.hard_limit else 1
        return run.cost * fine if run.x[0, run.time <= horizon][-1] < most else float("inf")

    def ended(wave: Feedback, first: float) -> Timing:
        by_day = [(wave, first, 0, horizon - days) for days in crushes if days < horizon - first]
        _, _, left, last = min([*by_day, *((wave, first, s, horizon) for s in LEFT)], key=cost)
        near = [(left * (1 + step / 6), last * (1 + step * (not left))) for step in NUDGES]
        return min(((wave, first, *ending) for ending in near), key=cost)

    found = [ended(wave, 0) for wave in waves]
    for wave, _, left, last in found[:] if problem.aftermath else ():  # or else early is better
        for a, b in (left, last), (0.0, horizon - CRUSHES[2]):
            later = min(((wave, share * horizon, a, b) for share in WAITS), key=cost)
            found.append(ended(wave, later[1]))
    found = sorted(dict.fromkeys(found), key=cost)
    return [law(*timing) for timing in found if cost(timing) <= NEARLY * cost(found[0])]


def best_timing(problem: Problem, wave: Feedback, hold: Feedback) -> Feedback:
    return timings(problem, [wave], hold)[0]
