"""Lesson 13's charts of a series of counts."""

import numpy as np
import pandas as pd

from siduhr_kernel import simulate
from siduhr_kernel.problem import Array
from siduhr_studies.data import SIMULATED_TRUTH, Series, simulated_outbreak

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.style import PALE
from ..charts.text import Html, table

MOST_DOTS = 200
COLORS = {"H": "H", "U": "U", "D": "D"}  # of each series' average


def every_day(series: Series) -> dict[str, Array]:
    """Ward, ICU and new deaths for each day since the first, with NaN where one is unknown."""
    counts = pd.DataFrame({"H": series.ward, "U": series.icu, "D": series.deaths}, series.day)
    counts = counts.reindex(np.arange(series.day[-1] + 1))
    counts["D"] = counts["D"].diff()
    return {state: counts[state].to_numpy() for state in counts.columns}


def averaged(values: Array, window: int, centred: bool = True) -> Array:
    """The mean over a window of days, where all of them are known."""
    return pd.Series(values).rolling(window, center=centred).mean().to_numpy()


def known(values: Array) -> tuple[Array, Array]:
    """The days that have a value, and those values."""
    day = np.flatnonzero(np.isfinite(values))
    return day.astype(float), values[day]


def reported(values: Array, color: str = PALE) -> Curve:
    day, values = known(values)
    kind = Points if len(day) <= MOST_DOTS else Curve
    return kind(day, values, "Reported", color=color, width=1)


def titles(series: Series) -> dict[str, str]:
    ward = "In hospital, ICU included" if series.ward_includes_icu else "In a ward"
    return {"H": ward, "U": "In intensive care", "D": "Deaths a day"}


def count_charts(series: Series, window: int) -> list[Chart]:
    """A chart for each count that the series has, with its average if the window is over a day."""
    charts = []
    for state, values in every_day(series).items():
        marks: list[Mark] = [reported(values, PALE if window > 1 else state)]
        mean = known(averaged(values, window))
        if window > 1 and mean[0].size:
            marks.append(Curve(*mean, f"{window}-day average", color=COLORS[state]))
        title = titles(series)[state] + " (simulated)" * series.simulated
        if np.isfinite(values).any():
            charts.append(Chart(title, marks, y="People", start_date=str(series.date[0])))
    return charts


def peaks(series: Series) -> Html:
    """Figures to hold against the publisher's own."""
    rows = []
    for state, values in every_day(series).items():
        if np.isfinite(values).any():
            top = int(np.nanargmax(values))
            highest = [f"{values[top]:,.0f}", str(series.date[0] + top)]
            rows.append([titles(series)[state], *highest, int(np.isfinite(values).sum())])
    return table(["", "Highest count", "On", "Days with a count"], rows)


def true_counts(state: str) -> Array:
    """The people in a compartment on each day of the simulated outbreak, without any noise."""
    day = np.arange(SIMULATED_TRUTH.horizon + 1)
    return SIMULATED_TRUTH.population * simulate(SIMULATED_TRUTH).at(state, day)


def deaths_chart(mean: Array, label: str) -> Chart:
    """An average of the simulated daily deaths, over the reports and beside the truth."""
    truth = np.diff(true_counts("D"), prepend=np.nan)
    marks: list[Mark] = [
        reported(every_day(simulated_outbreak())["D"]),
        Curve(*known(mean), label, color="I", style="solid"),
        Curve(*known(truth), "Truth", color="S", style="dashed"),
    ]
    start = SIMULATED_TRUTH.start_date
    return Chart("Deaths a day (simulated)", marks, y="People", start_date=start)


def smoothed_deaths(past_only: bool, window: int) -> Chart:
    mean = averaged(every_day(simulated_outbreak())["D"], window, centred=not past_only)
    return deaths_chart(mean, f"{window}-day average")
