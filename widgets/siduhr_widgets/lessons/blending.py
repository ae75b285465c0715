"""Pictures of a Kalman filter's correction: for a count, and for what goes with that count."""

import numpy as np

from siduhr_kernel.problem import Array

from ..charts.chart import Chart, Curve, Mark, Points, Span
from ..charts.formats import number
from ..charts.style import BLUE, GREEN, ORANGE, PALE, RED

WARDS, WARDS_RANGE = "Patients in a ward on day 7", (3000, 18_000)
Guess = tuple[float, float]  # a value, and the variance of its error


def bells(forecast: Guess, report: Guess) -> tuple[str, Chart]:
    """Two estimates of the patients in a ward and their blend, each as a bell curve of area one."""
    gain = forecast[1] / (forecast[1] + report[1])
    blend = forecast[0] + gain * (report[0] - forecast[0]), (1 - gain) * forecast[1]
    x = np.linspace(*WARDS_RANGE, 300)
    marks: list[Mark] = []
    for (mean, variance), label, color, style in (
        (forecast, "Forecast", GREEN, "dashed"),
        (report, "Report", ORANGE, "dotted"),
        (blend, "Blend", BLUE, "solid"),
    ):
        density = np.exp(-((x - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
        marks.append(Curve(x, 100 * density, label, color=color, style=style))
    return (
        f"The gain is **{gain:.2f}**, so the blend is **{round(blend[0], -2):,.0f}** patients, "
        f"give or take {number(np.sqrt(blend[1]), 2)}.",
        Chart("Two estimates, and their blend", marks, x=WARDS, y="% chance, per 100 patients"),
    )


def cloud(name: str, wards: Array, hidden: Array, report: Guess, new: tuple[float, float]) -> Chart:
    """Possible outbreaks as dots, those that fit a report, and the step to the new estimate.

    `hidden` is the quantity `name` in each outbreak. `new` estimates the wards, and then it.
    """
    count, error = report[0], np.sqrt(report[1])
    low, high = max(count - error, WARDS_RANGE[0]), min(count + error, WARDS_RANGE[1])
    fits = abs(wards - count) <= error
    x, y, ends = wards.mean(), hidden.mean(), np.array(WARDS_RANGE)
    trend = np.polyval(np.polyfit(wards, hidden, 1), ends)
    room = 0.05 * np.ptp(hidden)
    bottom, top = hidden.min() - room, hidden.max() + room
    turn = np.linspace(0, 2 * np.pi, 25)

    def ring(across: float, up: float, label: str, color: str) -> Curve:
        around = across + 330 * np.cos(turn), up + 0.035 * (top - bottom) * np.sin(turn)
        return Curve(*around, label, color=color, style="solid", width=3.5)

    marks: list[Mark] = [
        Points(wards, hidden, "Possible outbreaks", color=PALE),
        Span(low, high, "Report", ORANGE),
        Points(wards[fits], hidden[fits], color=ORANGE),
        Curve(ends, trend, "Trend", color=GREEN, style="dashed", width=1.5),
        Curve([x, new[0], new[0]], [y, y, new[1]], "Correction", color=RED, style="solid", width=3),
        ring(x, y, "Forecast", GREEN),
        ring(*new, "New estimate", BLUE),
    ]
    return Chart(name, marks, x=WARDS, y=name, x_range=WARDS_RANGE, y_range=(bottom, top))
