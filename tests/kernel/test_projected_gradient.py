import numpy as np
import pytest

from siduhr_kernel import Policy, Scenario, gradient, named_scenario, published_gradient, solve


def test_with_its_remedies_it_reaches_the_benchmark(optimum):
    result = solve(method="projected-gradient")
    assert result.success
    assert optimum.cost * 0.999 < result.cost < optimum.cost * 1.005
    assert result.iterates[-1].rounding < result.iterates[5].rounding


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
