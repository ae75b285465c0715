"""Two plans in one changed model, for the lesson of project starters."""

from dataclasses import replace

from siduhr_kernel import Result, Run, Scenario, solve
from siduhr_kernel.support.mesh import midpoints

from ..charts.chart import Chart, Curve, Mark, Marker
from ..charts.panels import panel
from ..charts.style import ORANGE, PALE, QUANTITIES
from ..charts.text import Html, paragraph, table

SHOWN = ("lockdown", "I_minus", "U")
HEADER = ("Plan", "Deaths per million", "Total cost, J")


def line(run: Run, name: str, label: str, style: str) -> Curve:
    """A state or a lever, without the small stairs of the policy's mesh."""
    t = midpoints(run.policy.day) if name in run.policy else run.time
    color = name if name in QUANTITIES else ORANGE
    return Curve(t, run.at(name, t), label, color=color, style=style)


def base_plan() -> list[Chart]:
    """The benchmark's best lockdown, and the ICU under it."""
    best = solve(Scenario())
    return [panel("lockdown", best), panel("U", best)]


def lockdown_to_sketch(new: Result, old: Run, arrival: float) -> tuple[Chart, Curve]:
    """A chart with the old lockdown and the vaccine's arrival as clues, and the new lockdown."""
    clues: list[Mark] = [
        replace(line(old, "lockdown", "Old plan", "dashed"), color=PALE),
        Marker(arrival, "Vaccine"),
    ]
    chart = Chart(QUANTITIES["lockdown"].label, clues, y="% of contacts cut", y_range=(0, 1))
    return chart, line(new, "lockdown", "Best plan", "solid")


def new_and_old(new: Result, old: Run, **titles: str) -> list[Chart | Html]:
    """Charts and outcomes of both plans. Each keyword adds the chart of a new state or lever."""
    plans = {"Best plan": new, "Old plan": old}
    charts = []
    for name, title in ({name: QUANTITIES[name].label for name in SHOWN} | titles).items():
        marks: list[Mark] = [
            line(run, name, label, style)
            for (label, run), style in zip(plans.items(), ("solid", "dashed"))
        ]
        if name == "U":
            marks.append(
                Curve(new.time, new["capacity"], "Capacity", color="U_max", style="dotted")
            )
        if name in new.policy:
            charts.append(Chart(title, marks, y="% of full strength", y_range=(0, 1)))
        else:
            charts.append(Chart(title, marks, y="% of people"))
    rows = [(label, 1e6 * run["D"][-1], run.cost) for label, run in plans.items()]
    return [paragraph("" if new.success else new.message, "error"), *charts, table(HEADER, rows)]
