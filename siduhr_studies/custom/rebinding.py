"""A copy of a user's function in which libraries accept terms. The original is left as it is.

`np.zeros(2)` cannot hold a term, and neither `math.exp` nor a spline takes one. So the copy gets
its own globals, closure and defaults, in which each such name stands for a twin that does.
"""

import builtins
import copy
import math
import sys
from collections.abc import Callable
from functools import partial
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import special

from .smooth import Smooth
from .terms import (
    Kink,
    Term,
    demoted,
    each,
    general,
    holds_terms,
    is_timely,
    objects,
    promoted,
    through,
)

NUMERIC = ("numpy", "scipy", "math")
MATH = {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")}
MATH |= {"pow": "power", "fsum": "sum", "lgamma": "gammaln"}


def library(thing: Any) -> str:
    """The package that a module, a function or an object's class comes from."""
    if isinstance(thing, ModuleType):
        return thing.__name__.partition(".")[0]
    owner = getattr(thing, "__module__", None) or type(getattr(thing, "__self__", thing)).__module__
    return str(owner).partition(".")[0]


class Library:
    """Stands for a module, and gives twins of what it holds."""

    def __init__(self, module: Any, twin: Callable[[Any], Any]) -> None:
        vars(self).update(_module=module, _twin=twin)

    def __getattr__(self, name: str) -> Any:
        return self._twin(getattr(self._module, name))


class Function(Library):
    """Stands for one of NumPy's, SciPy's or the math module's functions."""

    def __call__(self, *inputs: Any, **options: Any) -> Any:
        function = self._module
        if function is np.fromiter:
            return promoted(objects(list(inputs[0])))
        if holds_terms(inputs) and library(function) == "math":
            name = MATH.get(function.__name__, function.__name__)
            if function is math.log and len(inputs) == 2:
                return np.log(inputs[0]) / np.log(inputs[1])
            function = getattr(np, name, None) or getattr(special, name, function)
        if inputs and holds_terms(inputs[0]) and is_curve(function):
            return along(partial_after(function, inputs[1:], options), inputs[0], is_bent(function))
        return self._twin(general(function, *inputs, **options))


def is_curve(function: Any) -> bool:
    """Whether it is a spline, or a method of a distribution such as `norm.pdf`."""
    home = type(getattr(function, "__self__", function)).__module__
    return home.startswith(("scipy.interpolate", "scipy.stats"))


def is_bent(curve: Any) -> bool:
    """Whether it is made of pieces that meet at corners."""
    degree = getattr(curve, "k", len(getattr(curve, "c", "cubic")) - 1)
    return bool(degree < 2 or getattr(curve, "_kind", "spline") not in ("spline", "cubic"))


def partial_after(function: Any, more: Any, options: Any) -> Callable[[Any], Any]:
    return lambda z: function(z, *demoted(more), **options)


def along(curve: Callable[[Any], Any], places: Any, bent: bool) -> Any:
    """A curve, with one value or several at each place, at terms."""
    shape = np.shape(curve(np.zeros(0)))[1:]
    parts = [Smooth(lambda z, i=i: curve(z)[(..., *i)][()]) for i in np.ndindex(shape)]  # type: ignore[misc]

    def at(part: Smooth, z: Any) -> Any:
        if bent and not is_timely(z):
            raise Kink("a curve with corners")
        return through(part, z)

    values = objects([each(partial(at, part), places) for part in parts])
    return promoted(np.moveaxis(values, 0, -1).reshape(np.shape(places) + shape))


def rebound(function: Callable[..., Any]) -> Callable[..., Any]:
    """The copy. It takes in the user's other functions and objects that the function names."""
    made: dict[int, tuple[Any, Any]] = {}

    def twin(thing: Any) -> Any:
        if id(thing) not in made:
            made[id(thing)] = thing, thing  # what holds itself is not copied for ever
            made[id(thing)] = thing, make(thing)
        return made[id(thing)][1]

    def make(thing: Any) -> Any:
        home = library(thing)
        if isinstance(thing, np.ndarray):
            return promoted(thing.copy()) if thing.ndim > 0 and thing.size < 10_000 else thing
        if isinstance(thing, type | Term | Library) or np.isscalar(thing):
            return thing
        if isinstance(thing, ModuleType):
            return Library(thing, twin) if home in NUMERIC or is_own(home) else thing
        if home in NUMERIC:
            return Function(thing, twin) if callable(thing) or home == "scipy" else thing
        if type(thing) in (list, tuple) and len(thing) < 1000:
            return type(thing)(map(twin, thing))
        if type(thing) is dict and len(thing) < 1000:
            return {key: twin(value) for key, value in thing.items()}
        if isinstance(thing, partial):
            return partial(twin(thing.func), *twin(thing.args), **twin(thing.keywords))
        if isinstance(thing, MethodType):
            return MethodType(twin(thing.__func__), twin(thing.__self__))
        if isinstance(thing, FunctionType):
            return copied(thing) if is_own(home) else thing
        if hasattr(thing, "__dict__") and (is_own(home) or home == "types"):
            return with_twins(thing)
        return thing

    def copied(old: FunctionType) -> FunctionType:
        scope, cells = dict(old.__globals__), tuple(CellType() for _ in old.__closure__ or ())
        scope["__builtins__"] = vars(builtins) | {"__import__": lambda *a: twin(__import__(*a))}
        new = FunctionType(old.__code__, scope, old.__name__, twin(old.__defaults__), cells)
        made[id(old)], new.__kwdefaults__ = (old, new), twin(old.__kwdefaults__)
        scope.update({name: twin(scope[name]) for name in names_in(old.__code__) if name in scope})
        for cell, full in zip(cells, old.__closure__ or ()):
            cell.cell_contents = twin(full.cell_contents)
        return new

    def with_twins(old: Any) -> Any:
        new, kind = copy.copy(old), type(old)
        made[id(old)] = old, new
        vars(new).update(twin(dict(vars(old))))
        for name in dir(kind):
            if isinstance(getattr(kind, name, None), FunctionType) and name not in vars(old):
                vars(new)[name] = twin(getattr(old, name))
        return new

    called = function if hasattr(function, "__name__") else function.__call__  # type: ignore[operator]
    return twin(function if isinstance(function, partial) else called)


def is_own(package: str) -> bool:
    """Whether it is neither Python's, nor installed, nor ours."""
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    foreign = package in sys.stdlib_module_names or package.startswith("siduhr_")
    return package == "__main__" or not (foreign or "-packages" in file)


def names_in(code: Any) -> set[str]:
    inner = (names_in(constant) for constant in code.co_consts if hasattr(constant, "co_names"))
    return set(code.co_names).union(*inner)
