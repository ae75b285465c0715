"""One group's own copy of the model's parameters, from the scenario and the group's risks.

Every stay lasts as long as in the scenario; only the way out differs. A group whose relative risks
are h, u and d reaches hospital, the ICU and death h, u and d times as often per infection as the
scenario says, while there are beds. So an evenly infected population fares as in the base model.
"""

from typing import NamedTuple

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import InputError, quote
from siduhr_kernel.model import Rates, Routes, Weights
from siduhr_kernel.problem import Value, Vector

from .groups import RISKS, AgeGroups


class Cohort(NamedTuple):
    """What `model.py` needs to run one group. Its β is 0: infection comes from all the groups."""

    rates: Rates
    routes: Routes
    weights: Weights
    icu_risk: Value  # relative to the whole population's
    initial: Vector  # the eight states, as shares of the group


def cohort(base: Epidemic, groups: AgeGroups, g: int) -> Cohort:
    """The parameters of group number g."""
    h, u, d = (float(groups.relative(risk)[g]) for risk in RISKS)
    r, routes = base.rates, base.routes

    def share(part: float, whole: float, outcome: str, keys: str) -> float:
        if part > whole + 1e-12:
            raise InputError(
                f"In the group {quote(groups.names[g])} more than everybody would {outcome}: "
                f"lower the scenario's {keys}, or bring the groups' risks closer together."
            )
        return min(part / whole, 1) if part > 0 and whole > 0 else 0.0

    # Each flow is counted per h admissions, which one admission in the scenario stands for.
    leave_ward, leave_bed = r.gamma_hr + r.gamma_hu, r.gamma_ur + r.gamma_ud
    direct = u * routes.direct_icu
    transferred = u * (1 - routes.direct_icu) * r.gamma_hu / leave_ward
    ward_deaths = d * (1 - routes.direct_icu) * r.gamma_hr / leave_ward * routes.ward_death
    to_hospital = share(h * r.gamma_ih, r.gamma, "go to hospital", "p_hospital")
    skip_ward = share(direct, h, "go straight to the ICU", "p_direct_icu")
    to_icu = share(transferred, h - direct, "need intensive care", "p_icu")
    die_in_ward = share(ward_deaths, h - direct - transferred, "die in the ward", "p_ward_death")
    die_in_bed = share(d * r.gamma_ud, u * leave_bed, "die in intensive care", "p_death")
    rates = r._replace(
        beta=0.0,
        gamma_ir=(1 - to_hospital) * r.gamma,
        gamma_ih=to_hospital * r.gamma,
        gamma_hr=(1 - to_icu) * leave_ward,
        gamma_hu=to_icu * leave_ward,
        gamma_ur=(1 - die_in_bed) * leave_bed,
        gamma_ud=die_in_bed * leave_bed,
    )
    _, *spread_evenly, H, U, D = base.initial
    others = (*spread_evenly, h * H, u * U, d * D)
    starting = "initial_ward, initial_icu or initial_dead"
    susceptible = 1 - share(sum(others), 1, "start ill, recovered or dead", starting)
    value = float(groups.relative("activity_value")[g])
    weights = base.weights._replace(econ=value * base.weights.econ)
    return Cohort(rates, Routes(skip_ward, die_in_ward), weights, u, (susceptible, *others))
