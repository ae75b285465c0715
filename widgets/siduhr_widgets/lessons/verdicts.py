"""Judging a published claim: what was said, what is measured, and a rule that compares them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..charts.formats import number
from ..charts.text import Html, table

AGREES, CLOSE, DIFFERS = VERDICTS = ("Agrees", "Close", "Differs")
TOLERANCE = 0.1
CLOSE_FACTOR = 2.5  # a rough figure is close within this many tolerances
SCALES = {"%": 100, "‰": 1000}
STATEMENT = re.compile(r"(about |above |below )?(\d+(?:\.(\d+))?)(%|‰| days|×)?")


@dataclass(frozen=True)
class Claim:
    """A published statement beside our measurement of it.

    `published` is a printed figure ("4.2%"), a rough one ("about 80 days") or a bound ("below 1×").
    `measured` is a plain number, so a share where the statement is in % or ‰.
    """

    what: str
    published: str
    measured: float
    note: str = ""

    def parts(self) -> tuple[str, float, int, str]:
        """The statement's qualifier, number, count of decimals and unit."""
        found = STATEMENT.fullmatch(self.published)
        if not found:
            raise ValueError(f"{self.published!r} is not like 4.2%, about 80 days or below 1×.")
        qualifier, digits, decimals, unit = (part or "" for part in found.groups())
        return qualifier.strip(), float(digits), len(decimals), unit

    def shown(self) -> str:
        """The measurement in the statement's unit."""
        _, stated, decimals, unit = self.parts()
        value = self.measured * SCALES.get(unit, 1)
        if unit == " days":
            return f"{value:.0f}{unit}"
        printed_digits = len(str(round(stated * 10**decimals)))
        return number(round(value, decimals + 3), max(3, printed_digits)) + unit

    def verdict(self, tolerance: float = TOLERANCE) -> str:
        qualifier, stated, decimals, unit = self.parts()
        value = self.measured * SCALES.get(unit, 1)
        gap = abs(value - stated)
        if qualifier in ("above", "below"):
            holds = value > stated if qualifier == "above" else value < stated
            return AGREES if holds else DIFFERS
        if qualifier == "about":
            agrees, close = tolerance * stated, CLOSE_FACTOR * tolerance * stated
        else:
            agrees, close = 0.5 * 10.0**-decimals, tolerance * stated
        return AGREES if gap <= agrees else CLOSE if gap <= close else DIFFERS


def tally(claims: Iterable[Claim], tolerance: float = TOLERANCE) -> dict[str, int]:
    """How many claims get each verdict."""
    counts = Counter(claim.verdict(tolerance) for claim in claims)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def differing(claims: Mapping[str, Claim]) -> set[str]:
    """The names of the claims that the measurements contradict."""
    return {name for name, claim in claims.items() if claim.verdict() == DIFFERS}


def scorecard(claims: Mapping[str, Claim]) -> Html:
    """A row for each claim, with its verdict."""
    marks = {AGREES: "✓", CLOSE: "≈", DIFFERS: "✗"}
    rows: list[Sequence[str]] = [
        (
            claim.what,
            *(
                text.replace(" ", "\N{NO-BREAK SPACE}")
                for text in (
                    claim.published,
                    claim.shown(),
                    f"{marks[claim.verdict()]} {claim.verdict()}",
                )
            ),
            claim.note,
        )
        for claim in claims.values()
    ]
    return table(("Claim", "Paper", "Here", "Verdict", "Note"), rows)
