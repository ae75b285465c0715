"""A control for drawing a lever by hand, with sliders that do the same by touch or keyboard."""

from typing import Any

import numpy as np
from bqplot.interacts import HandDraw
from ipywidgets import Box

from siduhr_kernel.problem import Array
from siduhr_kernel.scenario.schedule import Schedule, value_at

from ..charts.chart import Chart, Curve, Mark, Span
from ..charts.formats import percent
from ..charts.style import QUANTITIES
from ..render.figure import Figure
from .inputs import Control, slider, steps

POINTS = 70  # intervals of a drawing
PERIODS = 10  # that the sliders paint


def as_schedule(days: Array, values: Array) -> Schedule:
    """The shortest schedule through these points."""
    bends = np.r_[True, np.abs(np.diff(np.diff(values) / np.diff(days))) > 1e-9, True]
    return tuple(zip(days[bends].tolist(), values[bends].tolist()))


class Sketch(Control):
    """Its value is a schedule, which `Scenario` takes for a lever."""

    def __init__(self, lever: str, value: Schedule, horizon: float) -> None:
        self.lever, self.horizon, self.redrawing = lever, horizon, False
        self.figure = Figure()
        self.period = slider("Or pick a period", range(PERIODS), 0, self.period_text)
        self.level = slider("and set its level", steps(0, 1, 0.01), 0.0, percent)
        sliders = Box([self.period, self.level], _dom_classes=["siduhr-controls"])
        super().__init__("", [self.figure, sliders], "", value)
        self.add_class("siduhr-sketch").add_class("siduhr-wide")
        self.redraw()
        self.line = self.figure.plot.marks[0]
        self.figure.plot.interaction = HandDraw(lines=self.line)
        self.line.observe(self.drawn, "y")
        self.level.observe(self.painted, "value")
        self.period.observe(self.redraw, "value")
        self.observe(self.redraw, "value")

    @property
    def days(self) -> Array:
        return np.linspace(0, self.horizon, POINTS + 1).round(2)

    def period_days(self, period: int) -> Array:
        width = POINTS // PERIODS
        return self.days[period * width : (period + 1) * width + 1]

    def period_text(self, period: int) -> str:
        days = self.period_days(period)
        return f"days {days[0]:.0f}–{days[-1]:.0f}"

    def set_horizon(self, horizon: float) -> None:
        self.horizon = horizon
        self.period.place()
        self.redraw()

    def redraw(self, _: object = None) -> None:
        self.redrawing = True
        period, q = self.period_days(self.period.value), QUANTITIES[self.lever]
        line = Curve(self.days, value_at(self.value, self.days), color=q.color, style="solid")
        marks: list[Mark] = [line, Span(period[0], period[-1], color="U_max")]
        self.figure.draw(
            Chart(f"Draw with the mouse: {q.label}", marks, y="% of full strength", y_range=(0, 1))
        )
        self.level.value = round(float(value_at(self.value, period[len(period) // 2])), 2)
        self.redrawing = False

    def drawn(self, change: Any) -> None:
        if not self.redrawing:  # a stroke can leave the axes
            values = np.clip(np.nan_to_num(change.new.astype(float)), 0, 1).round(2)
            self.value = as_schedule(self.days, values)
            self.redraw()

    def painted(self, change: Any) -> None:
        if not self.redrawing:
            period, values = self.period_days(self.period.value), value_at(self.value, self.days)
            inside = (self.days >= period[0]) & (
                (self.days < period[-1]) | (period[-1] == self.days[-1])
            )
            self.value = as_schedule(self.days, np.where(inside, change.new, values).round(4))


def sketch(lever: str = "lockdown", value: Schedule = 0.0, horizon: float = 700) -> Sketch:
    """A control on which the reader draws a lever. Its value is a schedule."""
    return Sketch(lever, value, horizon)
