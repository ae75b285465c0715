"""A speed-up only: a time step, repeated on floats in one flat loop.

What does not depend on the states, such as a seasonal rate, is computed beforehand for all steps.
"""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ..problem import Array, Problem, Vector
from .unroll import Symbol, Tape

NAME = re.compile(r"\b(?:v\d+|a\d_\d+)")
Row = tuple[float, ...]


class Loop:
    """Repeats x = step(x, row, held): each step has its own row, and all share `held`."""

    def __init__(self, step: Callable[[Vector, Vector, Vector], Vector], *sizes: int) -> None:
        self.step = step
        self.prepare: Callable[..., Vector] = lambda table: table
        self.run: Callable[..., Vector] = self.plainly
        with suppress(Exception):  # it needs real numbers; a true error comes up again with them
            (self.prepare, self.quick, self.careful), self.run = self.record(*sizes), self.flatly

    def flatly(self, x: Vector, rows: list[Row], held: Vector, path: list[float]) -> Vector:
        length = len(path)
        try:
            return self.quick(x, rows, held, path)
        except (ArithmeticError, ValueError):  # floats raise where NumPy gives inf or NaN
            del path[length:]
            with np.errstate(all="ignore"):
                return self.careful(np.array(x), np.array(rows), np.array(held), path)

    def plainly(self, x: Vector, rows: Iterable[Row], held: Vector, path: list[float]) -> Vector:
        """The last states. Those after each step are added to the path."""
        for row in rows:
            x = self.step(x, row, held)
            path += x
        return x

    def rows(self, table: Array) -> list[Row]:
        """What `run` needs for each step, from a table with one column a step."""
        with np.errstate(all="ignore"):
            return list(zip(*((row + 0 * table[0]).tolist() for row in self.prepare(table))))

    def record(self, *sizes: int) -> tuple[Callable[..., Vector], ...]:
        """Flat twins of the work before the loop, and of `plainly`."""
        tape = Tape()
        x, row, held = tape.symbols(*sizes)
        after = tape.listed(self.step(x, row, held))
        early, before, inside = {symbol.name for symbol in row}, list[str](), list[str]()
        for expression, name in tape.lines.items():
            if early.issuperset(NAME.findall(expression)):
                early.add(name)
            (before if name in early else inside).append(f"{name} = {expression}")
        inside.append(f"{tape.listed(x)} = x = {after}")
        used = early.intersection(NAME.findall(" ".join(inside)))
        handed = ", ".join(sorted(used) or [row[0].name])
        first = ["def unrolled(table):", f"{tape.listed(row)} = table", *before]
        second = ["def unrolled(x, rows, held, path):", f"{tape.listed(x)} = x"]
        second += [f"{tape.listed(held)} = held", f"for [{handed}] in rows:"]
        second += [f"    {line}" for line in (*inside, "path += x")]
        prepare = tape.function("\n".join([*first, f"outputs = [{handed}]", "return outputs"]))
        loop = "\n".join([*second, "return x"])
        return prepare, tape.function(loop, for_floats), tape.function(loop)


def for_floats(constant: Any) -> Any:
    """With floats, the math module's functions are faster than NumPy's."""
    twins = {np.exp: math.exp, np.log: math.log, np.sqrt: math.sqrt, np.power: math.pow}
    twins |= {np.sin: math.sin, np.cos: math.cos, np.tanh: math.tanh}
    return twins.get(constant, getattr(constant, "on_floats", constant))


def without_zeros(values: Vector, zero: Iterable[bool]) -> Vector:
    """With a plain 0 for each value that is known to be zero, so that no work is spent on it."""
    return [0.0 if known else value for value, known in zip(values, zero)]


def dormant(p: Problem, off: list[bool]) -> list[bool]:
    """Which states stay at zero while these levers are off, as I⁺ does without tests."""
    (t, excess), x, u = Tape().symbols(2, len(p.states), len(off))
    zero, before = [value == 0 for value in p.initial], [False] * len(x)
    try:
        while zero != before:
            rates = p.dynamics(t, without_zeros(x, zero), without_zeros(u, off), excess)
            still = [not isinstance(rate, Symbol) and rate == 0 for rate in rates]
            zero, before = [bool(a and b) for a, b in zip(zero, still)], zero
    except Exception:  # the equations need real numbers
        return [False] * len(x)
    return zero
