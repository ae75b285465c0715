"""A chart in words, for a screen reader and as a picture's alternative text."""

import datetime

import numpy as np

from ..charts.chart import Chart, Curve, Level, Mark, Marker, Points, Span
from ..charts.formats import number, percent
from .axis import Axis
from .placing import axes_of

MOST_MARKS = 6


def amount(value: float, label: str) -> str:
    return percent(value, 2) if label.startswith("%") else number(value)


def place(x: float, chart: Chart) -> str:
    if chart.start_date:
        return str(datetime.date.fromisoformat(chart.start_date) + datetime.timedelta(round(x)))
    return f"day {round(x) if x > 10 else number(x, 2)}" if chart.x == "Day" else amount(x, chart.x)


def course_of(curve: Curve, chart: Chart, x_axis: Axis) -> str:
    """Where the part in view starts and ends, and any peak or dip between."""
    x, y = np.ravel(curve.x), np.ravel(curve.y)
    at = x_axis.place(x)
    seen = np.isfinite(y) & (x_axis.low <= at) & (at <= x_axis.high)
    x, y = x[seen], y[seen]
    if not y.size:
        return "is out of view"
    y = y if chart.log_y else np.where(abs(y) < 1e-4 * abs(y).max(), 0, y)  # as it looks
    first, last, top, bottom = (amount(v, chart.y) for v in (y[0], y[-1], y.max(), y.min()))
    if isinstance(curve, Points):
        if y.size == 1:
            return f"is {first} at {place(x[0], chart)}"
        return f"has {y.size} dots from {bottom} to {top}"
    if top == bottom:
        return f"stays at {top}"
    turns = [("peaks at", top, y.argmax()), ("dips to", bottom, y.argmin())]
    between = [
        f", {verb} {v} at {place(x[i], chart)}" for verb, v, i in turns if v not in (first, last)
    ]
    return f"starts at {first}{''.join(between[:1])} and ends at {last}"


def sentence(mark: Mark, chart: Chart, x_axis: Axis) -> str:
    match mark:
        case Curve():
            return f"{mark.label or 'The curve'} {course_of(mark, chart, x_axis)}."
        case Level(label=label) if label:
            return f"{label}: a line at {amount(mark.y, chart.y)}."
        case Marker(label=label) if label:
            return f"{label}: a line at {place(mark.x, chart)}."
        case Span(label=label) if label:
            return f"{label}: from {place(mark.start, chart)} to {place(mark.end, chart)}."
    return ""


def in_words(chart: Chart, x_axis: Axis | None = None) -> str:
    """The title, the axes, and a sentence on each of the first few marks."""
    x_axis = x_axis or axes_of(chart)[0]
    told = list(filter(None, (sentence(m, chart, x_axis) for m in chart.marks[:MOST_MARKS])))
    more = [f"And {len(chart.marks) - MOST_MARKS} more."] * (len(chart.marks) > MOST_MARKS)
    axes = f"{chart.y or 'Values'} against {'Date' if chart.start_date else chart.x}."
    return " ".join([f"Chart: {chart.title}.", axes, *told, *more])
