"""Charts and tables for lesson 20: one curve, or one row, for each age group."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from siduhr_kernel import Run
from siduhr_kernel.support.mesh import midpoints
from siduhr_studies.ages import AgeEpidemic

from ..charts.chart import Chart, Curve, Mark
from ..charts.formats import number
from ..charts.style import BLUE, BROWN, GREEN, LINE_STYLES, OLIVE, ORANGE, PALE, RED
from ..charts.text import Html, table

COLORS = (GREEN, BLUE, RED, ORANGE, BROWN, OLIVE)
GREY_LINE: dict[str, Any] = {"color": PALE, "style": "solid", "width": 1.5}


def names_of(run: Run) -> tuple[str, ...]:
    if not isinstance(run.problem, AgeEpidemic):
        raise TypeError("This needs a run of the model with age groups.")
    return run.problem.groups.names


def group_curves(run: Run, name: str, days: Any, complement: bool = False) -> list[Mark]:
    """One series for each group, or 1 minus it."""
    curves: list[Mark] = []
    for group, color, style in zip(names_of(run), COLORS, 2 * list(LINE_STYLES)):
        y = run.at(f"{name}_{group}", days)
        curves.append(
            Curve(days, 1 - y if complement else y, group.capitalize(), color=color, style=style)
        )
    return curves


def lockdowns(run: Run, one_for_all: Run | None = None) -> Chart:
    """Each group's optimal lockdown, over a common one in grey."""
    marks = group_curves(run, "lockdown", midpoints(run.policy.day))
    if one_for_all:
        days, level = midpoints(one_for_all.policy.day), one_for_all.policy["lockdown"]
        marks.append(Curve(days, level, "One for all", **GREY_LINE))
    return Chart(
        "Lockdown, δ", marks, y="% of full strength", x_range=(0, run.time[-1]), y_range=(0, 1)
    )


def ever_infected(run: Run) -> Chart:
    marks = group_curves(run, "S", np.arange(run.time[-1] + 1), complement=True)
    return Chart("Infected so far", marks, y="% of the group", y_range=(0, 1))


def outcome(run: Run, group: str) -> Sequence[str]:
    """A group's days of lockdown, share infected and deaths, in few digits."""
    f = run.figures
    return (
        f"{f[f'days_of_lockdown_{group}']:.0f}",
        f"{1 - f[f'final_susceptible_{group}']:.0%}",
        number(round(1e6 * f[f"final_dead_{group}"]), 2),
    )


def who_pays(plans: Mapping[str, Run]) -> Html:
    """A row for each group. A cell lists the plans' values in order."""
    runs = list(plans.values())
    rows = [
        [group.capitalize(), *map(" → ".join, zip(*(outcome(run, group) for run in runs)))]
        for group in names_of(runs[0])
    ]
    header = ["Days of lockdown", "Infected", "Deaths per million of the group"]
    return table([" → ".join(plans), *header], rows)
