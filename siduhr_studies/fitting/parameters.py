"""What a fit may change, what is known of each before any data, and the scenario that results.

Shares and stays here are the real ones: of 100 patients who leave a ward, so many go to the ICU.
The scenario's clinical figures are not, because their rates compete (lesson 1).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from siduhr_kernel.model import rates
from siduhr_kernel.problem import Value
from siduhr_kernel.scenario import Scenario

Z95 = 1.96  # standard deviations on each side of a 95% interval
BOUND = 3.5  # standard deviations from the middle of a prior, past which a fit may not go


@dataclass(frozen=True)
class Parameter:
    """An unknown with its prior: 95% sure to lie from `low` to `high`.

    The prior is normal on a log scale or, for a share, on a logit scale. The fit works on the
    score z, in standard deviations from the prior's middle.
    """

    label: str
    low: float
    high: float
    unit: str = "share"  # or "days", or "" for a plain number

    def at(self, z: Value) -> Value:
        """The value with this score."""
        there, back = scale_of(self.unit)
        low, high = there(self.low), there(self.high)
        return back((low + high) / 2 + z * (high - low) / (2 * Z95))


def scale_of(unit: str) -> tuple[Any, Any]:
    """The function to the scale on which a quantity has no limits, and the one back."""
    return (logit, expit) if unit == "share" else (np.log, np.exp)


# docs/fitting.md says where each range comes from.
PARAMETERS = {
    "initial_infected": Parameter("Infected on the first day, I₀", 1e-5, 0.03),
    "lockdown": Parameter("Contacts cut by the lockdown, δ", 0.1, 0.95),
    "lockdown_ramp": Parameter("Time for the lockdown to take hold", 3, 30, "days"),
    "r0": Parameter("Infections per case at first, R₀", 2.5, 3.8, ""),
    "hospitalised": Parameter("Infections that reach hospital", 0.016, 0.052),
    "direct_icu": Parameter("Admissions straight to the ICU", 0.05, 0.35),
    "ward_stay": Parameter("Mean stay in a ward", 8, 25, "days"),
    "ward_to_icu": Parameter("Ward patients who move to the ICU", 0.02, 0.3),
    "ward_death": Parameter("Other ward patients who die", 0.08, 0.35),
    "icu_stay": Parameter("Mean stay in the ICU", 8, 20, "days"),
    "icu_death": Parameter("ICU patients who die", 0.18, 0.35),
}
STARTS = {  # their priors come from the first counts
    "initial_ward": "In a ward on the first day",
    "initial_icu": "In the ICU on the first day",
    "initial_dead": "Dead by the first day",
}
FEW = {name: PARAMETERS[name] for name in ("initial_infected", "lockdown")}
# So wide that nobody can blame the priors when the paper's model fails.
LOOSE = {
    name: replace(PARAMETERS[name], low=low, high=high)
    for names, low, high in (
        (("ward_stay", "icu_stay"), 3, 40),
        (("ward_to_icu", "icu_death"), 0.03, 0.9),
    )
    for name in names
}


class Model(NamedTuple):
    """Which parameters are free. The rest keep the paper's values."""

    label: str
    free: Mapping[str, Parameter]
    fits_start: bool = True  # otherwise the hospitals start exactly at the first counts


MODELS = {
    "extended": Model("Extended model", PARAMETERS),
    "paper": Model("Paper's model: only I₀ and δ", FEW, fits_start=False),
    "paper-rates": Model("Paper's model: hospital rates too", FEW | LOOSE),
}
SAME_NAME = (*FEW, "lockdown_ramp", "r0", *STARTS)  # as keys of a scenario
NOBODY, EVERYBODY = (rates(Scenario(p_hospital=p)) for p in (0, 1))


def values_of(scenario: Scenario) -> dict[str, Any]:
    """What each parameter is in a scenario."""
    r = rates(scenario)
    ward_stay, icu_stay = 1 / (r.gamma_hr + r.gamma_hu), 1 / (r.gamma_ur + r.gamma_ud)
    return {name: getattr(scenario, name) for name in SAME_NAME} | {
        "hospitalised": r.gamma_ih / r.gamma,
        "direct_icu": scenario.p_direct_icu,
        "ward_stay": ward_stay,
        "ward_to_icu": r.gamma_hu * ward_stay,
        "ward_death": scenario.p_ward_death,
        "icu_stay": icu_stay,
        "icu_death": r.gamma_ud * icu_stay,
    }


def scenario_with(values: Mapping[str, float], **keys: Any) -> Scenario:
    """The scenario with these values of every parameter, and any further keys."""
    # Both γIH and γ are linear in p_hospital, so γIH/γ can be solved for it.
    h = values["hospitalised"]
    p_hospital = h * NOBODY.gamma / (EVERYBODY.gamma_ih - h * (EVERYBODY.gamma - NOBODY.gamma))
    return Scenario(
        **{name: values[name] for name in SAME_NAME},  # type: ignore[arg-type]
        p_hospital=p_hospital,
        p_direct_icu=values["direct_icu"],
        p_ward_death=values["ward_death"],
        # Where both exits take equally long, the clinical figures are the real share and stay.
        p_icu=values["ward_to_icu"],
        days_to_icu=values["ward_stay"],
        days_in_ward=values["ward_stay"],
        p_death=values["icu_death"],
        days_to_death=values["icu_stay"],
        days_in_icu=values["icu_stay"],
        **keys,
    )
