"""Staircases against brute force, and against what the scenario allows."""

import math
from itertools import combinations, product

import numpy as np
import pytest

from siduhr_kernel import InputError, Policy, Scenario, simulate
from siduhr_kernel.epidemic import Epidemic
from siduhr_studies.few_changes import best_staircase
from siduhr_studies.few_changes.estimate import Estimate
from siduhr_studies.few_changes.race import race
from siduhr_studies.few_changes.staircase import climb

SHORT = Scenario(r0=2.5, icu_capacity=6e-4, horizon=240)
LEVELS = (0, 0.3, 0.6, 0.8)


def brute_force(scenario, k, levels, days):
    """The cheapest staircase on a grid: Heun's method picks it, and `simulate` prices it."""
    p, h = Epidemic(scenario), 0.5
    heights = [v for v in product(levels, repeat=k + 1) if np.all(np.diff(v))]
    plans = list(product(heights, combinations(days, k)))
    height, day = (np.array(part) for part in zip(*plans))
    x, cost = np.outer(p.initial, np.ones(len(plans))), 0

    def change(x, u):
        excess = np.maximum(x[6] - scenario.icu_capacity, 0)
        return np.array(p.dynamics(0, x, u, excess)), sum(p.costs(0, x, u, excess))

    for t in np.arange(0, scenario.horizon, h):
        u = height[np.arange(len(plans)), (day <= t).sum(axis=1)], 0, 0
        slope, daily = change(x, u)
        next_slope, next_daily = change(x + h * slope, u)
        x, cost = x + h * (slope + next_slope) / 2, cost + h * (daily + next_daily) / 2
    height, day = plans[np.argmin(cost)]
    return simulate(scenario, Policy([0, *day, scenario.horizon], lockdown=height)).cost


@pytest.mark.parametrize(
    ("scenario", "k", "levels", "grid", "spacing"),
    [
        (Scenario(), 0, None, np.linspace(0, 1, 501), 700),
        (Scenario(), 1, LEVELS, LEVELS, 4),
        (SHORT, 1, None, np.linspace(0, 0.8, 21), 15),
        (SHORT, 2, LEVELS, LEVELS, 10),
        (SHORT, 3, (0, 0.6), (0, 0.6), 8),
    ],
)
def test_no_staircase_on_a_grid_is_cheaper(scenario, k, levels, grid, spacing):
    lowest = brute_force(scenario, k, grid, np.arange(spacing, scenario.horizon, spacing))
    found = best_staircase(scenario, k, levels)
    assert found.optimum.cost < found.cost <= lowest * (1 + 1e-4)


@pytest.mark.parametrize("levels", [None, LEVELS, (0.5,)])
def test_the_price_never_rises_and_is_that_of_the_stated_policy(levels):
    found = [best_staircase(SHORT, k, levels) for k in range(5)]
    assert np.all(np.diff([stairs.price for stairs in found]) <= 0)
    for k, stairs in enumerate(found):
        assert len(stairs.days) <= k and np.all(np.diff(stairs.levels))
        assert levels is None or set(stairs.levels) <= set(levels)
        run = simulate(SHORT, Policy([0, *stairs.days, SHORT.horizon], lockdown=stairs.levels))
        assert stairs.price == pytest.approx(run.cost / stairs.optimum.cost - 1)


def test_the_answer_does_not_depend_on_what_was_asked_before():
    before = best_staircase(SHORT, 1, LEVELS)
    assert best_staircase(SHORT, 1, [0.8, 0.6, 0.3, 0, 0.3]) is before
    climb.cache_clear()
    assert best_staircase(SHORT, 1, np.array(LEVELS)).policy == before.policy


def test_max_lockdown_bounds_free_levels():
    assert max(best_staircase(SHORT, 1).levels) > 0.4
    assert max(best_staircase(SHORT.replace(max_lockdown=0.4), 1).levels) == pytest.approx(0.4)


def test_a_hard_limit_is_met_or_the_price_is_infinite():
    careless = SHORT.replace(w_sanitary=1e3, w_icu=0)
    hard = careless.replace(icu_limit="hard")
    assert best_staircase(careless, 1).peak_load > 1.05
    assert 0.98 < best_staircase(hard, 1).peak_load <= 1
    too_weak = best_staircase(hard, 1, [0, 0.1])
    assert not too_weak.within_limit and too_weak.price == math.inf


def test_a_ramp_scales_the_announced_level():
    scenario = SHORT.replace(lockdown_ramp=20)
    stairs = best_staircase(scenario, 0)
    assert stairs.cost == pytest.approx(simulate(scenario.replace(lockdown=stairs.levels[0])).cost)
    assert stairs.at("lockdown", 10) == pytest.approx(stairs.levels[0] / 2, rel=0.02)


def test_other_optimised_levers_follow_the_optimum():
    stairs = best_staircase(SHORT.replace(virologic="optimize", immunity=0.01), 1)
    best = stairs.optimum
    assert stairs.at("virologic", best.time) == pytest.approx(best["virologic"])
    assert np.all(stairs["immunity"] == 0.01)
    assert 0 < stairs.price < 0.05


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"discount": 0.005, "icu_capacity": [[0, 2e-4], [90, 6e-4]], "after_horizon": "release"},
        {"virologic": [[0, 0], [99, 0.1]], "immunity": 0.02, "lockdown_ramp": 10},
        {"p_direct_icu": 0.3, "p_ward_death": 0.2, "initial_icu": 5e-4, "initial_recovered": 0.1},
    ],
)
def test_the_estimate_is_near_the_simulated_cost(keys):
    scenario = SHORT.replace(**keys)
    ramp = max(scenario.lockdown_ramp, 1e-3)
    levels, days = np.array([[0.6, 0.3], [0.2, 0.5], [0.9, 0]]), np.array([[100.4], [50], [200.9]])
    runs = [
        simulate(scenario.replace(lockdown=[[0, a], [ramp, a], [day, a], [day + 1e-6, b]]))
        for (a, b), (day,) in zip(levels, days)
    ]
    estimate = Estimate(scenario, runs[0])(levels, days)
    assert estimate == pytest.approx([run.cost for run in runs], rel=0.02)


def test_the_race_finds_the_bottom_of_a_curved_valley():
    def rosenbrock(z):
        return 100 * (z[:, 1] - z[:, 0] ** 2) ** 2 + (z[:, 2] - z[:, 0]) ** 2

    starts = np.c_[np.random.default_rng(0).normal(size=(8, 2)), np.full(8, 1.5)]
    winner = race(rosenbrock, starts, free=2, heats=[(10, 4), (60, 1)])
    assert winner == pytest.approx(np.array([[1.5, 2.25, 1.5]]), abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (({}, 1), "must be a Scenario"),
        ((Scenario(lockdown=0.5), 1), 'must be "optimize"'),
        ((SHORT, 11), "from 0 to 10"),
        ((SHORT, 1.5), "whole number"),
        ((SHORT, 1, []), "1 to 20 lockdowns"),
        ((SHORT, 1, 0.5), "1 to 20 lockdowns"),
        ((SHORT, 1, [0, 60]), "write 0.6"),
        ((SHORT.replace(max_lockdown=0.5), 1, [0, 0.6]), "at most max_lockdown"),
        ((Scenario(r0=20, horizon=3000), 1), "can be sought over at most"),
        ((SHORT.replace(icu_limit="hard", max_lockdown=0.1), 1), "cannot be met"),
    ],
)
def test_bad_input_is_refused_in_words(arguments, words):
    with pytest.raises(InputError, match=words):
        best_staircase(*arguments)
