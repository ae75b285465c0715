"""Checks for the coding exercises. They test what an answer does, and say in words what is wrong.

Each lesson has a module here, and each check is a function in it that takes the student's answer.
Whatever it returns, charts or text, is shown as the reward for a right one.
"""

import ast
import inspect
import textwrap
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from ..charts.formats import number
from ..runtime import under_voila as under_voila

EARLY_RETURN = (
    "Your return is inside the loop, so the function ends after the loop's first round. "
    "Indent it less, to line up with the start of the loop."
)


class Wrong(Exception):
    """The answer fails a check. The message says how, and what to look at."""


class Unfinished(Exception):
    """The answer still returns nothing."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Wrong(otherwise)


def amount(shape: tuple[int, ...]) -> str:
    """How many numbers an array holds, in words."""
    if len(shape) == 2:
        return f"a table of {shape[0]} by {shape[1]}"
    return f"an array of {' by '.join(map(str, shape))}" if shape else "one number"


def require_amount(got: Any, shape: tuple[int, ...], what: str, advice: str = "") -> None:
    """Fail unless the answer holds as many numbers as are wanted, in as many rows."""
    given = np.shape(got)
    if not advice and not shape:
        advice = "Is a last step missing, such as a max or a sum?"
    elif not advice and not given:
        advice = "Return every value, not only the last one or their total."
    words = f"{what.rstrip(',')}: {amount(shape)} is wanted, but this is {amount(given)}. {advice}"
    require(given == shape, words.strip())


def require_close(
    got: Any, wanted: Any, what: str, advice: str, rtol: float = 1e-3, atol: float = 0
) -> None:
    """Fail unless a number or an array is close to the wanted one. `what` starts the sentence."""
    try:
        got, wanted = np.asarray(got, dtype=float), np.asarray(wanted, dtype=float)
    except (TypeError, ValueError):
        raise Wrong(f"{what} should be numbers, but is a {type(got).__name__}.") from None
    require_amount(got, wanted.shape, what)
    off = np.flatnonzero(~np.isclose(got, wanted, rtol, atol))
    if off.size:
        where = f" at position {off[0]}" if got.ndim else ""
        if got.ndim == 2:
            where = " in row {}, column {}".format(*divmod(off[0], got.shape[1]))
        yours, right = number(got.flat[off[0]], 4), number(wanted.flat[off[0]], 4)
        raise Wrong(f"{what} is {yours}{where}, but should be {right}. {advice}")


def guarded(answer: Callable[..., Any]) -> Callable[..., Any]:
    """The student's function, with an empty return or a crash turned into a verdict."""

    def call(*args: Any, **keywords: Any) -> Any:
        try:
            result = answer(*args, **keywords)
        except Exception as error:
            raise Wrong(f"Your function raised {type(error).__name__}: {error}") from error
        if result is None or result is ...:
            raise Unfinished
        return result

    return call


def returns_in_a_loop(answer: Callable[..., Any]) -> bool:
    """Whether the function has a loop that can never reach its second round."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(answer)))
    except (OSError, TypeError, SyntaxError):
        return False
    return any(
        isinstance(loop, ast.For | ast.While)
        and isinstance(loop.body[-1], ast.Return)
        and not any(isinstance(node, ast.Continue) for node in ast.walk(loop))
        for loop in ast.walk(tree)
    )


def judge(lesson: int, answer: Callable[..., Any]) -> tuple[str, str, object]:
    """Either "right", "wrong" or "unfinished", a sentence for the student, and any reward."""
    name = getattr(answer, "__name__", "")
    test = getattr(import_module(f"{__name__}.lesson{lesson:02}"), f"check_{name}", None)
    if test is None:
        advice = "keep the function's name."
        return "wrong", f"Not yet. Lesson {lesson} has no exercise {name!r}: {advice}", None
    try:
        reward = test(guarded(answer))
    except Unfinished:
        advice = "Fill it in and run this cell again."
        return "unfinished", f"To do: {name} returns nothing yet. {advice}", None
    except Exception as error:
        unusable = f"The check cannot use what {name} returns ({error})."
        cause = error if isinstance(error, Wrong) else unusable
        return "wrong", f"Not yet. {EARLY_RETURN if returns_in_a_loop(answer) else cause}", None
    return "right", f"Right: {name} passes every check.", reward


def verdict(lesson: int, answer: Callable[..., Any]) -> tuple[str, str]:
    """The state and the sentence alone."""
    return judge(lesson, answer)[:2]


def check(lesson: int, answer: Callable[..., Any], strict: bool = False) -> None:
    """Print a verdict on an exercise's function. It never raises, and is silent under Voilà.

    With `strict`, for marking, it raises unless the answer is right. A right answer that is a piece
    of the student's own solver is kept for lesson 6.
    """
    from .pieces import PIECES, keep  # which is built on this module

    if under_voila() and not strict:
        return
    with warnings.catch_warnings(action="ignore" if strict else None):  # one would cost the mark
        state, words, reward = judge(lesson, answer)
    if strict and state != "right":
        raise AssertionError(words)
    print(words)
    if state == "right" and PIECES.get(answer.__name__) == lesson:
        print(keep(answer))
    if reward is not None:
        from IPython.display import display

        from ..live_figures.live import show

        display(show(reward))
