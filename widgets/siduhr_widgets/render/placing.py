"""Where a chart's marks go on its axes, and how they look. Both ways of drawing start here."""

from typing import Any

import numpy as np

from siduhr_kernel.problem import Array

from ..charts.chart import Band, Chart, Curve, Level, Mark, Marker, Points, Span
from ..charts.style import CYCLE, LINE_STYLES, color_of
from .axis import Axis, dated, fit_axis

MOST_POINTS = 300  # the browser's redraw time grows with the points sent


def thinned(x: Array, y: Array, x_axis: Axis, y_axis: Axis) -> tuple[Array, Array]:
    """Points evenly spread along the drawn line, with its extremes and both ends of each jump."""
    if len(x) <= MOST_POINTS:
        return x, y
    strides = abs(np.diff(x)) / (x_axis.high - x_axis.low) + abs(np.diff(y)) / (
        y_axis.high - y_axis.low
    )
    along = np.r_[0, np.cumsum(np.nan_to_num(strides))]
    even = np.searchsorted(along, np.linspace(0, along[-1], MOST_POINTS))
    jumps = np.flatnonzero(strides > along[-1] / MOST_POINTS)
    keep = np.unique(np.r_[even, jumps, jumps + 1, np.argmax(y), np.argmin(y), len(x) - 1])
    return x[keep], y[keep]


def axes_of(chart: Chart) -> tuple[Axis, Axis]:
    curves = [mark for mark in chart.marks if isinstance(mark, Curve)]
    curves += [edge for mark in chart.marks if isinstance(mark, Band) for edge in mark.edges()]
    xs = np.concatenate([[], *(np.ravel(curve.x) for curve in curves)])
    x_axis = fit_axis(xs, chart.x_range, chart.x, chart.log_x, vertical=False)
    ys = [np.array([mark.y for mark in chart.marks if isinstance(mark, Level)])]
    for curve in curves:
        at = x_axis.place(np.ravel(curve.x))
        ys.append(np.ravel(curve.y)[(x_axis.low <= at) & (at <= x_axis.high) & curve.fit])
    y_axis = fit_axis(np.concatenate(ys), chart.y_range, chart.y, chart.log_y, vertical=True)
    return dated(x_axis, chart.start_date) if chart.start_date else x_axis, y_axis


def traits_of(mark: Mark, position: int, x_axis: Axis, y_axis: Axis) -> dict[str, Any]:
    """Every kind of mark as the traits of one bqplot line, so any line can show any mark."""
    across, up = np.array([x_axis.low, x_axis.high]), np.array([y_axis.low, y_axis.high])
    match mark:
        case Curve():
            x, y = x_axis.place(np.ravel(mark.x)), y_axis.place(np.ravel(mark.y))
            x, y = (x, y) if isinstance(mark, Points) else thinned(x, y, x_axis, y_axis)
            width = 0 if isinstance(mark, Points) else mark.width
        case Band():
            low, high = (traits_of(edge, position, x_axis, y_axis) for edge in mark.edges())
            x, y, width = np.r_[low["x"], high["x"][::-1]], np.r_[low["y"], high["y"][::-1]], 0
        case Level():
            x, y, width = across, y_axis.place(np.full(2, mark.y)), 1.5
        case Marker():
            x, y, width = x_axis.place(np.full(2, mark.x)), up, 1.5
        case Span():
            x, y, width = x_axis.place(np.repeat([mark.start, mark.end], 2)), up[[0, 1, 1, 0]], 0
    color = color_of(mark.color) or CYCLE[position % len(CYCLE)]
    return {
        "x": x.astype(np.float32),
        "y": y.astype(np.float32),
        "labels": [mark.label],
        "colors": [color],
        "stroke_width": width,
        "line_style": getattr(mark, "style", "") or list(LINE_STYLES)[position % len(LINE_STYLES)],
        "marker": "circle" if isinstance(mark, Points) else None,
        "fill": "inside" if isinstance(mark, Span | Band) else "none",
        "fill_colors": [color],
    }


def lines_of(chart: Chart, x_axis: Axis, y_axis: Axis) -> list[dict[str, Any]]:
    """The traits of each mark. A mark's position counts only the earlier ones of its kind."""
    kinds = [type(mark) for mark in chart.marks]
    return [
        traits_of(m, kinds[:i].count(type(m)), x_axis, y_axis) for i, m in enumerate(chart.marks)
    ]
