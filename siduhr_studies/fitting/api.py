"""From counts to a fitted scenario."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from siduhr_kernel.api import simulate
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import InputError, quote, unknown
from siduhr_kernel.model import rates, reproduction_number
from siduhr_kernel.problem import Array
from siduhr_kernel.scenario import Scenario
from siduhr_kernel.scenario.rules import MAX_NAME_LENGTH, Number, refuse

from ..data.series import COUNTS, Day, Series
from .curves import daily_states
from .parameters import BOUND, MODELS, STARTS, Z95, Model, scale_of
from .result import Estimate, Fit
from .search import Search, slopes
from .window import LATER_DAYS, choose_window, days_after, length, table_of

POPULATION = Number(1000, 1e11)
MOST_COUNTED = 0.05  # of the population, in any one series
SPARE_BEDS = 1.1  # the least capacity, as a multiple of the ICU's peak
DETERMINED = 0.7  # the widest interval that counts as narrowed, as a share of the prior's
SIDES = np.array([0, -1, 1])  # an estimate, and the two ends of its interval
WIDEST = 10  # on any scale here, half an interval this wide already says that nothing is known
TINY = 1e-12  # keeps a share off 0 and 1, where its scale ends


def fit(
    series: Series,
    population: float | None = None,
    first: Day | None = None,
    last: Day | None = None,
    model: str = "extended",
    known: Mapping[str, float] | None = None,
) -> Fit:
    """The scenario that best follows the counts from `first` to `last`. Read its `warnings`.

    `model` is "extended", "paper" or "paper-rates". The population defaults to the series' own.
    `known` holds parameters at given values, as in {"r0": 2.9}, in place of fitting them.
    """
    if not isinstance(series, Series):
        raise InputError(f"The data are {quote(series)}, but must be a Series: use read_series.")
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    window, note = choose_window(series, first, last)
    held = checked(known or {}, MODELS[model])
    search = Search(window, population_for(window, population), MODELS[model], held)
    z, covariance, success = search.best()

    day = np.arange(length(window) + LATER_DAYS)
    neighbours = search.neighbours(z)
    x = daily_states(neighbours, len(day) - 1)
    icu_peak = max(x[6, 0].max(), np.nan_to_num(window.icu).max() / search.population)
    scenario = search.scenario(
        z,
        name=f"Fit to {window.label or 'counts'}"[:MAX_NAME_LENGTH],
        population=search.population,
        start_date=str(window.date[0]),
        icu_capacity=np.maximum(Scenario().icu_capacity, SPARE_BEDS * icu_peak),
    )
    curves = search.people(simulate(scenario).states_at(day.astype(float)))
    factor = np.exp(half_width(np.log(search.people(x) + TINY).transpose(0, 2, 1), covariance))

    estimates = outcomes(neighbours, x[0], length(window) - 1, covariance)
    estimates |= parameters(search, z, covariance)
    # The counts show only the product of the number infected and the share that reaches hospital.
    if (share := estimates.get("hospitalised")) and share.doubt == "not determined":
        estimates["infected"] = replace(estimates["infected"], doubt=share.doubt)

    def as_series(table: Array) -> Series:
        columns = dict(zip(COUNTS, table))
        return replace(window, date=window.date[0] + day, notes=(), **columns)

    result = Fit(
        success=success,
        model=model,
        scenario=scenario,
        data=window,
        later=days_after(series, window),
        curves=as_series(curves),
        band=(as_series(curves / factor), as_series(curves * factor)),
        estimates=estimates,
        note=note,
    )
    assumed = (
        f"The {scenario.population * np.asarray(scenario.icu_capacity):,.0f} ICU beds of this "
        "scenario are assumed, as are its weights and its horizon: the counts tell none of them."
    )
    return replace(result, scenario=scenario.replace(warnings=[*result.warnings, assumed]))


def population_for(window: Series, given: float | None) -> float:
    population = window.population if given is None else given
    if population is None:
        raise InputError("A fit needs the size of the population that the counts come from.")
    population, most = POPULATION("population", population), np.nanmax(table_of(window))
    if most > MOST_COUNTED * population:
        raise InputError(
            f"population is {population:,.0f}, but a count of {most:,.0f} is more than "
            f"{MOST_COUNTED:.0%} of that: give the whole population, in people."
        )
    return population


def checked(known: Mapping[str, float], model: Model) -> dict[str, float]:
    """The values to hold, if the model has them free and they are within its bounds."""
    if not isinstance(known, Mapping):
        raise refuse("known", known, 'a dict such as {"r0": 2.9}')
    held = {}
    for name, value in known.items():
        if name not in model.free:
            raise unknown("parameter", name, model.free)
        prior = model.free[name]
        held[name] = Number(prior.at(-BOUND), prior.at(BOUND), prior.unit)(name, value)
    if len(held) == len(model.free):
        raise InputError("Every parameter is known, so there is nothing to fit: call simulate.")
    return held


def half_width(values: Array, covariance: Array) -> Array:
    """Of the 95% interval of anything whose last axis runs over the search's neighbours."""
    gradient = slopes(values)
    return np.minimum(Z95 * np.sqrt(np.sum(gradient @ covariance * gradient, axis=-1)), WIDEST)


def outcomes(neighbours: list[Scenario], S: Array, last: int, cov: Array) -> dict[str, Estimate]:
    """Rₜ and the share infected on the window's last day, from each neighbour's daily S."""

    def estimate(label: str, unit: str, values: Array) -> Estimate:
        there, back = scale_of(unit)
        scaled = there(np.clip(values, TINY, 1 - TINY if unit == "share" else None))
        ends = back(scaled[0] + half_width(scaled, cov) * SIDES)
        return Estimate(label, unit, *ends.tolist())

    instant = np.array([last, last + 1e-6])
    levers = (Epidemic(s).bounds(instant)[0][:2, 0] for s in neighbours)
    Rt = [
        reproduction_number(susceptible, delta, lambda1, rates(s))
        for s, susceptible, (delta, lambda1) in zip(neighbours, S[:, last], levers)
    ]
    return {
        "Rt": estimate("Infections per case on the last day, Rₜ", "", np.array(Rt)),
        "infected": estimate("Infected by the last day", "share", 1 - S[:, last]),
    }


def parameters(search: Search, z: Array, covariance: Array) -> dict[str, Estimate]:
    """Each free parameter. The starting counts are left out, unless one ends on a bound."""
    estimates = {}
    for (name, prior), score, spread in zip(search.free.items(), z, np.sqrt(np.diag(covariance))):
        value, low, high = prior.at(score + min(Z95 * spread, WIDEST) * SIDES).tolist()
        doubt = doubt_about(score, spread)
        if name not in STARTS or doubt == "on a bound":
            estimates[name] = Estimate(prior.label, prior.unit, value, low, high, doubt)
    return estimates


def doubt_about(score: float, spread: float) -> str:
    """The gravest of `DOUBTS` that applies to a score with this standard deviation, if any."""
    if abs(score) > 0.99 * BOUND:
        return "on a bound"
    if abs(score) > Z95:
        return "unusual"
    return "not determined" if spread > DETERMINED else ""
