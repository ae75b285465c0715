"""A scenario and its age groups as one control problem.

Each group g, a share n_g of the people, follows `model.py` with states that are shares of the
group. Two things join the groups: contacts, and one ICU.

    new infections in g = S_g Σ_h (1 − (δ_g + δ_h)/2) q C_gh I⁻_h
    excess in g         = excess · U_g / (capacity + excess)
    daily cost          = Σ_g n_g · (the base model's daily cost in g)

q gives the next-generation matrix, q C / γ, the scenario's R₀ as its largest eigenvalue.
"""

import copy
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from siduhr_kernel import model
from siduhr_kernel.epidemic import MAX_STEPS, Epidemic
from siduhr_kernel.errors import InputError
from siduhr_kernel.problem import Array, Feedback, Problem, Value, Vector
from siduhr_kernel.scenario import LEVERS, Scenario
from siduhr_kernel.scenario.rules import refuse
from siduhr_kernel.scenario.schedule import Schedule
from siduhr_kernel.simulation import positive_part

from .cohort import Cohort, cohort
from .france import FRANCE
from .groups import AgeGroups

MAX_GROUPS = 6  # the work of a Newton step grows with the cube of their number
MAX_CAPACITY_POINTS = 50  # each adds a term to the equations


class AgeEpidemic(Problem):
    """The epidemic by age, with a lockdown for each group or, if not `targeted`, one for all.

    A state is named as "S_adults", and a targeted lever as "lockdown_adults". A test is a lever,
    the same for all groups, only if the scenario does not leave it at 0.
    """

    cost_terms = Epidemic.cost_terms
    limit_name = Epidemic.limit_name

    def __init__(
        self, scenario: Scenario, groups: AgeGroups = FRANCE, *, targeted: bool = True
    ) -> None:
        check_arguments(scenario, groups, targeted)
        self.scenario, self.groups, self.targeted = scenario, groups, targeted
        base = self.base = Epidemic(scenario)
        self.horizon, self.aftermath = base.horizon, base.aftermath
        self.discount, self.hard_limit = base.discount, base.hard_limit

        names = groups.names
        self.cohorts = [cohort(base, groups, g) for g in range(len(names))]
        transmission = base.rates.beta * groups.contacts / largest_eigenvalue(groups.contacts)
        self.next_generation = transmission / base.rates.gamma
        self.transmission: Vector = transmission.tolist()
        self.sizes: Vector = groups.sizes.tolist()
        self.first_beds, self.bends = as_ramps(scenario.icu_capacity)

        self.tests = [test for test in LEVERS[1:] if getattr(scenario, test) != 0]
        self.lockdowns = [f"lockdown_{name}" if targeted else "lockdown" for name in names]
        self.levers = (*dict.fromkeys(self.lockdowns), *self.tests)
        # R⁺ is everybody else, and I⁺ stays at 0 without virus tests. Each state slows the solver.
        left_out = ("R_plus",) if "virologic" in self.tests else ("R_plus", "I_plus")
        self.carried = [state for state in model.STATES if state not in left_out]
        self.states = tuple(f"{state}_{name}" for name in names for state in self.carried)
        self.logarithmic = tuple(f"{state}_{name}" for name in names for state in base.logarithmic)
        self.initial = tuple(self.flatten([c.initial for c in self.cohorts]))

        self.step = min(base.step, 0.5 / float(transmission.sum(axis=1).max()))
        if self.end > MAX_STEPS * self.step:
            allowed = f"shorter: these contacts allow {MAX_STEPS * self.step:.0f} days in all"
            raise refuse("horizon", scenario.horizon, allowed)

    def split(self, x: Vector) -> list[list[Value]]:
        """The model's eight states for each group."""
        rows, by_group = iter(x), []
        for _ in self.cohorts:
            own = {state: next(rows) for state in self.carried}
            own["R_plus"] = 1 - sum(own.values())
            by_group.append([own.get(state, 0.0) for state in model.STATES])
        return by_group

    def flatten(self, by_group: Sequence[Vector]) -> list[Value]:
        """The reverse of `split`."""
        return [v for x in by_group for s, v in zip(model.STATES, x) if s in self.carried]

    def split_levers(self, u: Vector) -> list[list[Value]]:
        """The model's three levers for each group."""
        named = dict(zip(self.levers, u))
        return [[named.get(k, 0.0) for k in (own, *LEVERS[1:])] for own in self.lockdowns]

    def per_head(self, by_group: Sequence[Vector]) -> list[Value]:
        """Quantities per head of each group, as quantities per head of the whole population."""
        return [sum(n * v for n, v in zip(self.sizes, values)) for values in zip(*by_group)]

    def each_group(self, t: Value, x: Vector, u: Vector, excess: Value) -> Iterator[Any]:
        """A group's states, levers, share of the excess and parameters."""
        beds = self.first_beds + sum(bend * positive_part(t - day) for day, bend in self.bends)
        without_bed = excess / (beds + excess)  # excess / need, but never 0/0
        # This is 0 in any real run. On its way, Newton's method tries excess while beds are free,
        # and it converges only if all of that is charged to somebody too.
        unclaimed = excess - without_bed * self.load(x)
        for x_g, u_g, c in zip(self.split(x), self.split_levers(u), self.cohorts):
            yield x_g, u_g, without_bed * x_g[6] + unclaimed * c.icu_risk, c

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        groups, changes = list(self.each_group(t, x, u, excess)), []
        for (x_g, u_g, excess_g, c), row in zip(groups, self.transmission):
            infections = x_g[0] * sum(
                (1 - 0.5 * (u_g[0] + u_h[0])) * beta * x_h[1]
                for beta, (x_h, u_h, *_) in zip(row, groups)
            )
            dS, dI, *rest = model.dynamics(x_g, u_g, excess_g, c.rates, c.routes)
            changes.append((dS - infections, dI + infections, *rest))
        return self.flatten(changes)

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        by_group = [
            model.running_costs(x_g, u_g, excess_g, c.rates, c.weights, c.routes)
            for x_g, u_g, excess_g, c in self.each_group(t, x, u, excess)
        ]
        return self.per_head(by_group)

    def load(self, x: Vector) -> Value:
        return sum(n * self.base.load(x_g) for n, x_g in zip(self.sizes, self.split(x)))

    def capacity(self, t: Array) -> Array:
        return self.base.capacity(t)

    def from_base(self, u: Vector) -> list[Value]:
        """The base model's three levers as this problem's: every group gets the same."""
        named = dict(zip(LEVERS, u))
        return [named.get(lever, named["lockdown"]) for lever in self.levers]

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        lower, upper = self.base.bounds(mesh)
        return np.array(self.from_base(lower)), np.array(self.from_base(upper))

    def starts(self) -> dict[str, Feedback]:
        return {"mitigate": partial(self.follow, self.base.starts()["mitigate"])}

    def long_shots(self) -> dict[str, Feedback]:
        """The base model's other starts. With this many states, a hopeless search takes seconds."""
        laws = self.base.starts() | self.base.long_shots()
        return {basin: partial(self.follow, laws[basin]) for basin in laws if basin != "mitigate"}

    def follow(self, law: Feedback, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
        """A law of the base model, shown the infections weighted by their risk of the ICU."""
        seen = self.as_one_group(np.array(x))
        infected: Array = np.array(self.split(x))[:, 1:3]
        seen[1:3] = (self.groups.sizes * self.groups.relative("icu")) @ infected
        limits = (self.split_levers(bound)[0] for bound in (lower, upper))
        return self.from_base(law(t, seen.tolist(), *limits))

    def totals(self, x: Array) -> Array:
        """The eight states of the whole population."""
        return np.array(np.broadcast_arrays(*self.per_head(self.split(x))))

    def reproduction(self, x: Array, lockdown: Vector) -> Array:
        """R_t before tests: the largest eigenvalue of the next-generation matrix of the day."""
        S, delta = np.transpose([x_g[0] for x_g in self.split(x)]), np.transpose(lockdown)
        kept = 1 - (delta[..., :, None] + delta[..., None, :]) / 2
        return largest_eigenvalue(S[..., None] * kept * self.next_generation)

    def as_one_group(self, x: Array) -> Array:
        """The totals, but with the S at which the base model's infections would grow as fast."""
        totals = self.totals(x)
        totals[0] = self.reproduction(x, np.zeros(len(self.cohorts))) / self.scenario.r0
        return totals

    def derived(self, t: Array, x: Array, u: Array) -> dict[str, Array]:
        levers, rows = self.split_levers(u), []
        for x_g, u_g, c in zip(self.split(x), levers, self.cohorts):
            own = dict(zip(("Q", "W", "N1", "N2"), model.economy(x_g, u_g, c.rates)))
            own |= {"I": x_g[1] + x_g[2], "R": x_g[3] + x_g[4], "lockdown": u_g[0]}
            own |= dict(zip(model.STATES, x_g))
            rows.append({key: values + np.zeros_like(t) for key, values in own.items()})
        series = {f"{k}_{name}": row[k] for name, row in zip(self.groups.names, rows) for k in row}
        totals = dict(zip(rows[0], self.per_head([list(row.values()) for row in rows])))
        gamma, (lockdown, virologic, _) = self.base.rates.gamma, zip(*levers)
        Rt = self.reproduction(x, lockdown) * gamma / (virologic[0] + gamma)
        return series | totals | {"Rt": Rt, "U_max": self.capacity(t)}

    def figures(self, t: Array, x: Array, u: Array) -> dict[str, float]:
        figures = self.base.figures(t, self.totals(x), u)
        for name, x_g, u_g in zip(self.groups.names, self.split(x), self.split_levers(u)):
            figures[f"final_susceptible_{name}"] = float(x_g[0][-1])
            figures[f"final_dead_{name}"] = float(x_g[7][-1])
            figures[f"days_of_lockdown_{name}"] = float(np.diff(t) @ u_g[0][:-1])
        return figures

    def horizon_note(self, t: Array, x: Array, u: Array) -> str:
        return self.base.horizon_note(t[-2:], self.as_one_group(x[:, -2:]), u[:, -2:])

    @classmethod
    def stack(cls, problems: Sequence["AgeEpidemic"]) -> "AgeEpidemic":
        together = copy.copy(problems[0])
        if any((p.states, p.levers) != (together.states, together.levers) for p in problems):
            raise InputError("A batch this large needs the same groups and levers: split it.")

        def across(values: Sequence[Any]) -> Array:
            return np.moveaxis(np.array(values), 0, -1).copy()

        together.transmission = across([p.transmission for p in problems])
        together.sizes = across([p.sizes for p in problems])
        together.first_beds = across([p.first_beds for p in problems])
        padded = zip_longest(*(p.bends for p in problems), fillvalue=(0, 0))
        together.bends = [across(bends) for bends in padded]
        together.cohorts = []
        for same_group in zip(*(p.cohorts for p in problems)):
            r, routes, w, *rest = map(across, zip(*same_group))
            together.cohorts.append(
                Cohort(model.Rates(*r), model.Routes(*routes), model.Weights(*w), *rest)
            )
        return together


def as_ramps(capacity: Schedule) -> tuple[Value, list[Vector]]:
    """The first value, and each (day, change of slope): a schedule in plain arithmetic."""
    if not isinstance(capacity, Sequence):
        return capacity, []
    if len(capacity) > MAX_CAPACITY_POINTS:
        raise InputError(
            f"icu_capacity has {len(capacity)} points, but with age groups it may have "
            f"{MAX_CAPACITY_POINTS}."
        )
    days, beds = np.transpose(capacity)
    bends = np.diff(np.r_[0, np.diff(beds) / np.diff(days), 0])
    return float(beds[0]), list(zip(days.tolist(), bends.tolist()))


def largest_eigenvalue(matrices: Array) -> Array:
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)


def check_arguments(scenario: object, groups: object, targeted: object) -> None:
    if not isinstance(scenario, Scenario):
        raise refuse("The scenario", scenario, "a Scenario, such as Scenario()")
    if not isinstance(groups, AgeGroups):
        raise refuse("groups", groups, "AgeGroups, such as FRANCE")
    if not isinstance(targeted, bool | np.bool_):
        raise refuse("targeted", targeted, "True or False")
    if len(groups.names) > MAX_GROUPS:
        raise InputError(
            f"There are {len(groups.names)} groups, but at most {MAX_GROUPS} can be run: "
            "join some with groups.merge."
        )
