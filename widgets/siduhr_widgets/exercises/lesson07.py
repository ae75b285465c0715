"""Checks for lesson 7, the optimal lockdown."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, solve

from ..charts.chart import Chart, Curve, Span
from ..charts.panels import panel
from . import require, require_close


def check_plateau_lockdown(answer: Callable[..., Any]) -> Chart:
    for s_start, r0, pace in ((0.94, 3.3, 0.0017), (0.9, 2.0, 0.0025)):
        require_close(
            (1 - answer(0, s_start, r0, pace)) * r0 * s_start,
            1,
            "On the plateau's first day, R_t under your lockdown",
            "Solve (1 − δ) R₀ S = 1 for δ, the share of contacts that is cut.",
        )
        for day in (30, 120):
            require_close(
                (1 - answer(day, s_start, r0, pace)) * r0 * (s_start - pace * day),
                1,
                f"On day {day}, R_t under your lockdown",
                "S falls in a straight line, by `pace` each day, and the lockdown eases with it.",
            )
        past_threshold = (s_start - 0.8 / r0) / pace
        require_close(
            answer(past_threshold, s_start, r0, pace),
            0,
            "Past the herd threshold, your lockdown",
            "None is needed there, and a lockdown cannot be negative.",
            atol=1e-9,
        )
    days = np.arange(400)
    timetable = [answer(day, 0.936, 3.3, 0.0017) for day in days.tolist()]
    yours = Curve(26 + days, timetable, "Your timetable, from day 26", color="S", style="dashed")
    return panel("lockdown", {"Optimal": solve(Scenario())}, marks=[yours], y_range=(0, 1))


def check_longest_plateau(answer: Callable[..., Any]) -> Chart:
    cases = [
        (
            [0.2, 0.9, 1, 1, 1, 1, 0.7, 0.3],
            (20, 50),
            "one plateau",
            "Return its first and last time, not positions in the array.",
        ),
        (
            [0.2, 0.98, 0.995, 1.004, 0.997, 0.98],
            (20, 40),
            "a load that wobbles",
            "A solver is never exact: accept any load within 0.01 of 1.",
        ),
        (
            [0.5, 1.2, 1.3, 1.2, 1.1, 1, 1, 1, 0.6],
            (50, 70),
            "an overflow before the plateau",
            "An overflowing ICU is not on a plateau, so test both sides of 1.",
        ),
        (
            [1, 1, 0.8, 1, 1, 1, 1, 0.8, 1, 1, 0.5],
            (30, 60),
            "three separate stretches",
            "Keep the longest unbroken one.",
        ),
        (
            [0.2, 0.6, 1, 1, 1],
            (20, 40),
            "a plateau that lasts to the end",
            "A stretch counts even if the arrays end before it does.",
        ),
        ([0.1, 0.5, 0.8, 0.4], (0, 0), "an ICU that never fills", "Return (0, 0) in that case."),
    ]
    for load, wanted, case, advice in cases:
        got = answer(10.0 * np.arange(len(load)), np.array(load))
        require(np.shape(got) == (2,), "Return two numbers: the first time and the last.")
        require(
            np.allclose(got, wanted),
            f"For {case} (loads {load}, ten days apart) you give {got[0]:g} to {got[1]:g}, "
            f"but it should be {wanted[0]} to {wanted[1]}. {advice}",
        )
    plan = solve(Scenario())
    start, end = answer(plan.time.copy(), plan["U"] / plan["U_max"])
    found = Span(float(start), float(end), "The plateau that you found", "S")
    return panel("U", {"Optimal": plan}, marks=[found], people=True)
