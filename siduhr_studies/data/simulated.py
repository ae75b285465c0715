"""A made-up outbreak whose truth is known, reported as untidily as a real one."""

import numpy as np

from siduhr_kernel.api import simulate
from siduhr_kernel.scenario import Scenario
from siduhr_kernel.scenario.rules import Number

from .series import Series

SIMULATED_TRUTH = Scenario(
    name="Simulated outbreak",
    start_date="2020-03-18",
    horizon=90,
    r0=2.9,
    initial_infected=0.012,
    lockdown=0.76,
    lockdown_ramp=8,
    icu_capacity=0.0002,
    p_hospital=0.17,
    p_direct_icu=0.15,
    p_icu=0.02,
    p_ward_death=0.13,
    days_in_ward=17,
    days_in_icu=12,
    initial_ward=3.3e-5,
    initial_icu=1.1e-5,
    initial_dead=3e-6,
)
BED_NOISE = 0.015  # of a day's count of patients
REPORTED_AT_ONCE = (1, 1, 1, 1, 1, 0.7, 0.5)  # of the deaths not yet reported, Monday to Sunday
CORRECTION_DAY, CORRECTION = 75, 150  # deaths that were counted twice, and are struck off at once


def simulated_outbreak(seed: int = 0) -> Series:
    """`SIMULATED_TRUTH` as hospitals might report it: with noise, late weekends, a correction."""
    random = np.random.default_rng(int(Number(0, 2**32)("seed", seed)))
    truth = SIMULATED_TRUTH
    run, day = simulate(truth), np.arange(int(truth.horizon) + 1)
    date = np.datetime64(truth.start_date) + day
    ward, icu, dead = (truth.population * run.at(state, day) for state in "HUD")
    ward, icu = (np.round(x * random.normal(1, BED_NOISE, day.size)) for x in (ward, icu))
    died = random.poisson(np.diff(dead, prepend=0))
    waiting, reported = 0, []
    for today, new in zip(date.tolist(), died):
        reported.append(random.binomial(waiting + new, REPORTED_AT_ONCE[today.weekday()]))
        waiting += new - reported[-1]
    twice = np.where(day < CORRECTION_DAY, np.round(CORRECTION * dead / dead[CORRECTION_DAY]), 0)
    return Series(
        date,
        ward,
        icu,
        np.cumsum(reported) + twice,
        label="Simulated outbreak (not real data)",
        simulated=True,
        population=truth.population,
        notes=("Made by the course's model, with noise, late weekend reports and one correction.",),
    )
