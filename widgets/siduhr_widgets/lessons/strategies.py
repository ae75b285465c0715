"""Charts of mitigation against suppression, for the lesson on sensitivity."""

from collections.abc import Mapping, Sequence

import numpy as np

from siduhr_kernel import Result, Run

from ..charts.chart import Chart, Curve, Level, Mark, Points
from ..charts.outcomes import scenario_of

WEIGHT = "Weight on deaths"
COLORS = {"mitigate": "S", "suppress": "R"}


def deaths_by_weight(plans: Mapping[float, Run]) -> tuple[Chart, Curve]:
    """A chart of the deaths at the first and the last weight, and the curve between them."""
    weights = list(plans)
    deaths = [scenario_of(plan).population * plan["D"][-1] for plan in plans.values()]
    ends: list[Mark] = [
        Level(deaths[i], f"At {weights[i]:,.0f}", color) for i, color in ((0, "D"), (-1, "R"))
    ]
    chart = Chart("Deaths under the best plan", ends, x=WEIGHT, y="People", y_range=(0, None))
    return chart, Curve(weights, deaths, "Best plans", style="solid")


def rivals(plan: Result) -> dict[str, Run]:
    """The best plan and any runner-up, labelled with their valleys."""
    ranked = {"best": plan, "runner-up": plan.runner_up}
    return {f"{p.basin.capitalize()} ({rank})": p for rank, p in ranked.items() if p}


def ranking(plan: Result) -> str:
    """Which valley wins, and by how much."""
    words = f"The best plan is to **{plan.basin}**, at a cost of **{plan.cost:.1f}**. "
    if rival := plan.runner_up:
        return words + f"The runner-up is to **{rival.basin}**, at **{rival.cost:.1f}**."
    return words + "The solver found no second valley."


def cost_lines(fixed: Mapping[str, Run], best: Run) -> Chart:
    """What each fixed plan costs as the weight on deaths changes, and a dot for the best plan."""
    weights = np.array([1e5, 2e5])
    marks: list[Mark] = [
        Curve(weights, plan.cost_terms["econ"] + weights * plan["D"][-1], label, color=color)
        for (label, plan), color in zip(fixed.items(), COLORS.values())
    ]
    marks.append(Points([scenario_of(best).w_sanitary], [best.cost], "Best plan", color="I"))
    return Chart(
        "The cost of each strategy", marks, x=WEIGHT, y="Total cost, J", y_range=(250, 450)
    )


def trade_off(plans: Sequence[Run]) -> tuple[list[float], list[float]]:
    """Costs of lost activity, and deaths per million."""
    return [p.cost_terms["econ"] for p in plans], [1e6 * p["D"][-1] for p in plans]


def frontier(known: Sequence[Result], best: Result) -> Chart:
    """Deaths against lost activity, with the line of plans that cost as much as the best."""
    marks: list[Mark] = [
        Points(*trade_off(plans), basin.capitalize(), color=color)
        for basin, color in COLORS.items()
        if (plans := [plan for plan in known if plan.basin == basin])
    ]
    deaths = [1e6 * best.cost / scenario_of(best).w_sanitary, 0]
    marks += [
        Curve([0, best.cost], deaths, "Equal total cost", color="D", style="dashed", width=1.5),
        Points(*trade_off([best]), "Best at this weight", color="I"),
    ]
    x, y = "Cost of lost activity", "Deaths per million"
    return Chart("The frontier", marks, x=x, y=y, x_range=(0, 400), y_range=(0, 2000))
