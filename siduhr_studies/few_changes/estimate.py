"""The cost of hundreds of staircases at once, roughly, in the time that one simulation takes.

    levels  the k + 1 lockdowns of each staircase, one row a staircase
    days    its k days of change, in order

Infection and overflow apart, the model is linear, so one matrix takes a step of several days.
"""

import math

import numpy as np
from scipy.linalg import expm

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import InputError
from siduhr_kernel.model import economy
from siduhr_kernel.problem import Array
from siduhr_kernel.result import Run
from siduhr_kernel.scenario import Scenario

S, I_MINUS, U = (Epidemic.states.index(state) for state in ("S", "I_minus", "U"))
LONGEST_STEP = 3.0  # days
FEWEST_STEPS = 60  # up to the horizon
MAX_STEPS = 1500  # which bounds the time and memory of a search
MARGIN = 0.005  # of a hard limit, kept free for the error of the estimate


def time_steps(scenario: Scenario) -> Array:
    """The edges of the estimate's steps, which are shorter for a fast disease."""
    p = Epidemic(scenario)
    step = min(LONGEST_STEP, 1.5 / p.rates.beta)
    if p.end > MAX_STEPS * step:
        raise InputError(
            f"horizon is {p.horizon:g}, but with a disease this fast (r0 is {scenario.r0:g}) "
            f"a staircase can be sought over at most {MAX_STEPS * step:.0f} days, counting any "
            "after the horizon."
        )
    return np.union1d(
        np.linspace(0, p.horizon, max(math.ceil(p.horizon / step), FEWEST_STEPS) + 1),
        np.linspace(p.horizon, p.end, math.ceil(p.aftermath / step) + 1),
    )


def in_force(scenario: Scenario, edges: Array) -> Array:
    """The share of an announced lockdown that acts on each interval: less during a ramp."""
    return Epidemic(scenario.replace(lockdown=1)).bounds(edges)[0][0]


def step_means(levels: Array, days: Array, edges: Array) -> Array:
    """Each staircase's mean level on each step: a row a step, a column a staircase."""
    h, columns = np.diff(edges), np.arange(len(levels))
    jumps = np.zeros((len(edges), len(levels)))
    jumps[0] = levels[:, 0]
    for day, jump in zip(days.T, np.diff(levels).T):
        step = np.searchsorted(edges[1:-1], day)
        late = (day - edges[step]) / h[step]
        jumps[step, columns] += jump * (1 - late)
        jumps[step + 1, columns] += jump * late
    return jumps[:-1].cumsum(axis=0)


class Estimate:
    """Call it with levels and days. The other levers follow the optimum's."""

    def __init__(self, scenario: Scenario, optimum: Run) -> None:
        p = Epidemic(scenario)
        self.edges = time_steps(scenario)
        self.h, self.t = np.diff(self.edges), (self.edges[:-1] + self.edges[1:]) / 2
        self.capacity, self.in_force = p.capacity(self.edges[1:]), in_force(scenario, self.edges)
        if p.hard_limit:  # a fine so steep that no overflow pays
            self.capacity *= 1 - MARGIN
            fine = 10 * optimum.cost / self.capacity.min()
            p.weights = p.weights._replace(icu=p.weights.icu + fine)
        changes = optimum.policy.day[None, 1:-1]
        self.tests = [
            step_means(optimum.policy[v][None], changes, self.edges) for v in p.levers[1:]
        ]
        # The linear part, read off the equations: what one state alone does on each step.
        alone = np.eye(len(p.states))[:, None, :] * np.ones((len(self.h), 1))
        linear = np.stack(list(p.dynamics(0, alone, [0, *self.tests], 0)), axis=1)
        self.leaving = -self.h * linear[:, I_MINUS, I_MINUS]
        linear[:, I_MINUS] = 0  # I⁻ feeds the others at its mean over the step
        h = self.h[:, None, None]
        halfway = expm(h / 2 * linear)
        overflow = np.array(p.dynamics(0, np.zeros(len(p.states)), [0, 0, 0], 1))[:, None]
        self.matrices, self.drains = halfway @ halfway, h * halfway @ overflow
        self.problem = p

    def __call__(self, levels: Array, days: Array) -> Array:
        p, share = self.problem, self.in_force[:, None]
        delta = share * step_means(levels, days, self.edges)
        path, excess = self.states(delta)
        x, u = (path[:, :-1] + path[:, 1:]) / 2, [delta, *self.tests]
        # Lost activity is squared, so a change within a step costs more than its mean would.
        variance = share**2 * step_means(levels**2, days, self.edges) - delta**2
        daily = sum(p.costs(self.t[:, None], x, u, excess))
        daily += p.weights.econ * economy(x, u, p.rates)[0] ** 2 * variance
        return (self.h * np.exp(-p.discount * self.t)) @ daily

    def states(self, delta: Array) -> tuple[Array, Array]:
        """The states at each edge, and the overflow on each step, under these lockdowns."""
        p = self.problem
        contacts = (1 - delta) * p.rates.beta * self.h[:, None]
        path = np.empty((len(self.edges), len(p.states), delta.shape[1]))
        path[0] = np.array(p.initial)[:, None]
        excess = np.zeros_like(delta)
        for k, c in enumerate(contacts):
            x = path[k].copy()
            s, i = path[k, S], path[k, I_MINUS]
            half = np.exp((c * s / (1 + c * i / 2) - self.leaving[k]) / 2)  # growth of I⁻
            x[I_MINUS] *= (1 + half * (4 + half)) / 6  # its mean, by Simpson's rule
            x[S] *= np.exp(-c * x[I_MINUS])
            x = np.matmul(self.matrices[k], x, out=path[k + 1])
            x[I_MINUS] = i * half * half
            if x[U].max() > self.capacity[k]:  # overflow drains fast, so its step is implicit
                excess[k] = np.maximum(x[U] - self.capacity[k], 0) / (1 - self.drains[k, U])
                x += self.drains[k] * excess[k]
        return path.swapaxes(0, 1), excess
