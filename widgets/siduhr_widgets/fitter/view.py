"""What the pages show of a fit: plain functions from results to charts and text."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Run, simulate
from siduhr_kernel.problem import Array
from siduhr_studies.data import Series
from siduhr_studies.fitting import Fit
from siduhr_studies.fitting.curves import counts
from siduhr_studies.fitting.window import LATER_DAYS, length

from ..charts.chart import Band, Chart, Curve, Level, Mark, Points, Span
from ..charts.formats import number
from ..charts.items import Item
from ..charts.panels import panel, summary
from ..charts.style import BROWN, PALE
from ..charts.text import Html, paragraph, table
from .words import Rows, error_rows, estimate_rows, opening, titles

COLORS = {"ward": "H", "icu": "U", "deaths": BROWN}
OPTIMAL, FITTED = "Optimal policy", "Fitted lockdown"


def as_table(rows: Rows) -> Html:
    return table(rows[0], rows[1:])


def time_axis(fit: Fit) -> dict[str, Any]:
    return {"x_range": (0, len(fit.curves.date) - 1), "x": f"Days from {fit.data.date[0]}"}


def unseen(fit: Fit) -> Span:
    last = length(fit.data) - 1
    return Span(last + 0.5, last + LATER_DAYS, "Not fitted", PALE)


def known_days(fit: Fit, values_in: Callable[[Series], Array]) -> tuple[Array, Array]:
    """The days in and after the window on which something has a value, and those values."""
    parts = [fit.data, fit.later] if fit.later else [fit.data]
    days, values = np.hstack([(fit.days(part), values_in(part)) for part in parts])
    return days[np.isfinite(values)], values[np.isfinite(values)]


def dots(fit: Fit, name: str) -> list[Mark]:
    """The counts of one series, in the window and after it."""
    days, values = known_days(fit, lambda part: getattr(part, name))
    label = "Simulated counts" if fit.data.simulated else "Counts"
    return [Points(days, values, label, color=PALE)] if days.size else []


def curve_charts(fit: Fit) -> list[Chart]:
    """Each fitted series: its counts, the model's curve and, unless the fit is poor, its band."""
    days, charts = fit.days(fit.curves), []
    for name in fit.errors:
        low, high = (getattr(edge, name) for edge in fit.band)
        band = Band(days, low, high, "95% band", color=COLORS[name], fit=False)
        marks: list[Mark] = [
            *dots(fit, name),
            Curve(days, getattr(fit.curves, name), "Model", color=COLORS[name]),
            *([] if fit.poor else [band]),
            unseen(fit),
        ]
        charts.append(Chart(titles(fit.data)[name], marks, y="People", **time_axis(fit)))
    return charts


def residual_chart(fit: Fit, name: str) -> Chart:
    days, gaps = known_days(fit, lambda part: fit.residuals(part)[name])
    line = Curve(days, gaps, "Count − model", color=COLORS[name], width=1.5)
    title = f"{titles(fit.data)[name]}: residuals"
    return Chart(title, [line, Level(0), unseen(fit)], y="% of the peak", **time_axis(fit))


def residual_charts(fit: Fit) -> list[Chart]:
    return [residual_chart(fit, name) for name in fit.errors]


def fit_view(fit: Fit) -> list[Item]:
    """Everything about a fit: errors, warnings, curves, residuals and estimates."""
    return [
        " ".join(opening(fit)),
        paragraph("" if fit.success else fit.message, "error"),
        as_table(error_rows(fit)),
        *(paragraph(warning, "note") for warning in fit.warnings),
        *curve_charts(fit),
        *residual_charts(fit),
        as_table(estimate_rows(fit)),
    ]


def so_far(fit: Fit, runs: dict[str, Run]) -> Html:
    """What each policy has led to by the window's last day."""
    days, people = np.arange(length(fit.data)), fit.scenario.population
    rows = [
        [
            label,
            number(people * run.at("D", days[-1]), 2),
            number(people * run.at("U", days).max(), 2),
            f"{np.sum(1 - run.at('W', days[1:] - 0.5)):.0f}",
        ]
        for label, run in runs.items()
    ]
    return table([f"By {fit.data.date[-1]}", "Deaths", "ICU peak", "Days of activity lost"], rows)


def policy_view(fit: Fit, plan: Run) -> list[Item]:
    """A plan for the fitted epidemic, over the counts and beside the fitted lockdown."""
    days, axis = fit.days(fit.curves), time_axis(fit)
    fitted = simulate(fit.scenario.replace(horizon=days[-1]))
    runs = {OPTIMAL: plan, FITTED: fitted}
    planned = fit.scenario.population * counts(plan.states_at(days), fit.data.ward_includes_icu)
    charts = [panel("lockdown", runs, y_range=(0, 1), **axis)]
    for (name, title), values in zip(titles(fit.data).items(), planned):
        marks: list[Mark] = [
            *dots(fit, name),
            Curve(days, values, OPTIMAL, color=COLORS[name], style="solid"),
            Curve(days, getattr(fit.curves, name), FITTED, color=COLORS[name], style="dashed"),
        ]
        charts.append(Chart(title, marks, y="People", **axis))
    whole = {"x": axis["x"], "marks": [Span(0, length(fit.data) - 1, "The window", PALE)]}
    charts += [
        panel("lockdown", {"The whole plan": plan}, y_range=(0, 1), **whole),
        panel("U", {"The whole plan": plan}, people=True, **whole),
    ]
    return [*summary(plan), so_far(fit, runs), *charts]
