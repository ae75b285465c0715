"""A speed-up only: turns a function of plain arithmetic into one flat list of operations.

A Runge–Kutta step on floats spends two thirds of its time on calls, loops and tuples. Running it
once on symbols records just the arithmetic, in the same order, so the answers do not change.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from types import CodeType
from typing import Any

RESULT = re.compile(r"v\d+")


def records(template: str) -> Callable[..., "Symbol"]:
    def operation(self: "Symbol", *others: object) -> "Symbol":
        tape = self.tape
        expression = template.format(self.name, *map(tape.name_of, others))
        return Symbol(tape, tape.lines.setdefault(expression, f"v{len(tape.lines)}"))

    return operation


class Symbol:
    """Stands for a number. It cannot be compared, so a function that branches is not recorded."""

    __array_ufunc__ = None

    def __init__(self, tape: "Tape", name: str) -> None:
        self.tape, self.name = tape, name

    __add__, __radd__ = records("{0} + {1}"), records("{1} + {0}")
    __sub__, __rsub__ = records("{0} - {1}"), records("{1} - {0}")
    __mul__, __rmul__ = records("{0} * {1}"), records("{1} * {0}")
    __truediv__, __rtruediv__ = records("{0} / {1}"), records("{1} / {0}")
    __pow__, __neg__, __abs__ = records("{0} ** {1}"), records("-{0}"), records("abs({0})")

    def __bool__(self) -> bool:
        raise TypeError("A symbol has no value.")

    def __eq__(self, other: object) -> bool:
        return bool(self)


class Tape:
    """Each distinct operation in order, with the name of its result, and the constants."""

    def __init__(self) -> None:
        self.lines: dict[str, str] = {}
        self.constants: dict[float, str] = {}

    def name_of(self, value: Any) -> str:
        if isinstance(value, Symbol):
            return value.name
        return self.constants.setdefault(float(value), f"c{len(self.constants)}")


@lru_cache(maxsize=32)
def compiled(source: str) -> CodeType:
    """The source as code, with each result that is used only once written where it is used."""
    uses, pending, lines = Counter(RESULT.findall(source)), dict[str, str](), []
    for line in source.splitlines():
        name, _, expression = line.partition(" = ")
        expression = RESULT.sub(lambda found: pending.pop(found[0], found[0]), expression)
        if uses[name] == 2 and len(expression) < 200:
            pending[name] = f"({expression})"
        else:
            lines.append(f"{name} = {expression}" if expression else line)
    return compile("\n    ".join(lines), "<unrolled>", "exec")


def unroll(function: Callable[..., Any], *sizes: int) -> Callable[..., Any]:
    """A faster twin of a function from lists of these sizes to lists; failing that, itself."""
    tape = Tape()
    inputs = [[Symbol(tape, f"a{i}_{j}") for j in range(size)] for i, size in enumerate(sizes)]
    try:
        outputs = [f"[{', '.join(map(tape.name_of, values))}]" for values in function(*inputs)]
    except Exception:  # it needs real numbers; any true error comes up again when it gets them
        return function
    lines = [f"def unrolled({', '.join(f'a{i}' for i in range(len(sizes)))}):"]
    lines += [f"[{', '.join(s.name for s in group)}] = a{i}" for i, group in enumerate(inputs)]
    lines += [f"{name} = {expression}" for expression, name in tape.lines.items()]
    scope: dict[str, Any] = {name: value for value, name in tape.constants.items()}
    exec(compiled("\n".join([*lines, f"outputs = {', '.join(outputs)}", "return outputs"])), scope)
    return scope["unrolled"]
