"""The daily flows out of intensive care, counted in people, for lesson 3."""

import numpy as np

from siduhr_kernel import Run, Scenario, rates
from siduhr_kernel.model import icu_exits

from ..charts.chart import Chart, Curve, Level, Mark, Marker
from ..charts.outcomes import scenario_of

AXES = {"x": "People who need intensive care", "y": "People a day"}


def beds_of(scenario: Scenario) -> float:
    return float(np.asarray(scenario.icu_capacity)) * scenario.population


def flow_curves(scenario: Scenario, highest_load: float = 1.25) -> tuple[Curve, Curve]:
    """Daily recoveries and daily deaths against the need, from none up to a share of the beds."""
    beds = beds_of(scenario)
    U = beds * np.linspace(0, highest_load, round(100 * highest_load) + 1)
    recoveries, deaths = icu_exits(U, np.maximum(U - beds, 0), rates(scenario))
    return Curve(U, recoveries, "Recoveries", color="R"), Curve(U, deaths, "Deaths", color="D")


def flow_chart(scenario: Scenario, title: str, *marks: Mark) -> Chart:
    """Marks against the need for intensive care, with the capacity drawn in."""
    capacity = Marker(beds_of(scenario), "Capacity", style="dotted")
    return Chart(title, [*marks, capacity], x=AXES["x"], y=AXES["y"])


def daily_deaths_chart(run: Run, with_no_limit: float) -> Chart:
    """A run's deaths a day, beside the steady share of people a day that enough beds would give."""
    people = scenario_of(run).population
    marks: list[Mark] = [
        Curve(run.time, people * np.gradient(run["D"], run.time), "These beds", color="D"),
        Level(people * with_no_limit, "Steady level with no limit", "R"),
    ]
    return Chart("Deaths a day", marks, y=AXES["y"], y_range=(0, 2000))
