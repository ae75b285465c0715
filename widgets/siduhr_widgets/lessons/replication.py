"""Charts and tables that set our results beside the paper's, for the lesson on checking it."""

from collections.abc import Callable, Mapping, Sequence

from siduhr_kernel import Run

from ..charts.chart import Chart, Curve, Mark, Marker, Points
from ..charts.formats import number, percent
from ..charts.panels import panel
from ..charts.text import Html, table
from .claims import days_full
from .verdicts import AGREES, CLOSE, DIFFERS, VERDICTS

Price = Callable[[Run], float]
PAPERS_ENDING = 0.27


def priced_ending(
    plan: Run, benchmark: Run, valley: Sequence[Run], excess: Price
) -> list[Chart | str]:
    """A plan's place among the cheapest plans for each ending, and its lockdown."""
    ending = plan["S"][-1]
    marks: list[Mark] = [
        Curve([p["S"][-1] for p in valley], [excess(p) for p in valley], "Cheapest plans"),
        Points([ending], [excess(plan)], "This plan", color="I"),
        Marker(PAPERS_ENDING, "The paper's ending"),
    ]
    return [
        f"This plan ends with **{percent(ending)}** susceptible. At the true weight it costs "
        f"**{abs(excess(plan)):.1%}** more than the benchmark.",
        Chart("The price of an ending", marks, x="% susceptible at the end", y="% extra cost"),
        panel("lockdown", {"This plan": plan, "Benchmark": benchmark}),
    ]


def endings(plans: Mapping[str, Run], true_cost: Price) -> Html:
    """The paper's results for the best lockdown, and the same figures for each plan."""
    rows = [
        (
            label,
            percent(plan["S"][-1]),
            percent(plan["R"][-1]),
            f"{1000 * plan['D'][-1]:.2f}‰",
            percent(plan["I"].max(), 2),
            f"{days_full(plan):.0f} days",
            number(true_cost(plan)),
        )
        for label, plan in plans.items()
    ]
    return table(
        ("Plan", "Susceptible", "Recovered", "Dead", "Peak infected", "Plateau", "True cost"),
        [("The paper's", "27%", "72.9%", "1.7‰", "2%", "about a year", "not given"), *rows],
    )


def verdict_curves(counts: Mapping[float, Mapping[str, int]], chosen: float) -> tuple[str, Chart]:
    """How many claims get each verdict at each tolerance, with one tolerance marked."""
    now = counts[chosen]
    total = sum(now.values())
    marks: list[Mark] = [
        Curve(list(counts), [count[verdict] for count in counts.values()], verdict, color=color)
        for verdict, color in zip(VERDICTS, ("R", "H", "I"))
    ]
    marks.append(Curve([chosen] * 2, [0, total], "Your rule", color="S", style="solid", width=1))
    return (
        f"Of {total} claims, **{now[AGREES]}** agree, **{now[CLOSE]}** are close "
        f"and **{now[DIFFERS]}** differ.",
        Chart("Verdicts", marks, x="% tolerance", y="Claims"),
    )
