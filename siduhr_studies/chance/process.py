"""Whole people who move between the states at random, at the rates of `model.dynamics`.

    counts  people in each state: integers, one row for each state and one column for each run
    h       a time step, in days

All the events of a step are drawn at once, so the time taken does not depend on the population.
Drawing them from the counts at the start of the step would be Euler's method, whose mean misses
the ODE by a multiple of h however many people there are. Here the miss is a multiple of h²:

- the infectious leave for half a step, infect for a whole one, and leave for the other half;
- every other state is emptied at the pace of the middle of the step, arrivals included;
- deaths for want of a bed are drawn last, among those whom the step leaves without one.
"""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from siduhr_kernel import model
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import InputError
from siduhr_kernel.model import Rates, Routes
from siduhr_kernel.problem import Value, Vector
from siduhr_kernel.scenario.keys import LEVERS, SHARE, Scenario
from siduhr_kernel.scenario.rules import Number, refuse

Counts = NDArray[np.int64]
Exits = dict[int, Value]  # a person's daily rate of moving to each other state
S, I_MINUS, I_PLUS, R_MINUS, R_PLUS, H, U, D = range(len(model.STATES))
MAX_RUNS = 100_000


def head_counts(scenario: Scenario, runs: int, generator: Generator) -> Counts:
    """The people in each state on day 0. A fraction of a person is rounded at random."""
    if Number(1, MAX_RUNS)("runs", runs) % 1:
        raise refuse("runs", runs, "a whole number")
    people = round(scenario.population)
    # Rounding the running total keeps the population whole, and each state right on average.
    so_far = np.round(people * np.cumsum(Epidemic(scenario).initial[:0:-1]), 9)
    rounded = np.floor(so_far[:, None] + generator.random(int(runs))).astype(np.int64)
    return np.diff(np.minimum(rounded, people), axis=0, prepend=0, append=people)[::-1]


def advance(
    counts: Counts,
    days: float,
    levers: Vector,
    rates: Rates,
    beds: Value,
    generator: Generator,
    routes: Routes = model.PAPER,
) -> Counts:
    """The head counts some days later, with the three levers held and this many ICU beds.

    Each lever, rate and route, and the beds, may be one number or an array with one for each run.
    """
    counts, days = np.asarray(counts), Number(0, 3650)("days", days)
    shaped = counts.ndim == 2 and len(counts) == len(model.STATES) and counts.size
    if not (shaped and counts.dtype.kind == "i" and counts.min() >= 0 and counts.any(0).all()):
        raise InputError("counts must be whole people, states × runs, as head_counts gives them.")
    if len(levers) != len(LEVERS):
        raise refuse("levers", levers, f"three values: {', '.join(LEVERS)}")
    for name, lever in zip(LEVERS, levers):
        for extreme in (np.min(lever), np.max(lever)):
            SHARE(name, float(extreme))
    steps = math.ceil(days / longest_step(rates))
    for _ in range(steps):
        counts = step(counts, days / steps, levers, rates, beds, generator, routes)
    return counts


def longest_step(r: Rates) -> float:
    """Half a day, or less for a fast disease."""
    return 1 / float(max(2, 2.5 * np.max(r.beta), np.max(r.gamma_xd)))


def step(
    counts: Counts,
    h: float,
    levers: Vector,
    r: Rates,
    beds: Value,
    generator: Generator,
    routes: Routes,
) -> Counts:
    """The head counts after one step."""
    x = counts.copy()

    def exits(state: int, excess: int = 0) -> Exits:
        """The model's equations, applied to one person alone in a state."""
        alone = [float(i == state) for i in range(len(x))]
        change = model.dynamics(alone, levers, excess, r, routes)
        return {to: v for to, v in enumerate(change) if to != state and np.count_nonzero(v)}

    def send(people: Counts, shares: Exits) -> None:
        """Deal people out to other states, at random and in proportion to the shares."""
        while shares:
            to, share = shares.popitem()
            rest = sum(shares.values())
            going = generator.binomial(people, ratio(share, share + rest)) if shares else people
            x[to] += going
            people = people - going

    ways = exits(I_MINUS)
    chance = -np.expm1(-sum(ways.values()) * h / 2)
    early = generator.binomial(x[I_MINUS], chance)
    pressure = (1 - levers[0]) * r.beta * h / counts.sum(axis=0)
    new = infections(x[S], x[I_MINUS] - early, pressure, generator)
    late = generator.binomial(x[I_MINUS] - early + new, chance)
    x[S] -= new
    x[I_MINUS] += new - early - late
    send(early + late, ways)

    for state in (I_PLUS, R_MINUS, H, U):  # people only ever move down this list
        ways = exits(state)
        if not (ways and x[state].any()):
            continue
        present = (counts[state] + x[state]) / 2  # at mid-step, had nobody left
        rate = sum(ways.values())
        at_risk = np.minimum(present / (1 + rate * h / 2), beds if state == U else np.inf)
        leaving = generator.binomial(x[state], ratio(h * rate * at_risk, x[state]))
        x[state] -= leaving
        send(leaving, ways)

    if max(np.max(counts[U] - beds), np.max(x[U] - beds)) > 0:
        rate = exits(U, excess=1)[D]
        dead = overflow_deaths(counts[U] - beds, x[U] - beds, rate * h, generator)
        dead = np.minimum(dead, x[U])
        x[U] -= dead
        x[D] += dead
    return x


def infections(
    susceptible: Counts, infectious: Counts, pressure: Value, generator: Generator
) -> Counts:
    """New cases in a step in which nobody recovers. `pressure` is (1 − δ) β h / N.

    Their mean follows the logistic curve. Those infected within the step infect others too, which
    makes the count vary more than a binomial one: the gamma factor supplies that.
    """
    both = susceptible + infectious
    hazard = np.log1p(ratio(infectious, both) * np.expm1(pressure * both))
    luck = generator.standard_gamma(infectious) / np.maximum(infectious, 1)
    return generator.binomial(susceptible, -np.expm1(-hazard * luck))


def overflow_deaths(before: Value, after: Value, hazard: Value, generator: Generator) -> Counts:
    """Deaths for want of a bed, from U − beds before a step and, but for them, after it."""
    excess = (np.maximum(before, 0) + np.maximum(after, 0)) / 2 / (1 + hazard / 2)
    waiting = np.ceil(np.maximum(np.maximum(before, after), 0)).astype(np.int64)
    return generator.binomial(waiting, ratio(hazard * excess, waiting))


def ratio(part: Value, whole: Value) -> Value:
    """part / whole as a chance: at most 1, and 0 for nothing out of nothing."""
    return np.minimum(part / (whole + 1e-300), 1)
