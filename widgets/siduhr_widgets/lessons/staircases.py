"""The charts of the lesson on plans with few changes."""

from collections.abc import Sequence

from siduhr_kernel import Run
from siduhr_studies.few_changes import Staircase

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.panels import panel


def beside(optimum: Run, run: Run, label: str) -> list[Chart]:
    """A plan's lockdown and ICU as solid curves, with the optimum's dashed."""
    plans = {label: run, "Optimum": optimum}
    return [panel("lockdown", plans, y_range=(0, 1)), panel("U", plans, people=True)]


def in_words(stairs: Staircase) -> str:
    stages = (f"{a:.0%} from day {day:.0f}" for a, day in zip(stairs.levels, (0, *stairs.days)))
    return (
        f"Cut contacts by {', '.join(stages)}. "
        f"That costs **{stairs.cost:.0f}**, a price of **{stairs.price:.0%}**."
    )


def price_chart(changes: int, found: Sequence[Staircase], free: Sequence[Staircase] = ()) -> Chart:
    """The prices with 0, 1, 2, … changes, a dot at `changes`, and any prices with free levels."""
    allowed, prices = range(len(found)), [stairs.price for stairs in found]
    marks: list[Mark] = [
        Curve(allowed, prices, "Listed levels" if free else "", color="lockdown"),
        Points([changes], [prices[changes]], color="lockdown"),
    ]
    if free:
        prices = [stairs.price for stairs in free]
        marks.append(Curve(allowed, prices, "Free levels", color="S", style="dashed"))
    x, y = "Changes allowed", "% above the optimum"
    return Chart("The price of simplicity", marks, x=x, y=y, x_range=(0, 8), y_range=(0, None))
