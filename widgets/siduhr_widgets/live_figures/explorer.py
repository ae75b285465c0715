"""A live figure for any model."""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from siduhr_kernel import InputError, Policy, Problem, Run, Scenario, simulate, solve
from siduhr_kernel.errors import quote, unknown
from siduhr_kernel.scenario.rules import is_number

from ..charts.any_model import HEADROOM as HEADROOM
from ..charts.any_model import NEAR as NEAR
from ..charts.any_model import STAIRS as STAIRS
from ..charts.any_model import color_for as color_for
from ..charts.any_model import lever_charts as lever_charts
from ..charts.any_model import lever_curve as lever_curve
from ..charts.any_model import model_charts as model_charts
from ..charts.any_model import model_summary
from ..charts.any_model import words as words
from ..controls.inputs import Control, slider, steps
from ..render.axis import round_step
from .live import Live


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
        return model_summary(result), model_charts(result, names, at_rest(result.problem))

    return Live(optimum, {k: slider_for(k, v, defaults[k]) for k, v in controls.items()})
