"""What a plan must respect: limits along the way, and where the states must end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from siduhr_kernel.errors import unknown
from siduhr_kernel.scenario.rules import Number, is_number, refuse
from siduhr_kernel.scenario.schedule import Schedule

from .equations import Function
from .shapes import Shapes

FINITE = Number(-1e15, 1e15)


@dataclass(frozen=True)
class Limit:
    """A capacity for a state or a lever, given by its name, or for a function of t, x and u.

    A hard limit is never passed. A soft one may be, and the model's functions say what the
    `excess`, max(load − capacity, 0), does and costs. The capacity is a number or a schedule.
    """

    load: str | Function
    capacity: Schedule
    hard: bool = True


class Final(NamedTuple):
    """One state must end from `low` to `high`."""

    state: str
    low: float
    high: float

    def miss(self, value: float) -> float:
        return max(self.low - value, value - self.high, 0)

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.state} = {self.low:g}"
        if self.high == np.inf:
            return f"{self.state} ≥ {self.low:g}"
        return f"{self.low:g} ≤ " * (self.low > -np.inf) + f"{self.state} ≤ {self.high:g}"


def span(role: str, given: Any, fixing: str) -> tuple[float, float]:
    """A number, or a pair (lowest, highest) in which either end may be infinite."""
    ends = (given, given) if is_number(given) else given
    if isinstance(ends, Sequence | np.ndarray) and len(ends) == 2:
        low, high = (
            free
            if end is None or (is_number(end) and end == free)
            else FINITE(f"A bound of {role}", end)
            for end, free in zip(ends, (-np.inf, np.inf))
        )
        if low <= high:
            return low, high
    raise refuse(
        role[0].upper() + role[1:], given, f"a pair (lowest, highest), or a number {fixing}"
    )


def finals(given: object, states: Shapes) -> list[Final]:
    """For a vector, a number or a tuple holds for each entry, and a list has one item for each."""
    if not isinstance(given, Mapping):
        raise refuse("final", given, 'a dict, such as {"p": 0}')
    found = []
    for name, ends in given.items():
        if name not in (*states.shapes, *states.names):
            raise unknown("state", name, states.shapes)
        parts = states.parts.get(name, [name])
        each = name in states.vectors and isinstance(ends, list | np.ndarray)
        if each and len(ends) != len(parts):
            raise refuse(f"The final {name}", ends, f"a list of {len(parts)}, one for each entry")
        for part, end in zip(parts, ends if each else [ends] * len(parts)):
            found.append(Final(part, *span(f"the final {part}", end, "to end at")))
    return found
