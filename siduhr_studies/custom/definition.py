"""A control problem from states, levers and plain functions."""

import copy
import keyword
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from siduhr_kernel.errors import InputError, quote, unknown
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array, Feedback, Problem, Value, Vector
from siduhr_kernel.result import Monitor, Result, Run
from siduhr_kernel.scenario.rules import Number, is_number, refuse

from . import trials
from .conditions import FINITE, Limit, finals, span
from .equations import Equation, Function, in_order, spelled_out
from .limits import Limits
from .recording import Point, Recording, numbers, record
from .shapes import ByName, Shapes, shape_of
from .solving import solve_model
from .stakes import LEAST_MOVE, stake_of
from .starts import LONG_SHOTS, usual_starts

MAX_NAMES = 40  # of states, and of levers: a Newton step costs the cube of their number
HORIZON = Number(1e-3, 1e5)


class Model(Problem):
    """Your own model, which `simulate`, `solve`, `gradient` and `costates` all take.

    `states` gives each state's value at time 0, and `levers` each lever's (lowest, highest) value,
    or one number that fixes it. Each function describes one instant, and takes those of `t`, `x`,
    `u` and `excess` that it needs. `x` and `u` unpack, and have their entries as attributes: `x.S`.

    dynamics    the rate of each state, as a list or by name
    cost        the cost per unit of time, or a dict of its terms
    final_cost  paid once, at the end
    final       by state, the number or the range at which it must end
    horizon     the end, or a range in which the solver chooses it
    limit       a `Limit`, or a list of them
    derived     further series to report, by name
    starts      by name, policies or rough rules for the levers, to search from as well
    """

    intervals = 150  # at first; there are more if the step from the coarse mesh shows a need

    def __init__(
        self,
        *,
        states: Mapping[str, Any],
        levers: Mapping[str, Any],
        dynamics: Function,
        cost: Function | None = None,
        horizon: float | tuple[float, float],
        final_cost: Function | None = None,
        final: Mapping[str, Any] | None = None,
        limit: Limit | Sequence[Limit] | None = None,
        discount: float = 0,
        derived: Function | None = None,
        starts: Mapping[str, Function | Policy] | None = None,
    ) -> None:
        self.name_entries(states, levers)
        self.horizons = horizon_range(horizon)
        self.horizon = float(np.sqrt(np.prod(self.horizons))) if self.free else self.horizons[0]
        self.discount = Number(0, 1e3)("discount", discount)
        self.final = finals({} if final is None else final, self.state_shapes)
        if cost is None and final_cost is None:
            raise InputError("A model needs a cost, a final_cost, or both.")
        self.rates = Equation("dynamics", dynamics)
        self.cost = Equation("cost", (lambda: {}) if cost is None else cost)
        self.last = Equation("final_cost", (lambda: {}) if final_cost is None else final_cost, "tx")
        self.extras = Equation("derived", derived or (lambda: {}), "txu")
        self.given = dict(starts or {})
        self.rules = {
            name: Equation(f"The start {name}", self.as_rule(start), "tx")
            for name, start in self.given.items()
        }
        self.points = trials.first_points(self)
        self.limits = Limits(self, limit)
        self.limit = self.checked(limit)
        self.check_excess()
        self.name_terms()
        self.signature = np.zeros(0)
        self.ready()

    def name_entries(self, states: Mapping[str, Any], levers: Mapping[str, Any]) -> None:
        names("states", states), names("levers", levers)
        shapes = {k: shape_of(f"The first value of {k}", v) for k, v in states.items()}
        self.state_shapes = Shapes("x", shapes)
        self.lever_shapes = Shapes("u", {k: lever_shape(given) for k, given in levers.items()})
        self.states, self.levers = self.state_shapes.names, self.lever_shapes.names
        self.x, self.u = self.state_shapes.tuple, self.lever_shapes.tuple
        vectors = self.state_shapes.vectors + self.lever_shapes.vectors
        for name, count in Counter([*self.states, *self.levers, *vectors]).items():
            if count > 1:
                raise InputError(f"{name!r} names both a state and a lever, or two: rename one.")
        for role, entries in (("states", self.states), ("levers", self.levers)):
            if len(entries) > MAX_NAMES:
                raise InputError(
                    f"The {role} have {len(entries)} entries, but may have {MAX_NAMES}."
                )
        first = (v for given in states.values() for v in np.array(given, object).flat)
        self.initial = tuple(
            FINITE(f"The first value of {k}", v) for k, v in zip(self.states, first)
        )
        pairs = (v for given in levers.values() for v in (given if lever_shape(given) else [given]))
        self.ranges = np.array([lever_range(*pair) for pair in zip(self.levers, pairs)])
        self.lever_range = (float(self.ranges.min()), float(self.ranges.max()))

    def name_terms(self) -> None:
        with np.errstate(all="ignore"):
            running, last = (
                trials.anywhere(self, partial(self.call, e)) for e in (self.cost, self.last)
            )
        for role, terms in (("cost", running), ("final_cost", last)):
            if isinstance(terms, list | tuple):
                advice = spelled_out({"x": self.x, "u": self.u})
                raise InputError(
                    f"{role} returns a list, but must give a number or a dict. {advice}"
                )
        self.running_terms = tuple(running) if isinstance(running, Mapping) else ("cost",)
        self.final_terms = tuple(last) if isinstance(last, Mapping) else ("final_cost",)
        self.cost_terms = tuple(dict.fromkeys(self.running_terms + self.final_terms))

    @property
    def free(self) -> bool:
        """Whether the solver chooses the horizon."""
        return self.horizons[0] < self.horizons[1]

    def checked(self, limit: object) -> Limit | None:
        """The limit, if it is the one that the kernel knows: alone, and on the states."""
        if not self.limits.plain:
            return None
        (only,) = self.limits.rows
        self.hard_limit, self.limit_name = only.hard, only.name
        return Limit(only.given.load, only.capacity, only.hard)

    def as_rule(self, start: Function | Policy) -> Function:
        """A policy as a function of time. A lever that it leaves out stays at its lowest, or 0."""
        if not isinstance(start, Policy):
            return start
        for lever in start.keys() - set(self.levers):
            raise unknown("lever", lever, self.levers)
        low, high = self.ranges.T
        lowest = dict(zip(self.levers, np.where(low > -np.inf, low, np.minimum(high, 0))))
        return lambda t: lowest | {lever: float(start.at(lever, t)) for lever in start}

    def rule_for(self, policy: Policy) -> Equation:
        return Equation("The start", self.as_rule(policy), "tx")

    def check_excess(self) -> None:
        used, rows = "excess" in self.rates.wanted + self.cost.wanted, self.limits.rows
        if used and not self.limits.felt:
            raise InputError(
                f"A function takes excess, but the model has no {'soft ' * bool(rows)}limit."
            )
        if not (used or all(row.hard for row in rows)):
            raise InputError("A soft limit does nothing unless dynamics or cost takes its excess.")

    def call(self, equation: Equation, t: Value, x: Vector, u: Vector, excess: Value) -> Any:
        """A plain call of a user's function, for one instant."""
        if not np.isscalar(excess):
            excess = excess[0] if len(excess) == 1 else tuple(excess)
        x, u = self.state_shapes.packed(x), self.lever_shapes.packed(u)
        return equation(t=t, x=x, u=u, excess=excess)

    def recorded(
        self, equation: Equation, labels: list[str], arrange: Callable[..., Any]
    ) -> Recording:
        def outputs(equation: Equation, *point: Value) -> list[Value]:
            return numbers(labels, arrange(equation.role, self.call(equation, *point)))

        with np.errstate(all="ignore"):
            trials.anywhere(self, partial(outputs, equation))
        return record(equation, outputs, self.points, self.horizons[1])

    def record_all(self) -> None:
        def terms(equation: Equation, names: tuple[str, ...]) -> Recording:
            labels = [trials.cost_name(name) for name in names]
            return self.recorded(equation, labels, partial(in_order, names=names))

        labels = [f"In dynamics, the rate of {state}" for state in self.states]
        self.fast_rates = self.recorded(self.rates, labels, self.state_shapes.flat)
        self.fast_cost = terms(self.cost, self.running_terms)
        self.fast_last = terms(self.last, self.final_terms)
        self.limits.record(self)
        parts = (self.fast_rates, self.fast_cost, self.fast_last, *self.limits.fast)
        if self.free and any(part.jumps for part in parts):
            raise InputError(
                "With a free horizon the functions must be smooth in t, but one tests or rounds "
                "it: write a switch with np.tanh or np.interp."
            )

    def ready(self, policy: Any = None) -> "Model":
        """Records the functions afresh, since a number that they read may have changed."""
        if isinstance(policy, Policy):
            return self.until(policy.day[-1]) if self.free else self
        self.record_all()
        if not np.array_equal(trials.signature(self), self.signature, equal_nan=True):
            self.step, self.logarithmic, self.pooled = trials.examine(self)
            self.record_all()  # which checks them along the trial runs too
            self.signature = trials.signature(self)
        return self

    def until(self, horizon: float) -> "Model":
        """This model with its free horizon settled."""
        settled = copy.copy(self)
        settled.horizon, (shortest, longest) = float(horizon), self.horizons
        if not shortest * (1 - 1e-9) <= horizon <= longest * (1 + 1e-9):
            allowed = f"from {shortest:g} to {longest:g}"
            raise refuse("The policy's last day", settled.horizon, allowed)
        settled.step = trials.step_for(horizon, self.fastest)
        return settled

    def solved(self, solver: Callable[..., Any], start: Result | None, monitor: Monitor) -> Result:
        return solve_model(self, solver, start, monitor)

    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        return self.fast_rates(t, x, u, self.limits.excesses(t, x, u, excess))

    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        running = self.fast_cost(t, x, u, self.limits.excesses(t, x, u, excess))
        return [*running, *[0.0] * (len(self.cost_terms) - len(running))]

    def final_costs(self, x: Vector, t: Value = None) -> Vector:
        t = self.horizon if t is None else t
        terms = dict(zip(self.final_terms, self.fast_last(t, x, *self.points[0][2:])))
        return [terms.get(term, 0.0) * np.exp(-self.discount * t) for term in self.cost_terms]

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        lower, upper = self.ranges.T[:, :, None] * np.ones(len(mesh) - 1)
        return lower, upper

    def range_of(self, lever: str) -> tuple[float, float]:
        low, high = self.ranges[self.levers.index(lever)].tolist()
        return (low, high) if low < high else self.lever_range

    def load(self, x: Vector) -> Value:
        return self.limits.loads(0.0, x, self.points[0][2])[0] if self.limit else 0.0

    def capacity(self, t: Array) -> Array:
        return (self.limits.capacities(t)[0] if self.limit else 1.0) + np.zeros_like(t)

    def stake(self, run: Run) -> float:
        return stake_of(run, LEAST_MOVE * np.r_[self.state_moves, self.lever_sizes])

    def named(self, rows: Vector) -> dict[str, Array]:
        by_name = ByName(super().named(rows))
        by_name.shapes = self.state_shapes
        return by_name

    def starts(self) -> dict[str, Feedback]:
        own = {name: partial(self.follow, rule) for name, rule in self.rules.items()}
        return {**own, **usual_starts(trials.boxed(self))}

    def long_shots(self) -> dict[str, Feedback]:
        return LONG_SHOTS

    def follow(self, rule: Equation, t: float, x: Vector, lower: Vector, upper: Vector) -> Vector:
        return self.lever_shapes.flat(rule.role, rule(t=t, x=self.state_shapes.packed(x)))

    def derived(self, t: Array, x: Array, u: Array) -> dict[str, Array]:
        series = self.limits.series(t, x, u)
        series = {name: v for name, v in series.items() if name not in self.states + self.levers}
        series |= self.state_shapes.grouped(dict(zip(self.states, x)))
        series |= self.lever_shapes.grouped(dict(zip(self.levers, u)))
        instants = zip(t.tolist(), x.T, u.T) if self.extras.wanted else [(0.0, x[:, 0], u[:, 0])]
        with np.errstate(all="ignore"):
            rows = [self.call(self.extras, at, xs, us, 0.0) for at, xs, us in instants]
        if not isinstance(rows[0], Mapping):
            raise InputError(f"derived returns {quote(rows[0])}, but must return a dict.")
        for name in rows[0]:
            series[name] = np.moveaxis(np.array([row[name] for row in rows]), 0, -1) * np.ones_like(
                t
            )
        return series

    def __repr__(self) -> str:
        states, levers = (", ".join(s.shapes) for s in (self.state_shapes, self.lever_shapes))
        return f"<Model of {states}, steered by {levers}>"

    # `trials.examine` sets these.
    points: list[Point]
    fastest: float
    lever_sizes: Array
    state_sizes: Array
    state_moves: Array  # the least that each moved in a trial run


def names(role: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, Mapping) or not 0 < len(given) <= MAX_NAMES:
        raise refuse(role, given, f"a dict with 1 to {MAX_NAMES} entries, by name")
    for name in given:
        usable = isinstance(name, str) and name.isidentifier() and not keyword.iskeyword(name)
        if not usable or name.startswith("_") or name in ("day", "self"):
            raise refuse(f"A name in {role}", name, "usable as a variable, and not day or self")
    return tuple(given)


def lever_shape(given: Any) -> tuple[int, ...]:
    """A list of ranges makes a vector of levers."""
    listed = isinstance(given, list | tuple | np.ndarray)
    return (
        (len(given),)
        if listed and any(isinstance(v, list | tuple | np.ndarray) for v in given)
        else ()
    )


def lever_range(name: str, given: Any) -> tuple[float, float]:
    return span(f"the lever {name}", given, "that fixes it")


def horizon_range(given: Any) -> tuple[float, float]:
    if is_number(given) or not isinstance(given, list | tuple):
        return (HORIZON("horizon", given),) * 2
    if len(given) == 2 and HORIZON("The shortest horizon", given[0]) <= HORIZON(
        "The longest horizon", given[1]
    ):
        return float(given[0]), float(given[1])
    raise refuse("horizon", given, "a number, or a pair (shortest, longest)")
