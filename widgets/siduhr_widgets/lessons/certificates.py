"""Charts for the lesson on immunity tests."""

import numpy as np

from siduhr_kernel import Run

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.panels import curve


def under_lockdown(plan: Run) -> Chart:
    """Everybody on whom the lockdown falls, and the two large groups among them."""
    labels = {"Q": "All under lockdown", "S": "Susceptible", "R_minus": "Immune, but unaware"}
    marks: list[Mark] = [curve(plan, name, label) for name, label in labels.items()]
    return Chart("Who is under lockdown?", marks, y="% of people", y_range=(0, 1))


def rule_and_solver(plan: Run, rule: np.ndarray, value: np.ndarray) -> list[Chart | str]:
    """A formula's testing rate beside the solver's, and the two factors in that formula."""
    days = np.arange(10, plan.time[-1], 30)
    formula = Points(days, np.interp(days, plan.time, rule), "Formula", color="lockdown")
    solver = curve(plan, "immunity", "Solver", style="solid")
    chance = Curve(plan.time, plan["R_minus"] / plan["Q"], color="S")
    return [
        f"The best plan costs **{plan.cost:.0f}**.",
        Chart("Immunity tests, λᵢ", [solver, formula], y="% found a day"),
        Chart("Chance of a positive, R⁻/Q", [chance], y="% of tests"),
        Chart("Value of a certificate", [Curve(plan.time, value, color="W")], y="Cost saved"),
    ]
