"""The paper's three sets of clinical figures, and tables of them and of the rates they give."""

import re

from siduhr_kernel import Scenario, rates

from ..charts.formats import number, percent
from ..charts.text import Html, table
from ..controls.keys import KEYS

BLANK = "–"
INFECTION = ("p_asymptomatic", "p_hospital", "days_asymptomatic", "days_symptomatic")
WARD = ("p_icu", "days_to_icu", "days_in_ward")
ICU = ("p_death", "days_to_death", "days_in_icu")
FIGURES = (*INFECTION, "days_to_hospital", *WARD, *ICU)

# As in the paper's table, blanks left out: (a) after Di Domenico et al., (b) after Salje et al.
SETS: dict[str, dict[str, float]] = {
    "(a)": {
        "p_asymptomatic": 0.52,
        "p_hospital": 0.17,
        "p_icu": 0.25,
        "p_death": 0.20,
        "days_asymptomatic": 7.5,
        "days_symptomatic": 7.5,
    },
    "(b)": {
        "p_icu": 0.182,
        "p_death": 0.20,
        "days_to_hospital": 11,
        "days_to_icu": 2,
        "days_in_ward": 17.15,
        "days_to_death": 10,
        "days_in_icu": 10.23,
    },
    "(c)": {key: getattr(Scenario(), key) for key in FIGURES},
}
# Each rate's label, the figures that it needs, and the value that the paper prints.
RATES = {
    "beta": ("Infection, β", (*INFECTION, "days_to_hospital"), "0.436"),
    "gamma_ir": ("Infected to recovered, γ_IR", INFECTION, "0.130"),
    "gamma_ih": (
        "Infected to ward, γ_IH",
        ("p_asymptomatic", "p_hospital", "days_to_hospital"),
        "0.00232",
    ),
    "gamma_hr": ("Ward to recovered, γ_HR", ("p_icu", "days_in_ward"), "0.048"),
    "gamma_hu": ("Ward to ICU, γ_HU", ("p_icu", "days_to_icu"), "0.091"),
    "gamma_ur": ("ICU bed to recovered, γ_UR", ("p_death", "days_in_icu"), "0.078"),
    "gamma_ud": ("ICU bed to dead, γ_UD", ("p_death", "days_to_death"), "0.02"),
    "gamma_xd": ("No bed to dead, γ_XD", ("days_to_death",), "2"),
}


def completed(name: str) -> Scenario:
    """The epidemic of one set with no intervention, each blank taken from set (c)."""
    return Scenario.from_dict(SETS[name]).without_intervention()


def with_subscripts(html: Html) -> Html:
    """The same markup with symbols such as N_HU set as in the equations."""
    return Html(re.sub(r"\b([pNγ])_(\w+)", r"<i>\1<sub>\2</sub></i>", html.markup), html.plain)


def figures_table() -> Html:
    """The three sets, blanks and all."""

    def cell(key: str, given: dict[str, float]) -> str:
        if key not in given:
            return BLANK
        return percent(given[key]) if key.startswith("p_") else number(given[key], 4)

    rows = [[KEYS[key].label, *(cell(key, given) for given in SETS.values())] for key in FIGURES]
    return with_subscripts(table(["Clinical figure", *SETS], rows))


def rates_table() -> Html:
    """Each rate from each set that has the figures for it, beside the published value."""

    def cell(rate: str, name: str) -> str:
        known = set(RATES[rate][1]) <= set(SETS[name])
        return number(getattr(rates(completed(name)), rate)) if known else BLANK

    rows = [
        [words, *(cell(rate, name) for name in SETS), printed]
        for rate, (words, _, printed) in RATES.items()
    ]
    return with_subscripts(table(["Rate per day", *SETS, "Paper"], rows))
