"""Charts and a live figure for any model."""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from siduhr_kernel import InputError, Policy, Problem, Result, Run, Scenario, simulate, solve
from siduhr_kernel.errors import quote, unknown
from siduhr_kernel.mesh import midpoints
from siduhr_kernel.scenario.rules import is_number

from ..charts.chart import Chart, Curve, Mark, Range
from ..charts.formats import number
from ..charts.panels import BASELINE
from ..charts.style import CYCLE, PALE, QUANTITIES
from ..charts.text import paragraph
from ..controls.inputs import Control, slider, steps
from ..render.axis import round_step
from .live import Live

NEAR, HEADROOM = 0.2, 1.25  # a limit is in view if the load reaches this share; room above it
STAIRS = 40  # a policy with more intervals than this is drawn as a line through their middles


def lever_curve(run: Run, lever: str, label: str | None = None, **look: Any) -> Curve:
    """One lever of any model, in its own colour unless `look` says otherwise."""
    day, values = run.policy.day, run.policy[lever]
    t, u = np.repeat(day, 2)[1:-1], np.repeat(values, 2)
    if len(values) > STAIRS and isinstance(run, Result):
        t = np.r_[day[0], midpoints(day), day[-1]]
        u = run.at(lever, t)
    look = {"color": color_for(lever, -1 - run.problem.levers.index(lever))} | look
    return Curve(t, u, words(lever) if label is None else label, **look)


def color_for(name: str, position: int) -> str:
    return name if name in QUANTITIES else CYCLE[position % len(CYCLE)]


def words(name: str) -> str:
    return name.replace("_", " ")


def lever_charts(run: Run) -> list[Chart]:
    """A chart for each range of levers, so that a small one shows. Those left off are left out."""
    lower, upper = run.problem.bounds(run.policy.day)
    groups: dict[Range, list[Mark]] = {}
    for lever, low, high in zip(run.problem.levers, lower.min(axis=1), upper.max(axis=1)):
        if low < high or run.policy[lever].any():
            y_range = (float(low), float(high)) if low < high else (None, None)
            groups.setdefault(y_range, []).append(lever_curve(run, lever))
    return [Chart("Levers", marks, y_range=y_range) for y_range, marks in groups.items()]


def model_charts(run: Run, names: Sequence[str] = (), baseline: Run | None = None) -> list[Chart]:
    """The levers, then each named series (by default each state), over a grey baseline."""
    p, charts = run.problem, lever_charts(run)
    names = [names] if isinstance(names, str) else names
    limited = "capacity" in run.series and "load" in run.series
    if limited and not names and not any(np.array_equal(run["load"], row) for row in run.x):
        names = (*p.states, "load")
    for i, name in enumerate(names or p.states):
        color = color_for(name, i)
        marks: list[Mark] = [Curve(run.time, run[name], "This plan", color=color, style="solid")]
        is_load = limited and np.array_equal(run[name], run["load"])
        zoomed = is_load and run.peak_load > NEAR  # on the limit, whatever the baseline does
        if baseline:
            look: dict[str, Any] = {"color": PALE, "style": "solid", "width": 1.5}
            marks.append(Curve(baseline.time, baseline[name], BASELINE, fit=not zoomed, **look))
        if is_load:
            look = {"color": "U_max", "style": "dotted", "fit": zoomed}
            marks.append(Curve(run.time, run["capacity"], "Limit", **look))
        top = HEADROOM * max(run[name].max(), run["capacity"].max()) if zoomed else None
        charts.append(Chart(words(name), marks, y_range=(None, top)))
    return charts


def at_rest(problem: Problem) -> Run:
    """The run with each lever as near to zero as its bounds allow."""
    mesh = np.array([0, problem.end])
    levers = np.clip(0, *problem.bounds(mesh))
    return simulate(problem, Policy(mesh, **dict(zip(problem.levers, levers))))


def slider_for(name: str, given: Any, default: Any) -> Control:
    """A control as it is, or a slider over a pair (lowest, highest) or over a list of values."""
    if isinstance(given, Control):
        return given
    values = list(given) if isinstance(given, tuple | list | range | np.ndarray) else []
    if not all(is_number(v) and np.isfinite(v) for v in values) or len(set(values)) < 2:
        raise InputError(f"{name} is {quote(given)}, but must be a pair (lowest, highest).")
    if isinstance(given, tuple) and len(values) == 2:
        low, high = sorted(values)
        step = round_step((high - low) / 8)  # 20 to 40 round positions
        values = [low, *steps(step * math.ceil(low / step), high, step), high]
    return slider(words(name), values, default if is_number(default) else values[0])


def explore(
    make_model: Callable[..., Problem], names: Sequence[str] = (), /, **controls: Any
) -> Live:
    """A live figure of the optimum of `make_model(**values)`, with a chart for each of `names`.

    Each keyword gives an argument its slider. With none, each argument that has a number as its
    default gets one, from half to twice that number.
    """
    if not callable(make_model):
        raise InputError(
            f"explore got {quote(make_model)}, but needs the function that makes the model: "
            "write explore(my_model), with no brackets after the name."
        )
    parameters = inspect.signature(make_model).parameters
    defaults = {name: p.default for name, p in parameters.items()}
    for name in controls.keys() - defaults.keys():
        raise unknown("argument", name, defaults)
    controls = controls or {
        k: (v / 2, 2 * v) if v else (0, 1) for k, v in defaults.items() if is_number(v)
    }
    for name, p in parameters.items():
        if p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD and name not in controls:
            raise InputError(f"{name} needs a default, or a range: {name}=(lowest, highest).")

    def optimum(**values: Any) -> object:
        model = make_model(**values)
        if not isinstance(model, Problem | Scenario):
            raise InputError(f"The function returns {quote(model)}, but must return a Model.")
        result = solve(model)
        terms = ", ".join(f"{words(k)} {number(v, 4)}" for k, v in result.cost_terms.items())
        split = f" ({terms})" if len(result.cost_terms) > 1 else ""
        plan = "best plan" if result.success else "solver's last attempt"
        return (
            paragraph("" if result.success else result.message, "error"),
            f"The {plan} costs **{number(result.cost, 4)}**{split}.",
            model_charts(result, names, at_rest(result.problem)),
        )

    return Live(optimum, {k: slider_for(k, v, defaults[k]) for k, v in controls.items()})
