"""The SIDUHR epidemic model and its optimal control, with NumPy and SciPy alone.

>>> from siduhr_kernel import Scenario, solve
>>> round(solve(Scenario(r0=3.0)).cost)
247
"""

from .api import costates, gradient, preview, published_gradient, simulate, solve
from .catalogue import named_scenario, scenario_names
from .errors import Cancelled, InputError
from .model import Rates, herd_threshold, rates, reproduction_number, sustainable_prevalence
from .monitor import Progress
from .policy import Policy
from .problem import Problem
from .result import Iterate, Result, Run
from .scenario import LEVERS, Scenario
from .scenario_file import format_scenario, load_scenario, parse_scenario, save_scenario

__all__ = [
    "LEVERS",
    "Cancelled",
    "InputError",
    "Iterate",
    "Policy",
    "Problem",
    "Progress",
    "Rates",
    "Result",
    "Run",
    "Scenario",
    "costates",
    "format_scenario",
    "gradient",
    "herd_threshold",
    "load_scenario",
    "named_scenario",
    "parse_scenario",
    "preview",
    "published_gradient",
    "rates",
    "reproduction_number",
    "save_scenario",
    "scenario_names",
    "simulate",
    "solve",
    "sustainable_prevalence",
]
