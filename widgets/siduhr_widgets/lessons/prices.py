"""The adjoint as prices: found by experiment, read along an optimum, and checked by nudging."""

from collections.abc import Mapping

import numpy as np

from siduhr_kernel import Policy, Result, Run, Scenario, costates, rates, simulate
from siduhr_kernel.problem import Array, Value
from siduhr_kernel.simulation import rk4_step, time_steps

from ..charts.chart import Chart, Curve, Level, Mark, Marker, Points
from ..charts.outcomes import scenario_of

CASES = 1000  # the infections that an experiment adds
IN_DEATHS = "Equivalent deaths"


def price_of_cases(run: Run, Y: Mapping[str, Array]) -> Array:
    """The price of so many infections at each of the run's times, in deaths."""
    return CASES * (Y["I_minus"] - Y["S"]) / scenario_of(run).w_sanitary


def extra_cost(run: Run, day: int) -> tuple[Array, Array]:
    """The days from this one on, and the extra cost so far, in deaths, of adding cases on it."""
    s, (time, inputs) = scenario_of(run), time_steps(run.problem, run.policy, 1)
    first, totals = np.searchsorted(time, day), []
    for added in (0, CASES / s.population):
        x, costs = run.states_at(time[[first]])[:, 0].tolist(), [0.0]
        x[:2] = x[0] - added, x[1] + added
        for row in inputs.T[first:].tolist():
            x, terms = rk4_step(run.problem, x, row)
            costs.append(sum(terms))
        totals.append(np.cumsum(costs))
    return time[first:], (totals[1] - totals[0]) * s.population / s.w_sanitary


class Experiments:
    """Adds cases to a run of fixed levers, on every tenth day in turn."""

    def __init__(self, run: Run) -> None:
        self.run, self.days = run, range(0, int(run.time[-1]), 10)
        self.piles = {day: extra_cost(run, day) for day in self.days}
        self.totals = {day: pile[-1] for day, (_, pile) in self.piles.items()}
        self.adjoint = price_of_cases(run, costates(scenario_of(run)))

    def charts(self, day: int) -> list[Chart]:
        time, totals = self.run.time, list(self.totals.values())
        pile: list[Mark] = [
            Curve(*self.piles[day], "Extra cost so far", color="I"),
            Level(float(np.interp(day, time, self.adjoint)), f"The adjoint on day {day}", "S"),
        ]
        every: list[Mark] = [
            Curve(time, self.adjoint, "The adjoint", color="S"),
            Points(self.days, totals, "One experiment each", color="I"),
            Marker(day),
        ]
        span, height = (0, time[-1]), (0, 1.1 * max(totals))
        return [
            Chart("The extra cost piles up", pile, y=IN_DEATHS, x_range=span, y_range=height),
            Chart(
                "Its final height", every, x="Day of the infections", y=IN_DEATHS, y_range=height
            ),
        ]


def marginal_cost(run: Run, Q: Value, R_plus: Value, delta: Value) -> Value:
    return 2 * scenario_of(run).w_econ * Q * (1 - (1 - delta) * Q - R_plus)


def marginal_benefit(run: Run, Y: Mapping[str, Array]) -> Array:
    return rates(scenario_of(run)).beta * run["S"] * run["I_minus"] * (Y["I_minus"] - Y["S"])


def decision(best: Result, day: float) -> Chart:
    """One day's marginal cost and benefit of lockdown, and the level that the solver chose."""
    deltas = np.array([0, 1])
    cost = marginal_cost(best, best.at("Q", day), best.at("R_plus", day), deltas)
    benefit = np.interp(day, best.time, marginal_benefit(best, best.adjoint))
    marks: list[Mark] = [
        Curve(deltas, cost, "Marginal cost", color="W"),
        Curve(deltas, [benefit, benefit], "Marginal benefit", color="I"),
        Points([best.at("lockdown", day)], [benefit], "The solver's choice", color="lockdown"),
    ]
    return Chart(f"The decision on day {day}", marks, x="% of contacts cut", y="Cost a day")


def by_nudging(scenario: Scenario, policy: Policy, nudge: float) -> Array:
    """The slope of a scenario's cost in each period's lockdown, from two simulations each."""
    plan = policy["lockdown"]
    plans = [plan + sign * nudge * period for sign in (1, -1) for period in np.eye(len(plan))]
    runs = simulate(scenario, [Policy(policy.day, lockdown=levels) for levels in plans])
    up, down = np.reshape([nudged.cost for nudged in runs], (2, -1))
    return (up - down) / (2 * nudge)
