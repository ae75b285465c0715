"""Checks for the coding exercises. They test what an answer does, and say in words what is wrong.

Each lesson has a module here, and each check is a function in it that takes the student's answer.
Whatever it returns, charts or text, is shown as the reward for a right one.
"""

import os
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from ..charts.formats import number


class Wrong(Exception):
    """The answer fails a check. The message says how, and what to look at."""


class Unfinished(Exception):
    """The answer still returns nothing."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Wrong(otherwise)


def require_close(
    got: Any, wanted: Any, what: str, advice: str, rtol: float = 1e-3, atol: float = 0
) -> None:
    """Fail unless a number or an array is close to the wanted one. `what` starts the sentence."""
    try:
        got, wanted = np.asarray(got, dtype=float), np.asarray(wanted, dtype=float)
    except (TypeError, ValueError):
        raise Wrong(f"{what} should be numbers, but is a {type(got).__name__}.") from None
    require(got.shape == wanted.shape, f"{what} should have shape {wanted.shape}, not {got.shape}.")
    off = np.flatnonzero(~np.isclose(got, wanted, rtol, atol))
    if off.size:
        where = f" at position {off[0]}" if got.ndim else ""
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
    except Wrong as wrong:
        return "wrong", f"Not yet. {wrong}", None
    except Exception as error:
        return "wrong", f"Not yet. The check cannot use what {name} returns ({error}).", None
    return "right", f"Right: {name} passes every check.", reward


def verdict(lesson: int, answer: Callable[..., Any]) -> tuple[str, str]:
    """The state and the sentence alone."""
    return judge(lesson, answer)[:2]


def check(lesson: int, answer: Callable[..., Any]) -> None:
    """Print a verdict on an exercise's function. It never raises, and is silent under Voilà."""
    if os.environ.get("SERVER_SOFTWARE", "").startswith("voila"):
        return
    _, words, reward = judge(lesson, answer)
    print(words)
    if reward is not None:
        from IPython.display import display

        from ..live_figures.live import show

        display(show(reward))
