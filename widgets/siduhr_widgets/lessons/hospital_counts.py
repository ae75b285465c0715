"""Lesson 13's charts of a series of counts."""

import numpy as np
import pandas as pd

from siduhr_kernel.problem import Array
from siduhr_studies.data import Series

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.style import PALE, RED
from ..charts.text import Html, table

MOST_DOTS = 200
COLORS = {"H": "H", "U": "U", "D": RED}  # the usual grey of deaths would be lost among the dots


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


def reported(values: Array) -> Curve:
    day, values = known(values)
    kind = Points if len(day) <= MOST_DOTS else Curve
    return kind(day, values, "Reported", color=PALE, width=1)


def titles(series: Series) -> dict[str, str]:
    ward = "In hospital, ICU included" if series.ward_includes_icu else "In a ward"
    return {"H": ward, "U": "In intensive care", "D": "Deaths a day"}


def count_charts(series: Series, window: int) -> list[Chart]:
    """A chart for each count that the series has, with its average over a window."""
    charts = []
    for state, values in every_day(series).items():
        marks: list[Mark] = [reported(values)]
        mean = known(averaged(values, window))
        marks += (
            [Curve(*mean, f"{window}-day average", color=COLORS[state])] if mean[0].size else []
        )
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
