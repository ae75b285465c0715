"""How a plan fares among whole people: the ICU's fan chart, and a table of its risks."""

from collections.abc import Mapping

import numpy as np

from siduhr_kernel import Run
from siduhr_studies.chance import Ensemble

from ..charts.chart import Chart, Level
from ..charts.panels import curve
from ..charts.text import Html, table
from .fans import fan, strands


def icu_fan(runs: Ensemble, plan: Run, population: float, beds: float) -> Chart:
    """The need for intensive care in the runs and in the plan's ODE, against the beds."""
    need = runs["U"].astype(float)
    marks = [
        *fan(runs.time, need, "U"),
        *strands(runs.time, need, 1, "U"),
        curve(plan, "U", "ODE", population, color="S", style="dashed", width=1.5),
        Level(beds, "Beds"),
    ]
    return Chart("Need intensive care, U", marks, y="People")


def risks(heading: str, cases: Mapping[str, tuple[Ensemble, float]]) -> Html:
    """A row for each labelled ensemble, which comes with its share of extra deaths."""
    header = [heading, "Runs that overflow", "Median peak, % of beds", "Extra deaths", "Mean cost"]
    rows = [
        [
            label,
            f"{np.mean(runs.peak_load > 1):.0%}",
            f"{np.median(runs.peak_load):.1%}",
            f"{extra_deaths:+.0%}",
            f"{runs.cost.mean():.0f}",
        ]
        for label, (runs, extra_deaths) in cases.items()
    ]
    return table(header, rows)
