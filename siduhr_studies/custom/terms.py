"""Stand-ins for the time, states and levers of one instant, which note what is done to them.

A user's function is called with these, once. To NumPy each is a single number, so a sum runs over
the states and never over time. The notes, on a tape, are what the solvers then run on arrays.
"""

import operator
from collections.abc import Callable, Iterable
from functools import cache, partial, reduce
from typing import Any

import numpy as np
from scipy import special

from siduhr_kernel.derivatives.unroll import Symbol, Tape

from . import smooth
from .smooth import FORMULAS, SMOOTH, Smooth, Stepped

SIGNS = {np.add: "+", np.subtract: "-", np.multiply: "*", np.divide: "/"}
LOGIC = {np.bitwise_and: np.logical_and, np.bitwise_or: np.logical_or, np.invert: np.logical_not}
SPECIAL_AND_SMOOTH = set(dir(special)) - set(dir(np)) - {"huber", "gammasgn"}
COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
MOST_BRANCHES = 100
stepped = cache(Stepped)


class Kink(TypeError):
    """A state or a lever went through something that has a corner or a jump."""


class Opaque(TypeError):
    """Something needed a plain number."""


class Recorder(Tape):
    """A tape for terms. At an `if` on time it follows the `answers`, and then says yes."""

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[str, bool] = {}
        self.asked: list[Term] = []
        self.timely: set[str] = set()  # the names of what depends on time alone
        self.jumps = False  # whether anything may jump as time passes

    def note(self, expression: str, inputs: Iterable[Any]) -> "Term":
        term = Term(self, self.write(expression).name)
        if all(is_timely(value) for value in inputs):
            self.timely.add(term.name)
        return term

    def call(self, function: Callable[..., Any], inputs: Iterable[Any]) -> "Term":
        inputs = list(inputs)
        self.jumps |= isinstance(function, Stepped)
        names = ", ".join(map(self.name_of, inputs))
        return self.note(f"{self.name_of(function)}({names})", inputs)

    def decide(self, condition: "Term") -> bool:
        if condition.name not in self.answers:
            if len(self.answers) == MOST_BRANCHES:
                raise Opaque("it branches on t too often")
            self.answers[condition.name] = True
            self.asked.append(condition)
        return self.answers[condition.name]


def forwards(function: Any) -> Callable[..., Any]:
    return lambda *inputs: apply(function, *inputs)


def both_ways(function: Any) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return forwards(function), lambda self, other: apply(function, other, self)


class Term(Symbol):
    """One number. It never changes, so `N += x.I` makes a new one."""

    __slots__ = ()
    tape: Recorder
    ndim, shape, size = 0, (), 1

    __add__, __radd__ = both_ways(np.add)
    __sub__, __rsub__ = both_ways(np.subtract)
    __mul__, __rmul__ = both_ways(np.multiply)
    __truediv__, __rtruediv__ = both_ways(np.divide)
    __pow__, __rpow__ = both_ways(np.power)
    __mod__, __rmod__ = both_ways(np.mod)
    __floordiv__, __rfloordiv__ = both_ways(np.floor_divide)
    __and__, __rand__ = both_ways(np.logical_and)
    __or__, __ror__ = both_ways(np.logical_or)
    __lt__, __gt__ = both_ways(np.less)
    __le__, __ge__ = both_ways(np.less_equal)
    __eq__, __ne__ = forwards(np.equal), forwards(np.not_equal)
    __neg__, __pos__ = forwards(np.negative), forwards(np.positive)
    __abs__, __invert__ = forwards(np.absolute), forwards(np.logical_not)

    def __bool__(self) -> bool:
        if not is_timely(self):
            raise Kink("a test of its value")
        return self.tape.decide(self.tape.call(stepped(np.not_equal), [self, 0]))

    def __float__(self) -> float:
        raise Opaque("it is turned into a plain number")

    def __index__(self) -> int:
        if is_timely(self):
            raise Opaque("it is used as a whole number")
        raise Kink("rounding, as in an array that was made from whole numbers")

    def __round__(self, *_: object) -> int:
        return self.__index__()

    def __getattr__(self, name: str) -> Any:
        """NumPy takes the `exp` of an array of objects by calling each one's `exp()`, and so on."""
        if isinstance(function := getattr(np, name, None), np.ufunc):
            return lambda *others: apply(function, self, *others)
        if name in ("sum", "mean", "item", "copy", "astype"):
            return lambda *_, **__: self
        if name == "real":
            return self
        raise AttributeError(f"a number has no attribute {name!r}")

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return universal(function, method, *inputs, **options)

    def __array_function__(self, function: Any, _: object, inputs: Any, options: Any) -> Any:
        return general(function, *inputs, **options)


class Terms(np.ndarray):
    """An array of terms and plain numbers, on which all of NumPy's functions of a number work."""

    __array_ufunc__ = Term.__array_ufunc__  # type: ignore[assignment]
    __array_function__ = Term.__array_function__  # type: ignore[assignment]

    def astype(self, *arguments: Any, **options: Any) -> Any:
        floats = demoted(self)
        return self.copy() if floats is self else promoted(floats.astype(*arguments, **options))


def is_timely(value: Any) -> bool:
    return not isinstance(value, Term) or value.name in value.tape.timely


def holds_terms(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(map(holds_terms, value.flat))
    return any(map(holds_terms, value)) if isinstance(value, list | tuple) else type(value) is Term


def objects(value: Any) -> np.ndarray:
    """A plain array of objects, even for one term."""
    return np.asarray(value, dtype=object)


def promoted(value: Any) -> Any:
    """An array of floats or objects as one that can hold terms. Anything else stays as it is."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fO":
        return objects(value).view(Terms) if value.ndim else value[()]
    return value


def demoted(value: Any) -> Any:
    """The reverse, for arrays that hold no term after all."""
    if type(value) in (list, tuple):
        return type(value)(map(demoted, value))
    if isinstance(value, Terms) and not holds_terms(value):
        return np.array(objects(value).tolist()).reshape(value.shape)
    return value


def each(function: Callable[..., Any], *inputs: Any) -> Any:
    """A function of numbers, broadcast over arrays of them."""
    if all(isinstance(value, Term) or np.isscalar(value) for value in inputs):
        return function(*inputs)
    return promoted(np.frompyfunc(function, len(inputs), 1)(*map(objects, inputs)))


def apply(function: Any, *inputs: Any) -> Any:
    return each(lambda *numbers: applied(LOGIC.get(function, function), *numbers), *inputs)


def applied(function: Any, *inputs: Any) -> Any:
    """One of NumPy's or SciPy's functions of numbers, at single terms or numbers."""
    terms = [value for value in inputs if isinstance(value, Term)]
    if not terms:
        return function(*inputs)
    tape, (first, last) = terms[0].tape, (inputs[0], inputs[-1])
    if function in SIGNS:
        return tape.note(f"{tape.name_of(first)} {SIGNS[function]} {tape.name_of(last)}", inputs)
    if function is np.negative:
        return tape.note(f"-{first.name}", inputs)
    if function is np.power and isinstance(last, int):
        return tape.note(f"{first.name} ** {last}", inputs)
    if function is np.logaddexp:
        return last + applied(smooth.softplus, first - last)
    if function in FORMULAS:
        return FORMULAS[function](*inputs)
    if function in SMOOTH:
        return tape.call(SMOOTH[function], inputs)
    if len(terms) == 1 and function.__name__ in SPECIAL_AND_SMOOTH:
        fixed = [None if value is terms[0] else value for value in inputs]
        alone = Smooth(lambda z: function(*(z if v is None else v for v in fixed)))
        return tape.call(alone, terms)
    if all(map(is_timely, terms)):
        return tape.call(stepped(function), inputs)
    raise Kink("a comparison" if function in COMPARISONS else function.__name__)


def universal(function: Any, method: str, *inputs: Any, out: Any = None, **options: Any) -> Any:
    """NumPy's protocol for its functions of numbers: a call, a reduction, `@` and so on."""
    if not holds_terms(inputs):
        result = getattr(function, method)(*demoted(inputs), **options)
    elif method == "__call__" and function.signature is None:
        result = apply(function, *inputs)
    else:
        if method != "__call__" and function not in SIGNS:
            scalar = function
            function = np.frompyfunc(lambda a, b: apply(scalar, a, b), 2, 1, identity=None)
        result = getattr(function, method)(*map(objects, inputs), **options | {"dtype": None})
    if out is None:
        return promoted(result)
    out[0][...] = result
    return out[0]


def general(function: Any, *inputs: Any, **options: Any) -> Any:
    """Any other function of NumPy's or SciPy's."""
    if not holds_terms([inputs, list(options.values())]):
        plain = {key: demoted(value) for key, value in options.items()}
        return promoted(function(*demoted(inputs), **plain))
    if isinstance(function, np.ufunc):
        return universal(function, "__call__", *inputs, **options)
    if function in SPECIAL:
        return SPECIAL[function](*inputs, **options)
    options = {key: value for key, value in options.items() if key != "dtype"}
    try:
        return promoted(getattr(function, "_implementation", function)(*inputs, **options))
    except Kink:
        raise Kink(getattr(function, "__name__", "a test of its value")) from None


def picked(condition: Any, a: Any, b: Any) -> Any:
    if not isinstance(condition, Term):
        return a if condition else b
    if not is_timely(condition):
        raise Kink("where")
    return condition.tape.call(smooth.choose, [condition, a, b])


def interpolated(x: Any, *table: Any, **options: Any) -> Any:
    if holds_terms(table):
        raise Opaque("np.interp needs a table of plain numbers")
    table = tuple(np.array(column, float) if np.ndim(column) else column for column in table)
    line = Smooth(lambda t: np.interp(t, *table, **options))

    def at(t: Any) -> Any:
        if not is_timely(t):
            raise Kink("np.interp")
        return through(line, t)

    return each(at, x)


def through(function: Smooth, z: Any) -> Any:
    return z.tape.call(function, [z]) if isinstance(z, Term) else function(z)


def minor(matrix: Any, row: int, column: int) -> Any:
    return np.delete(np.delete(objects(matrix), row, 0), column, 1)


def determinant(matrix: Any) -> Any:
    if len(matrix) > 6:
        raise Opaque("a matrix that depends on the states may have 6 rows")
    if not len(matrix):
        return 1.0
    return sum((-1) ** j * a * determinant(minor(matrix, 0, j)) for j, a in enumerate(matrix[0]))


def inverse(matrix: Any) -> Any:
    if not holds_terms(matrix):
        return np.linalg.inv(demoted(matrix))
    span = range(len(matrix))
    signed = [[(-1) ** (i + j) * determinant(minor(matrix, j, i)) for j in span] for i in span]
    return promoted(objects(signed)) / determinant(matrix)


def log_sum_exp(values: Any) -> Any:
    return reduce(np.logaddexp, objects(values).flat)


def clipped(values: Any, low: Any, high: Any) -> Any:
    values = values if low is None else apply(np.maximum, values, low)
    return values if high is None else apply(np.minimum, values, high)


def as_terms(values: Any, *_: object, ndmin: int = 0, **__: object) -> Any:
    return promoted(np.array(values, dtype=object, ndmin=ndmin))


SPECIAL: dict[Any, Callable[..., Any]] = {
    np.array: as_terms,
    np.asarray: as_terms,
    np.float64: as_terms,
    np.where: lambda *inputs: each(picked, *inputs),
    np.clip: clipped,
    np.interp: interpolated,
    np.sinc: lambda z: each(partial(through, Smooth(np.sinc)), z),
    np.linalg.det: determinant,
    np.linalg.inv: inverse,
    np.linalg.solve: lambda matrix, right: operator.matmul(inverse(matrix), as_terms(right)),
    special.logsumexp: log_sum_exp,
    special.softmax: lambda values: np.exp(as_terms(values) - log_sum_exp(values)),
}
