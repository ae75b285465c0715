"""All that passes from the outbreak to the controller: two counts of patients, with their date."""

from dataclasses import dataclass

import numpy as np

from siduhr_kernel.model import STATES
from siduhr_kernel.problem import Array
from siduhr_kernel.scenario.rules import LAST_DAY, Number

COUNTED = [STATES.index("H"), STATES.index("U")]
NOISE = Number(0, 0.5, "share")


@dataclass(frozen=True)
class Report:
    """The people who were in a ward, and who needed intensive care, on one day."""

    day: float
    ward: float
    icu: float

    def __post_init__(self) -> None:
        Number(0, LAST_DAY)("day", self.day)
        Number(0, 1e12)("ward", self.ward)
        Number(0, 1e12)("icu", self.icu)


def count(day: float, people: Array, noise: float, random: np.random.Generator) -> Report:
    """A report on the people in each state. The logarithm of each count is off by about `noise`."""
    ward, icu = np.maximum(people[COUNTED], 0) * random.lognormal(0, noise, len(COUNTED))
    return Report(day, round(ward), round(icu))
