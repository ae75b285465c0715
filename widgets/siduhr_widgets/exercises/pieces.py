"""Carries the pieces of the student's own solver from their lessons to lesson 6.

A piece that passes its check is kept as plain source in `my_solver/`, beside the notebook.
"""

import dis
import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from types import CodeType, FunctionType, ModuleType
from typing import Any

from siduhr_kernel import Scenario

from ..charts.text import Html, table
from ..runtime import OWN_SOLVER
from . import Wrong, under_voila, verdict

Piece = Callable[..., Any]

FOLDER = OWN_SOLVER
PIECES = {  # and the lesson of each
    "dynamics": 1,
    "cost_of_a_day": 4,
    "backward_pass": 5,
    "projected_gradient": 6,
    "with_momentum": 6,
}
PASTE = "To use it in lesson 6, paste it into a cell there."


def global_names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from global_names(inner)


def source_of(function: Any, seen: set[str]) -> str:
    """A function's source, after that of the imports, constants and helpers that it uses."""
    parts = []
    for name in global_names(function.__code__):
        if name in seen or name not in function.__globals__:
            continue
        seen.add(name)
        value = function.__globals__[name]
        if isinstance(value, ModuleType):
            parts.append(f"import {value.__name__} as {name}")
        elif isinstance(value, FunctionType) and value.__globals__ is function.__globals__:
            parts.append(source_of(value, seen))
        elif isinstance(value, Scenario):
            parts.append("from siduhr_kernel import Scenario")
            parts.append(f"{name} = Scenario.from_dict({value.changes()!r})")
        elif callable(value) and hasattr(value, "__name__"):
            home = getattr(value, "__module__", "numpy")  # older ufuncs do not say
            parts.append(f"from {home} import {value.__name__} as {name}")
        elif isinstance(value, int | float | tuple | list | dict):
            parts.append(f"{name} = {value}")
    return "\n\n".join([*parts, textwrap.dedent(inspect.getsource(function)).strip()])


def revived(name: str, source: str) -> Piece:
    """The piece that this source defines. Raises unless it runs and passes its check."""
    names: dict[str, Any] = {}
    exec(compile(source, f"{name}.py", "exec"), names)
    if name not in names:
        raise Wrong(f"it does not define {name}")
    state, words = verdict(PIECES[name], names[name])
    if state != "right":
        raise Wrong(f"it fails its check. {words.removeprefix('Not yet. ').rstrip('.')}")
    return names[name]


def keep(piece: Piece) -> str:
    """Write a right answer to its file, and say what happened. No file is ever overwritten."""
    name = piece.__name__
    path, moved = FOLDER / f"{name}.py", ""
    try:
        source = f"# Your answer in lesson {PIECES[name]}.\n\n{source_of(piece, {name})}\n"
        revived(name, source)
    except Exception as error:
        return (
            f"It cannot be kept for lesson 6, because outside this notebook {cause(error)}. {PASTE}"
        )
    try:
        FOLDER.mkdir(exist_ok=True)
        if path.exists() and path.read_bytes() != source.encode():
            spares = (FOLDER / f"{name}_old{k}.py" for k in count(1))
            spare = path.rename(next(spare for spare in spares if not spare.exists()))
            moved = f" The earlier file is now {spare.name}."
        if not path.exists():
            with path.open("xb") as file:
                file.write(source.encode())
    except OSError as error:
        return f"It could not be written to {path.as_posix()} ({error.strerror}). {PASTE}"
    return f"Kept in {path.as_posix()}, for your own solver in lesson 6.{moved}"


def cause(error: BaseException) -> str:
    return str(error) if isinstance(error, Wrong) else f"it raises {type(error).__name__}: {error}"


def find(name: str, defined: Mapping[str, Any]) -> tuple[Piece | None, str]:
    """The student's piece, if there is one that passes its check, and whose piece will be used."""
    path, trouble = FOLDER / f"{name}.py", ""
    if under_voila():
        return None, "The course's stand-in."
    if name in defined:
        state, words = verdict(PIECES[name], defined[name])
        if state == "right":
            return defined[name], "Yours, from this notebook."
        if state == "wrong":
            trouble = f" The one in this notebook fails. {words.removeprefix('Not yet. ')}"
    try:
        return revived(name, path.read_text("utf-8")), f"Yours, from {path.as_posix()}.{trouble}"
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (Exception, SystemExit) as error:
        trouble += f" {path.as_posix()} is not used: {cause(error)}."
        trouble += f" Run the exercise in lesson {PIECES[name]} again to renew it."
    return None, f"The course's stand-in.{trouble}"


def gather(defined: Mapping[str, Any]) -> tuple[dict[str, Piece], Html]:
    """The student's pieces, from a notebook's names or else their files, and a table of sources."""
    found = {name: find(name, defined) for name in PIECES}
    rows = [[name, PIECES[name], whose] for name, (_, whose) in found.items()]
    pieces = {name: piece for name, (piece, _) in found.items() if piece}
    return pieces, table(["Piece", "Lesson", "Whose"], rows)
