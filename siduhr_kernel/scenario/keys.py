"""The scenario: every input of the control problem, with its default and its allowed range."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

from ..errors import unknown
from . import rules
from .rules import Choice, Number, Scheduled
from .schedule import Schedule

LEVERS = ("lockdown", "virologic", "immunity")
Lever = Schedule | Literal["optimize"]

SHARE = Number(0, 1, "share")
LEVER = Scheduled(SHARE, optimizable=True)
WEIGHT = Number(0, 1e9)
DAYS = Number(1, 365)


def key(default: object, rule: Callable[[str, Any], object], compare: bool = True) -> Any:
    return field(default=default, compare=compare, metadata={"rule": rule})


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario:
    """One epidemic and one planner's choices. The defaults are the paper's: France, March 2020.

    A bad key or value raises `InputError`. docs/scenario.md describes each key.
    """

    version: int = key(rules.FORMAT_VERSION, rules.format_version)
    name: str = key("", rules.text)
    warnings: tuple[str, ...] = key((), rules.sentences, compare=False)  # shown with its results

    r0: float = key(3.3, Number(0.1, 20))
    initial_infected: float = key(0.005, Number(1e-9, 0.5, "share"))
    icu_capacity: Schedule = key(0.0002, Scheduled(Number(1e-6, 0.5, "beds")))
    horizon: float = key(700, Number(1, 3650))
    discount: float = key(0, Number(0, 0.1, "daily chance"))

    w_sanitary: float = key(1e5, WEIGHT)
    w_econ: float = key(1, WEIGHT)
    w_prevalence: float = key(1, WEIGHT)
    w_immunity: float = key(1, WEIGHT)
    w_icu: float = key(5e4, WEIGHT)

    lockdown: Lever = key("optimize", LEVER)
    virologic: Lever = key(0, LEVER)
    immunity: Lever = key(0, LEVER)
    max_lockdown: float = key(1, SHARE)
    icu_limit: str = key("penalty", Choice(("penalty", "hard")))
    after_horizon: str = key("vaccine", Choice(("vaccine", "release")))

    p_asymptomatic: float = key(0.85, SHARE)  # p_a
    p_hospital: float = key(0.17, SHARE)  # p_H
    p_icu: float = key(0.182, SHARE)  # p_U
    p_death: float = key(0.20, SHARE)  # p_d
    days_asymptomatic: float = key(7.5, DAYS)  # N_Ra
    days_symptomatic: float = key(7.5, DAYS)  # N_Rs
    days_to_hospital: float = key(11, DAYS)  # N_IH
    days_to_icu: float = key(2, DAYS)  # N_HU
    days_in_ward: float = key(17.15, DAYS)  # N_HR
    days_to_death: float = key(10, DAYS)  # N_UD
    days_in_icu: float = key(10.23, DAYS)  # N_UR
    overflow_factor: float = key(20, Number(1, 50))

    population: float = key(67e6, Number(1, 1e11))
    start_date: str = key("2020-03-17", rules.iso_date)

    # Beyond the paper, for following real data. At zero they give the paper's model.
    p_direct_icu: float = key(0, SHARE)
    p_ward_death: float = key(0, SHARE)
    lockdown_ramp: float = key(0, Number(0, 365))
    initial_ward: float = key(0, SHARE)
    initial_icu: float = key(0, SHARE)
    initial_dead: float = key(0, SHARE)
    initial_recovered: float = key(0, SHARE)

    def __new__(cls, /, **keys: object) -> Self:
        # The version comes first: a newer format has keys that this one does not know.
        rules.format_version("version", keys.get("version", rules.FORMAT_VERSION))
        for name in (name for name in keys if name not in cls.__dataclass_fields__):
            raise unknown("scenario key", name, cls.__dataclass_fields__)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for f in fields(self):
            object.__setattr__(self, f.name, f.metadata["rule"](f.name, getattr(self, f.name)))
        starting = {k: v for k, v in self.to_dict().items() if k.startswith("initial_") and v}
        if (total := sum(starting.values())) >= 1:
            raise rules.refuse(" + ".join(starting), total, "below 1, to leave anyone susceptible")

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in self.changes().items())})"

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> Self:
        """The scenario that a JSON object describes."""
        return cls(**keys)

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, ready for JSON. Empty warnings are left out."""
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != ()}

    def changes(self) -> dict[str, Any]:
        """The keys that differ from the defaults."""
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some keys changed."""
        return replace(self, **changes)

    def without_intervention(self) -> Self:
        """The same epidemic with every lever at zero."""
        return self.replace(lockdown=0, virologic=0, immunity=0)

    @property
    def optimized(self) -> tuple[str, ...]:
        """The levers that the solver chooses."""
        return tuple(lever for lever in LEVERS if getattr(self, lever) == "optimize")
