"""What is left of a control problem on a later day."""

import numpy as np

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import Array
from siduhr_kernel.result import Run
from siduhr_kernel.scenario import Scenario


class Remainder(Epidemic):
    """A scenario from `day` on, starting in a given state. Its clock reads 0 on that day.

    It counts on only 1 − `margin` of the beds.
    """

    def __init__(self, scenario: Scenario, day: float, states: Array, margin: float = 0) -> None:
        super().__init__(scenario)
        self.day, self.margin = day, margin
        self.initial = tuple(states.tolist())
        self.horizon -= day

    def capacity(self, t: Array) -> Array:
        return (1 - self.margin) * super().capacity(t + self.day)

    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        return super().bounds(mesh + self.day)


def tail(plan: Run, days: float, problem: Remainder) -> Run:
    """An earlier plan without its first days, as a first guess for the problem that is left."""
    edges, time = (np.r_[days, t[t > days]] for t in (plan.policy.day, plan.time))
    levers = {lever: plan.policy.at(lever, edges[:-1]) for lever in plan.policy}
    policy = Policy(edges - days, **levers)
    return Run(problem, policy, time - days, plan.states_at(time), plan.cost_terms)
