import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from scenarios import one_step_from
from siduhr_kernel import Policy, Scenario, gradient, named_scenario, published_gradient, solve
from siduhr_kernel.adjoint import sweep
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.remedies.metric import load_slopes

METHOD = "projected-gradient"
OPTIMA = json.loads(Path(__file__).with_name("optima.json").read_text())


@pytest.fixture(scope="module")
def descended():
    return solve(method=METHOD)


@pytest.mark.parametrize("name", OPTIMA)
def test_reference_optimum(name):
    result = solve(named_scenario(name), METHOD)
    assert result.success and result.iterations < 150
    assert 0.999 < result.cost / OPTIMA[name]["cost"] < 1.003


def test_every_step_lowers_the_cost_and_keeps_the_bounds():
    seen = []
    result = solve(Scenario(max_lockdown=0.7), METHOD, progress=seen.append)
    assert [p.iterate for p in seen[:-1]] == list(result.iterates)
    for before, after in pairwise(seen[:-1]):
        assert after.stage != before.stage or after.iterate.cost <= before.iterate.cost
        plan = after.iterate.policy["lockdown"]
        assert 0 <= plan.min() <= plan.max() <= 0.7
    assert result.iterates[-1].rounding < result.iterates[5].rounding


@pytest.mark.parametrize("moved", one_step_from(Scenario()), ids=repr)
def test_a_warm_start_follows_a_slider_in_few_steps(moved, descended):
    warm = solve(moved, METHOD, start=descended)
    assert warm.success and warm.iterations < 40
    assert warm.cost == pytest.approx(solve(moved).cost, rel=3e-3)


def test_a_chain_of_warm_starts_still_finds_the_tipping_point(descended):
    result = descended
    for weight in (1.2e5, 1.4e5, 1.5e5, 1.6e5, 1.4e5):
        result = solve(Scenario(w_sanitary=weight), METHOD, start=result)
        assert result.basin == ("mitigate" if weight < 1.47e5 else "suppress")


def test_its_adjoint_prices_an_infection_as_newtons_does(descended, optimum):
    days = [5, 100, 200, 300]
    ours, theirs = (np.interp(days, r.time, r.adjoint["I_minus"]) for r in (descended, optimum))
    assert ours == pytest.approx(theirs, rel=0.03)


def test_the_metrics_slopes_of_the_load_are_those_of_finite_differences():
    problem, day = Epidemic(Scenario(horizon=30)), np.arange(31)

    def swept(extra):
        plan = Policy(day, lockdown=0.7 + extra * (day[:-1] // 3 == 2), virologic=0, immunity=0)
        return sweep(problem, plan, 1, 0.01, ("lockdown",))

    measured = (swept(1e-6).run["U"] - swept(-1e-6).run["U"])[3::3] / 2e-6
    assert 3 * load_slopes(swept(0), 3)[:, 0, 2] == pytest.approx(measured, rel=1e-5, abs=1e-14)


@pytest.mark.parametrize("name", ["virologic-only", "all-levers"])
def test_it_optimises_any_subset_of_levers(name):
    scenario = named_scenario(name)
    result = solve(scenario, "projected-gradient")
    assert result.success
    assert result.cost == pytest.approx(solve(scenario).cost, rel=1e-3)
    assert tuple(result.iterates[0].gradient) == scenario.optimized


def test_as_published_it_stalls_and_says_so(optimum):
    result = published_gradient(Scenario(), steps=100)
    assert not result.success
    assert (
        1.03 * optimum.cost
        < min(iterate.cost for iterate in result.iterates)
        < result.iterates[0].cost
    )


def test_one_published_step_is_the_papers_formula():
    scenario, start = Scenario(horizon=60, virologic=0.02), Policy(np.arange(61), lockdown=0.75)
    stepped = published_gradient(scenario, start, step_size=0.3, steps=1).iterates[1].policy
    wanted = np.clip(0.75 - 0.3 * gradient(scenario, start)["lockdown"], 0, 1)
    assert stepped["lockdown"] == pytest.approx(wanted, abs=1e-3)
    assert np.all(stepped["virologic"] == 0.02)


def test_a_broken_hard_limit_is_no_success():
    scenario = Scenario(icu_limit="hard", initial_infected=0.1, horizon=60)
    assert not solve(scenario, "projected-gradient").success


def test_a_hard_limit_is_kept_where_the_penalty_would_not():
    scenario = Scenario(w_sanitary=1e3, w_icu=0, icu_limit="hard", horizon=60)
    result = solve(scenario, "projected-gradient")
    assert result.success and 0.99 < result.peak_load < 1.0001
    assert result.cost == pytest.approx(solve(scenario).cost, rel=5e-3)
