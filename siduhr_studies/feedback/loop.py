"""The closed loop. Only this side knows the truth, and it hands the controller reports alone."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from siduhr_kernel.api import simulate
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array
from siduhr_kernel.result import Run
from siduhr_kernel.scenario import LEVERS, Scenario
from siduhr_kernel.scenario.rules import Number, refuse

from .controller import Controller, Decision
from .forecast import WEEK, advance
from .reports import Report, count

DELAY = Number(0, 56)


@dataclass(frozen=True, eq=False, repr=False)
class Steered:
    """One outbreak under weekly re-planning."""

    run: Run  # what really happened
    fixed: Run  # what would have happened under the plan of day 0
    reports: list[Report]
    decisions: list[Decision]

    def __repr__(self) -> str:
        return f"<Steered for {len(self.decisions)} weeks, cost {self.run.cost:.4g}>"


def steer(
    truth: Scenario,
    belief: Scenario,
    *,
    noise: float = 0.05,
    delay: float = 7,
    margin: float = 0,
    seed: int = 0,
    exact: bool = False,
) -> Steered:
    """The outbreak `truth`, steered by a `Controller` that starts from `belief`.

    Each week it gets the counts of `delay` days before, each off by about the share `noise`.
    """
    controller = Controller(belief, noise=noise, margin=margin, exact=exact)
    if not isinstance(truth, Scenario) or truth.horizon != belief.horizon:
        raise refuse("truth", truth, f"a Scenario with the belief's horizon, {belief.horizon:g}")
    delay, random = DELAY("delay", delay), seeded(seed)
    world, days = Epidemic(truth), np.arange(0, truth.horizon, WEEK)
    x, counted = np.array(world.initial), 0.0  # the true states on the day of the last count
    weeks: list[Array] = []
    reports: list[Report] = []
    for day in days.tolist():
        report = None
        if day >= delay:
            x, counted = advance(world, x, weeks, counted, day - delay), day - delay
            report = count(counted, truth.population * x, noise, random)
            reports.append(report)
        weeks.append(controller.decide(report).levers)
    applied = Policy(np.r_[days, truth.horizon], **dict(zip(LEVERS, np.transpose(weeks))))
    run, fixed = simulate(truth, [applied, controller.decisions[0].plan.policy])
    return Steered(run, fixed, reports, controller.decisions)


def seeded(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise refuse("seed", seed, "a whole number from 0 up")
    return np.random.default_rng(seed)
