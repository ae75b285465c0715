"""Named numbers and vectors, as the user sees them, and as the flat list that the solvers see."""

from collections import namedtuple
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from siduhr_kernel.errors import InputError, quote
from siduhr_kernel.problem import Value, Vector

from .equations import in_order
from .terms import holds_terms, objects, promoted


class Shapes:
    """The entries of a vector `S` are called `S_0`, `S_1` and so on."""

    def __init__(self, kind: str, shapes: Mapping[str, tuple[int, ...]]) -> None:
        self.shapes = dict(shapes)
        self.parts = {
            name: ["_".join(map(str, (name, *i))) for i in np.ndindex(shape)]
            for name, shape in shapes.items()
        }
        self.names = tuple(part for parts in self.parts.values() for part in parts)
        self.vectors = [name for name, shape in shapes.items() if shape]
        # A vector comes as a fresh copy each time, so that `N = x.S; N += x.I` leaves x.S alone.
        copies = {
            name: property(partial(copy_of, i)) for i, name in enumerate(shapes) if shapes[name]
        }
        self.tuple = type(kind, (namedtuple(kind, list(shapes)),), copies | {"__slots__": ()})

    def packed(self, flat: Vector) -> Any:
        """The `x` or `u` of a user's function."""
        if not self.vectors:
            return self.tuple(*flat)
        rest = iter(flat)

        def take(name: str, shape: tuple[int, ...]) -> Value:
            values = [next(rest) for _ in self.parts[name]]
            array = promoted(objects(values)) if holds_terms(values) else np.array(values, float)
            return array.reshape(shape) if shape else values[0]

        return self.tuple(*(take(*pair) for pair in self.shapes.items()))

    def flat(self, role: str, values: Any) -> list[Value]:
        """One value for each entry, from what a user's function returns."""
        if not self.vectors:
            return in_order(role, values, self.names)
        if isinstance(values, list | tuple | np.ndarray):
            if len(self.shapes) == 1 or all(np.ndim(value) == 0 for value in values):
                values = objects(values).ravel().tolist()
                if len(values) != len(self.shapes) or len(values) == len(self.names):
                    return in_order(role, values, self.names)
        elif isinstance(values, Mapping) and values.keys() == set(self.names):
            return in_order(role, values, self.names)
        flat: list[Value] = []
        for (name, shape), value in zip(
            self.shapes.items(), in_order(role, values, [*self.shapes])
        ):
            if np.shape(value) not in (shape, ()):
                raise InputError(
                    f"{role} returns an array of shape {np.shape(value)} for {name}, "
                    f"which has shape {shape}."
                )
            flat += np.broadcast_to(objects(value), shape).ravel().tolist()
        return flat

    def grouped(self, rows: Mapping[str, Any]) -> dict[str, Any]:
        """For each vector, its entries' rows as one array."""
        return {
            name: np.reshape([rows[part] for part in self.parts[name]], (*self.shapes[name], -1))
            for name in self.vectors
        }


def copy_of(position: int, packed: Any) -> Any:
    return packed[position].copy()


def shape_of(role: str, value: Any) -> tuple[int, ...]:
    try:
        if np.size(value):
            return np.shape(value)
    except ValueError:
        pass
    raise InputError(f"{role} is {quote(value)}, but must be a number or a full list of numbers.")


class ByName(dict[str, Any]):
    """Rows by entry, which also gives all of a vector's rows for the vector's name."""

    shapes: Shapes

    def __missing__(self, name: str) -> Any:
        return self.shapes.grouped(self)[name]
