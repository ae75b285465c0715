"""The standard charts of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siduhr_kernel import LEVERS, Result, Run, herd_threshold, rates, sustainable_prevalence
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.support.mesh import midpoints

from .any_model import model_summary, series_curve
from .chart import Chart, Curve, Level, Mark, Marker
from .formats import number
from .outcomes import headlines, scenario_of, strategy
from .style import BASELINE as BASELINE
from .style import COST_TERMS, LINE_STYLES, PALE, QUANTITIES
from .text import Html, bars, paragraph

Runs = Run | Mapping[str, Run]
NINE = ("S", "I", "R", "U", "D", "Rt", "W", "Q")
FOLLOW_LEVERS = (*LEVERS, "Rt", "W", "N1", "N2")
Y_LABELS = {"people": "% of people", "%": "% of normal", "": "New cases per case"}


def curve(run: Run, name: str, label: str | None = None, scale: float = 1, **look: Any) -> Curve:
    """One series of a run, in its own colour and line style unless `look` says otherwise."""
    if name not in QUANTITIES or (name in FOLLOW_LEVERS and not isinstance(run.problem, Epidemic)):
        return series_curve(run, name, label, scale, **look)
    t = run.time
    if name in FOLLOW_LEVERS and scenario_of(run).optimized and len(run.policy.day) > 20:
        t = np.r_[0, midpoints(run.policy.day), t[-1]]  # the mesh's small stairs are not the point
    q = QUANTITIES[name]
    look = {"color": q.color, "style": q.style} | look
    return Curve(t, scale * run.at(name, t), q.label if label is None else label, **look)


def overlay(runs: Runs, name: str, baseline: Run | None, scale: float = 1) -> list[Curve]:
    """One quantity for each run: all in its colour, told apart by line style and width."""
    named = runs if isinstance(runs, Mapping) else {"This plan" if baseline else "": runs}
    styles = list(LINE_STYLES)
    curves = [
        curve(run, name, label, scale, style=styles[i % 4], width=2.5 if i < 4 else 1.2)
        for i, (label, run) in enumerate(named.items())
    ]
    if baseline:
        curves.append(curve(baseline, name, BASELINE, scale, color=PALE, style="solid", width=1.5))
    return curves


def lever_curves(runs: Runs) -> list[Curve]:
    """The levers in use. Among several runs, colour tells the lever and line style the run."""
    named = runs if isinstance(runs, Mapping) else {"": runs}
    curves = []
    for lever in LEVERS:
        for (label, run), line in zip(named.items(), overlay(named, lever, None)):
            if lever == "lockdown" or run[lever].max() > 1e-3:
                among = replace(line, label=f"{label}: {QUANTITIES[lever].words.lower()}")
                curves.append(among if len(named) > 1 else curve(run, lever))
    return curves


def first(runs: Runs) -> Run:
    return next(iter(runs.values())) if isinstance(runs, Mapping) else runs


def panel(
    name: str,
    runs: Runs,
    baseline: Run | None = None,
    *,
    marks: Sequence[Mark] = (),
    people: bool = False,
    **axes: Any,
) -> Chart:
    """One quantity over time, for a run or a dict of labelled runs, over a grey baseline.

    "levers" shows every lever in use. `people` counts people instead of shares, `marks`
    are added, and `axes` are passed to `Chart`.
    """
    run = first(runs)
    look: dict[str, Any] = {"y": "% of full strength", "y_range": (0, 1)}
    if name == "levers":
        return Chart("Levers", [*lever_curves(runs), *marks], **look | axes)
    q = QUANTITIES[name]
    counted = people and q.unit == "people"
    scale = scenario_of(run).population if counted else 1
    lines: list[Mark] = list(overlay(runs, name, baseline, scale))
    if name == "U":
        lines.append(curve(run, "U_max", "Capacity", scale, width=2))
    if name == "Rt":
        lines.append(Level(1, "Rₜ = 1"))
    y = "People" if counted else Y_LABELS[q.unit]
    y = {
        "lockdown": "% of contacts cut",
        "virologic": "% found a day",
        "immunity": "% found a day",
    }.get(name, y)
    return Chart(q.label, [*lines, *marks], y=axes.pop("y", y), **axes)


def nine_panels(runs: Runs, baseline: Run | None = None, **options: Any) -> list[Chart]:
    """The paper's figure: S, I, R, U with its capacity, D, Rₜ, W, Q and the levers."""
    return [panel(name, runs, baseline, **options) for name in (*NINE, "levers")]


def phase_diagram(
    runs: Runs, baseline: Run | None = None, marks: Sequence[Mark] = (), **axes: Any
) -> Chart:
    """Infected against susceptible, with the herd threshold S* and the ICU's prevalence I*."""
    run = first(runs)
    r = rates(scenario_of(run))
    paths = [
        replace(infected, x=susceptible.y)
        for susceptible, infected in zip(overlay(runs, "S", baseline), overlay(runs, "I", baseline))
    ]
    filling = sustainable_prevalence(float(run["U_max"][-1]), r, Epidemic(scenario_of(run)).routes)
    guides: list[Mark] = [Marker(herd_threshold(r), "Herd threshold, S*", "S")]
    guides += [Level(filling, "Fills the ICU, I*", "U")] * (filling < 1)
    look: dict[str, Any] = {"x": "% susceptible", "y": "% infected", "x_range": (0, 1)}
    return Chart("Phase diagram", [*paths, *guides, *marks], **look | axes)


def cost_bars(run: Run, longest: float = 0) -> Html:
    """The five cost terms as bars."""
    labels, colors = zip(*COST_TERMS.values())
    costs = [
        round(run.cost_terms[term] / max(run.cost, 1e-300), 4) * run.cost for term in COST_TERMS
    ]
    return bars(dict(zip(labels, costs)), colors, longest)


def summary(run: Run) -> list[Html]:
    """The strategy and its figures in a sentence, and any warning from the solver."""
    if not isinstance(run.problem, Epidemic):
        return model_summary(run)
    kind, rest = strategy(run)
    figures = headlines(run)
    lines = [
        paragraph(
            f"**{kind}:** {rest} Deaths: **{figures['Deaths']}**. Days with the ICU full: "
            f"**{figures['Days with the ICU full']}**. Total cost: **{number(run.cost, 4)}**."
        )
    ]
    if isinstance(run, Result):
        lines.append(
            paragraph(run.note, "note") if run.success else paragraph(run.message, "error")
        )
    return lines
