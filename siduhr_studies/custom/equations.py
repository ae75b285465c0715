"""Calls a student's functions, and words what goes wrong inside them."""

import copy
import inspect
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from siduhr_kernel.errors import InputError, quote
from siduhr_kernel.problem import Value

Function = Callable[..., Any]
ARGUMENTS = ("t", "x", "u", "excess")
SMOOTH = (
    "They may go through arithmetic and smooth functions, but not through if, min, max, abs, round "
    "or where. Round the corner off, or declare it as a Limit and use its excess."
)


class Equation:
    """A function that names the arguments it wants, in any order."""

    def __init__(self, role: str, function: Function, offered: Sequence[str] = ARGUMENTS) -> None:
        if not callable(function):
            raise InputError(f"{role} is {quote(function)}, but must be a function.")
        self.role, self.function, self.wanted = role, function, list[str]()
        self.checked = np.zeros(0)  # what its recording gave when that was last checked
        for name, parameter in inspect.signature(function).parameters.items():
            if name in offered:
                self.wanted.append(name)
            elif parameter.default is parameter.empty:
                raise InputError(
                    f"{role} takes {name!r}, but its arguments must be among {', '.join(offered)}."
                )

    def twin(self, function: Function) -> "Equation":
        """The same equation with another function that takes the same arguments."""
        other = copy.copy(self)
        other.function = function
        return other

    def __call__(self, **offered: Value) -> Any:
        try:
            return self.function(**{name: offered[name] for name in self.wanted})
        except Exception as error:
            raise EquationError(self.role, error, advice(error, offered)) from error


def advice(error: Exception, offered: Mapping[str, Value]) -> str:
    """What the usual slips mean."""
    if re.search(r"bitwise_xor|for \^", str(error)):
        return "Write ** for a power."
    if re.search("tuple|sequence|'[xu]'", str(error)):
        return spelled_out(offered)
    return ""


def spelled_out(offered: Mapping[str, Value]) -> str:
    names = [f"{v}.{name}" for v in "xu" if v in offered for name in offered[v]._fields]
    return f"Pick one by its name: {', '.join(names)}."


class EquationError(InputError):
    """An error inside a student's function, with the line that raised it."""

    def __init__(self, role: str, cause: Exception, advice: str) -> None:
        frames = traceback.extract_tb(cause.__traceback__)[1:]
        lines = [
            f.line
            for f in frames
            if f.line and not re.search("siduhr_(kernel|studies)", f.filename)
        ][:1]
        self.role, self.where = role, "".join(f" in `{line}`" for line in lines)
        words = f"{role} fails{self.where}: {type(cause).__name__}: {cause}"
        super().__init__(f"{words.rstrip('.')}. {advice}".strip())


def in_order(role: str, values: Any, names: Sequence[str]) -> list[Value]:
    """One value for each name, from a dict or a list."""
    if isinstance(values, Mapping):
        for name in values.keys() - set(names):
            raise InputError(f"{role} returns {quote(name)}, which is none of {', '.join(names)}.")
        if missing := [name for name in names if name not in values]:
            raise InputError(f"{role} returns nothing for {', '.join(missing)}.")
        return [values[name] for name in names]
    if values is None:
        raise InputError(f"{role} returns None: is its return statement missing?")
    listed = isinstance(values, list | tuple)
    if isinstance(values, np.ndarray) and values.size == len(names):
        values = values.ravel()  # a column, or the 1 × 1 result of x.T @ Q @ x
    values = list(values) if listed or np.ndim(values) == 1 else [values]
    if len(values) != len(names):
        raise InputError(
            f"{role} returns a list of length {len(values)}, but needs length {len(names)}: "
            f"one value for each of {', '.join(names)}."
        )
    return values
