"""What each kind of scenario value may be. A rule returns it in canonical form, or raises."""

import datetime
import re
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, quote

FORMAT_VERSION = 1
MAX_SCHEDULE_POINTS = 4000
MAX_NAME_LENGTH = 200
LAST_DAY = 100_000
UPGRADE = " (upgrade siduhr to open a newer format)"


def refuse(key: str, value: object, allowed: str) -> InputError:
    """The one sentence that names the key, the value and what is allowed."""
    return InputError(f"{key} is {quote(value)}, but must be {allowed}.")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True)
class Number:
    """A number from `low` to `high`. `unit` names the slip that a too large value suggests."""

    low: float
    high: float
    unit: str = ""

    def __call__(self, key: str, value: Any) -> float:
        if is_number(value) and self.low <= value <= self.high:
            return float(value)
        raise refuse(key, value, self.allowed(value))

    def allowed(self, value: Any) -> str:
        text = f"a number from {self.low:g} to {self.high:g}"
        if isinstance(value, str) and value.strip().replace(".", "", 1).isdigit():
            return f"{text}, without quotes"
        if not (is_number(value) and 1 <= value < 1e12 and value > self.high):
            return text
        if self.unit == "share" and value <= 100 * self.high:
            return f"{text} (for {value:g}%, write {value / 100:g})"
        if self.unit in ("share", "beds") and self.high <= 1:
            return f"{text} (a share of the population: divide a count by the population)"
        if self.unit == "daily chance":
            return f"{text} (a daily chance: for {value:g} days, write {1 / value:.3g})"
        return text


@dataclass(frozen=True)
class Scheduled:
    """A number, or [day, value] points in order of day; for a lever, also "optimize"."""

    number: Number
    optimizable: bool = False

    def __call__(self, key: str, value: Any) -> float | str | tuple[tuple[float, float], ...]:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        if is_number(value):
            return self.number(key, value)
        if self.optimizable and isinstance(value, str) and value == "optimize":
            return value
        if not isinstance(value, list | tuple) or not value:
            listed = "a list of [day, value] points" + ', or "optimize"' * self.optimizable
            raise refuse(key, value, f"{self.number.allowed(0)}, {listed}")
        if len(value) > MAX_SCHEDULE_POINTS:
            raise InputError(f"{key} has {len(value)} points, but may have {MAX_SCHEDULE_POINTS}.")
        points = tuple(self.point(key, point) for point in value)
        for (before, _), (day, _) in pairwise(points):
            if day <= before:
                raise InputError(f"{key} has day {day:g} after day {before:g}, but days must rise.")
        return points

    def point(self, key: str, point: Any) -> tuple[float, float]:
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise refuse(f"A point of {key}", point, "a pair [day, value]")
        day = Number(0, LAST_DAY)(f"A day of {key}", point[0])
        return day, self.number(f"{key} on day {day:g}", point[1])


@dataclass(frozen=True)
class Choice:
    """One of a few words."""

    words: tuple[str, ...]

    def __call__(self, key: str, value: Any) -> str:
        if isinstance(value, str) and value in self.words:
            return value
        raise refuse(key, value, " or ".join(f'"{word}"' for word in self.words))


def text(key: str, value: Any, most: int = MAX_NAME_LENGTH) -> str:
    """Free text. Half of a surrogate pair, which JSON allows, could not be printed or saved."""
    if isinstance(value, str) and len(value) <= most and not re.search("[\ud800-\udfff]", value):
        return value
    raise refuse(key, value, f"text of at most {most} whole characters")


def sentences(key: str, value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or len(value) > 20:
        raise refuse(key, value, "a list of at most 20 texts")
    return tuple(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text(key, one, 1000)) for one in value)


def iso_date(key: str, value: Any) -> str:
    try:
        date = value if type(value) is datetime.date else datetime.date.fromisoformat(value)
        if 1700 <= date.year <= 2200:
            return str(date)
    except (TypeError, ValueError):
        pass
    raise refuse(key, value, "a date from 1700 to 2200, written as 2020-03-17")


def format_version(key: str, value: Any) -> int:
    if is_number(value) and value == FORMAT_VERSION:
        return FORMAT_VERSION
    newer = is_number(value) and value > FORMAT_VERSION
    raise refuse(key, value, f"{FORMAT_VERSION}" + UPGRADE * newer)
