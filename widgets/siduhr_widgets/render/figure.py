"""Draws a `Chart` with bqplot. Marks are made once, and after that only fed data."""

from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from ..charts.chart import Chart
from ..charts.style import LINE_STYLES
from .placing import MOST_POINTS as MOST_POINTS
from .placing import axes_of as axes_of
from .placing import lines_of
from .placing import thinned as thinned
from .placing import traits_of as traits_of
from .spoken import in_words

MARGIN = {"top": 8, "right": 20, "bottom": 42, "left": 72}


def javascript(value: float) -> str:
    """A number as the browser spells it, which is how bqplot looks up a tick's label."""
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value + 0.0, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)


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
        lines = lines_of(chart, x_axis, y_axis)
        self.feed(lines)
        legend = dict.fromkeys(legend_entry(line) for line in lines if line["labels"][0])
        self.head.value = (
            f'<div class="siduhr-title" data-figure="{self.plot.model_id}" '
            f'data-log-x="{chart.log_x:d}" data-log-y="{chart.log_y:d}" '
            f'data-summary="{escape(in_words(chart, x_axis))}" '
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
