"""Charts for the lesson on virus tests."""

import numpy as np

from siduhr_kernel import Rates, Run

from ..charts.chart import Chart, Curve, Mark, Marker, Points
from ..charts.formats import percent
from ..charts.panels import BASELINE, curve
from ..charts.style import PALE


def at_large(virologic: float, r: Rates) -> tuple[str, Chart]:
    """How long new cases go on spreading the virus, with tests and without."""
    days, leaving = np.linspace(0, 25, 101), r.gamma + virologic
    marks: list[Mark] = [
        Curve(days, np.exp(-leaving * days), f"Tests at {percent(virologic)}", color="I"),
        Curve(days, np.exp(-r.gamma * days), "No tests", color=PALE, style="dashed"),
    ]
    return (
        f"On average, a case is at large for **{1 / leaving:.1f} days**.",
        Chart("Still spreading the virus", marks, x="Days since infection", y="% of the group"),
    )


def stopping(day: float, nothing: Run, tested: Run | None = None) -> Chart:
    """Infections with no intervention and, if it is given, with tests that stop on a day."""
    marks: list[Mark] = [curve(nothing, "I", BASELINE, color=PALE, style="solid", width=1.5)]
    if tested is not None:
        marks.append(curve(tested, "I", f"With tests until day {day}", style="solid"))
    marks.append(Marker(day, "Tests stop"))
    return Chart("Infected, I", marks, y="% of people", y_range=(0, 0.4))


def daily_cost(b: float, r: Rates, chosen: tuple[float, float]) -> Chart:
    """The cost of each mix that holds Rₜ at 1, where b = βS, and a chosen (lockdown, tests)."""
    lockdown = np.linspace(0, 0.4, 81)
    tests = np.maximum(b - r.gamma - b * lockdown, 0)
    marks: list[Mark] = [
        Curve(lockdown, lockdown**2 + tests**2, "Both", color="S", style="solid"),
        Curve(lockdown, lockdown**2, "Lockdown", color="lockdown", style="dotted", width=1.5),
        Curve(lockdown, tests**2, "Tests", color="virologic", style="dashed", width=1.5),
        Points([chosen[0]], [chosen[0] ** 2 + chosen[1] ** 2], "The solver's choice", color="I"),
    ]
    return Chart("The cost of holding Rₜ at 1", marks, x="% of contacts cut, δ", y="Daily cost, L")
