"""The named scenarios: each experiment of the paper, two longer horizons and a capped lockdown."""

from typing import Any

from ..errors import unknown
from .keys import Scenario

OPT = "optimize"
MORE_BEDS, MORE_TESTS = [[0, 0.0002], [60, 0.0003]], [[0, 0], [700, 0.2]]
FEW_OF_BOTH, SOME_OF_BOTH = ({"virologic": 0.01, "immunity": rate} for rate in (0.001, 0.01))
CATALOGUE: dict[str, tuple[str, dict[str, Any]]] = {
    "no-intervention": ("Nobody acts", {"lockdown": 0}),
    "lockdown": ("The benchmark: optimal lockdown, no tests", {}),
    "horizon-900": ("The benchmark over 900 days", {"horizon": 900}),
    "horizon-1400": ("The benchmark over 1,400 days", {"horizon": 1400}),
    "icu-expansion": ("Half as many ICU beds again, over 60 days", {"icu_capacity": MORE_BEDS}),
    "prevalence-low": ("An early start: 0.1% infected on day 0", {"initial_infected": 0.001}),
    "prevalence-high": ("A late start: 2.5% infected on day 0", {"initial_infected": 0.025}),
    "r0-low": ("A less contagious virus, R0 = 3.0", {"r0": 3.0}),
    "r0-high": ("A more contagious virus, R0 = 3.6", {"r0": 3.6}),
    "sanitary-half": ("Deaths weigh half as much", {"w_sanitary": 5e4}),
    "sanitary-double": ("Deaths weigh twice as much", {"w_sanitary": 2e5}),
    "vaccine-500": ("A vaccine is expected in 500 days", {"discount": 1 / 500}),
    "vaccine-250": ("A vaccine is expected in 250 days", {"discount": 1 / 250}),
    "vaccine-100": ("A vaccine is expected in 100 days", {"discount": 1 / 100}),
    "virologic-0.1pc": ("Tests find 0.1% of hidden cases a day", {"virologic": 0.001}),
    "virologic-1pc": ("Tests find 1% of hidden cases a day", {"virologic": 0.01}),
    "virologic-5pc": ("Tests find 5% of hidden cases a day", {"virologic": 0.05}),
    "virologic-10pc": ("Tests find 10% of hidden cases a day", {"virologic": 0.1}),
    "virologic-rising": ("Virus tests rise from 0 to 20% a day", {"virologic": MORE_TESTS}),
    "virologic-only": ("Optimal virus tests, no lockdown", {"lockdown": 0, "virologic": OPT}),
    "lockdown-virologic": ("Optimal lockdown and virus tests", {"virologic": OPT}),
    "immunity-0.1pc": ("Immunity tests at 0.1% a day, virus tests at 1%", FEW_OF_BOTH),
    "immunity-1pc": ("Immunity tests at 1% a day, virus tests at 1%", SOME_OF_BOTH),
    "immunity-only": ("Optimal immunity tests, no lockdown", {"lockdown": 0, "immunity": OPT}),
    "lockdown-immunity": ("Optimal lockdown and immunity tests", {"immunity": OPT}),
    "all-levers": ("All three levers optimised", {"virologic": OPT, "immunity": OPT}),
    "lockdown-capped": ("Lockdown may cut at most 70% of contacts", {"max_lockdown": 0.7}),
}


def scenario_names() -> dict[str, str]:
    """Each named scenario, with a line on it."""
    return {name: line for name, (line, _) in CATALOGUE.items()}


def named_scenario(name: str) -> Scenario:
    """The scenario of this name."""
    if name not in CATALOGUE:
        raise unknown("scenario", name, CATALOGUE)
    return Scenario(name=name, **CATALOGUE[name][1])
