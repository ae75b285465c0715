"""A model of plain functions: it solves as the built-in one does, and mistakes are named."""

from types import SimpleNamespace

import numpy as np
import pytest

from own_models import least_lockdown, siduhr
from siduhr_kernel import (
    InputError,
    Policy,
    Scenario,
    costates,
    gradient,
    named_scenario,
    simulate,
    solve,
)
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import explore


def sir(x, u):
    infections = 0.5 * (1 - u.lockdown) * x.S * x.I
    return [-infections, infections - 0.2 * x.I]


def model(**changes):
    parts = {
        "states": {"S": 0.99, "I": 0.01},
        "levers": {"lockdown": (0, 1)},
        "dynamics": sir,
        "cost": lambda x, u: 5 * x.I + u.lockdown**2,
        "horizon": 80,
    }
    return Model(**parts | changes)


@pytest.mark.parametrize("name", ["lockdown", "vaccine-500", "icu-expansion", "all-levers"])
def test_siduhr_written_by_hand_gives_the_built_in_optimum(name):
    scenario = named_scenario(name)
    own, built_in = solve(siduhr(scenario)), solve(scenario)
    assert own.success
    assert own.cost == pytest.approx(built_in.cost, rel=1e-4)
    assert own["S"][-1] == pytest.approx(built_in["S"][-1], rel=2e-3)


def test_it_simulates_and_differentiates_as_the_built_in_model():
    scenario, policy = Scenario(horizon=300), Policy([0, 20, 300], lockdown=[0.3, 0.6])
    own = siduhr(scenario)
    assert simulate(own, policy).x == pytest.approx(simulate(scenario, policy).x, rel=1e-9)
    assert gradient(own, policy)["lockdown"] == pytest.approx(
        gradient(scenario, policy)["lockdown"]
    )
    assert costates(own, policy)["U"] == pytest.approx(costates(scenario, policy)["U"])


def test_both_solvers_agree_through_numpy_functions_and_a_switch_in_time():
    def dynamics(t, x, u):
        beta = np.where(t > 30, 0.4, 0.5) * (1 + 0.2 * np.cos(t / 9)) * (1 + 0.1 * (t < 9))
        infections = beta * np.exp(-2 * u.lockdown) * x.S * np.tanh(x.I)
        return np.array([-infections, infections - np.float64(0.2) * x.I])

    curved = model(dynamics=dynamics, cost=lambda x, u: 5 * np.log1p(x.I) + 2**u.lockdown - 1)
    newton, descent = solve(curved), solve(curved, "projected-gradient")
    assert newton.success and descent.success
    assert descent.cost == pytest.approx(newton.cost, rel=1e-3)


def test_a_model_that_is_no_epidemic():
    """x' = u at a cost of x² + u², from x = 1. The optimum costs tanh T."""
    regulator = Model(
        states={"x": 1},
        levers={"push": (-2, 2)},
        dynamics=lambda u: u.push,
        cost=lambda x, u: x.x**2 + u.push**2,
        horizon=2,
    )
    assert solve(regulator).cost == pytest.approx(np.tanh(2), rel=1e-4)


def test_a_long_list_of_different_models_runs():
    policy = Policy([0, 100], lockdown=0.2)
    runs = simulate([model(horizon=10 + i) for i in range(25)], policy)
    assert [run.cost for run in runs] == sorted({run.cost for run in runs})


def test_an_impossible_limit_gives_the_lowest_peak():
    capped = model(levers={"lockdown": (0, 0.2)}, limit=Limit("I", 0.05))
    result = solve(capped)
    assert not result.success and "limit on I cannot be met" in result.message
    peak = 1 - 0.5 + 0.5 * np.log(0.5 / 0.99)  # of SIR with R₀ = 2
    assert result.lowest_peak == pytest.approx(peak / 0.05, rel=1e-3)


def test_a_limit_that_doing_nothing_passes_only_a_little():
    """The free optimum costs nothing, so the limit's fine cannot be scaled by it."""
    result = solve(least_lockdown(ceiling=0.25))
    assert result.success and result.cost == pytest.approx(1.01, abs=0.005)


@pytest.mark.parametrize("method", ["newton", "projected-gradient"])
def test_a_cost_may_be_negative(method):
    gain = solve(model(cost=lambda x, u: u.lockdown**2 - x.S), method)
    loss = solve(model(cost=lambda x, u: u.lockdown**2 + 1 - x.S))
    assert gain.success and gain.cost == pytest.approx(loss.cost - 80, rel=1e-3)


def test_a_policy_is_held_to_each_levers_own_range():
    two = model(levers={"lockdown": (0, 0.5), "other": (0, 2)})
    with pytest.raises(InputError, match=r"lockdown is 0\.9"):
        simulate(two, Policy([0, 80], lockdown=0.9, other=1))
    with pytest.raises(InputError, match="lockdown is free"):
        simulate(two)
    with pytest.raises(InputError, match=r"model\(\)"):
        solve(model)


def test_a_policy_serves_as_a_start():
    """The cost has two wells in the lever, and the usual starts miss the narrow one in places."""
    wells = {
        "states": {"spent": 0},
        "dynamics": lambda u: u.lockdown,
        "cost": lambda u: 2 + u.lockdown**2 - 1.9 * np.exp(-(((u.lockdown - 0.8) / 0.03) ** 2)),
    }
    mine = {"mine": Policy([0, 80], lockdown=0.8)}
    lowest = wells["cost"](SimpleNamespace(lockdown=np.linspace(0, 1, 10_001))).min()
    assert solve(model(**wells, starts=mine)).cost == pytest.approx(80 * lowest, rel=1e-4)


def test_an_exposed_class_that_starts_empty_and_states_that_count_people():
    def seir(people):
        def dynamics(x, u):
            infections = 0.5 * (1 - u.lockdown) * x.S * x.I / people
            return [-infections, infections - x.E / 4, x.E / 4 - 0.2 * x.I]

        return model(
            states={"S": 0.999 * people, "E": 0, "I": 0.001 * people},
            dynamics=dynamics,
            cost=lambda x, u: 30 * x.I / people + u.lockdown**2,
            limit=Limit("I", 0.02 * people),
            horizon=300,
        )

    shares, counts = solve(seir(1)), solve(seir(67e6))
    assert shares.success and counts.success
    assert counts.cost == pytest.approx(shares.cost, rel=1e-4)
    assert (shares.problem.logarithmic, shares.problem.pooled) == (("E", "I"), True)
    assert shares.peak_load < 0.9  # so that a backward sweep gives the same prices
    for state, swept in costates(seir(1), shares.policy).items():
        assert shares.adjoint[state] == pytest.approx(swept, abs=0.02 * abs(swept).max() + 1e-6)


def forgets_to_return(x):
    [-x.I, x.I]  # noqa: B018


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"dynamics": lambda x: [0]}, "length 1, but needs length 2.*S, I"),
        ({"dynamics": lambda x: {"S": 0}}, "nothing for I"),
        ({"dynamics": lambda x: {"S": 0, "I": 0, "R": 0}}, "'R'"),
        ({"dynamics": forgets_to_return}, "return statement"),
        ({"dynamics": lambda state, control: [0, 0]}, "takes 'state'.*t, x, u, excess"),
        ({"dynamics": lambda x: [0, x.R]}, "x.R.*no attribute 'R'"),
        ({"dynamics": lambda x: [0, np.nan]}, "rate of I is NaN at t = 0"),
        ({"dynamics": lambda x: [0, [1, 2]]}, "rate of I .* one number"),
        ({"dynamics": lambda x: [x.S**2, 0]}, "S explodes"),
        ({"dynamics": lambda x: [-1e4 * x.S, 0]}, "over 220,000 steps"),
        ({"cost": lambda t, x: np.log(15 - t)}, "cost is (NaN|infinite) at t = 1"),
        ({"cost": lambda x: (x.S - 1) ** 0.5}, "cost is NaN at t = 0"),
        ({"cost": lambda x: 1 / (0 * x.I)}, "cost is infinite.*lockdown = 0"),
        ({"cost": lambda u: np.sqrt(u.lockdown)}, "cannot be differentiated in lockdown"),
        ({"cost": lambda x: max(x.I, 0.1)}, r"cost cannot be differentiated in .*max\("),
        ({"cost": lambda x: np.maximum(x.I, 0.1)}, "cost cannot be differentiated"),
        ({"cost": lambda x: np.where(x.I > 0.1, 1, 0)}, "cost cannot be differentiated"),
        ({"cost": lambda x: 1 if x.I else 0}, "cost cannot be differentiated"),
        ({"cost": lambda u: abs(u.lockdown - 0.3)}, "cost cannot be differentiated"),
        ({"cost": lambda: "high"}, "'high', but must be one number"),
        ({"cost": lambda u: u**2}, r"by its name: x\.S, x\.I, u\.lockdown"),
        ({"cost": lambda u: 2 * u}, r"by its name: x\.S, x\.I, u\.lockdown"),
        ({"cost": lambda u: u.lockdwn}, r"by its name: .*u\.lockdown"),
        ({"cost": lambda u: u.lockdown ^ 2}, r"Write \*\* for a power"),
        ({"states": {"S": 1, "I": 0}}, "Nothing ever leaves 0 in I"),
        ({"states": {"S": 9900, "I": 100}}, "divide S·I by the population"),
        ({"starts": {"mine": Policy([0, 9], masks=0)}}, "Unknown lever 'masks'"),
        ({"cost": 3}, "cost is 3, but must be a function"),
        ({"cost": lambda excess: excess}, "no limit"),
        ({"limit": Limit("I", 0.1, hard=False)}, "soft limit does nothing"),
        ({"limit": Limit("i", 0.1)}, "Unknown state 'i'"),
        ({"limit": Limit("I", 0)}, "capacity is 0"),
        ({"limit": 0.1}, "a Limit"),
        ({"states": ["S", "I"]}, "a dict"),
        ({"states": {"S": 1, "I": np.nan}}, "first value of I is nan"),
        ({"states": {"S": 1, "I+": 0}}, "'I\\+'"),
        ({"levers": {"lockdown": (1, 0)}}, "lowest, highest"),
        ({"levers": {"S": (0, 1)}}, "both a state and a lever"),
        ({"horizon": -1}, "horizon is -1"),
    ],
)
def test_a_mistake_is_named(mistake, words):
    with pytest.raises(InputError, match=words):
        model(**mistake)


@pytest.mark.parametrize("cost", [lambda u: 1 / u.lockdown, lambda x: -np.log(x.S - 0.5)])
def test_a_cost_that_some_constant_lever_makes_infinite_is_no_mistake(cost):
    m = model(cost=cost)
    result, full = solve(m), simulate(m, Policy([0, 80], lockdown=1))
    assert result.success and result.cost == pytest.approx(full.cost, rel=1e-4)
    assert not np.isfinite(simulate(m, Policy([0, 80], lockdown=0)).cost)


def test_explore_makes_sliders_that_solve_again():
    figure = explore(least_lockdown)
    assert list(figure.controls) == ["beta", "gamma", "ceiling"]
    figure.controls["ceiling"].value = 0.1
    figure.worker.idle.wait(30)
    levers, _, infected = figure.board.charts
    assert (levers.title, infected.title) == ("Levers", "I")
    assert infected.marks[0].y.max() == pytest.approx(0.1, rel=1e-3)
    with pytest.raises(InputError, match="no brackets"):
        explore(least_lockdown())
    with pytest.raises(InputError, match="did you mean 'beta'"):
        explore(least_lockdown, bta=(0.4, 0.8))
