"""Several plans side by side, for the lessons on testing."""

from collections.abc import Mapping, Sequence

from siduhr_kernel import Result, Run

from ..charts.chart import Chart
from ..charts.formats import number, percent
from ..charts.outcomes import scenario_of
from ..charts.panels import panel
from ..charts.text import Html, paragraph, table

HEADER = ("Plan", "Ever infected", "Deaths", "Days ICU full", "Cost of lost activity", "Total, J")


def outcomes(plans: Mapping[str, Run]) -> Html:
    """A row of headline figures for each plan."""
    rows = [
        (
            label,
            percent(1 - run.figures["final_susceptible"], 2),
            number(scenario_of(run).population * run.figures["final_dead"]),
            round(run.figures["days_icu_full"]),
            round(run.cost_terms["econ"], 1),
            run.cost,
        )
        for label, run in plans.items()
    ]
    return table(HEADER, rows)


def side_by_side(plans: Mapping[str, Run], names: Sequence[str]) -> list[Chart | Html]:
    """A chart of each named series with every plan on it, and the table of outcomes below."""
    charts = [panel(name, plans, people=name in ("U", "D")) for name in names]
    failures = [
        paragraph(f"{label}: {run.message}", "error")
        for label, run in plans.items()
        if isinstance(run, Result) and not run.success
    ]
    return [*failures, *charts, outcomes(plans)]
