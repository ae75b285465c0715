"""What the planner shows for a run: a plain function from results to charts and text."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from siduhr_kernel import Result, Run, Scenario, simulate
from siduhr_kernel.epidemic import Epidemic

from ..charts.chart import Chart, Curve, Mark, Span
from ..charts.formats import number
from ..charts.items import Item
from ..charts.outcomes import headlines, scenario_of, strategy
from ..charts.panels import cost_bars, panel, phase_diagram
from ..charts.text import paragraph, table, tiles
from .descent import NEWTON, Descent

OPTIONS = {"Log scale": "log", "Dates": "dates", "People, not shares": "people"}
ORDER = ("levers", "U", "I", "S", "R", "D", "Rt", "W", "Q")  # the answer first, then its reasons
LOG_PANELS = ("I", "R", "U", "D")
CURRENT, RUNNER_UP = "This plan", "Runner-up"
DESCENDING = "**Projected gradient:** each step sweeps, moves against the gradient, and clips."


@lru_cache(maxsize=1)
def unchecked(scenario: Scenario) -> Run:
    """The grey lines. They are only looked at, so a longer time step will do."""
    problem = Epidemic(scenario.without_intervention())
    return simulate(problem, step=2 * problem.step)


def shadow_prices(result: Result, **axes: Any) -> Chart:
    """What moving one person between compartments would cost or save, in that day's money."""
    y, t = result.adjoint, result.time
    today = 1 / np.maximum(np.exp(-result.problem.discount * t), 1e-6)
    prices = [
        ("One more infection costs", y["I_minus"] - y["S"], "I"),
        ("Finding a case saves", y["I_minus"] - y["I_plus"], "virologic"),
        ("Certifying immunity saves", y["R_minus"] - y["R_plus"], "immunity"),
    ]
    curves: list[Mark] = [
        Curve(t, today * price, label, color=color) for label, price, color in prices
    ]
    return Chart("Shadow prices", curves, y="Cost per person", **axes)


def story(run: Run) -> list[Item]:
    """The headline figures, the kind of strategy, its rival and any warning."""
    kind, rest = strategy(run)
    items: list[Item] = [tiles(headlines(run)), f"**{kind}:** {rest}"]
    if isinstance(run, Result):
        if rival := run.runner_up:
            items.append(
                f"**{RUNNER_UP}:** {strategy(rival)[0].lower()} costs {number(rival.cost, 4)}, "
                f"with {headlines(rival)['Deaths']} deaths."
            )
        items.append(paragraph(run.note, "note"))
    return items + [paragraph(warning, "note") for warning in scenario_of(run).warnings]


def comparison(runs: Mapping[str, Run]) -> Item:
    rows = [[name, strategy(run)[0], *headlines(run).values()] for name, run in runs.items()]
    return table(["Run", "Strategy", *headlines(runs[CURRENT])], rows)


def view(
    run: Run,
    priced: Result,
    pins: Mapping[str, Run],
    options: tuple[str, ...],
    descent: Descent | None = None,
) -> list[Item]:
    """Everything on the board. `priced` gives the shadow prices, which a preview lacks."""
    scenario = scenario_of(run)
    rival = {RUNNER_UP: run.runner_up} if isinstance(run, Result) and run.runner_up else {}
    if descent and descent.newton and descent.newton.success:
        rival = {NEWTON: descent.newton}
        priced = descent.newton if run.resembles(descent.newton) else priced  # they are sharper
    runs, baseline = {CURRENT: run, **pins, **rival}, unchecked(scenario)
    dates = scenario.start_date if "dates" in options else ""
    # Shade the stretch in which the plan lets go only because nothing counts afterwards.
    marks: list[Mark] = []
    if isinstance(run, Result) and run.note:
        end = run.time[-1]
        marks = [Span(end - min(60, end / 4), end, "Horizon effect", "H")]
    charts = [
        panel(
            name,
            runs,
            baseline,
            marks=marks if name in ORDER[:3] else [],
            people="people" in options,
            log_y="log" in options and name in LOG_PANELS,
            start_date=dates,
        )
        for name in ORDER
    ]
    charts += [
        phase_diagram(runs, baseline, log_y="log" in options),
        shadow_prices(priced, start_date=dates),
    ]
    compared = [comparison(runs)] if pins else []
    if descent:
        charts[1:1] = descent.charts()
        # A line on the descent is always there, so that the charts do not jump when it ends.
        compared.insert(0, descent.verdict(run) if isinstance(run, Result) else DESCENDING)
    return [*story(run), *compared, *charts, "**Where the cost comes from**", cost_bars(run)]
