"""The worth of an ICU bed, read off an optimal plan's adjoint, for lesson 8."""

from collections.abc import Mapping

import numpy as np

from siduhr_kernel import Result, rates
from siduhr_kernel.problem import Array

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.outcomes import scenario_of
from .integrals import running_total


def bed_price(plan: Result) -> Array:
    """What one bed that opens at each time is worth, counted in deaths that cost as much."""
    scenario, Y = scenario_of(plan), plan.adjoint
    w, r = scenario.w_sanitary, rates(scenario)
    in_bed = r.gamma_ud * (w - Y["U"]) + r.gamma_ur * (Y["R_plus"] - Y["U"])
    so_far = running_total(in_bed, plan.time)
    return (Y["U"] - (so_far[-1] - so_far)) / w


def price_chart(*marks: Mark) -> Chart:
    """The axes for a bed's worth against the day on which it opens."""
    return Chart(
        "Worth of one bed",
        list(marks),
        x="Day it opens",
        y="Deaths that cost as much",
        x_range=(0, 700),
        y_range=(-0.25, 6),
    )


def value_chart(costs: Mapping[int, float], plan: Result) -> Chart:
    """The best cost by beds per 100,000, and one more plan with the tangent from its adjoint."""
    beds, step = 1e5 * plan["U_max"][0], np.array([-10, 10])
    slope = -bed_price(plan)[0] * scenario_of(plan).w_sanitary / 1e5
    marks: list[Mark] = [
        Curve(list(costs), list(costs.values()), "Best cost, J*", color="U"),
        Curve(beds + step, plan.cost + slope * step, "Tangent", color="S", style="dashed"),
        Points([beds], [plan.cost], color="S"),
    ]
    return Chart(
        "The value function",
        marks,
        x="ICU beds per 100,000",
        y="Total cost",
        x_range=(10, 110),
        y_range=(150, 320),
    )
