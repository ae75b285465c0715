"""The cost of a plan of two numbers, drawn as a map, and a cut across the valley of any plan."""

from functools import cache, partial

import numpy as np

from siduhr_kernel import Policy, Run, Scenario
from siduhr_kernel.adjoint import sweep
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.problem import Array
from siduhr_kernel.simulation import rk4_step, rollout, run_policy, time_steps

from ..charts.chart import Band, Chart, Curve, Mark, Points
from ..charts.style import BLUE, GREEN, RED
from . import stand_ins

PRACTICE = Scenario(horizon=120, icu_capacity=0.001, w_sanitary=1e4)
SWITCH = 20  # the day on which the early lockdown gives way to the late one
EARLY, LATE = np.linspace(0.3, 0.9, 121), np.linspace(0.48, 0.68, 161)
START = np.array([0.85, 0.65])  # early, late
CONTOURS = (1.005, 1.02, 1.05, 1.1, 1.2, 1.35)  # as multiples of the lowest cost


def last_below(level: float, heights: Array, places: Array) -> float:
    """Where heights that start below a level first reach it; the last place if they never do."""
    return float(np.interp(level, np.maximum.accumulate(heights), places))


class Valley:
    """A pair is an early lockdown and a late one. A rounding is a share of the capacity."""

    def __init__(self, scenario: Scenario) -> None:
        self.problem = p = Epidemic(scenario)
        self.edges = [0, SWITCH, scenario.horizon]
        early, late = np.meshgrid(EARLY, LATE, indexing="ij")
        x, self.costs, peak = list(p.initial), 0 * early, 0 * early
        for inputs in time_steps(p, self.policy(START), 1)[1].T:
            levers = early if inputs[0] < SWITCH else late, 0.0, 0.0
            after, costs = rk4_step(p, x, [*inputs[:-3], *levers])
            x, self.costs = list(after), self.costs + sum(costs)
            peak = np.maximum(peak, p.load(x) / p.capacity(inputs[0]))
        lowest = np.unravel_index(self.costs.argmin(), early.shape)
        self.bottom = np.array([early[lowest], late[lowest]])
        full = [last_below(1, row[::-1], LATE[::-1]) for row in peak]
        reached = peak[:, -1] < 1  # on the map
        self.crease = EARLY[reached], np.array(full)[reached]

    def policy(self, pair: Array) -> Policy:
        return Policy(self.edges, lockdown=pair, virologic=0, immunity=0)

    def slope(self, pair: Array, rounding: float = 0) -> Array:
        return sweep(self.problem, self.policy(pair), 1, rounding).gradient["lockdown"]

    def cost(self, pair: Array) -> float:
        return run_policy(self.problem, self.policy(pair), 1).cost

    def path(self, size: float, steps: int, momentum: float = 0, rounding: float = 0) -> Array:
        """The start, and the pair after each projected step."""
        path = [START]
        step_from = partial(self.step_along, path, size, rounding)
        stand_ins.with_momentum(step_from, START, momentum, steps)
        return np.array(path)

    def step_along(self, path: list[Array], size: float, rounding: float, pair: Array) -> Array:
        """One projected step from a pair, which is also added to a path."""
        slope = partial(self.slope, rounding=rounding)
        path.append(stand_ins.projected_gradient(slope, pair, size, 1))
        return path[-1].copy()

    def contour(self, level: float) -> Band:
        """The pairs that cost less than a level."""
        rows = self.costs.min(axis=1) <= level
        ends = [
            [
                last_below(level, row[row.argmin() :: way], LATE[row.argmin() :: way])
                for way in (-1, 1)
            ]
            for row in self.costs[rows]
        ]
        low, high = np.transpose(ends)
        return Band(EARLY[rows], low, high, "Bluer is cheaper", color=BLUE)

    def chart(self, path: Array) -> Chart:
        """The contours, the crease, the cheapest pair, and a path across them."""
        early, late = np.transpose(path)
        marks: list[Mark] = [self.contour(times * self.costs.min()) for times in CONTOURS]
        marks += [
            Curve(*self.crease, "ICU just full", color="U", style="dashed"),
            Curve(early, late, "Path", color=RED, style="solid", width=1.3),
            Points(self.bottom[:1], self.bottom[1:], "Cheapest", color=GREEN),
            Points(early[-1:], late[-1:], "Last step", color=RED),
        ]
        return Chart(
            "The cost of a plan of two numbers",
            marks,
            x=f"% of contacts cut up to day {SWITCH}",
            y=f"% cut after day {SWITCH}",
            x_range=(EARLY[0], EARLY[-1]),
            y_range=(LATE[0], LATE[-1]),
        )

    def cut(self, run: Run, shifts: Array, rounding: float = 0) -> Array:
        """The cost of a run's plan with each shift added to its early lockdown."""
        day, plan = run.policy.day, run.policy["lockdown"]
        plans = (np.clip(plan + shift * (day[1:] <= SWITCH), 0, 1) for shift in shifts)
        policies = (Policy(day, lockdown=plan, virologic=0, immunity=0) for plan in plans)
        inputs = (time_steps(self.problem, policy, None)[1] for policy in policies)
        return np.array([rollout(self.problem, one, rounding)[1].sum() for one in inputs])


valley_of = cache(Valley)  # the map takes a moment to work out
