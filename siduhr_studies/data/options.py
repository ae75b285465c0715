"""What a user can say about a file. Whatever is left out is guessed, or asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

from siduhr_kernel.errors import InputError, quote

NO_COLUMN = "none"
CHOICES = {
    "hospital_is": ("ward", "ward-and-icu"),
    "deaths_are": ("cumulative", "daily", "since-last"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "keep": ("first", "last"),
    "missing": ("zero", "carry"),
    "values_are": ("hospital", "icu", "deaths"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `siduhr data`, which docs/data.md describes."""

    date: str | None = None
    hospital: str | None = None
    icu: str | None = None
    deaths: str | None = None
    where: Sequence[str] = ()
    sum: bool = False
    keep: str | None = None
    hospital_is: str | None = None
    deaths_are: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    missing: str | None = None
    values_are: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{name} is {quote(value)}, but must be {' or '.join(allowed)}.")
        if isinstance(self.where, str):
            object.__setattr__(self, "where", [self.where])
        for condition in self.where:
            if not isinstance(condition, str) or "=" not in condition:
                raise InputError(f"--where is {quote(condition)}, but must be COLUMN=VALUE.")
