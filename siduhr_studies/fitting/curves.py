"""Many rough simulations at once, for the search. What a fit reports comes from `simulate`.

Hospital counts are of people who have a bed, so nobody overflows here. Without that kink and
the costs, a Runge–Kutta step of a whole day is accurate to a few parts in a thousand.
"""

from collections.abc import Sequence

import numpy as np

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.problem import Array
from siduhr_kernel.scenario import Scenario


def daily_states(scenarios: Sequence[Scenario], days: int) -> Array:
    """The states on days 0 to `days`, indexed by state, scenario and day."""
    problems = [Epidemic(scenario) for scenario in scenarios]
    together = Epidemic.stack(problems)
    levers = np.array([problem.bounds(np.arange(days + 1.0))[0] for problem in problems])

    def slope(x: Array, u: Array) -> Array:
        return np.array(together.dynamics(0, x, u, 0))

    path = [np.transpose([problem.initial for problem in problems])]
    for u in levers.T:
        x = path[-1]
        k1 = slope(x, u)
        k2 = slope(x + k1 / 2, u)
        k3 = slope(x + k2 / 2, u)
        path.append(x + (k1 + 2 * (k2 + k3) + slope(x + k3, u)) / 6)
    return np.stack(path, axis=-1)


def counts(x: Array, ward_includes_icu: bool) -> Array:
    """The shares that hospitals report, from the states: in wards, in the ICU and dead."""
    *_, H, U, D = x
    return np.array([H + U if ward_includes_icu else H, U, D])
