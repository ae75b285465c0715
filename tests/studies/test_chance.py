"""The random process against Gillespie's exact method, the ODE and the branching process."""

import numpy as np
import pytest

from siduhr_kernel import InputError, Policy, Scenario, rates, simulate, solve
from siduhr_kernel.model import STATES
from siduhr_studies.chance import advance, ensemble, head_counts

BUSY = Scenario(  # a village in which every way between two states is in use
    population=400,
    initial_infected=0.005,
    initial_ward=0.01,
    initial_icu=0.005,
    icu_capacity=0.0075,
    p_asymptomatic=0.3,
    p_hospital=0.5,
    p_direct_icu=0.2,
    p_ward_death=0.3,
    lockdown=0.1,
    virologic=0.05,
    immunity=0.03,
    horizon=40,
)


def gillespie(s, runs, seed):
    """The head counts at the horizon, drawn one event at a time, with no time step."""
    r, random, beds = rates(s), np.random.default_rng(seed), s.icu_capacity * s.population
    x = np.zeros((8, runs), int)
    x[[1, 5, 6]] = np.round(
        s.population * np.c_[[s.initial_infected, s.initial_ward, s.initial_icu]]
    )
    x[0] = s.population - x.sum(axis=0)
    t = np.zeros(runs)
    while (live := np.flatnonzero(t < s.horizon)).size:
        S, hidden, found, immune, _, H, U, _ = x[:, live]
        in_bed = np.minimum(U, beds)
        events = {
            (0, 1): (1 - s.lockdown) * r.beta * S * hidden / s.population,
            (1, 2): s.virologic * hidden,
            (1, 3): r.gamma_ir * hidden,
            (1, 5): (1 - s.p_direct_icu) * r.gamma_ih * hidden,
            (1, 6): s.p_direct_icu * r.gamma_ih * hidden,
            (2, 4): r.gamma_ir * found,
            (2, 5): (1 - s.p_direct_icu) * r.gamma_ih * found,
            (2, 6): s.p_direct_icu * r.gamma_ih * found,
            (3, 4): s.immunity * immune,
            (5, 4): (1 - s.p_ward_death) * r.gamma_hr * H,
            (5, 6): r.gamma_hu * H,
            (5, 7): s.p_ward_death * r.gamma_hr * H,
            (6, 4): r.gamma_ur * in_bed,
            (6, 7): r.gamma_ud * in_bed + r.gamma_xd * (U - in_bed),
        }
        total = np.cumsum(list(events.values()), axis=0)
        t[live] += random.exponential(size=live.size) / (total[-1] + 1e-100)
        which = (total < random.random(live.size) * total[-1]).sum(axis=0)
        happens = t[live] < s.horizon
        source, target = np.array(list(events))[which[happens]].T
        x[source, live[happens]] -= 1
        x[target, live[happens]] += 1
    return x


@pytest.mark.parametrize(
    "scenario",
    [
        BUSY,
        BUSY.replace(horizon=15),
        Scenario(  # twenty beds, about full, so that chance alone decides the overflow
            population=1e5, initial_infected=0.013, initial_ward=2e-4, initial_icu=2e-4,
            lockdown=0.69, horizon=6,
        ),
    ],
)  # fmt: skip
def test_distribution_is_that_of_the_exact_method(scenario):
    runs = 5000 if scenario.population < 1000 else 2000
    exact, stepped = gillespie(scenario, runs, 1), ensemble(scenario, runs=runs).counts[-1]
    centre = exact.mean(axis=1, keepdims=True)
    for statistic in (lambda x: x, lambda x: (x - centre) ** 2, lambda x: x > centre):
        a, b = statistic(exact), statistic(stepped)
        error = np.sqrt((a.var(axis=1) + b.var(axis=1)) / runs)
        assert np.all(abs(a.mean(axis=1) - b.mean(axis=1)) <= 4 * error)


@pytest.mark.parametrize(
    "keys",
    [
        {"lockdown": 0},
        {"lockdown": 0.8, "lockdown_ramp": 14, "discount": 0.02, "w_econ": 30},
        {"lockdown": [[0, 0.2], [40, 0.7]], "icu_capacity": [[10, 2e-4], [50, 2e-3]], "w_icu": 1e6},
        {"lockdown": 0.2, "virologic": 0.1, "immunity": 0.05, "w_prevalence": 50, "w_immunity": 99},
        {"lockdown": 0.5, "horizon": 30.3, "after_horizon": "release"},
        {"lockdown": 0.3, "r0": 12, "overflow_factor": 50, "days_to_death": 5},
        BUSY.changes() | {"initial_dead": 0.01, "initial_recovered": 0.1},
    ],
)
def test_a_vast_population_follows_the_ode(keys):
    scenario = Scenario(**{"horizon": 80} | keys | {"population": 1e11})
    runs, ode = ensemble(scenario, runs=4), simulate(scenario)
    assert runs.time[-1] == ode.time[-1]
    for name in (*STATES, "I", "R"):
        miss = runs[name].mean(axis=1) / 1e11 - ode.at(name, runs.time)
        assert abs(miss).max() <= 0.01 * ode[name].max(), name
    assert runs.cost.mean() == pytest.approx(ode.cost, rel=2e-3)


def test_the_optimal_plan_overflows_by_less_as_the_population_grows():
    plan = solve(Scenario())
    small, large, vast = (
        ensemble(Scenario(population=n), plan.policy, runs=50) for n in (1e6, 1e8, 1e11)
    )
    assert np.all(small.peak_load > 1) and np.all(large.peak_load > 1)
    extra = [runs.cost.mean() / plan.cost - 1 for runs in (small, large, vast)]
    assert extra[0] / extra[1] == pytest.approx(10, rel=0.2)  # the square root of 100
    assert abs(extra[2]) < 2e-3


def test_the_mean_is_second_order_in_the_step():
    scenario = Scenario(lockdown=0, population=1e11, horizon=12, icu_capacity=0.5)
    generator, ode, misses = np.random.default_rng(0), simulate(scenario).x[:, -1], []
    for h in (0.5, 0.25):
        x = head_counts(scenario, 2000, generator)
        for _ in range(round(12 / h)):
            x = advance(x, h, (0, 0, 0), rates(scenario), 1e11, generator)
        misses.append(abs(x.mean(axis=1) / 1e11 - ode).max())
    assert misses[0] / misses[1] == pytest.approx(4, rel=0.2)


@pytest.mark.parametrize(
    ("cases", "lockdown", "virologic"), [(1, 0, 0), (3, 0.4, 0), (2, 0, 0.1), (2, 0.9, 0)]
)
def test_extinction_follows_the_branching_process(cases, lockdown, virologic):
    s = Scenario(population=1e9, initial_infected=cases / 1e9, horizon=40, lockdown=lockdown)
    runs = ensemble(s.replace(virologic=virologic), runs=10_000)
    birth, death = (1 - lockdown) * rates(s).beta, rates(s).gamma + virologic
    growth = np.exp((birth - death) * runs.time)
    chance = (death * (growth - 1) / (birth * growth - death)) ** cases  # Kendall (1948)
    assert np.mean(runs["I_minus"] == 0, axis=1) == pytest.approx(chance, abs=0.015)
    assert np.array_equal(runs.extinction_day <= 20, runs["I"][20] == 0)


@pytest.mark.parametrize("population", [1, 2, 7.4, 1000, 1e11])
def test_people_are_whole_and_conserved(population):
    fast = BUSY.replace(r0=20, virologic=1, immunity=1, days_to_icu=1, p_icu=1, days_in_icu=1)
    counts = ensemble(fast.replace(population=population, initial_infected=0.3), runs=50).counts
    assert counts.min() >= 0
    assert np.all(counts.sum(axis=1) == round(population))


def test_a_fraction_of_a_person_is_right_on_average():
    counts = head_counts(Scenario(population=250), 10_000, np.random.default_rng(0))
    assert set(counts[1]) == {1, 2}
    assert counts[1].mean() == pytest.approx(1.25, abs=0.02)


def test_the_seed_decides_the_runs():
    first, again, other = (ensemble(BUSY, runs=5, seed=seed).counts for seed in (3, 3, 4))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_a_change_within_a_step_counts():
    scenario, policy = Scenario(population=1e11, horizon=15), Policy([0, 5.2, 15], lockdown=[0, 1])
    infected = ensemble(scenario, policy, runs=4)["I"][-1] / 1e11
    assert infected == pytest.approx(simulate(scenario, policy)["I"][-1], rel=2e-3)


def test_levers_rates_and_beds_may_differ_between_runs():
    cases = [
        Scenario(r0=r0, lockdown=lockdown, virologic=tests, icu_capacity=beds, horizon=30)
        for r0, lockdown, tests, beds in [(2, 0, 0, 1e-4), (5, 0.5, 0.1, 1e-3), (3, 1, 0.3, 1e-5)]
    ]
    generator, r = np.random.default_rng(0), rates(cases[0])
    start = head_counts(Scenario(population=1e11), 3, generator)
    lockdown, tests, beds = np.transpose([[s.lockdown, s.virologic, s.icu_capacity] for s in cases])
    r = r._replace(beta=np.array([rates(s).beta for s in cases]))
    end = advance(start, 30, (lockdown, tests, 0), r, 1e11 * beds, generator)
    for counts, run in zip(end.T, simulate(cases)):
        assert counts / 1e11 == pytest.approx(run.x[:, -1], rel=0.02)
    assert np.all(start[1] == 5e8)  # the input is left as it was


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ensemble(Scenario()), 'lockdown is "optimize"'),
        (lambda: ensemble("benchmark"), "must be a Scenario"),
        (lambda: ensemble(BUSY, [0.5]), "must be a Policy"),
        (lambda: ensemble(BUSY, runs=0), "runs is 0"),
        (lambda: ensemble(BUSY, runs=2.5), "whole number"),
        (lambda: ensemble(BUSY, seed=-1), "seed is -1"),
        (lambda: ensemble(Scenario(lockdown=0), runs=10_000), "allows 7,142 at once"),
        (lambda: ensemble(BUSY, runs=1)["Rt"], "Unknown series"),
        (lambda: advance(np.ones((8, 2)), 1, (0, 0, 0), rates(BUSY), 3, None), "whole people"),
        (lambda: advance(np.ones((8, 2), int), 1, (70, 0, 0), rates(BUSY), 3, None), "write 0.7"),
        (lambda: advance(np.ones((8, 2), int), 1, (0,), rates(BUSY), 3, None), "three values"),
    ],
)
def test_bad_input_is_refused_in_words(call, words):
    with pytest.raises(InputError, match=words):
        call()
