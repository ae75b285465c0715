"""The equations and the simulator, against published values and independent mathematics."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from peer import integrate
from siduhr_kernel import (
    InputError,
    Policy,
    Scenario,
    herd_threshold,
    rates,
    simulate,
    solve,
    sustainable_prevalence,
)
from siduhr_kernel.derivatives.unroll import unroll

UNCHECKED = Scenario(lockdown=0)
BUSY = Scenario(r0=4, horizon=200, discount=0.003, icu_capacity=[[0, 1e-4], [90, 3e-4]])
STEPS = Policy(
    [0, 12.3, 60, 200], lockdown=[0.1, 0.6, 0.2], virologic=[0, 0.05, 0.02], immunity=0.01
)


def test_rates_are_the_published_ones():
    r = rates(Scenario())
    assert r[:5] == pytest.approx([0.4364, 0.1299, 0.002318, 0.04770, 0.091], rel=3e-4)
    assert herd_threshold(r) == pytest.approx(1 / 3.3)
    assert sustainable_prevalence(2e-4, r) == pytest.approx(0.01291, abs=5e-6)


def test_first_row_of_the_papers_table_2():
    run = simulate(UNCHECKED)
    assert [round(100 * run[name][-1], 1) for name in "SIR"] == [4.2, 0, 94.8]
    assert round(1000 * run["D"][-1], 1) == 9.8
    assert round(100 * run["I"].max(), 1) == 33.7


def test_agrees_with_solve_ivp():
    run = simulate(BUSY, STEPS)
    states, costs = integrate(BUSY, STEPS.day, list(STEPS.values()))
    assert run.figures["peak_icu_load"] > 1.2  # so the kink is crossed
    assert list(run.cost_terms.values()) == pytest.approx(costs, rel=2e-4)
    assert np.array([run.at(name, STEPS.day) for name in run.states]) == pytest.approx(
        states, rel=2e-4
    )


def test_the_options_beyond_the_paper_agree_with_solve_ivp():
    start = {"ward": 1e-4, "icu": 3e-5, "dead": 1e-5, "recovered": 0.1}
    scenario = BUSY.replace(
        p_direct_icu=0.2, p_ward_death=0.15, **{f"initial_{k}": v for k, v in start.items()}
    )
    run = simulate(scenario, STEPS)
    states, costs = integrate(scenario, STEPS.day, list(STEPS.values()))
    assert run.x[:, -1] == pytest.approx(states[:, -1], rel=2e-4)
    assert run.cost == pytest.approx(costs.sum(), rel=2e-4)
    with pytest.raises(InputError, match=r"initial_recovered is 1\.1, but must be below 1"):
        Scenario(initial_infected=0.2, initial_recovered=0.9)


def test_a_ramp_scales_a_fixed_lockdown_and_bounds_an_optimised_one():
    ramp = Scenario(lockdown_ramp=20, horizon=100)
    by_hand = simulate(Scenario(lockdown=[[0, 0], [20, 0.6]], horizon=100))
    assert simulate(ramp.replace(lockdown=0.6)).x == pytest.approx(by_hand.x)
    policy = solve(ramp).policy
    allowed = np.minimum((policy.day[:-1] + policy.day[1:]) / 40, 1)
    assert np.all(policy["lockdown"] <= allowed + 1e-9) and policy["lockdown"].max() > 0.5


def test_error_falls_with_the_fourth_power_of_the_step():
    smooth = UNCHECKED.replace(horizon=30, icu_capacity=0.5)
    exact = integrate(smooth, np.array([0, 30]), np.zeros((3, 1)))[0][0, -1]
    errors = [abs(simulate(smooth, step=h)["S"][-1] - exact) for h in (1, 0.5, 0.25)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx([4, 4], abs=0.3)


@pytest.mark.parametrize(("r0", "delta", "tests"), [(3.3, 0, 0), (1.5, 0, 0), (6, 0.4, 0.05)])
def test_final_size_equation(r0, delta, tests):
    scenario = Scenario(r0=r0, lockdown=delta, virologic=tests, horizon=1500)
    r = (1 - delta) * r0 / (1 + tests / rates(scenario).gamma)
    final = brentq(lambda s: np.log(s / 0.995) + r * (1 - s), 1e-9, 1 / r)
    run = simulate(scenario)
    assert run["S"][-1] == pytest.approx(final, rel=1e-5)
    assert run["Rt"][0] == pytest.approx(0.995 * r)


def test_derived_quantities():
    run = simulate(BUSY, STEPS)
    S, hidden, _, immune, certified = run.x[:5, -1]
    Q = S + hidden + immune
    found = [run[name][-1] for name in ("Q", "W", "N1", "N2")]
    wanted = [Q, 0.8 * Q + certified, 0.02 * Q + rates(BUSY).gamma_ih * hidden, 0.01 * Q]
    assert found == pytest.approx(wanted)


@given(
    r0=st.floats(0.1, 20),
    infected=st.floats(1e-9, 0.5),
    capacity=st.floats(1e-6, 0.5),
    days=st.floats(1, 30),
    levers=st.lists(st.floats(0, 1), min_size=9, max_size=9),
)
def test_people_are_conserved_and_never_negative(r0, infected, capacity, days, levers):
    durations = {key: days for key in Scenario().to_dict() if key.startswith("days_")}
    scenario = Scenario(
        r0=r0, initial_infected=infected, icu_capacity=capacity, horizon=60, **durations
    )
    policy = Policy([0, 7, 30, 60], **dict(zip(STEPS, np.reshape(levers, (3, 3)))))
    run = simulate(scenario, policy)
    assert run.x.sum(axis=0) == pytest.approx(1, abs=1e-12)
    assert run.x.min() >= 0
    assert np.all(np.diff(run["S"]) <= 0) and np.all(np.diff(run["D"]) >= 0)


def test_a_batch_gives_what_single_runs_give():
    scenarios = [BUSY.replace(r0=1.5 + i / 5, horizon=40 + i, w_econ=1 + i) for i in range(30)]
    policies = [Policy([0, 3.3 + i, 200], lockdown=[0.5, 0.1]) for i in range(30)]
    for cases, plans in ((scenarios, policies), (scenarios, STEPS), (scenarios[0], policies)):
        batch = simulate(cases, plans)
        for i in (0, 17, 29):
            alone = simulate(*(x[i] if isinstance(x, list) else x for x in (cases, plans)))
            assert batch[i].x == pytest.approx(alone.x, rel=1e-12)
            assert batch[i].cost_terms == pytest.approx(alone.cost_terms, rel=1e-12)


def test_a_schedule_is_joined_by_lines_and_held_outside():
    run = simulate(Scenario(lockdown=[[10, 0.2], [20, 0.6]], horizon=40))
    assert run.at("lockdown", [0, 15.125, 39]) == pytest.approx([0.2, 0.405, 0.6])


def test_release_counts_700_more_days_without_levers():
    released = simulate(Scenario(lockdown=0.8, horizon=100, after_horizon="release"))
    by_hand = simulate(Scenario(horizon=800), Policy([0, 100, 800], lockdown=[0.8, 0]))
    assert released.cost == pytest.approx(by_hand.cost)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: simulate(Scenario()), 'lockdown is "optimize"'),
        (lambda: simulate(UNCHECKED, Policy([0, 9], lockdown=80)), "write 0.8"),
        (lambda: simulate(UNCHECKED, Policy([0, 9], lokdown=0)), "'lockdown'"),
        (lambda: Policy([0, 9, 5], lockdown=0), "must rise"),
        (lambda: Policy([0, 9], lockdown=[0, 1]), "needs 1"),
        (lambda: Policy([0, 9], lockdown=np.nan), "finite"),
        (lambda: simulate([UNCHECKED] * 2, [STEPS] * 3), "as many policies"),
        (lambda: simulate([UNCHECKED] * 20_000), "split it"),
        (lambda: simulate(UNCHECKED)["Susceptible"], "Unknown series"),
    ],
)
def test_bad_calls_name_their_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_unrolling_keeps_the_answers_and_leaves_branches_alone():
    def plain(x):
        return ([2 - x[0] / x[1], abs(-x[0]) ** 0.5, 3.0], [1 / x[1]])

    def branching(x):
        return ([1 if x[0] == 0 else 2], [max(x)])

    assert unroll(plain, 2) is not plain
    assert unroll(plain, 2)([3.0, 7.0]) == plain([3.0, 7.0])
    assert unroll(branching, 2) is branching


def test_unrolling_records_numpy_functions_and_drops_what_changes_nothing():
    def mixed(x):
        return ([np.float64(2) * np.exp(x[0]) + 0 * x[1], np.sqrt(1 * x[1]) - 0, np.cos(x[0])],)

    assert unroll(mixed, 2) is not mixed
    assert unroll(mixed, 2)([0.3, 4.0]) == mixed([0.3, 4.0])


def test_the_kernel_imports_only_numpy_and_scipy():
    code = (
        "import sys, numpy, scipy.linalg; before = set(sys.modules); import siduhr_kernel;"
        "print(*{m.split('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert set(loaded) - {"numpy", "scipy"} == {"siduhr_kernel"}
