"""One group's own copy of the model's parameters, from the scenario and the group's risks.

Every stay lasts as long as in the scenario; only the way out differs. A group whose relative risks
are h, u and d reaches hospital, the ICU and death h, u and d times as often per infection as the
scenario says, while there are beds. So an evenly infected population fares as in the base model.

Where that would take more than everybody in a group, it takes everybody, and the other groups'
risks rise in proportion until the population's total is the scenario's again.
"""

from typing import NamedTuple

import numpy as np

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.model import Rates, Routes, Weights
from siduhr_kernel.problem import Array, Value, Vector

from .groups import RISKS, AgeGroups


class Cohort(NamedTuple):
    """What `model.py` needs to run one group. Its β is 0: infection comes from all the groups."""

    rates: Rates
    routes: Routes
    weights: Weights
    icu_risk: Value  # relative to the whole population's
    initial: Vector  # the eight states, as shares of the group


def capped(wanted: Array, most: Array | float, sizes: Array) -> Array:
    """Each group's amount, at most `most`, with the same mean over the population."""
    most, total = most + 0 * wanted, sizes @ wanted
    if np.all(wanted <= most):
        return wanted
    weights, full = (
        wanted + 1e-12 * total,
        wanted >= most,
    )  # one with no risk comes last
    for _ in sizes:
        rest = (total - sizes @ (most * full)) / max(float(sizes @ (weights * ~full)), 1e-300)
        full = full | (rest * weights >= most)
    return np.where(full, most, rest * weights)


def cohort(base: Epidemic, groups: AgeGroups, g: int) -> Cohort:
    """The parameters of group number g."""
    (h, u, d), n = (groups.relative(risk) for risk in RISKS), groups.sizes
    r, routes = base.rates, base.routes

    def share(part: Array, whole: Array) -> float:
        return float(min(part[g] / whole[g], 1)) if part[g] > 0 and whole[g] > 0 else 0.0

    # Each flow is counted per h admissions, which one admission in the scenario stands for.
    leave_ward, leave_bed = r.gamma_hr + r.gamma_hu, r.gamma_ur + r.gamma_ud
    h = capped(h, r.gamma / r.gamma_ih, n) if r.gamma_ih else h
    by_ward = (1 - routes.direct_icu) * r.gamma_hu / leave_ward
    u = capped(u, h / reach, n) if (reach := routes.direct_icu + by_ward) else u
    direct, transferred = u * routes.direct_icu, u * by_ward
    staying = np.maximum(h - direct - transferred, 0)
    ward_deaths = capped(d * (1 - reach) * routes.ward_death, staying, n)
    to_hospital = float(min(h[g] * r.gamma_ih / r.gamma, 1))
    to_icu = share(transferred, h - direct)
    die_in_bed = share(capped(d * r.gamma_ud / leave_bed, u, n), u)
    rates = r._replace(
        beta=0.0,
        gamma_ir=(1 - to_hospital) * r.gamma,
        gamma_ih=to_hospital * r.gamma,
        gamma_hr=(1 - to_icu) * leave_ward,
        gamma_hu=to_icu * leave_ward,
        gamma_ur=(1 - die_in_bed) * leave_bed,
        gamma_ud=die_in_bed * leave_bed,
    )
    _, *others, H, U, D = base.initial
    left = np.full(len(n), 1 - sum(others))
    for by_risk in (h * H, u * U, d * D):
        left = left - (placed := capped(by_risk, left, n))
        others.append(float(placed[g]))
    value = float(groups.relative("activity_value")[g])
    weights = base.weights._replace(econ=value * base.weights.econ)
    routes = Routes(share(direct, h), share(ward_deaths, staying))
    return Cohort(rates, routes, weights, float(u[g]), (float(left[g]), *others))
