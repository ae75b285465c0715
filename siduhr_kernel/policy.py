"""A policy: the value of each lever on each interval of time."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, quote, unknown
from .problem import Array, Problem
from .scenario.rules import Number
from .support import mesh as meshes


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


def policy_of(problem: Problem, mesh: Array, rows: Iterable[ArrayLike]) -> Policy:
    return Policy(mesh, **dict(zip(problem.levers, rows, strict=True)))


def complete(problem: Problem, policy: object) -> Policy:
    """A policy for every lever up to the problem's end: the given levers, and the fixed ones."""
    policy = Policy([0, problem.end]) if policy is None else policy
    if not isinstance(policy, Policy):
        raise InputError(f"The policy is {quote(policy)}, but must be a Policy.")
    for lever, values in policy.items():
        if lever not in problem.levers:
            raise unknown("lever", lever, problem.levers)
        for extreme in (values.min(), values.max()):
            Number(*problem.range_of(lever), "share")(lever, float(extreme))
    missing = [i for i, lever in enumerate(problem.levers) if lever not in policy]
    # A lever on a schedule is held at its mean over each time step.
    mesh = meshes.uniform(problem, problem.step)
    lower, upper = problem.bounds(mesh)
    for i in missing:
        if np.any(lower[i] < upper[i]):
            free = '"optimize"' if hasattr(problem, "scenario") else "free"
            raise InputError(
                f"{problem.levers[i]} is {free}, but a simulation needs its values: "
                "fix it, give a Policy, or call solve."
            )
    moves = mesh[1:-1][np.diff(lower[missing]).any(axis=0)]
    days = policy.day[policy.day < problem.end]
    mesh = np.unique(np.r_[days, moves, problem.horizon, problem.end])
    levers = dict(zip(problem.levers, problem.bounds(mesh)[0]))
    for lever in policy:
        given = policy.at(lever, meshes.midpoints(mesh))
        levers[lever] = np.where(mesh[:-1] < problem.horizon, given, levers[lever])
    return Policy(mesh, **levers)
