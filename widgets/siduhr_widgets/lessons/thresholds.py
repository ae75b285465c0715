"""Charts of where an epidemic turns and where it ends, for lesson 2."""

from typing import Any

import numpy as np

from siduhr_kernel import Run, Scenario, rates

from ..charts.chart import Chart, Curve, Mark, Marker, Points, Span
from ..charts.formats import percent
from ..charts.outcomes import scenario_of


def peak_and_end(r0: Any, S: float = 0.995, I: float = 0.005) -> tuple[Any, Any]:
    """The highest I and the last S of an unchecked epidemic that starts by growing from (S, I)."""
    peak = S + I - (1 + np.log(r0 * S)) / r0
    end = 0.0 * r0  # Newton's method on the final-size relation climbs to its root from here
    for _ in range(40):
        left = S * np.exp(-r0 * (S + I - end))
        end = end + (left - end) / np.maximum(1 - r0 * left, 1e-9)
    return peak, end


def balance_chart(scenario: Scenario, lockdown: float, virologic: float) -> Chart:
    """The pairs of levers that give Rₜ = 1 at three stages of the epidemic, and one policy."""
    r = rates(scenario)
    marks: list[Mark] = [
        Curve(
            [0, 1 - 1 / (scenario.r0 * S)],
            [r.beta * S - r.gamma, 0],
            f"S = {percent(S)}",
            color="S",
            style=style,
        )
        for S, style in ((1, "solid"), (0.75, "dashed"), (0.5, "dotted"))
    ]
    marks.append(Points([lockdown], [virologic], "Your policy", color="I"))
    return Chart(
        "Pairs that give Rₜ = 1",
        marks,
        x="% of contacts cut, δ",
        y="% found a day, λᵥ",
        x_range=(0, 1),
        y_range=(0, 0.4),
    )


def overshoot_chart(run: Run) -> Chart:
    """An unchecked run's path in the S–I plane, with its peak and end from the formulas."""
    r0 = scenario_of(run).r0
    peak, end = peak_and_end(r0, run["S"][0], run["I"][0])
    marks: list[Mark] = [
        Curve(run["S"], run["I"], "Simulated", color="I"),
        Points([1 / r0, end], [peak, 0], "Formulas", color="D"),
        Marker(1 / r0, "Herd threshold, S*", "S"),
        Span(end, 1 / r0, "Overshoot", "I"),
    ]
    return Chart("Phase diagram", marks, x="% susceptible", y="% infected", x_range=(0, 1))


def final_size_chart(r0: float) -> Chart:
    """The share ever infected and the share that herd immunity needs, with one R₀ marked."""
    every = np.linspace(1.01, 6, 100)
    marks: list[Mark] = [
        Curve(every, 1 - peak_and_end(every)[1], "Ever infected", color="I"),
        Curve(every, 1 - 1 / every, "Herd immunity", color="S"),
        Marker(r0),
    ]
    return Chart("Final size", marks, x="R₀", y="% of people", y_range=(0, 1))
