"""The SIDUHR epidemic model and its optimal control, with NumPy and SciPy alone.

>>> from . import Scenario, solve
>>> round(solve(Scenario(r0=3.0)).cost)
247

The paper's steps, in reading order:

    model               the equations and the costs
    problem, epidemic   what a solver knows of any model; SIDUHR in that form
    policy              a plan
    simulation          forward in time
    adjoint             backward in time, which gives the gradient
    projected_gradient  the paper's algorithm
    result, api         what comes back; the functions that users call

The folders can wait: `scenario/` reads the input, `derivatives/` differentiates the equations,
`remedies/` speeds the projected gradient up, `newton/` is the default solver, and `support/` has
the meshes. What goes beyond the paper is in `siduhr_studies`.
"""

from functools import partial

from .api import costates, gradient, preview, published_gradient, simulate, solve
from .errors import Cancelled, InputError
from .model import Rates, herd_threshold, rates, reproduction_number, sustainable_prevalence
from .policy import Policy
from .problem import Problem
from .result import Iterate, Progress, Result, Run
from .scenario import LEVERS, Scenario
from .scenario.catalogue import named_scenario, scenario_names
from .scenario.files import format_scenario, load_scenario, parse_scenario, save_scenario
from .support.moved import old_name

__all__ = [
    "LEVERS", "Cancelled", "InputError", "Iterate", "Policy", "Problem", "Progress", "Rates",
    "Result", "Run", "Scenario", "costates", "format_scenario", "gradient", "herd_threshold",
    "load_scenario", "named_scenario", "parse_scenario", "preview", "published_gradient", "rates",
    "reproduction_number", "save_scenario", "scenario_names", "simulate", "solve",
    "sustainable_prevalence",
]  # fmt: skip

__getattr__ = partial(old_name, __name__)
