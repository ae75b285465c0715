"""A speed-up only: turns a function of plain arithmetic into one flat list of operations.

A Runge–Kutta step, or a pass on jets, spends most of its time on calls, loops and tuples. Running
it once on symbols records just the arithmetic that its outputs need, so the answers do not change.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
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
    __neg__, __abs__ = records("-{0}"), records("abs({0})")

    def __pow__(self, p: Any) -> Any:
        if isinstance(p, int | float) and p in (1, 2, 0.5):
            return self if p == 1 else self * self if p == 2 else self.tape.call(np.sqrt, [self])
        return self.tape.call(np.power, [self, p])  # Python's own ** can give a complex number

    def __rpow__(self, base: Any) -> Any:
        return self.tape.call(np.power, [base, self])

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any) -> Any:
        if function in OPERATORS:
            return operate(self, function, inputs)
        return self.tape.call(function, inputs)

    def __bool__(self) -> bool:
        raise TypeError("A symbol has no value.")

    def __eq__(self, other: object) -> bool:
        return bool(self)


class Tape:
    """Each distinct operation in order, with the name of its result, and the constants."""

    def __init__(self) -> None:
        self.lines: dict[str, str] = {}
        self.constants: dict[Any, str] = {}

    def write(self, expression: str) -> Symbol:
        return Symbol(self, self.lines.setdefault(expression, f"v{len(self.lines)}"))

    def call(self, function: Callable[..., Any], inputs: Iterable[Any]) -> Symbol:
        """Write down a call of a function that treats each entry of an array alike."""
        return self.write(f"{self.name_of(function)}({', '.join(map(self.name_of, inputs))})")

    def name_of(self, value: Any) -> str:
        if isinstance(value, Symbol):
            return value.name
        key = value if callable(value) else float(value)
        return self.constants.setdefault(key, f"c{len(self.constants)}")

    def symbols(self, *sizes: int) -> list[list[Symbol]]:
        """Lists of inputs. The third one of the first list is called a0_2."""
        return [[Symbol(self, f"a{i}_{j}") for j in range(size)] for i, size in enumerate(sizes)]

    def listed(self, values: Iterable[Any]) -> str:
        return f"[{', '.join(map(self.name_of, values))}]"

    def record(self, function: Callable[..., Any], *sizes: int) -> str:
        """The source of a flat twin of a function from lists of these sizes to lists."""
        inputs = self.symbols(*sizes)
        outputs = [f"{self.listed(values)}," for values in function(*inputs)]
        lines = [f"def unrolled({', '.join(f'a{i}' for i in range(len(sizes)))}):"]
        lines += [f"{self.listed(group)} = a{i}" for i, group in enumerate(inputs)]
        lines += [f"{name} = {expression}" for expression, name in self.lines.items()]
        return "\n".join([*lines, f"outputs = {' '.join(outputs)}", "return outputs"])

    def function(self, source: str, convert: Callable[[Any], Any] = lambda c: c) -> Any:
        """The function that a source defines, with this tape's constants, converted if need be."""
        scope = {name: convert(c) for c, name in self.constants.items()}
        exec(compiled(source), scope)
        return scope["unrolled"]


@lru_cache(maxsize=64)
def compiled(source: str) -> CodeType:
    """The source as code, without results that are never used, and with those used once inline."""
    uses, needed = Counter[str](), []
    for name, _, expression in (line.partition(" = ") for line in reversed(source.splitlines())):
        if uses[name.strip()] or not RESULT.fullmatch(name.strip()):
            uses.update(RESULT.findall(expression))
            needed.append((name, expression))
    pending, lines = dict[str, str](), []
    for name, expression in reversed(needed):
        expression = RESULT.sub(lambda found: pending.pop(found[0], found[0]), expression)
        if uses[name.strip()] == 1 and len(expression) < 200:
            pending[name.strip()] = f"({expression})"
        else:
            lines.append(f"{name} = {expression}" if expression else name)
    return compile("\n    ".join(lines), "<unrolled>", "exec")


def unroll(function: Callable[..., Any], *sizes: int, arrays: bool = False) -> Callable[..., Any]:
    """A faster twin of a function from lists of these sizes to lists; failing that, itself."""
    tape = Tape()
    try:
        source = tape.record(function, *sizes)
    except Exception:  # it needs real numbers; any true error comes up again when it gets them
        return function
    # With arrays, NumPy's own numbers are faster than floats.
    return tape.function(source, lambda c: np.array(c) if arrays and not callable(c) else c)
