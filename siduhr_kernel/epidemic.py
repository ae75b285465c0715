"""A scenario as a control problem: ties the SIDUHR equations to what the solvers expect."""

import copy
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from . import model
from .errors import InputError
from .problem import Array, Feedback, Problem, Value, Vector
from .scenario import LEVERS, Scenario
from .scenario.schedule import interval_means, value_at
from .support.timing import timings

RELEASE_DAYS = 700.0  # simulated after the horizon when after_horizon is "release"
MAX_STEPS = 220_000  # of one simulation, which bounds its time and memory
ICU_FULL = 0.99  # the load from which the ICU counts as full
DELAYS = ("delay", "second delay", "third delay", "fourth delay")
# How much a relative change of each key can favour one basin over another.
SWAY = {"r0": 1, "icu_capacity": 0.8, "discount": 0.75, "initial_infected": 0.3, "w_icu": 0.3}
SWAY |= dict.fromkeys(("w_sanitary", "w_econ", "w_prevalence", "w_immunity"), 1)


class Epidemic(Problem):
    """The paper's control problem for one scenario."""

    states = model.STATES
    levers = LEVERS
    cost_terms = model.COST_TERMS
    logarithmic = ("I_minus",)
    limit_name = "ICU limit"

    def __init__(self, scenario: Scenario) -> None:
        s = self.scenario = scenario
        r = self.rates = model.rates(s)
        self.weights = model.Weights(s.w_sanitary, s.w_econ, s.w_prevalence, s.w_immunity, s.w_icu)
        self.routes = model.Routes(s.p_direct_icu, s.p_ward_death)
        hospital = (s.initial_ward, s.initial_icu, s.initial_dead)
        others = (s.initial_infected, 0.0, s.initial_recovered, 0.0, *hospital)
        self.initial = (1 - sum(others), *others)
        self.discount = s.discount
        self.hard_limit = s.icu_limit == "hard"
        self.horizon = s.horizon
        self.aftermath = RELEASE_DAYS if s.after_horizon == "release" else 0.0
        self.step = min(0.25, 0.2 / r.beta, 0.5 / r.gamma_xd, 0.5 / (1 + r.gamma))
        if self.end > MAX_STEPS * self.step:
            raise InputError(
                f"horizon is {s.horizon:g}, but with a disease this fast (r0 is {s.r0:g}, "
                f"days_to_death is {s.days_to_death:g}) at most {MAX_STEPS * self.step:.0f} days "
                "can be simulated, counting any after the horizon."
            )

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return model.dynamics(x, u, excess, self.rates, self.routes)

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return model.running_costs(x, u, excess, self.rates, self.weights, self.routes)

    def load(self, x: Vector) -> Value:
        return x[6]

    def capacity(self, t: Array) -> Array:
        return value_at(self.scenario.icu_capacity, t)

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        s = self.scenario
        lower, upper = np.zeros((2, len(LEVERS), len(mesh) - 1))
        for i, lever in enumerate(LEVERS):
            if lever in s.optimized:
                upper[i] = s.max_lockdown if lever == "lockdown" else 1
            else:
                lower[i] = upper[i] = interval_means(getattr(s, lever), mesh)
        if s.lockdown_ramp:
            in_force = interval_means([(0, 0), (s.lockdown_ramp, 1)], mesh)
            lower[0], upper[0] = lower[0] * in_force, upper[0] * in_force
        acting = mesh[:-1] < s.horizon
        return lower * acting, upper * acting

    def laws(self) -> tuple[Feedback, Feedback, Feedback]:
        """Mitigate (fill the ICU until herd immunity), suppress (keep the virus rare), and wait."""
        capacity = float(self.capacity(np.array(self.horizon / 2)))
        filling = min(model.sustainable_prevalence(capacity, self.rates, self.routes), 0.3)
        suppress = partial(self.suppress, min(self.initial[1], 1e-4, filling / 100))
        return partial(self.steer, 0.95 * filling), suppress, partial(self.steer, filling / 100)

    def starts(self) -> dict[str, Feedback]:
        mitigate, suppress, hold = self.laws()
        waves = [mitigate, *self.long_shots().values()] if self.aftermath else []
        delays = zip(DELAYS, timings(self, waves, hold) if waves else ())
        return {"mitigate": mitigate, "suppress": suppress, **dict(delays)}

    def second_thoughts(self, best: Any) -> dict[str, Feedback]:
        """A wave, if the best plan has none and the prices say that its immunity might pay."""
        y = {state: row[0] for state, row in best.adjoint.items()}
        dead_end = y["I_plus"] + y["R_minus"] - y["R_plus"]  # a hidden case that infects nobody
        mitigate, suppress, hold = self.laws()
        if self.aftermath:  # a rough guess prices a wave too high, so the starts may have had none
            early, left = best.at("S", [0.2 * self.horizon, self.horizon])
            waves = [mitigate, *self.long_shots().values()] if left > 0.97 * early else []
            return dict(zip(("wave", "second wave"), timings(self, waves, hold, most=0.95 * left)))
        if best.basin != "suppress" or y["S"] < 0.9 * dead_end:
            return {}
        return {"wave": timings(self, [mitigate], suppress, suppress)[0]}

    def long_shots(self) -> dict[str, Feedback]:
        """Where activity is dear, letting the ICU overflow can be a basin of its own."""
        return {} if self.hard_limit else {"overflow": lambda t, x, lower, upper: lower}

    def steer(self, target: float, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
        """Levers that bring the prevalence to a target within a few weeks."""
        return self.levers_for(math.log(target / max(x[1] + x[2], 1e-300)) / 12, x, lower, upper)

    def suppress(self, target: float, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
        """Levers that keep the prevalence below a target, even through the days of release."""
        gap = math.log(target / max(x[1], 1e-300))
        rebound = max(self.rates.beta * x[0] - self.rates.gamma, 0) * self.aftermath
        growth = (gap - rebound) / max(self.horizon - t, 12)
        return self.levers_for(min(gap / 12, growth), x, lower, upper)

    def levers_for(self, growth: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
        """Levers under which I⁻ grows at this rate, bounds permitting."""
        r, S = self.rates, max(x[0], 1e-9)
        # Tests take most of the effort, if they are free to, and lockdown does the rest.
        contacts = 1 - (lower[0] + 0.2 * (upper[0] - lower[0]))
        lambda1 = min(max(contacts * r.beta * S - r.gamma - growth, lower[1]), upper[1])
        return 1 - (growth + lambda1 + r.gamma) / (r.beta * S), lambda1, lower[2]

    def distance(self, other: Problem) -> float:
        if type(other) is not Epidemic or type(self) is not Epidemic or self.aftermath:
            return math.inf
        change = 0.0
        for key, value in self.scenario.to_dict().items():
            before = getattr(other.scenario, key)
            if before == value or key in ("name", "warnings", "population", "start_date"):
                continue
            if key == "discount":  # as it acts on the last day that matters
                change += SWAY[key] * abs(value - before) / max(min(value, before), 1 / self.end)
            elif key in SWAY and all(isinstance(v, float) and v > 0 for v in (value, before)):
                change += SWAY[key] * abs(math.log(value / before))
            else:
                return math.inf
        return change

    def derived(self, t: Array, x: Array, u: Array) -> dict[str, Array]:
        Q, W, N1, N2 = model.economy(x, u, self.rates)
        Rt = model.reproduction_number(x[0], u[0], u[1], self.rates)
        series = {"I": x[1] + x[2], "R": x[3] + x[4], "Rt": Rt, "Q": Q, "W": W, "N1": N1, "N2": N2}
        return series | {"U_max": self.capacity(t)}

    def figures(self, t: Array, x: Array, u: Array) -> dict[str, float]:
        load = self.load(x) / self.capacity(t)
        full = load > ICU_FULL
        return {
            "final_susceptible": float(x[0, -1]),
            "final_dead": float(x[7, -1]),
            "peak_infected": float(np.max(x[1] + x[2])),
            "peak_icu_load": float(load.max()),
            "days_icu_full": float(np.diff(t) @ (0.5 * full[1:] + 0.5 * full[:-1])),
        }

    def horizon_note(self, t: Array, x: Array, u: Array) -> str:
        infected = x[1, -1] + x[2, -1]
        rising = x[1, -1] > x[1, -2]
        rebounds = rising and x[0, -1] > 1.15 * model.herd_threshold(self.rates)
        if not self.scenario.optimized or not (rebounds or infected > 1e-3):
            return ""
        state = f"{100 * infected:.2g}% of people are infected" + (", and rising" if rising else "")
        return (
            f"The ending is an effect of the horizon: nothing after day {self.end:g} is counted, "
            f"so the plan stops before the epidemic does. On that day {state}."
        )

    @classmethod
    def stack(cls, problems: Sequence["Epidemic"]) -> "Epidemic":
        together = copy.copy(problems[0])
        together.rates = model.Rates(*np.transpose([p.rates for p in problems]).copy())
        together.weights = model.Weights(*np.transpose([p.weights for p in problems]).copy())
        together.routes = model.Routes(*np.transpose([p.routes for p in problems]).copy())
        return together
