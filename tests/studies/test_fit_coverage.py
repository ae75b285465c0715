"""Do the 95% intervals hold the truth 95% of the time? Run this file for the full measurement."""

import numpy as np
import pytest
from scipy.signal import lfilter

from siduhr_kernel import Scenario, simulate
from siduhr_studies.data import Series
from siduhr_studies.fitting import fit
from siduhr_studies.fitting.parameters import PARAMETERS, scenario_with, values_of

DAYS, PEOPLE = 56, 2e7
MEMORIES = {"independent": 0, "persistent": 0.9}  # the correlation of errors a day apart


def random_truth(rng):
    """Drawn from the priors, and kept if it makes a wave that the lockdown turns."""
    while True:
        values = {name: prior.at(rng.normal()) for name, prior in PARAMETERS.items()}
        infected = values["initial_infected"]
        if 2e-4 < infected < 0.01 and 0.4 < values["r0"] * (1 - values["lockdown"]) < 1:
            starts = infected * rng.uniform(0.5, 1.5, 3) * [0.008, 0.002, 0.001]
            values |= dict(zip(("initial_ward", "initial_icu", "initial_dead"), starts))
            return scenario_with(values, icu_capacity=0.5, horizon=DAYS + 14, population=PEOPLE)


def observe(truth: Scenario, rng, memory):
    """Poisson counts around curves that are 5% off, with that error on each day's new deaths."""
    day = np.arange(DAYS)
    ward, icu, dead = PEOPLE * simulate(truth).states_at(day)[5:]
    shocks = rng.normal(0, 0.05 * np.sqrt(1 - memory**2), (3, 100 + DAYS))
    off = np.exp(lfilter([1], [1, -memory], shocks)[:, 100:])
    ward, icu, deaths = rng.poisson(off * [ward, icu, np.diff(dead, prepend=0)])
    return Series(np.datetime64("2021-01-01") + day, ward, icu, deaths.cumsum(), population=PEOPLE)


def coverage(memory, trials):
    """For each estimate, and for the band two weeks on, the share of trials that hold the truth."""
    rng, hits = np.random.default_rng(0), []
    for _ in range(trials):
        truth = random_truth(rng)
        result, run = fit(observe(truth, rng, memory)), simulate(truth)
        assert result.success
        true = values_of(truth) | {"Rt": run.at("Rt", DAYS - 1)}
        true["infected"] = 1 - run.at("S", DAYS - 1)
        hit = {n: e.low <= true[n] <= e.high for n, e in result.estimates.items()}
        low, high = result.band
        hits.append(hit | {"band": low.icu[-1] <= PEOPLE * run.at("U", DAYS + 13) <= high.icu[-1]})
    return {name: np.mean([hit[name] for hit in hits]) for name in hits[0]}


@pytest.mark.parametrize("memory", MEMORIES.values(), ids=MEMORIES)
def test_intervals_cover_at_about_their_stated_rate(memory):
    rates = coverage(memory, trials=15)
    assert 0.9 <= np.mean(list(rates.values())) <= 0.99
    assert min(rates.values()) >= 11 / 15  # a true 95% falls short of this once in 1,600 times


if __name__ == "__main__":
    for kind, memory in MEMORIES.items():
        rates = coverage(memory, trials=200)
        print(f"{kind} errors: {np.mean(list(rates.values())):.1%} in all")
        print(*(f"  {name} {rate:.1%}" for name, rate in rates.items()), sep="\n")
