"""Draws a `Chart` with bqplot. Marks are made once, and after that only fed data."""

from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from siduhr_kernel.problem import Array

from ..charts.chart import Band, Chart, Curve, Level, Mark, Marker, Points, Span
from ..charts.style import CYCLE, LINE_STYLES, color_of
from .axis import Axis, dated, fit_axis

MOST_POINTS = 300  # the browser's redraw time grows with the points sent
MARGIN = {"top": 8, "right": 20, "bottom": 42, "left": 72}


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


def javascript(value: float) -> str:
    """A number as the browser spells it, which is how bqplot looks up a tick's label."""
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value + 0.0, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)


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


def legend_entry(line: dict[str, Any]) -> str:
    color = escape(line["colors"][0])
    if line["fill"] != "none":
        key = f'<rect width="26" height="10" fill="{color}" opacity="0.3"/>'
    elif line["marker"]:
        key = f'<circle cx="13" cy="5" r="4" fill="{color}"/>'
    else:
        key = (
            f'<path d="M0 5H26" stroke="{color}" stroke-width="{line["stroke_width"]}" '
            f'stroke-dasharray="{LINE_STYLES[line["line_style"]]}"/>'
        )
    return f'<span><svg width="26" height="10">{key}</svg>{escape(line["labels"][0])}</span>'


class Figure(widgets.VBox):
    """A title and a legend, above one bqplot figure."""

    def __init__(self) -> None:
        self.scales = {name: bq.LinearScale(allow_padding=False) for name in "xy"}
        self.x_axis = bq.Axis(scale=self.scales["x"], label_offset="34px", grid_lines="none")
        self.y_axis = bq.Axis(scale=self.scales["y"], side="left", label_offset="56px")
        self.plot = bq.Figure(
            axes=[self.x_axis, self.y_axis],
            fig_margin=MARGIN,
            padding_y=0,
            min_aspect_ratio=0.01,
            max_aspect_ratio=100,
            display_toolbar=False,
            layout={"width": "auto", "height": "var(--siduhr-chart-height, 250px)"},
        )
        self.head = widgets.HTML()
        super().__init__([self.head, self.plot], _dom_classes=["siduhr-chart"])

    def draw(self, chart: Chart) -> None:
        self.chart = chart
        x_axis, y_axis = axes_of(chart)
        x_label = "Date" if chart.start_date else chart.x
        for drawn, axis, label in ((self.x_axis, x_axis, x_label), (self.y_axis, y_axis, chart.y)):
            room = (axis.high - axis.low) * (
                0.02 if drawn is self.y_axis else 0
            )  # for a line's width
            # First, and alone: bqplot redraws new ticks with the labels it has when they arrive.
            drawn.tick_labels = {javascript(at): text for at, text in axis.ticks.items()}
            with drawn.scale.hold_sync(), drawn.hold_sync():
                drawn.scale.min, drawn.scale.max = axis.low - room, axis.high + room
                drawn.tick_values = np.array(list(axis.ticks), dtype=float)
                drawn.label = label
        lines = []
        for i, mark in enumerate(chart.marks):
            earlier = sum(type(other) is type(mark) for other in chart.marks[:i])
            lines.append(traits_of(mark, earlier, x_axis, y_axis))
        self.feed(lines)
        legend = dict.fromkeys(legend_entry(line) for line in lines if line["labels"][0])
        self.head.value = (
            f'<div class="siduhr-title" data-figure="{self.plot.model_id}" '
            f'data-log-x="{chart.log_x:d}" data-log-y="{chart.log_y:d}" '
            f'data-start="{escape(chart.start_date)}">{escape(chart.title)}</div>'
            f'<div class="siduhr-legend">{"".join(legend)}</div>'
        )

    def feed(self, lines: list[dict[str, Any]]) -> None:
        """Give each line's traits to a mark. Marks left over stay, hidden, for later."""
        marks = list(self.plot.marks)
        for mark, traits in zip(marks, lines):
            with mark.hold_sync():
                for name, value in (traits | {"visible": True}).items():
                    setattr(mark, name, value)
        for mark in marks[len(lines) :]:
            mark.visible = False
        shared = {"scales": self.scales, "fill_opacities": [0.16], "marker_size": 50}
        self.plot.marks = marks + [bq.Lines(**shared, **traits) for traits in lines[len(marks) :]]
