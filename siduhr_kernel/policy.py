"""A policy: the value of each lever on each interval of time."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, quote
from .problem import Array


class Policy(Mapping[str, Array]):
    """Levers that are held constant between given days; it reads like a dict of arrays.

    `Policy([0, 55, 700], lockdown=[0.8, 0])` locks down for 55 days. `day` has the n + 1 edges,
    and each lever has n values, or one number for all. A lever that is left out follows the
    scenario, and the last values hold until the horizon.
    """

    def __init__(self, day: ArrayLike, **levers: ArrayLike) -> None:
        self.day = numbers("day", day)
        if self.day.ndim != 1 or len(self.day) < 2 or self.day[0] or min(np.diff(self.day)) <= 0:
            raise InputError(f"day is {quote(self.day.tolist())}, but must rise from 0.")
        self.levers = {name: self._per_interval(name, values) for name, values in levers.items()}

    def _per_interval(self, name: str, values: ArrayLike) -> Array:
        array, n = numbers(name, values), len(self.day) - 1
        if array.shape not in ((), (n,)):
            raise InputError(f"{name} has {array.size} values, but needs {n}, one an interval.")
        return array * np.ones(n)

    def __getitem__(self, lever: str) -> Array:
        return self.levers[lever]

    def __iter__(self) -> Iterator[str]:
        return iter(self.levers)

    def __len__(self) -> int:
        return len(self.levers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Policy) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return f"<Policy of {', '.join(self)} on {len(self.day) - 1} intervals>"

    def at(self, lever: str, t: ArrayLike) -> Array:
        """The lever's value at each time."""
        return self[lever][np.searchsorted(self.day[1:-1], t, side="right")]

    def to_dict(self) -> dict[str, list[float]]:
        """The days and levers as lists, ready for JSON; `Policy(**that)` restores it."""
        return {name: values.tolist() for name, values in {"day": self.day, **self.levers}.items()}


def numbers(name: str, values: ArrayLike) -> Array:
    try:
        array = np.array(values, dtype=float)
        if np.isfinite(array).all():
            return array
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} is {quote(values)}, but must hold finite numbers only.")
