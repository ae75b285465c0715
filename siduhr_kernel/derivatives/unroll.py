"""A speed-up only: turns a function of plain arithmetic into one flat list of operations.

A Runge–Kutta step, or a pass on jets, spends most of its time on calls, loops and tuples. Running
it once on symbols records just the arithmetic that its outputs need, so the answers do not change.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from types import CodeType
from typing import Any

import numpy as np

from .jets import OPERATORS, Jet, operate

RESULT = re.compile(r"v\d+")


def records(template: str, neutral: float | None = None) -> Callable[..., Any]:
    """An operator that writes itself on the tape, unless its other operand changes nothing."""

    def operation(self: "Symbol", other: Any = 0.0) -> Any:
        if isinstance(other, Symbol):
            return self.tape.write(template.format(self.name, other.name))
        if isinstance(other, Jet):
            return NotImplemented
        if other == neutral:
            return self
        if other == 0 and "*" in template.split():
            return 0.0
        return self.tape.write(template.format(self.name, self.tape.name_of(other)))

    return operation


class Symbol:
    """Stands for a number. It cannot be compared, so a function that branches is not recorded."""

    __slots__ = ("name", "tape")

    def __init__(self, tape: "Tape", name: str) -> None:
        self.tape, self.name = tape, name

    __add__ = __radd__ = records("{0} + {1}", 0)
    __mul__ = __rmul__ = records("{0} * {1}", 1)
    __sub__, __rsub__ = records("{0} - {1}", 0), records("{1} - {0}")
    __truediv__, __rtruediv__ = records("{0} / {1}", 1), records("{1} / {0}")
    __pow__, __neg__, __abs__ = records("{0} ** {1}", 1), records("-{0}"), records("abs({0})")

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any) -> Any:
        if function in OPERATORS:
            return operate(self, function, inputs)
        assert getattr(np, function.__name__) is function
        arguments = ", ".join(map(self.tape.name_of, inputs))
        return self.tape.write(f"np.{function.__name__}({arguments})")

    def __bool__(self) -> bool:
        raise TypeError("A symbol has no value.")

    def __eq__(self, other: object) -> bool:
        return bool(self)


class Tape:
    """Each distinct operation in order, with the name of its result, and the constants."""

    def __init__(self) -> None:
        self.lines: dict[str, str] = {}
        self.constants: dict[float, str] = {}

    def write(self, expression: str) -> Symbol:
        return Symbol(self, self.lines.setdefault(expression, f"v{len(self.lines)}"))

    def name_of(self, value: Any) -> str:
        if isinstance(value, Symbol):
            return value.name
        return self.constants.setdefault(float(value), f"c{len(self.constants)}")

    def record(self, function: Callable[..., Any], *sizes: int) -> str:
        """The source of a flat twin of a function from lists of these sizes to lists."""
        inputs = [[Symbol(self, f"a{i}_{j}") for j in range(size)] for i, size in enumerate(sizes)]
        outputs = [f"[{', '.join(map(self.name_of, values))}]," for values in function(*inputs)]
        lines = [f"def unrolled({', '.join(f'a{i}' for i in range(len(sizes)))}):"]
        lines += [f"[{', '.join(s.name for s in group)}] = a{i}" for i, group in enumerate(inputs)]
        lines += [f"{name} = {expression}" for expression, name in self.lines.items()]
        return "\n".join([*lines, f"outputs = {' '.join(outputs)}", "return outputs"])


@lru_cache(maxsize=64)
def compiled(source: str) -> CodeType:
    """The source as code, without results that are never used, and with those used once inline."""
    uses, needed = Counter[str](), []
    for name, _, expression in (line.partition(" = ") for line in reversed(source.splitlines())):
        if uses[name] or not RESULT.fullmatch(name):
            uses.update(RESULT.findall(expression))
            needed.append((name, expression))
    pending, lines = dict[str, str](), []
    for name, expression in reversed(needed):
        expression = RESULT.sub(lambda found: pending.pop(found[0], found[0]), expression)
        if uses[name] == 1 and len(expression) < 200:
            pending[name] = f"({expression})"
        else:
            lines.append(f"{name} = {expression}" if expression else name)
    return compile("\n    ".join(lines), "<unrolled>", "exec")


def unroll(function: Callable[..., Any], *sizes: int) -> Callable[..., Any]:
    """A faster twin of a function from lists of these sizes to lists; failing that, itself."""
    tape = Tape()
    try:
        source = tape.record(function, *sizes)
    except Exception:  # it needs real numbers; any true error comes up again when it gets them
        return function
    scope: dict[str, Any] = {name: value for value, name in tape.constants.items()} | {"np": np}
    exec(compiled(source), scope)
    return scope["unrolled"]
