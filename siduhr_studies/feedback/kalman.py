"""The extended Kalman filter: an estimate of the states and R₀, and how far it may be off.

It works on z, the logarithms of the eight states and then of R₀, so that nothing turns negative
and every error is a relative one. P is the covariance of z.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.model import STATES
from siduhr_kernel.problem import Array

from .forecast import WEEK, advance
from .reports import COUNTED, Report

R0_SPREAD, INFECTED_SPREAD = 0.1, 0.2  # the standard deviations of their logarithms on day 0
DRIFT = 0.01  # how far log R₀ may wander in a week; it keeps the filter listening
LEAST_NOISE = 0.01  # no count is trusted further than this, because the filter is linearised
R0, INFECTED = len(STATES), STATES.index("I_minus")  # places in z
NUDGE = 1e-5


@dataclass(frozen=True, eq=False)
class Estimate:
    """What is believed about one day."""

    day: float
    z: Array
    P: Array

    @property
    def states(self) -> Array:
        return shares(self.z)

    @property
    def r0(self) -> float:
        return float(np.exp(self.z[R0]))


def shares(z: Array) -> Array:
    """The states that z stands for. They add up to one, whatever a correction did to them."""
    x = np.exp(z[:R0])
    return x / x.sum(axis=0)


def logarithm(values: Array) -> Array:
    return np.log(np.maximum(values, 1e-100))


def linearised(function: Callable[[Array], Array], z: Array) -> tuple[Array, Array]:
    """The value at z, and the Jacobian, of a function that takes many z as columns."""
    values = function(np.column_stack([z, z[:, None] + NUDGE * np.eye(len(z))]))
    return values[:, 0], (values[:, 1:] - values[:, :1]) / NUDGE


def prior(model: Epidemic) -> Estimate:
    """The belief before any report: the model's own start, with doubts about R₀ and I₀."""
    z = logarithm(np.r_[model.initial, model.scenario.r0])
    spread = np.zeros_like(z)
    spread[[R0, INFECTED]] = R0_SPREAD, INFECTED_SPREAD
    return Estimate(0, z, np.diag(spread**2))


def predict(model: Epidemic, old: Estimate, weeks: Sequence[Array], day: float) -> Estimate:
    """The estimate carried to a later day by the model, under the levers of each week."""

    def later(z: Array) -> Array:
        batch = copy.copy(model)
        batch.rates = model.rates._replace(beta=np.exp(z[R0]) * model.rates.gamma)
        return np.vstack([logarithm(advance(batch, shares(z), weeks, old.day, day)), z[R0]])

    z, F = linearised(later, old.z)
    P = F @ old.P @ F.T
    P[R0, R0] += DRIFT**2 * (day - old.day) / WEEK
    return Estimate(day, z, P)


def correct(old: Estimate, report: Report, noise: float, population: float) -> Estimate:
    """The estimate of the report's day, moved towards the report as far as that deserves."""
    seen = np.array([report.ward, report.icu])  # one is added to each count, since it may be zero
    expected, C = linearised(lambda z: np.log1p(population * shares(z)[COUNTED]), old.z)
    R = np.diag(max(noise, LEAST_NOISE) ** 2 + 1 / (1 + seen) ** 2)
    gain = old.P @ C.T @ np.linalg.inv(C @ old.P @ C.T + R)
    kept = np.eye(len(old.z)) - gain @ C
    P = kept @ old.P @ kept.T + gain @ R @ gain.T  # Joseph's form, which rounding cannot spoil
    return Estimate(old.day, old.z + gain @ (np.log1p(seen) - expected), P)
