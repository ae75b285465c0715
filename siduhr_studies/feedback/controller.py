"""The planner who re-plans. It is given a belief and reports, and holds nothing of the truth."""

from dataclasses import dataclass

import numpy as np

from siduhr_kernel.api import preview, solve
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import InputError
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array
from siduhr_kernel.result import Run
from siduhr_kernel.scenario import Scenario
from siduhr_kernel.scenario.rules import Number, refuse

from . import kalman
from .forecast import WEEK
from .remainder import Remainder, tail
from .reports import NOISE, Report

MARGIN = Number(0, 0.5, "share")


@dataclass(frozen=True, eq=False)
class Decision:
    """One week's choice, with the estimate and the plan behind it."""

    day: float
    r0: float
    r0_spread: float  # the standard deviation of log R₀
    plan: Run  # from the estimated state of `day`, on which its clock reads 0
    levers: Array  # to hold for the week


class Controller:
    """Model predictive control. Call `decide` on days 0, 7, 14, … and do as it says.

    It expects counts that are off by about `noise`, and plans to leave a share `margin` of the beds
    free. The first plan is a full `solve`. Each later one is a `preview`, unless `exact`.
    """

    def __init__(
        self, belief: Scenario, *, noise: float = 0.05, margin: float = 0, exact: bool = False
    ) -> None:
        if not isinstance(belief, Scenario) or not belief.optimized:
            raise refuse("belief", belief, 'a Scenario with a lever set to "optimize"')
        if belief.icu_limit == "hard":
            raise InputError(
                'icu_limit is "hard", but a planner who cannot see the outbreak cannot promise '
                'that: use "penalty", with a margin.'
            )
        self._model, self._exact = Epidemic(belief), exact
        self._noise, self._margin = NOISE("noise", noise), MARGIN("margin", margin)
        self._estimate = kalman.prior(self._model)  # of the day of the latest report
        self.decisions: list[Decision] = []

    def decide(self, report: Report | None = None) -> Decision:
        """This week's levers, given the report that has come in since last week's, if any."""
        belief, day = self._model.scenario, WEEK * len(self.decisions)
        if day >= belief.horizon:
            raise InputError(f"It is day {day}, past the horizon: start a new Controller.")
        weeks = [decision.levers for decision in self.decisions]
        if report is not None:
            if not isinstance(report, Report):
                raise refuse("report", report, "a Report, or None")
            Number(self._estimate.day, day)("The report's day", report.day)
            expected = kalman.predict(self._model, self._estimate, weeks, report.day)
            corrected = kalman.correct(expected, report, self._noise, belief.population)
            check_plausible(corrected, belief)
            self._estimate = corrected
        today = kalman.predict(self._model, self._estimate, weeks, day)
        plan = self._plan(Remainder(belief.replace(r0=today.r0), day, today.states, self._margin))
        levers = mean_levers(plan.policy, min(WEEK, belief.horizon - day))
        spread = float(np.sqrt(today.P[kalman.R0, kalman.R0]))
        self.decisions.append(Decision(day, today.r0, spread, plan, levers))
        return self.decisions[-1]

    def _plan(self, problem: Remainder) -> Run:
        if self._exact or not self.decisions:
            return solve(problem)
        return preview(problem, tail(self.decisions[-1].plan, WEEK, problem))


def check_plausible(estimate: kalman.Estimate, belief: Scenario) -> None:
    """Refuse to go on once the filter has lost track of the outbreak."""
    try:
        belief.replace(r0=estimate.r0)
    except InputError:
        raise InputError(
            f"The reports up to day {estimate.day:g} would need an R₀ of {estimate.r0:.3g}: "
            "check the belief's population and hospital figures, or allow more noise."
        ) from None


def mean_levers(policy: Policy, days: float) -> Array:
    """Each lever's mean over a policy's first days."""
    lengths = np.diff(np.minimum(policy.day, days))
    return np.clip(np.array(list(policy.values())) @ lengths / days, 0, 1)
