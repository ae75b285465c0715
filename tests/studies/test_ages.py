"""The epidemic by age, against the base model, closed forms and CasADi."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import peer_ages
from scenarios import random_scenario
from siduhr_kernel import InputError, Policy, Scenario, gradient, rates, simulate, solve
from siduhr_studies.ages import FRANCE, AgeEpidemic, AgeGroups

# Sizes and mixing differ, but everybody has as many contacts, and the same risks.
ALIKE = AgeGroups(["a", "b", "c"], [1, 2, 1], [[6, 2, 2], [1, 7, 2], [2, 4, 4]])
EVEN_MIXING = FRANCE.replace(contacts=np.tile(FRANCE.sizes, (3, 1)))
EVERY_KEY = Scenario(
    r0=2.8,
    initial_infected=0.01,
    icu_capacity=[[10, 1e-4], [40, 3e-4], [70, 2e-4]],
    horizon=90,
    discount=0.004,
    w_sanitary=2e5,
    w_econ=2,
    w_prevalence=3,
    w_immunity=4,
    w_icu=1e4,
    lockdown=[[0, 0.5], [80, 0.1]],
    virologic=0.02,
    immunity=[[0, 0], [50, 0.03]],
    after_horizon="release",
    p_asymptomatic=0.8,
    p_hospital=0.2,
    p_icu=0.1,
    p_death=0.3,
    days_asymptomatic=7,
    days_symptomatic=9,
    days_to_hospital=10,
    days_to_icu=3,
    days_in_ward=14,
    days_to_death=12,
    days_in_icu=15,
    overflow_factor=10,
    p_direct_icu=0.1,
    p_ward_death=0.15,
    lockdown_ramp=10,
    initial_ward=1e-4,
    initial_icu=3e-5,
    initial_dead=1e-5,
    initial_recovered=0.05,
)


@cache
def best(scenario, targeted=True):
    result = solve(AgeEpidemic(scenario, targeted=targeted))
    assert result.success, result.message
    return result


def test_the_kernel_loads_without_ages():
    code = "import sys, siduhr_kernel; sys.exit('siduhr_studies' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_comparison_with_the_base_model_moves_every_key_that_a_simulation_reads():
    unmoved = Scenario().to_dict().keys() - EVERY_KEY.changes().keys()
    labels = {"version", "name", "population", "start_date"}
    assert unmoved == labels | {"max_lockdown", "icu_limit"}


@pytest.mark.parametrize("targeted", [False, True])
def test_alike_groups_simulate_as_the_base_model(targeted):
    base, run = simulate(EVERY_KEY), simulate(AgeEpidemic(EVERY_KEY, ALIKE, targeted=targeted))
    assert base.peak_load > 1.05
    assert run.cost_terms == pytest.approx(base.cost_terms, rel=1e-9)
    for name, series in base.series.items():
        assert run[name] == pytest.approx(series, rel=1e-9, abs=1e-13), name
    assert run["U_b"] == pytest.approx(base["U"], rel=1e-9)
    assert {key: run.figures[key] for key in base.figures} == pytest.approx(base.figures)


@pytest.mark.parametrize("targeted", [False, True])
def test_identical_groups_have_the_base_optimum(targeted, optimum):
    same = AgeGroups(["a", "b", "c"], 1, np.ones((3, 3)))
    result = solve(AgeEpidemic(Scenario(), same, targeted=targeted))
    assert result.success
    assert result.cost == pytest.approx(optimum.cost, rel=3e-4)
    days = [100, 200, 300, 500]
    for lever in result.problem.levers:
        assert result.at(lever, days) == pytest.approx(optimum.at("lockdown", days), abs=0.01)


def test_a_small_outbreak_grows_as_the_scenarios_r0_says():
    scenario = Scenario(r0=2, initial_infected=1e-9, lockdown=0, horizon=60)
    run = simulate(AgeEpidemic(scenario))
    growth = np.log(run.at("I", 60) / run.at("I", 50)) / 10
    assert growth == pytest.approx((2 - 1) * rates(scenario).gamma, rel=1e-3)
    assert run["Rt"][0] == pytest.approx(2)


def test_each_group_ends_at_its_final_size_equation():
    problem = AgeEpidemic(Scenario(lockdown=0, horizon=300))
    run = simulate(problem)
    left = np.array([run[f"S_{name}"][-1] for name in FRANCE.names])
    assert left == pytest.approx(0.995 * np.exp(-problem.next_generation @ (1 - left)), rel=1e-5)


@pytest.mark.parametrize("routes", [{}, {"p_direct_icu": 0.15, "p_ward_death": 0.1}])
def test_evenly_infected_groups_keep_the_scenarios_totals_and_their_own_ratios(routes):
    scenario = Scenario(lockdown=0, icu_capacity=0.5, horizon=300, **routes)
    base, run = simulate(scenario), simulate(AgeEpidemic(scenario, EVEN_MIXING))
    for state, risk in {"H": "hospital", "U": "icu", "D": "death"}.items():
        if routes and state == "H":  # those who skip the ward are not in it
            continue
        ratios = [run[f"{state}_{name}"].sum() / base[state].sum() for name in FRANCE.names]
        assert ratios == pytest.approx(FRANCE.relative(risk), rel=0.02 if routes else 1e-6)
    assert run["D"][-1] == pytest.approx(base["D"][-1], rel=1e-6)


def test_a_targeted_policy_that_overflows_the_icu_agrees_with_scipy():
    scenario, groups = (
        Scenario(horizon=120, discount=0.003),
        FRANCE.replace(activity_value=[2, 1, 3]),
    )
    day, lockdown = np.array([0, 20, 70, 120]), np.array([[0, 0.6, 0], [0.2, 0, 0.5], [1, 0.7, 0]])
    problem = AgeEpidemic(scenario, groups)
    run = simulate(problem, Policy(day, **dict(zip(problem.levers, lockdown))), step=0.05)
    _, deaths, cost = peer_ages.integrate(scenario, groups, day, lockdown)
    assert run.peak_load > 1.1
    assert run.cost == pytest.approx(cost, rel=1e-4)
    ours = [run.figures[f"final_dead_{name}"] for name in groups.names]
    assert ours * groups.sizes == pytest.approx(deaths, rel=1e-4)
    assert run.figures["days_of_lockdown_seniors"] == pytest.approx(20 + 0.7 * 50)


@pytest.mark.parametrize("targeted", [False, True])
def test_the_optimum_agrees_with_casadi(targeted):
    scenario = Scenario(horizon=240, w_sanitary=3e4)
    ours = best(scenario, targeted)
    day, lockdown, _ = peer_ages.optimise(scenario, FRANCE, targeted, dt=1)
    *_, cost = peer_ages.integrate(scenario, FRANCE, day, lockdown)
    assert ours.figures["days_icu_full"] > 50
    assert ours.cost == pytest.approx(cost, rel=2e-3)
    days = [ours.figures[f"days_of_lockdown_{name}"] for name in FRANCE.names]
    assert days == pytest.approx(lockdown @ np.diff(day), abs=1.5)


@pytest.mark.parametrize(
    "keys",
    [
        {"horizon": 240, "w_sanitary": 3e4},
        {"horizon": 200},
        {"horizon": 150, "r0": 2, "virologic": "optimize"},
        {"horizon": 200, "w_econ": 10, "w_icu": 0},
    ],
)
def test_targeting_is_never_dearer(keys):
    assert best(Scenario(**keys)).cost < best(Scenario(**keys), False).cost


def test_a_hard_limit_and_the_bounds_on_lockdown_hold_for_every_group():
    keys = {"r0": 2.2, "horizon": 150, "w_sanitary": 1e4, "w_icu": 0, "icu_limit": "hard"}
    result = best(Scenario(**keys, max_lockdown=0.5, lockdown_ramp=10))
    assert 0.99 < result.peak_load < 1.001
    assert 0.49 < result.u.max() <= 0.5
    assert result.u[:, result.time < 4].max() < 0.3


def test_a_limit_that_cannot_be_met_is_reported():
    result = solve(AgeEpidemic(Scenario(horizon=60, max_lockdown=0.1, icu_limit="hard")))
    assert not result.success
    assert "ICU limit cannot be met" in result.message


def test_an_ending_that_exploits_the_horizon_is_flagged():
    assert "effect of the horizon" in best(Scenario(horizon=200)).note


def test_the_gradient_matches_differences():
    problem = AgeEpidemic(Scenario(horizon=60))

    def policy(adults):
        return Policy([0, 60], lockdown_children=0.1, lockdown_adults=adults, lockdown_seniors=0.8)

    low, high = simulate(problem, [policy(0.3 - 1e-6), policy(0.3 + 1e-6)])
    slope = gradient(problem, policy(0.3))["lockdown_adults"][0]
    assert slope == pytest.approx((high.cost - low.cost) / 2e-6, rel=1e-4)


def test_a_large_batch_gives_each_problem_its_own_run():
    problems = [
        AgeEpidemic(
            Scenario(r0=2 + k / 10, horizon=40, lockdown=0.1, w_econ=k, icu_capacity=beds),
            FRANCE.replace(sizes=[1, 2, 0.5 + k / 50]),
        )
        for k, beds in enumerate([5e-5, [[0, 1e-4], [30, 4e-5]]] * 13)
    ]
    together = simulate(problems)
    for k in (0, 13, 25):
        assert together[k].cost == pytest.approx(simulate(problems[k]).cost, rel=1e-10)
    with pytest.raises(InputError, match="same groups and levers"):
        simulate([*problems, AgeEpidemic(Scenario(lockdown=0, horizon=40), ALIKE)])


def test_a_group_may_have_no_risk_and_no_contacts():
    none = [0, 1]
    groups = AgeGroups(["safe", "frail"], 1, np.diag(none), hospital=none, icu=none, death=none)
    result = solve(AgeEpidemic(Scenario(horizon=100), groups))
    assert result.success
    assert result.figures["final_dead_safe"] == 0
    assert result.figures["days_of_lockdown_safe"] < 1 < result.figures["days_of_lockdown_frail"]


def test_tests_that_the_scenario_leaves_off_are_neither_states_nor_levers():
    problem = AgeEpidemic(Scenario(), targeted=False)
    assert "I_plus_adults" not in problem.states
    with pytest.raises(InputError, match="virologic"):
        simulate(problem, Policy([0, 700], lockdown=0, virologic=0.1))


@pytest.mark.parametrize(
    "keys",
    [
        {"p_asymptomatic": 0, "p_hospital": 0.9},
        {"p_icu": 0.9},
        {"p_direct_icu": 0.95},
        {"p_ward_death": 0.99},
        {"p_death": 0.9},
        {"initial_dead": 0.3},
    ],
)
def test_risks_that_would_pass_100_percent_keep_the_populations_toll(keys):
    scenario = Scenario(lockdown=0.2, icu_capacity=0.5, **keys)
    by_age = simulate(AgeEpidemic(scenario.replace(initial_dead=0), EVEN_MIXING))
    assert by_age["D"][-1] == pytest.approx(simulate(scenario.replace(initial_dead=0))["D"][-1])
    assert simulate(AgeEpidemic(scenario)).x.min() >= 0


def test_too_many_points_of_capacity_are_refused():
    with pytest.raises(InputError, match="icu_capacity has 51 points"):
        AgeEpidemic(Scenario(icu_capacity=[[day, 2e-4] for day in range(51)]))


def test_bad_arguments_are_refused():
    many = AgeGroups(list("abcdefg"), 1, np.ones((7, 7)))
    hub = AgeGroups(["few", "many"], [1e-8, 1], [[0, 1], [0, 0]])
    for groups, words in ((many, "groups.merge"), ([[1]], "AgeGroups"), (hub, "these contacts")):
        with pytest.raises(InputError, match=words):
            AgeEpidemic(Scenario(), groups)
    with pytest.raises(InputError, match="must be a Scenario"):
        AgeEpidemic(FRANCE)
    with pytest.raises(InputError, match="True or False"):
        AgeEpidemic(Scenario(), targeted="no")


@pytest.mark.parametrize("seed", range(60))
def test_any_scenario_has_a_meaning_in_which_even_infections_fare_as_in_the_base_model(seed):
    def fates(r, routes):
        """An infection's chance of hospital, of intensive care, and of death with beds free."""
        ward = (1 - routes.direct_icu) / (r.gamma_hr + r.gamma_hu)
        icu = routes.direct_icu + ward * r.gamma_hu
        dead = icu * r.gamma_ud / (r.gamma_ur + r.gamma_ud) + ward * r.gamma_hr * routes.ward_death
        return r.gamma_ih / r.gamma * np.array([1, icu, dead])

    problem = AgeEpidemic(random_scenario(seed).replace(p_hospital=1 - seed / 60, p_icu=seed / 59))
    assert min(min(*c.rates, *c.routes, *c.initial) for c in problem.cohorts) >= 0
    mean = FRANCE.sizes @ [fates(c.rates, c.routes) for c in problem.cohorts]
    assert mean == pytest.approx(fates(problem.base.rates, problem.base.routes), rel=1e-9)
    first = FRANCE.sizes @ [c.initial for c in problem.cohorts]
    assert first == pytest.approx(problem.base.initial)
