"""Checks for lesson 14, fitting an outbreak."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel.problem import Array
from siduhr_studies.data import simulated_outbreak

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.style import PALE
from . import require, require_close

DECLINE = np.arange(35, 76)  # days on which the simulated wards empty almost exponentially


def error_by_rate(error_of_peak: Callable[..., Any]) -> Chart:
    """The student's score for an exponential fall of the wards, at each rate."""
    ward, falls = simulated_outbreak().ward[DECLINE], np.linspace(0, 0.08, 41)
    models = (ward[0] * np.exp(-fall * (DECLINE - DECLINE[0])) for fall in falls)
    errors = [float(error_of_peak(ward.copy(), model)) for model in models]
    title = "Your error, for an exponential fall of the wards from day 35"
    return Chart(title, [Curve(falls, errors)], x="% fall a day", y="% of the peak")


def steps_of(improve: Callable[..., Any]) -> Chart:
    """The student's steps, fitting the height and the rate of that fall."""
    ward, z = simulated_outbreak().ward[DECLINE], np.zeros(2)

    def model(z: Array) -> Array:
        return 10_000 * np.exp(z[0] + 0.03 * z[1] * (DECLINE - DECLINE[0]))

    marks: list[Mark] = [Points(DECLINE, ward, "Simulated counts", color=PALE)]
    for step in range(5):
        if step in (0, 1, 4):
            marks.append(Curve(DECLINE, model(z), f"After step {step}" if step else "First guess"))
        z = np.asarray(improve(lambda z: (ward - model(z)) / (0.05 * ward.max()), z), float)
    return Chart("Your method fits an exponential fall to the wards", marks, y="People")


def check_error_of_peak(answer: Callable[..., Any]) -> Chart:
    counts = np.array([20.0, 100, 200, 80])
    require_close(
        answer(counts, counts + 10),
        0.05,
        "With a peak of 200 and a model that is always 10 too high, your error",
        "Take the root of the mean square, and divide by the peak of the counts.",
    )
    require_close(
        answer(counts, counts + np.array([0, 0, 0, -20])),
        0.05,
        "With one miss of 20 in four days, your error",
        "Square the residuals before you average them.",
    )
    gappy = np.r_[counts, np.nan]
    error = answer(gappy, np.r_[counts + 10, 500])
    require(np.isfinite(error), "One missing count makes your error nan. Leave that day out.")
    require_close(
        error,
        0.05,
        "With one count missing, your error",
        "Average over the days with a count only.",
    )
    return error_by_rate(answer)


def check_improve(answer: Callable[..., Any]) -> Chart:
    target = np.array([1.0, 4, 2])

    def lands_on_the_minimum(matrix: Array, z: Array, case: str, advice: str) -> None:
        best = np.linalg.lstsq(np.r_[matrix, np.eye(2)], np.r_[target, 0, 0], rcond=None)[0]
        stepped = answer(lambda z: matrix @ z - target, z)
        what = f"With linear residuals one step reaches the minimum. {case}, your new z"
        require_close(stepped, best, what, advice, atol=1e-4)

    distinct, alike = np.array([[1.0, 0], [1, 2], [0, 1]]), np.array([[1.0, 1], [2, 2], [1, 1]])
    lands_on_the_minimum(
        distinct, np.zeros(2), "From zero", "Step downhill, and add the identity to AᵀA."
    )
    lands_on_the_minimum(
        distinct,
        np.array([2.0, -1]),
        "From (2, −1)",
        "The prior pulls towards zero, so z belongs beside Aᵀr. Return z plus the step.",
    )
    lands_on_the_minimum(
        alike, np.array([1.0, 0]), "With two alike columns", "The prior should split them evenly."
    )
    require_close(
        answer(lambda z: np.exp(3 * z) - 4, np.zeros(1)),
        [0.9],
        "For the curved residual exp(3z) − 4, your step from zero",
        "Take one step only, and find the Jacobian with a small nudge.",
    )
    return steps_of(answer)
