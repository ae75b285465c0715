"""Automatic differentiation: numbers that carry their own first and second derivatives.

Running a model's equations on jets applies the chain rule to each operation, so no derivative is
ever written by hand. Values are arrays with one entry for each time, and derivatives that are zero
are left out: one pass differentiates the model on every day at once.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..problem import Array, Value, Vector

Terms = dict[Any, Value]
ONE = 1.0
OPERATORS: dict[Any, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.negative: operator.neg,
    np.absolute: abs,
    np.square: lambda z: z * z,
    np.sqrt: lambda z: z**0.5,
    np.expm1: lambda z: np.exp(z) - 1,
    np.log1p: lambda z: np.log(1 + z),
}
# Each function's first and second derivative, from its argument z and its value f.
DERIVATIVES: dict[Any, Callable[[Value, Value], tuple[Value, Value]]] = {
    np.exp: lambda z, f: (f, f),
    np.log: lambda z, f: (1 / z, -1 / z**2),
    np.sin: lambda z, f: (np.cos(z), -f),
    np.cos: lambda z, f: (-np.sin(z), -f),
    np.tanh: lambda z, f: (1 - f * f, -2 * f * (1 - f * f)),
}


def scaled(terms: Terms, factor: Value) -> Terms:
    return {key: factor if term is ONE else term * factor for key, term in terms.items()}


def added(a: Terms, b: Terms) -> Terms:
    if not (a and b):
        return a or b
    return a | {key: a[key] + term if key in a else term for key, term in b.items()}


def add_outer(second: Terms, a: Terms, b: Terms) -> None:
    """Add the product of two first-order expansions to second-order terms."""
    for i, da in a.items():
        for j, db in b.items():
            key = (i, j) if i >= j else (j, i)
            second[key] = second[key] + da * db if key in second else da * db


def operate(operand: Value, function: Any, inputs: Sequence[Value]) -> Value:
    """Hands one of NumPy's arithmetic functions back to an operand's own operators."""
    if inputs[0] is operand:
        return OPERATORS[function](*inputs)
    return getattr(operand, f"__r{OPERATORS[function].__name__}__")(inputs[0])


class Jet:
    """The Taylor expansion  value + Σ first[i] dᵢ + Σ second[i, j] dᵢ dⱼ  (i ≥ j).

    `second` is None in a jet that stops at first order.
    """

    __slots__ = ("first", "second", "value")

    def __init__(self, value: Value, first: Terms, second: Terms | None) -> None:
        self.value, self.first, self.second = value, first, second

    def __add__(self, other: Value) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.first, self.second)
        second = None if self.second is None else added(self.second, other.second or {})
        return Jet(self.value + other.value, added(self.first, other.first), second)

    def __mul__(self, other: Value) -> Value:
        if not isinstance(other, Jet):
            if isinstance(other, float) and other in (0, 1):  # a lever that is off, for one
                return self if other else 0.0
            second = self.second and scaled(self.second, other)
            return Jet(self.value * other, scaled(self.first, other), second)
        first = added(scaled(self.first, other.value), scaled(other.first, self.value))
        if self.second is None or other.second is None:
            return Jet(self.value * other.value, first, None)
        second = added(scaled(self.second, other.value), scaled(other.second, self.value))
        add_outer(second, self.first, other.first)
        return Jet(self.value * other.value, first, second)

    def __pow__(self, p: Value) -> Value:
        if isinstance(p, Jet):
            return np.exp(p * np.log(self))
        if isinstance(p, int | float) and p in (0, 1):
            return self if p else 1.0
        v = self.value
        return self.chain(v**p, p * v ** (p - 1), p * (p - 1) * v ** (p - 2))

    def __rpow__(self, base: Value) -> Value:
        return np.exp(self * np.log(base))

    def __abs__(self) -> "Jet":
        return self * np.sign(self.value)

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: Value) -> "Jet":
        return self + -other

    def __rsub__(self, other: Value) -> "Jet":
        return -self + other

    def __truediv__(self, other: Value) -> "Jet":
        return self * other**-1.0

    def __rtruediv__(self, other: Value) -> "Jet":
        return self**-1.0 * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __array_ufunc__(self, function: Any, method: str, *inputs: Value) -> Value:
        """NumPy calls this for `np.exp(jet)`, and for `array * jet`."""
        if function in DERIVATIVES:
            value = function(self.value)
            return self.chain(value, *DERIVATIVES[function](self.value, value))
        if function not in OPERATORS:
            raise TypeError(f"np.{function.__name__} has no derivative here")
        return operate(self, function, inputs)

    def __array_function__(self, *_: object) -> object:
        return NotImplemented  # np.where and np.clip, for two

    def __bool__(self) -> bool:
        raise TypeError("a branch has no derivative")

    def __eq__(self, other: object) -> bool:
        return bool(self)

    def chain(self, f: Value, slope: Value, curvature: Value) -> "Jet":
        """A function of this jet, given the function's value and two derivatives."""
        if self.second is None:
            return Jet(f, scaled(self.first, slope), None)
        second = scaled(self.second, slope)
        add_outer(second, scaled(self.first, curvature / 2), self.first)
        return Jet(f, scaled(self.first, slope), second)


exp = np.exp  # of a number, an array or a jet


def variables(values: Vector, order: int) -> list[Jet]:
    """Independent variables, numbered from zero, that carry derivatives up to this order."""
    return [Jet(v, {i: ONE}, {} if order == 2 else None) for i, v in enumerate(values)]


def jacobian(outputs: Sequence[Value], n_variables: int, n_times: int) -> Array:
    """First derivatives, indexed [time, output, variable]."""
    matrix = np.zeros((n_times, len(outputs), n_variables))
    for row, output in enumerate(outputs):
        for column, term in getattr(output, "first", {}).items():
            matrix[:, row, column] = term
    return matrix


def hessian(outputs: Sequence[Value], weights: Vector, n_variables: int, n_times: int) -> Array:
    """Second derivatives of a weighted sum of outputs, indexed [time, variable, variable]."""
    half = np.zeros((n_times, n_variables, n_variables))
    for output, weight in zip(outputs, weights, strict=True):
        for (i, j), term in getattr(output, "second", {}).items():
            half[:, i, j] += weight * term
    return half + half.transpose(0, 2, 1)
