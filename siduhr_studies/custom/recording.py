"""Turns a user's function of one instant into plain arithmetic, and checks that the two agree.

There are three ways, and the first that works is used: the function as it is, on terms; a copy in
which libraries accept terms; and, where it needs a real t, that copy afresh at each time.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from numbers import Real
from typing import Any

import numpy as np

from siduhr_kernel.derivatives.unroll import compiled
from siduhr_kernel.errors import InputError, quote
from siduhr_kernel.problem import Value, Vector

from .equations import SMOOTH, Equation, EquationError
from .rebinding import rebound
from .smooth import Stepped, choose
from .stakes import finite
from .terms import MOST_BRANCHES, Kink, Recorder, Term, picked

Point = tuple[float, Vector, Vector, Vector]  # t, x, u, the excess of each limit
Call = Callable[[Equation, Value, Vector, Vector, Vector], list[Value]]
Flat = Callable[..., tuple[list[Value]]]
PROBES = 200  # times at which a function that needs a real t shows its formulas


@dataclass
class Recording:
    """Runs on floats, arrays, jets and symbols, and gives a list."""

    flat: Flat
    jumps: bool  # whether it may jump as time passes

    def __call__(self, t: Value, x: Vector, u: Vector, excess: Vector) -> list[Value]:
        return self.flat([t], x, u, excess)[0]


def record(equation: Equation, call: Call, points: Sequence[Point], end: float) -> Recording:
    """`call` gives an equation's outputs at an instant. The recording is checked at the points."""
    sizes, faults = [len(part) for part in points[0][1:]], list[Exception]()
    for attempt in attempts(equation, call, sizes, end):
        try:
            with np.errstate(all="ignore"):
                check(recording := attempt(), equation, call, points)
            return recording
        except InputError as error:
            faults.append(error)
            if isinstance(error.__cause__, Kink) and len(faults) > 1:  # not just a library's own
                break
    raise explained(faults[-1])


def attempts(
    equation: Equation, call: Call, sizes: list[int], end: float
) -> Iterator[Callable[[], Recording]]:
    yield partial(at_any_time, partial(call, equation), sizes)
    twin = partial(call, equation.twin(rebound(equation.function)))
    yield partial(at_any_time, twin, sizes)
    if "t" in equation.wanted:
        yield partial(time_by_time, twin, sizes, end)


def terms(tape: Recorder, group: list[Any]) -> list[Term]:
    return [Term(tape, symbol.name) for symbol in group]


def at_any_time(function: Callable[..., list[Value]], sizes: list[int]) -> Recording:
    """Each way through the function's tests of t is recorded, and the ways are joined."""
    tape, calls = Recorder(), 0
    tape.timely.add("a0_0")

    def ways(answers: dict[str, bool], *groups: list[Any]) -> list[Value]:
        nonlocal calls
        if (calls := calls + 1) > 2 * MOST_BRANCHES:
            raise InputError("The function branches on t too often.")
        tape.answers, tape.asked = dict(answers), []
        (t,), *others = (terms(tape, group) for group in groups)
        outputs, asked = function(t, *others), tape.asked
        for i, condition in reversed([*enumerate(asked)]):
            before = answers | {earlier.name: True for earlier in asked[:i]}
            otherwise = ways(before | {condition.name: False}, *groups)
            outputs = [picked(condition, a, b) for a, b in zip(outputs, otherwise)]
        return outputs

    source = tape.record(lambda *groups: [ways({}, *groups)], 1, *sizes)
    # NumPy's numbers give inf for a division by zero, where Python's would raise.
    return Recording(
        tape.function(source, lambda c: c if callable(c) else np.float64(c)), tape.jumps
    )


class Slots(Recorder):
    """Gives each number a name of its own, so that other numbers give the same source."""

    def __init__(self) -> None:
        super().__init__()
        self.values: list[Any] = []

    def name_of(self, value: Any) -> str:
        if isinstance(value, Term) or hasattr(value, "tape"):
            return str(value.name)
        self.values.append(value if callable(value) else float(value))
        return f"c{len(self.values) - 1}"


def time_by_time(function: Callable[..., list[Value]], sizes: list[int], end: float) -> Recording:
    """The function is recorded at each time that is asked for. Its numbers become inputs."""

    @lru_cache(maxsize=200_000)
    def at(t: float) -> tuple[str, list[Any]]:
        tape = Slots()
        source = tape.record(lambda *all: [function(t, *(terms(tape, g) for g in all))], *sizes)
        return sources.setdefault(source, source), tape.values

    sources: dict[str, str] = {}
    formulas = dict(map(at, np.linspace(0, end, PROBES + 1).tolist()))

    @cache
    def number(source: str, slot: int) -> Stepped:
        """A formula's number at each time; for slot −1, whether that formula holds."""

        def one(t: float) -> float:
            if (found := at(min(max(t, 0.0), end)))[0] not in formulas:
                raise InputError(f"The model's formula changes for only a moment, at t = {t:.4g}.")
            return (1.0 if slot < 0 else found[1][slot]) if found[0] == source else 0.0

        each = np.frompyfunc(one, 1, 1)
        return Stepped(lambda t: np.asarray(each(t), float))

    def flat(time: list[Value], *groups: Vector) -> tuple[list[Value]]:
        outputs: list[Value] = []
        for source, values in formulas.items():
            scope = {
                f"c{i}": v if callable(v) else number(source, i)(*time)
                for i, v in enumerate(values)
            }
            exec(compiled(source), scope)
            (own,), holds = scope["unrolled"](*groups), number(source, -1)(*time)
            outputs = [choose(holds, a, b) for a, b in zip(own, outputs)] or own
        return (outputs,)

    return Recording(flat, True)


def check(recording: Recording, equation: Equation, call: Call, points: Sequence[Point]) -> None:
    """The recording, run on all points at once, must give what plain calls on floats give."""
    columns = [np.array(part, float).T for part in zip(*points)]
    fast = np.array(np.broadcast_arrays(columns[0], *recording(*columns))[1:]).T
    if not fast.size or np.array_equal(fast, equation.checked):  # or is as it was the last time
        return
    slack = 1e-7 * abs(fast) + 1e-11 * finite(fast).max(axis=0)
    for (t, *others), row, allowed in zip(points, fast, slack):
        for kind in (float, np.float64):  # they differ in what ~ and + do to a comparison
            try:
                wanted = np.array(call(equation, kind(t), *map(np.array, others)), float)
            except (EquationError, TypeError):  # as math.log fails where np.log gives NaN
                break
            if ((abs(row - wanted) <= allowed) & np.isfinite(row) | ~np.isfinite(wanted)).all():
                break
        else:
            raise InputError(
                f"{equation.role} gives {quote(wanted.tolist())} at t = {t:.4g}, but what was "
                f"recorded of it gives {quote(row.tolist())}. It must depend on its arguments "
                "alone: not on chance, on earlier calls, or on their types."
            )
    equation.checked = fast


def numbers(names: Sequence[str], values: list[Value]) -> list[Value]:
    """The values, if each is one number. `names` start the sentences that say otherwise."""
    values = [v[()] if isinstance(v, np.ndarray) and not v.ndim else v for v in values]
    for name, value in zip(names, values):
        if not isinstance(value, Real | np.bool_ | Term):
            raise InputError(f"{name} is {quote(value)}, but must be one number.")
    return values


def explained(fault: Exception) -> Exception:
    """The function ran on numbers, so the fault lies in what it does to a state or a lever."""
    if not isinstance(fault, EquationError):
        return fault
    cause, start = fault.__cause__, f"{fault.role} cannot be differentiated{fault.where}"
    if isinstance(cause, Kink):
        return InputError(f"{start}: a state or a lever meets a kink or a jump ({cause}). {SMOOTH}")
    return InputError(
        f"{start}: a state or a lever is handed to something that takes only plain numbers "
        f"({type(cause).__name__}: {cause}). Leave out any float(), and write that step with "
        "arithmetic and NumPy's functions."
    )
