"""Charts and a summary for a run of any model."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siduhr_kernel import InputError, Result, Run
from siduhr_kernel.support.mesh import midpoints

from .chart import Chart, Curve, Level, Mark, Points, Range
from .formats import number
from .style import BASELINE, CYCLE, PALE, QUANTITIES
from .text import Html, paragraph

NEAR, HEADROOM = 0.2, 1.25  # a limit is in view if the load reaches this share; room above it
RUNAWAY = 100  # a baseline that grows so many times larger leaves the chart
STAIRS = 40  # a policy with more intervals than this is drawn as a line through their middles


def lever_curve(run: Run, lever: str, label: str | None = None, **look: Any) -> Curve:
    """One lever of any model, in its own colour unless `look` says otherwise."""
    day, values = run.policy.day, run.policy[lever]
    t, u = np.repeat(day, 2)[1:-1], np.repeat(values, 2)
    if len(values) > STAIRS and isinstance(run, Result):
        jumps = day[1:-1][abs(np.diff(values)) > np.ptp(values) / 2]  # these stay upright
        t = np.unique(np.r_[day[[0, -1]], midpoints(day), jumps, jumps * (1 - 1e-9)])
        u = run.at(lever, t)
    look = {"color": color_for(lever, -1 - run.problem.levers.index(lever))} | look
    return Curve(t, u, words(lever) if label is None else label, **look)


def color_for(name: str, position: int) -> str:
    return name if name in QUANTITIES else CYCLE[position % len(CYCLE)]


def words(name: str) -> str:
    return name.replace("_", " ")


def series_curve(run: Run, name: str, label: str | None, scale: float, **look: Any) -> Curve:
    """A state, a lever or a derived series."""
    if run[name].ndim > 1:
        raise InputError(f"{name} is a vector: name one of its entries, such as {name}_0.")
    if name in run.policy:
        line = lever_curve(run, name, label, **look)
        return replace(line, y=scale * np.asarray(line.y))
    look = {"color": color_for(name, list(run.series).index(name))} | look
    return Curve(run.time, scale * run[name], words(name) if label is None else label, **look)


def time_label(run: Run) -> str:
    return "Day" if run.problem.logarithmic or hasattr(run.problem, "scenario") else "Time"


def lever_charts(run: Run) -> list[Chart]:
    """A chart for each range of levers, so that a small one shows. Those left off are left out."""
    lower, upper = run.problem.bounds(run.policy.day)
    groups: dict[Range, list[Mark]] = {}
    for lever, low, high in zip(run.problem.levers, lower.min(axis=1), upper.max(axis=1)):
        if low < high or run.policy[lever].any():
            low, high = (
                float(end) if low < high and np.isfinite(end) else None for end in (low, high)
            )
            groups.setdefault((low, high), []).append(lever_curve(run, lever))
    return [
        Chart("Levers", marks, x=time_label(run), y_range=ends) for ends, marks in groups.items()
    ]


def limits_of(run: Run) -> dict[str, str]:
    """The name of each load's series, and of its capacity's."""
    loads = (name for name in run.series if re.fullmatch(r"load(_\d+)?", name))
    pairs = {load: load.replace("load", "capacity") for load in loads}
    return {load: capacity for load, capacity in pairs.items() if capacity in run.series}


def model_charts(run: Run, names: Sequence[str] = (), baseline: Run | None = None) -> list[Chart]:
    """The levers, then each named series (by default each state and load), over a grey baseline."""
    names = [names] if isinstance(names, str) else names
    if not names:
        names = list(
            getattr(getattr(run.problem, "state_shapes", None), "shapes", run.problem.states)
        )
        shown = [*run.x]
        names += [
            k for k in limits_of(run) if not any(np.array_equal(run[k], row) for row in shown)
        ]
    charts = (series_chart(run, name, i, baseline) for i, name in enumerate(names))
    return [*lever_charts(run), *charts]


def series_chart(run: Run, name: str, position: int, baseline: Run | None) -> Chart:
    """One series or vector, with any limit on it and any final condition."""
    rows, color = run[name].reshape(-1, len(run.time)), color_for(name, position)
    marks: list[Mark] = [Curve(run.time, rows[0], "This plan", color=color, style="solid")]
    if len(rows) > 1:
        marks = [Curve(run.time, row, f"{name} {i}") for i, row in enumerate(rows)]
    limits = limits_of(run)
    caps = [run[limits[k]] for k in limits if any(np.array_equal(run[k], row) for row in rows)]
    # The chart zooms in on a limit that matters, whatever the baseline does.
    near = [cap for cap in caps if cap.min() > 0 and np.max(rows / cap) > NEAR]
    if baseline and len(rows) == 1:
        look: dict[str, Any] = {"color": PALE, "style": "solid", "width": 1.5}
        tame = np.abs(baseline[name]).max() < RUNAWAY * np.abs(rows).max()
        marks.append(Curve(baseline.time, baseline[name], BASELINE, fit=tame and not near, **look))
    for cap in caps:
        look = {"color": "U_max", "style": "dotted", "fit": bool(near) or cap.min() <= 0}
        marks.append(Curve(run.time, cap, "Limit", **look))
    for state, low, high in getattr(run.problem, "final", ()):
        if state == name and low == high:
            marks.append(Points([run.time[-1]], [low], "Must end here", color="U_max"))
        elif state == name:
            ends = ((low, "Must end above"), (high, "Must end below"))
            marks += [Level(end, text, style="dashed") for end, text in ends if np.isfinite(end)]
    top = HEADROOM * max(rows.max(), *map(np.max, near)) if near else None
    return Chart(words(name), marks, x=time_label(run), y_range=(None, top))


def model_summary(run: Run) -> list[Html]:
    """The cost and its terms, a horizon that was chosen, and any failure."""
    terms = ", ".join(f"{words(k)} {number(v, 4)}" for k, v in run.cost_terms.items())
    split = f" ({terms})" if len(run.cost_terms) > 1 else ""
    ending = f" It ends at time **{number(run.time[-1], 4)}**." * getattr(run.problem, "free", 0)
    plan, failure = "plan", ""
    if isinstance(run, Result):
        plan, failure = ("best plan", "") if run.success else ("solver's last attempt", run.message)
    cost = f"The {plan} costs **{number(run.cost, 4)}**{split}.{ending}"
    return [paragraph(failure, "error"), paragraph(cost)]
