"""A model's limits, with one row for each entry of each load."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from siduhr_kernel.errors import InputError, unknown
from siduhr_kernel.problem import Array, Value, Vector
from siduhr_kernel.scenario.rules import Scheduled, refuse
from siduhr_kernel.scenario.schedule import Schedule, value_at
from siduhr_kernel.simulation import positive_part

from . import trials
from .conditions import FINITE, Limit
from .equations import Equation
from .recording import Recording
from .smooth import Smooth
from .terms import objects

if TYPE_CHECKING:
    from .definition import Model

MAX_LIMITS = 20


class Row(NamedTuple):
    given: Limit
    name: str
    capacity: Schedule
    hard: bool
    on_levers: bool


class Limits:
    """`plain` says that there is one, on the states alone and with a positive capacity."""

    def __init__(self, model: "Model", given: object) -> None:
        listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
        self.rows, self.equations = list[Row](), list[tuple[Equation, int]]()
        self.fast: list[Recording] = []
        for number, limit in enumerate(listed, 1):
            if not isinstance(limit, Limit):
                raise refuse("limit", limit, 'a Limit, such as Limit("I", 0.05), or a list of them')
            self.add(model, limit, "limit" if len(listed) == 1 else f"limit number {number}")
        if len(self.rows) > MAX_LIMITS:
            raise InputError(f"There are {len(self.rows)} limits, but at most {MAX_LIMITS} may be.")
        self.lines = [Smooth(partial(value_at, row.capacity)) for row in self.rows]
        self.plain = (
            len(self.rows) == 1
            and self.equations[0][0].wanted == ["x"]
            and bool(np.min(self.capacities(np.linspace(0, model.horizons[1], 1001))) > 0)
        )
        # Whose excess the functions get: the soft limits', or else a lone hard one's.
        soft = [i for i, row in enumerate(self.rows) if not row.hard]
        self.felt = soft or [0] * (len(self.rows) == 1)
        model.points = [(*point[:3], point[3][: len(self.felt)]) for point in model.points]

    def add(self, model: "Model", limit: Limit, name: str) -> None:
        load, function = limit.load, limit.load
        if isinstance(load, str):
            name = f"limit on {load}"
            if load in (*model.states, *model.state_shapes.shapes):
                function = lambda x: entry(model.state_shapes, x, load)  # noqa: E731
            elif load in (*model.levers, *model.lever_shapes.shapes):
                function = lambda u: entry(model.lever_shapes, u, load)  # noqa: E731
            else:
                raise unknown("state", load, model.states)
        equation = Equation("The limit's load", function, "txu")  # type: ignore[arg-type]
        capacity: Any = Scheduled(FINITE)("The limit's capacity", limit.capacity)
        with np.errstate(all="ignore"):
            first = trials.anywhere(model, partial(model.call, equation))
        size, never = np.size(first), limit.hard and equation.wanted == ["x"]
        if (
            never
            and isinstance(capacity, float)
            and isinstance(first, float)
            and first > 0 >= capacity
        ):
            raise refuse(
                "The limit's capacity", limit.capacity, f"at least the first load, {first:g}"
            )
        self.equations.append((equation, size))
        for i in range(size):
            label = f"{name}, entry {i}," if size > 1 else name
            self.rows.append(Row(limit, label, capacity, limit.hard, "u" in equation.wanted))

    def record(self, model: "Model") -> None:
        self.fast = [
            model.recorded(
                equation, [equation.role] * size, lambda _, v: objects(v).ravel().tolist()
            )
            for equation, size in self.equations
        ]

    def loads(self, t: Value, x: Vector, u: Vector) -> list[Value]:
        return [load for fast in self.fast for load in fast(t, x, u, [0.0] * len(self.felt))]

    def capacities(self, t: Value) -> list[Value]:
        return [
            line(t) if isinstance(row.capacity, Sequence) else row.capacity
            for row, line in zip(self.rows, self.lines)
        ]

    def overshoots(self, t: Value, x: Vector, u: Vector) -> list[Value]:
        return [load - cap for load, cap in zip(self.loads(t, x, u), self.capacities(t))]

    def excesses(self, t: Value, x: Vector, u: Vector, excess: Value) -> list[Value]:
        """Those that the functions get. The kernel gives a plain limit's; a list gives them all."""
        if not (isinstance(excess, list) or self.plain) and self.felt:
            excess = list(map(positive_part, self.overshoots(t, x, u)))
        return [excess[i] if isinstance(excess, list) else excess for i in self.felt]

    def series(self, t: Array, x: Array, u: Array) -> dict[str, Array]:
        """`load` and `capacity`, then `load_2` and `capacity_2`, and so on."""
        pairs = zip(self.loads(t, x, u), self.capacities(t))
        return {
            name + f"_{i}" * (i > 1): value * np.ones_like(t)
            for i, pair in enumerate(pairs, 1)
            for name, value in zip(("load", "capacity"), pair)
        }


def entry(shapes: Any, packed: Any, name: str) -> Value:
    """A number, a vector or one of a vector's entries."""
    if name in shapes.shapes:
        return getattr(packed, name)
    whole = next(whole for whole, parts in shapes.parts.items() if name in parts)
    return getattr(packed, whole).flat[shapes.parts[whole].index(name)]
