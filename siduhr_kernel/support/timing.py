"""A start for problems that count the days after the horizon, in which a wave's timing matters.

It holds the virus down, lets a wave through, then crushes it so that the next one comes late.
Newton's method moves a wave in time only slowly, so the days are chosen by trial.
"""

from functools import cache

from ..problem import Feedback, Problem, Vector
from ..simulation import feedback_runner
from .mesh import coarse

WAITS = (0, 0.3, 0.5, 0.7, 0.85)  # as shares of the time before the crush
CRUSHES = (0, 12, 25, 50, 100, 200, 400)  # days at full strength, up to the horizon


def best_timing(problem: Problem, wave: Feedback, hold: Feedback) -> Feedback:
    """The cheapest of a few such sequences, from the laws that run a wave and that hold it off."""
    run_law = feedback_runner(problem, coarse(problem))

    def law(wait: float, crush: float) -> Feedback:
        def levers(t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
            last = problem.horizon - crush
            if t >= last:
                return upper[0], upper[1], lower[2]  # immunity tests stop no infection
            return (hold if t < wait * last else wave)(t, x, lower, upper)

        return levers

    @cache
    def cost(wait: float, crush: float) -> float:
        run = run_law(law(wait, crush))
        return run.cost * (max(run.peak_load, 1) if problem.hard_limit else 1)

    waits = WAITS if problem.discount else (0,)  # waiting pays only if later costs count less
    wait = min(waits, key=lambda wait: cost(wait, 0))
    crush = min((days for days in CRUSHES if days < problem.horizon), key=lambda d: cost(wait, d))
    return law(min(waits, key=lambda wait: cost(wait, crush)), crush)
