"""A control problem from states, levers and plain functions."""

import keyword
from collections import Counter, namedtuple
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from siduhr_kernel.errors import InputError, quote, unknown
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array, Feedback, Problem, Value, Vector
from siduhr_kernel.scenario.rules import Number, Scheduled, is_number, refuse
from siduhr_kernel.scenario.schedule import Schedule, value_at

from . import trials
from .equations import Equation, Function, in_order, spelled_out
from .starts import LONG_SHOTS, usual_starts

MAX_NAMES = 40  # of states, and of levers: a Newton step costs the cube of their number
FINITE = Number(-1e15, 1e15)


@dataclass(frozen=True)
class Limit:
    """A capacity for a state, given by its name, or for any function `load(x)`.

    A hard limit is never passed. A soft one may be, and the model's functions say what the
    `excess`, (load − capacity)⁺, does and costs. The capacity is a number or a schedule.
    """

    load: str | Function
    capacity: Schedule
    hard: bool = True


class Model(Problem):
    """Your own model, which `simulate`, `solve`, `gradient` and `costates` all take.

    `states` gives each state's value at time 0, and `levers` each lever's (lowest, highest) value,
    or one number that fixes it. Each function takes those of `t`, `x`, `u` and `excess` that it
    needs; `x` and `u` unpack, and have their entries as attributes, such as `x.S`.

    dynamics    the rate of each state, as a list or by name
    cost        the cost per unit of time, or a dict of its terms
    derived     further series to report, by name
    starts      by name, policies or rough rules for the levers, to search from as well
    """

    intervals = 300  # a lever may jump, and nobody has checked that fewer will do

    def __init__(
        self,
        *,
        states: Mapping[str, float],
        levers: Mapping[str, float | tuple[float, float]],
        dynamics: Function,
        cost: Function,
        horizon: float,
        limit: Limit | None = None,
        discount: float = 0,
        derived: Function | None = None,
        starts: Mapping[str, Function | Policy] | None = None,
    ) -> None:
        self.states, self.levers = names("states", states), names("levers", levers)
        for name, count in Counter([*self.states, *self.levers]).items():
            if count > 1:
                raise InputError(f"{name!r} names both a state and a lever: rename one.")
        self.x, self.u = namedtuple("x", self.states), namedtuple("u", self.levers)
        self.initial = tuple(FINITE(f"The first value of {k}", v) for k, v in states.items())
        self.ranges = np.array([lever_range(name, given) for name, given in levers.items()])
        self.lever_range = (float(self.ranges.min()), float(self.ranges.max()))
        self.horizon = Number(1e-3, 1e5)("horizon", horizon)
        self.discount = Number(0, 1e3)("discount", discount)
        self.limit = self.checked(limit)
        self.hard_limit = bool(self.limit and self.limit.hard)
        self.rates, self.cost = Equation("dynamics", dynamics), Equation("cost", cost)
        self.extras = Equation("derived", derived or (lambda: {}), "txu")
        self.rules = {
            name: Equation(f"The start {name}", self.as_rule(start), "tx")
            for name, start in (starts or {}).items()
        }
        self.check_excess()
        with np.errstate(all="ignore"):
            terms = self.call(self.cost, 0.0, np.array(self.initial), self.ranges.mean(axis=1), 0.0)
        if isinstance(terms, list | tuple):
            advice = spelled_out({"x": self.x, "u": self.u})
            raise InputError(f"cost returns a list, but must give a number or a dict. {advice}")
        self.cost_terms = tuple(terms) if isinstance(terms, Mapping) else ("cost",)
        self.step, self.logarithmic, self.pooled = trials.examine(self)

    def checked(self, limit: object) -> Limit | None:
        if limit is None:
            return None
        if not isinstance(limit, Limit):
            raise refuse("limit", limit, 'a Limit, such as Limit("I", 0.05)')
        load = limit.load
        if isinstance(load, str):
            if load not in self.states:
                raise unknown("state", load, self.states)
            self.limit_name = f"limit on {load}"
        function = (lambda x: getattr(x, load)) if isinstance(load, str) else load
        self.loading = Equation("The limit's load", function, "x")
        capacity: Any = Scheduled(Number(1e-15, 1e15))("The limit's capacity", limit.capacity)
        return Limit(load, capacity, limit.hard)

    def as_rule(self, start: Function | Policy) -> Function:
        """A policy as a function of time. A lever that it leaves out stays at its lowest."""
        if not isinstance(start, Policy):
            return start
        for lever in start.keys() - set(self.levers):
            raise unknown("lever", lever, self.levers)
        lowest = dict(zip(self.levers, self.ranges[:, 0]))
        return lambda t: lowest | {lever: float(start.at(lever, t)) for lever in start}

    def check_excess(self) -> None:
        used = "excess" in self.rates.wanted + self.cost.wanted
        if used and not self.limit:
            raise InputError("A function takes excess, but the model has no limit.")
        if self.limit and not (used or self.limit.hard):
            raise InputError("A soft limit does nothing unless dynamics or cost takes its excess.")

    def call(self, equation: Equation, t: Value, x: Vector, u: Vector, excess: Value) -> Any:
        return equation(t=t, x=self.x(*x), u=self.u(*u), excess=excess)

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return in_order("dynamics", self.call(self.rates, t, x, u, excess), self.states)

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return in_order("cost", self.call(self.cost, t, x, u, excess), self.cost_terms)

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        lower, upper = self.ranges.T[:, :, None] * np.ones(len(mesh) - 1)
        return lower, upper

    def range_of(self, lever: str) -> tuple[float, float]:
        low, high = self.ranges[self.levers.index(lever)].tolist()
        return (low, high) if low < high else self.lever_range

    def load(self, x: Vector) -> Value:
        return self.loading(x=self.x(*x)) if self.limit else 0.0

    def capacity(self, t: Array) -> Array:
        return value_at(self.limit.capacity if self.limit else 1.0, t)

    def starts(self) -> dict[str, Feedback]:
        own: dict[str, Feedback] = {
            name: partial(self.follow, rule) for name, rule in self.rules.items()
        }
        return own | usual_starts(self)

    def long_shots(self) -> dict[str, Feedback]:
        return LONG_SHOTS

    def follow(self, rule: Equation, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
        return in_order(rule.role, rule(t=t, x=self.x(*x)), self.levers)

    def derived(self, t: Array, x: Array, u: Array) -> dict[str, Array]:
        series = self.call(self.extras, t, x, u, 0.0)
        if not isinstance(series, Mapping):
            raise InputError(f"derived returns {quote(series)}, but must return a dict.")
        limit = {"load": self.load(x), "capacity": self.capacity(t)} if self.limit else {}
        limit = {name: v for name, v in limit.items() if name not in self.states + self.levers}
        return {name: value * np.ones_like(t) for name, value in (limit | dict(series)).items()}

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.states)}, steered by {', '.join(self.levers)}>"


def names(role: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, Mapping) or not 0 < len(given) <= MAX_NAMES:
        raise refuse(role, given, f"a dict with 1 to {MAX_NAMES} entries, by name")
    for name in given:
        usable = isinstance(name, str) and name.isidentifier() and not keyword.iskeyword(name)
        if not usable or name.startswith("_") or name in ("day", "self"):
            raise refuse(f"A name in {role}", name, "usable as a variable, and not day or self")
    return tuple(given)


def lever_range(name: str, given: Any) -> tuple[float, float]:
    ends = (given, given) if is_number(given) else given
    if isinstance(ends, Sequence) and len(ends) == 2:
        low, high = (FINITE(f"A bound of {name}", end) for end in ends)
        if low <= high:
            return low, high
    raise refuse(f"The lever {name}", given, "a pair (lowest, highest), or a number that fixes it")
