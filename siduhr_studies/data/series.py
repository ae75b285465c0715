"""Daily counts of people in wards, in intensive care and dead."""

import datetime
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from siduhr_kernel.errors import InputError, quote
from siduhr_kernel.problem import Array

COUNTS = ("ward", "icu", "deaths")
UNSURE = "Unsure:"  # starts a note on something that the file does not settle
Day = str | datetime.date | np.datetime64


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """Counts in people, with NaN where one is unknown. Days may be missing."""

    date: NDArray[np.datetime64]  # rising, each day once
    ward: Array  # in a ward that day
    icu: Array  # in intensive care that day
    deaths: Array  # dead so far
    label: str = ""
    simulated: bool = False
    population: float | None = None
    ward_includes_icu: bool = False  # a hospital count with no ICU count to take away from it
    notes: tuple[str, ...] = ()  # how the file was read, in sentences

    def __post_init__(self) -> None:
        object.__setattr__(self, "date", np.array(self.date, "datetime64[D]"))
        if self.date.ndim != 1 or not self.date.size or not np.all(self.date[1:] > self.date[:-1]):
            raise InputError("A series needs one or more dates, oldest first and each day once.")
        for name in COUNTS:
            object.__setattr__(self, name, np.array(getattr(self, name), float))
            if getattr(self, name).shape != self.date.shape:
                raise InputError(f"{name} needs one value for each date, with NaN where unknown.")

    @property
    def doubts(self) -> list[str]:
        """The notes on guesses that could be wrong. Each names the option that settles it."""
        return [note for note in self.notes if note.startswith(UNSURE)]

    @property
    def day(self) -> Array:
        """Days since the first date."""
        return (self.date - self.date[0]).astype(float)

    def between(self, first: Day | None = None, last: Day | None = None) -> Self:
        """The days from `first` to `last`, both included. None leaves that end open."""
        start = self.date[0] if first is None else as_day(first)
        end = self.date[-1] if last is None else as_day(last)
        kept = (self.date >= start) & (self.date <= end)
        if not kept.any():
            raise InputError(
                f"There are no counts from {start} to {end}: "
                f"choose days between {self.date[0]} and {self.date[-1]}."
            )
        return replace(self, **{name: getattr(self, name)[kept] for name in ("date", *COUNTS)})

    def __repr__(self) -> str:
        return f"<Series {self.label!r}, {self.date[0]} to {self.date[-1]}>"


def as_day(day: Day) -> np.datetime64:
    try:
        return np.datetime64(datetime.date.fromisoformat(str(day)[:10]), "D")
    except ValueError:
        raise InputError(f"{quote(day)} is not a date: write it as in 2020-03-18.") from None
