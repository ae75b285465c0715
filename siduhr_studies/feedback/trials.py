"""Many outbreaks, each met by three planners."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from siduhr_kernel.api import solve
from siduhr_kernel.result import Result, Run
from siduhr_kernel.scenario import Scenario
from siduhr_kernel.scenario.rules import refuse

from .kalman import INFECTED_SPREAD, R0_SPREAD
from .loop import seeded, steer

MAX_OUTBREAKS = 1000


@dataclass(frozen=True, eq=False)
class Trial:
    """What became of one outbreak under each planner."""

    truth: Scenario
    fixed: Run  # kept to the plan of day 0
    feedback: Run  # re-planned each week
    informed: Result  # knew the truth from the start


def compare(belief: Scenario, outbreaks: int, *, seed: int = 0, **options: Any) -> Iterator[Trial]:
    """Trials, one by one, on outbreaks whose R₀ and I₀ are scattered about the belief's.

    The options are those of `steer`. One seed gives the same outbreaks whatever they are.
    """
    if not isinstance(belief, Scenario):
        raise refuse("belief", belief, "a Scenario, such as Scenario()")
    if outbreaks not in range(1, MAX_OUTBREAKS + 1):
        raise refuse("outbreaks", outbreaks, f"a whole number from 1 to {MAX_OUTBREAKS}")
    random = seeded(seed)

    def trial() -> Trial:
        r0, infected = random.lognormal(0, [R0_SPREAD, INFECTED_SPREAD]).tolist()
        truth = belief.replace(
            r0=r0 * belief.r0, initial_infected=infected * belief.initial_infected
        )
        steered = steer(truth, belief, seed=int(random.integers(2**32)), **options)
        return Trial(truth, steered.fixed, steered.run, solve(truth))

    return (trial() for _ in range(int(outbreaks)))
