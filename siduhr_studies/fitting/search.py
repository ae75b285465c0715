"""Least squares with priors, and the uncertainty of its answer.

    minimise   Σ ((model − count) / (tolerance × that series' peak))² + Σ z²

over the scores z of the free parameters, each within ±BOUND.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from siduhr_kernel.problem import Array
from siduhr_kernel.scenario import Scenario

from ..data.series import Series
from .curves import counts, daily_states
from .noise import error_covariance, error_shapes
from .parameters import BOUND, STARTS, Model, Parameter, scenario_with, values_of
from .window import length, table_of

TOLERANCE = 0.05  # of the peak; more than real errors, since neighbouring days repeat each other
REPEATS = 5  # a closer fit earns a tolerance of this many times its RMS error
NUDGE = 1e-5  # in a score, for finite differences
MAX_EVALUATIONS = 60
PAPER_VALUES = values_of(Scenario())
USUAL_MIX = np.array([4.0, 1.0, 1.0])  # wards to ICU to deaths, early in a wave


def start_priors(window: Series, population: float) -> dict[str, Parameter]:
    """Close to each first count; for a series without one, a rough guess from the others."""
    early = table_of(window)[:, window.day < 3]
    firsts = np.array([next(iter(row[np.isfinite(row)]), np.nan) for row in early])
    guesses = np.minimum(USUAL_MIX * np.nanmean(firsts / USUAL_MIX), population / 1000)
    people = np.maximum(np.where(np.isnan(firsts), guesses, firsts), 0.5)
    factors = np.where(np.isnan(firsts), 5, 1.3 + 2 / np.sqrt(people))
    return {
        name: Parameter(label, share / factor, share * factor)
        for (name, label), share, factor in zip(STARTS.items(), people / population, factors)
    }


class Search:
    """One model against the counts of one window."""

    def __init__(
        self, window: Series, population: float, model: Model, known: Mapping[str, float]
    ) -> None:
        self.window, self.population = window, population
        starts = start_priors(window, population)
        unknown = {name: prior for name, prior in model.free.items() if name not in known}
        self.free = unknown | (starts if model.fits_start else {})
        self.fixed = {**PAPER_VALUES, **known} | {n: prior.at(0) for n, prior in starts.items()}
        table = table_of(window)
        self.series, columns = np.nonzero(np.isfinite(table))  # of each count
        self.days, self.observed = window.day[columns].astype(int), table[self.series, columns]
        self.peaks = np.nan_to_num(table).max(axis=1)[self.series]
        self.linearised = lru_cache(1)(self.linearise)  # SciPy asks for the two parts in turn

    def scenario(self, z: Array, **keys: Any) -> Scenario:
        values = {name: prior.at(score) for (name, prior), score in zip(self.free.items(), z)}
        return scenario_with(self.fixed | values, **keys)

    def neighbours(self, z: Array) -> list[Scenario]:
        """The scenario at z, and then with each score nudged in turn."""
        return [self.scenario(near) for near in (z, *(z + NUDGE * np.eye(len(z))))]

    def people(self, x: Array) -> Array:
        return self.population * counts(x, self.window.ward_includes_icu)

    def linearise(self, *z: float) -> tuple[Array, Array, Array]:
        """Each count's residual (model − count) and its Jacobian, and the model's daily curves."""
        curves = self.people(daily_states(self.neighbours(np.array(z)), length(self.window) - 1))
        model = curves[self.series, :, self.days]
        return model[:, 0] - self.observed, slopes(model), curves[:, 0]

    def descend(self, z: Array, tolerance: float) -> Any:
        scale = tolerance * self.peaks
        return least_squares(
            lambda z: np.r_[self.linearised(*z)[0] / scale, z],
            z,
            lambda z: np.r_[self.linearised(*z)[1] / scale[:, None], np.eye(len(z))],
            bounds=(-BOUND, BOUND),
            ftol=1e-5,
            max_nfev=MAX_EVALUATIONS,
        )

    def best(self) -> tuple[Array, Array, bool]:
        """The best scores, their covariance, and whether the search converged."""
        # From the middle of each prior, but with a lockdown strong enough to turn the wave.
        start = np.array([0.5 * (name == "lockdown") for name in self.free])
        found = self.descend(start, tolerance := TOLERANCE)
        error = np.sqrt(np.mean((self.linearised(*found.x)[0] / self.peaks) ** 2))
        if REPEATS * error < tolerance:
            tolerance = max(REPEATS * error, TOLERANCE / 10)
            found = self.descend(found.x, tolerance)
        return found.x, self.covariance(found.x, tolerance), bool(found.success)

    def covariance(self, z: Array, tolerance: float) -> Array:
        """The sandwich: errors in the counts and in the priors, carried through to the scores."""
        residual, jacobian, curves = self.linearised(*z)
        shapes = [
            error_shapes(curves[i], self.days[self.series == i], cumulative=i == 2)
            for i in np.unique(self.series)
        ]
        errors = error_covariance(shapes, jacobian @ z - residual, jacobian)
        weighted, identity = jacobian.T / (tolerance * self.peaks) ** 2, np.eye(len(z))
        bread = np.linalg.inv(weighted @ jacobian + identity)
        return bread @ (weighted @ errors @ weighted.T + identity) @ bread


def slopes(values: Array) -> Array:
    """The derivatives by each score, from values at `neighbours` along the last axis."""
    return (values[..., 1:] - values[..., :1]) / NUDGE
