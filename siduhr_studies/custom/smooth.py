"""Functions that a recorded model may call. Each runs on floats, arrays, jets and symbols alike."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from siduhr_kernel.derivatives.jets import Jet
from siduhr_kernel.derivatives.unroll import Symbol
from siduhr_kernel.problem import Value

Slopes = Callable[[Value, Value], tuple[Value, Value]]  # z, f(z) → f′, f″
ROOT_PI, NUDGE = float(np.sqrt(np.pi)), 1e-4


def called(function: Callable[..., Value], *inputs: Value) -> Value:
    """A function's value or, if an input is a symbol, a note of the call on its tape."""
    symbol = next((value for value in inputs if isinstance(value, Symbol)), None)
    return function(*inputs) if symbol is None else symbol.tape.call(function, inputs)


class Smooth:
    """A function of one number. Without a formula for its slopes, they come from differences."""

    def __init__(self, function: Callable[[Value], Value], slopes: Slopes | None = None) -> None:
        self.function, self.slopes = function, slopes or self.differences

    def __call__(self, z: Value) -> Value:
        if not isinstance(z, Jet):
            return called(self.function, z)
        f = self(z.value)
        return z.chain(f, *self.slopes(z.value, f))

    def differences(self, z: Value, f: Value) -> tuple[Value, Value]:
        h = NUDGE * (z * z + 1e-4) ** 0.5
        before, after = self(z - h), self(z + h)
        return (after - before) / (2 * h), (after - 2 * f + before) / (h * h)


def bell(z: Value) -> Value:
    return 2 / ROOT_PI * np.exp(-z * z)


def softplus(z: Value) -> Value:
    return np.logaddexp(0, z)


expit = Smooth(special.expit, lambda z, f: (f * (1 - f), f * (1 - f) * (1 - 2 * f)))
soft = Smooth(softplus, lambda z, f: (expit(z), expit(z) * expit(-z)))
arctan = Smooth(np.arctan, lambda z, f: (1 / (1 + z * z), -2 * z / (1 + z * z) ** 2))
SLOPES: dict[Any, Slopes] = {
    np.expm1: lambda z, f: (f + 1, f + 1),
    np.log1p: lambda z, f: (1 / (1 + z), -1 / (1 + z) ** 2),
    np.cbrt: lambda z, f: (f / (3 * z), -2 * f / (9 * z * z)),
    np.tan: lambda z, f: (1 + f * f, 2 * f * (1 + f * f)),
    np.sinh: lambda z, f: (np.sqrt(1 + f * f), f),
    np.cosh: lambda z, f: (f * np.tanh(z), f),
    np.arcsin: lambda z, f: ((1 - z * z) ** -0.5, z * (1 - z * z) ** -1.5),
    np.arccos: lambda z, f: (-((1 - z * z) ** -0.5), -z * (1 - z * z) ** -1.5),
    np.arcsinh: lambda z, f: ((1 + z * z) ** -0.5, -z * (1 + z * z) ** -1.5),
    np.arccosh: lambda z, f: ((z * z - 1) ** -0.5, -z * (z * z - 1) ** -1.5),
    np.arctanh: lambda z, f: (1 / (1 - z * z), 2 * z / (1 - z * z) ** 2),
    special.erf: lambda z, f: (bell(z), -2 * z * bell(z)),
    special.erfc: lambda z, f: (-bell(z), 2 * z * bell(z)),
}
# Jets know these already.
PLAIN = (np.exp, np.log, np.sin, np.cos, np.tanh, np.sqrt, np.power)
SMOOTH: dict[Any, Callable[..., Value]] = {
    **{function: function for function in PLAIN},
    **{function: Smooth(function, slopes) for function, slopes in SLOPES.items()},
    special.expit: expit,
    np.arctan: arctan,
    softplus: soft,
}
# These are written in terms of the others.
FORMULAS: dict[Any, Callable[..., Value]] = {
    np.positive: lambda z: z,
    np.conjugate: lambda z: z,
    np.square: lambda z: z * z,
    np.reciprocal: lambda z: 1 / z,
    np.float_power: np.power,
    np.exp2: lambda z: np.exp(np.log(2) * z),
    np.log2: lambda z: np.log(z) / np.log(2),
    np.log10: lambda z: np.log(z) / np.log(10),
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    **dict.fromkeys((np.deg2rad, np.radians), lambda z: np.pi / 180 * z),
    **dict.fromkeys((np.rad2deg, np.degrees), lambda z: 180 / np.pi * z),
    np.logaddexp2: lambda a, b: np.logaddexp(np.log(2) * a, np.log(2) * b) / np.log(2),
    special.log_expit: lambda z: -np.logaddexp(0, -z),
    special.exp10: lambda z: np.exp(np.log(10) * z),
    special.logit: lambda z: np.log(z / (1 - z)),
    special.ndtr: lambda z: special.erfc(-z / np.sqrt(2)) / 2,
    special.xlogy: lambda a, b: a * np.log(b),
    special.entr: lambda z: -z * np.log(z),
}


def angle(y: Value, x: Value) -> Value:
    """np.arctan2. A jet is the angle at its value, plus the small turn from there."""
    y0, x0 = getattr(y, "value", y), getattr(x, "value", x)
    there = called(np.arctan2, y0, x0)
    if not (isinstance(y, Jet) or isinstance(x, Jet)):
        return there
    return arctan((y * x0 - x * y0) / (x * x0 + y * y0)) + there


SMOOTH[np.arctan2] = angle


def where(condition: Value, a: Value, b: Value) -> Value:
    return np.where(condition, a, b)


where.on_floats = lambda condition, a, b: a if condition else b  # type: ignore[attr-defined]


def choose(condition: Value, a: Value, b: Value) -> Value:
    """a where a condition on time holds, and b elsewhere, even if the other one is NaN there."""
    jets = [value for value in (a, b) if isinstance(value, Jet)]
    if not jets:
        return called(where, condition, a, b)

    def terms(order: str) -> dict[Any, Value]:
        ours, theirs = (getattr(value, order, None) or {} for value in (a, b))
        return {k: choose(condition, ours.get(k, 0.0), theirs.get(k, 0.0)) for k in ours | theirs}

    value = choose(condition, getattr(a, "value", a), getattr(b, "value", b))
    return Jet(value, terms("first"), None if jets[0].second is None else terms("second"))


class Stepped:
    """A function of time that may jump, such as a comparison. It has no slope."""

    def __init__(self, function: Callable[..., Value]) -> None:
        self.function = lambda *inputs: 1.0 * function(*inputs)

    def __call__(self, *inputs: Value) -> Value:
        return called(self.function, *inputs)
