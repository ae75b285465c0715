"""Each scenario key in plain words and familiar units, and its standard control."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from siduhr_kernel import Scenario
from siduhr_kernel.errors import unknown

from ..charts.formats import number, percent
from .inputs import Control, Shown, choice, slider, steps

DEFAULTS = Scenario()


class Key(NamedTuple):
    label: str
    help: str
    values: list[float] | Mapping[str, str]
    shown: Shown = number


def days(value: float) -> str:
    return "1 day" if value == 1 else f"{number(value, 4)} days"


def per_100k(share: float) -> str:
    return f"{number(1e5 * share)} per 100k"


def waiting_time(discount: float) -> str:
    return days(1 / discount) if discount else "never"


def weight(label: str, help: str, default: float, *more: float) -> Key:
    return Key(label, help, [*steps(default / 10, default * 10), *more])


def duration(label: str, help: str) -> Key:
    return Key(label, help, steps(1, 30, 0.5), days)


def starting(label: str, most: float) -> Key:
    return Key(label, "The paper starts with nobody there.", [0, *steps(1e-6, most)], per_100k)


SHARES = steps(0, 1, 0.01)
RATES = [0, *steps(0.001, 0.01), *steps(0.01, 1, 0.01)]
WAITS = (2000, 1500, 1000, 750, 600, 500, 450, 400, 350, 300, 250, 200, 150, 100, 75, 50)
KEYS = {
    "r0": Key(
        "Contagiousness, R₀",
        "People that one case infects while nobody is immune or careful.",
        steps(1.1, 6, 0.1),
    ),
    "initial_infected": Key(
        "Infected on day 0, I₀",
        "The share of people who are infected when action starts.",
        steps(1e-6, 0.1),
        percent,
    ),
    "icu_capacity": Key(
        "ICU beds, U_max",
        "Beds for this disease alone: other patients need theirs too.",
        [*steps(2e-5, 2e-4), *steps(2e-4, 1e-3, 2e-5)],
        per_100k,
    ),
    "horizon": Key("Horizon, T", "How far ahead the plan looks.", steps(100, 1500, 25), days),
    "discount": Key(
        "Vaccine expected in, 1/α",
        "It may come on any day, and ends all costs when it does.",
        [0, *(1 / wait for wait in WAITS)],
        waiting_time,
    ),
    "w_sanitary": weight(
        "Weight on deaths, w_sanitary",
        "At 100,000, one death in 100,000 people costs as much as a day of full shutdown.",
        1e5,
        *steps(1e5, 2e5, 1e4),
    ),
    "w_econ": weight(
        "Weight on lost activity, w_econ", "The cost of one day with all activity stopped.", 1
    ),
    "w_prevalence": weight(
        "Weight on virus tests, w_prevalence",
        "The cost of testing everybody for the virus in one day.",
        1,
    ),
    "w_immunity": weight(
        "Weight on immunity tests, w_immunity",
        "The cost of testing everybody for immunity in one day.",
        1,
    ),
    "w_icu": weight(
        "Weight on ICU overflow, w_icu",
        "A daily fine for patients without a bed, on top of their deaths.",
        5e4,
        0,
    ),
    "lockdown": Key("Lockdown, δ", "The share of contacts that is cut.", SHARES, percent),
    "virologic": Key(
        "Virus tests, λᵥ", "The share of hidden cases found and isolated each day.", RATES, percent
    ),
    "immunity": Key(
        "Immunity tests, λᵢ",
        "The share of the unknowingly immune found and freed each day.",
        RATES,
        percent,
    ),
    "max_lockdown": Key(
        "Strictest lockdown, δ_max",
        "An optimised lockdown never cuts more contacts than this.",
        SHARES,
        percent,
    ),
    "icu_limit": Key(
        "ICU limit",
        "Whether overflow is fined or forbidden.",
        {"A penalty": "penalty", "A hard limit": "hard"},
    ),
    "after_horizon": Key(
        "After the horizon",
        "Whether what follows the plan counts towards its cost.",
        {"A vaccine ends it all": "vaccine", "700 days with no measures": "release"},
    ),
    "p_asymptomatic": Key(
        "Few or no symptoms, p_a", "The share of the infected who hardly notice.", SHARES, percent
    ),
    "p_hospital": Key("Need hospital, p_H", "The share of those with symptoms.", SHARES, percent),
    "p_icu": Key("Need intensive care, p_U", "The share of hospital patients.", SHARES, percent),
    "p_death": Key(
        "Die in intensive care, p_d", "The share of patients who have a bed.", SHARES, percent
    ),
    "days_asymptomatic": duration(
        "Recovery without symptoms, N_Ra", "How long a silent infection lasts."
    ),
    "days_symptomatic": duration(
        "Recovery at home, N_Rs", "How long an infection with symptoms lasts."
    ),
    "days_to_hospital": duration("Infection to hospital, N_IH", "For those who need it."),
    "days_to_icu": duration("Ward to intensive care, N_HU", "For those who need it."),
    "days_in_ward": duration(
        "Recovery in a ward, N_HR", "For those who never need intensive care."
    ),
    "days_to_death": duration("Intensive care to death, N_UD", "For those who die in a bed."),
    "days_in_icu": duration("Recovery in intensive care, N_UR", "For those who survive it."),
    "overflow_factor": Key(
        "Speed of death without a bed",
        "Patients without a bed die at this many times 1/N_UD a day.",
        steps(1, 50, 1),
        lambda factor: f"× {number(factor)}",
    ),
    "population": Key(
        "Population",
        "Turns shares into people. The optimum does not depend on it.",
        steps(1e4, 2e9),
        lambda people: f"{number(people / 1e6)} million",
    ),
    "p_direct_icu": Key(
        "Straight to intensive care", "The share of admissions that skip the ward.", SHARES, percent
    ),
    "p_ward_death": Key(
        "Die in a ward", "The share of those who never reach intensive care.", SHARES, percent
    ),
    "lockdown_ramp": Key(
        "Lockdown takes hold over",
        "Habits change gradually: the lockdown can only build up from nothing.",
        steps(0, 60, 1),
        days,
    ),
    "initial_ward": starting("In a ward on day 0", 2e-3),
    "initial_icu": starting("In intensive care on day 0", 5e-4),
    "initial_dead": starting("Dead by day 0", 5e-3),
    "initial_recovered": Key(
        "Immune on day 0", "From earlier waves; they do not know it.", steps(0, 0.8, 0.01), percent
    ),
}


def control(key: str, value: Any = None, values: Iterable[float] | None = None) -> Control:
    """The control for a scenario key. `value` and `values` replace its default and its range."""
    if key not in KEYS:
        raise unknown("control", key, KEYS)
    k = KEYS[key]
    if value is None:
        value = 0.0 if key in DEFAULTS.optimized else getattr(DEFAULTS, key)
    if isinstance(k.values, Mapping):
        return choice(k.label, k.values, value, k.help)
    return slider(k.label, k.values if values is None else values, value, k.shown, k.help)
