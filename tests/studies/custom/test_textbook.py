"""The whole textbook form, against closed forms and IPOPT, and a verdict that can be trusted."""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import textbook
from peer_models import peer_cost
from siduhr_kernel import InputError, Policy, costates, gradient, simulate, solve
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import curve, explore, model_charts, number, show, summary
from siduhr_widgets.live_figures.explorer import at_rest
from textbook import FREE, OPTIMA, model

GRADIENT = "projected-gradient"


@cache
def optimum(problem):
    return solve(model(problem))


def regulator(cost=lambda x, u: x.y**2 + u.a**2, **more):
    parts = {
        "states": {"y": 1},
        "levers": {"a": (0, 1)},
        "dynamics": lambda u: [-u.a],
        "horizon": 2,
    }
    return Model(**parts | {"cost": cost} | more)


@pytest.mark.parametrize("problem", OPTIMA, ids=lambda problem: problem.__name__)
def test_textbook_optimum(problem):
    result = optimum(problem)
    assert result.success, result.message
    assert result.cost == pytest.approx(OPTIMA[problem], rel=2e-4)
    assert result.basin == ""
    assert simulate(model(problem), result.policy).cost == pytest.approx(result.cost, rel=1e-9)
    for state, low, high in result.problem.final:
        assert low - 1e-5 <= result[state][-1] <= high + 1e-5


OTHERS = {
    "cake": dict(
        states={"k": 1},
        levers={"c": (0, np.inf)},
        dynamics=lambda x, u: 0.05 * x.k - u.c,
        cost=lambda u: -np.log(u.c),
        discount=0.1,
        final={"k": 0},
        horizon=10,
    ),
    "catalyst": dict(
        states={"a": 1, "b": 0},
        levers={"u": (0, 1)},
        dynamics=lambda x, u: [u.u * (10 * x.b - x.a), u.u * (x.a - 9 * x.b) - x.b],
        final_cost=lambda x: x.a + x.b - 1,
        horizon=1,
    ),
    "explodes at rest": dict(
        states={"x": 1},
        levers={"u": FREE},
        dynamics=lambda x, u: x.x**2 + u.u,
        cost=lambda x, u: x.x**2 + u.u**2,
        horizon=3,
    ),
    "car": dict(
        states={"p": 0, "v": 0},
        levers={"force": (-8000, 5000)},
        dynamics=lambda x, u: [x.v, (u.force - 0.4 * x.v**2) / 1200],
        final_cost=lambda t: t,
        final={"p": 1000, "v": 0},
        limit=[Limit("v", 30), Limit(lambda x, u: u.force * x.v, 8e4)],
        horizon=(10, 200),
    ),
    "a limit at zero": dict(
        states={"a": -5, "b": -5},
        levers={"u": FREE},
        dynamics=lambda x, u: [x.b, -x.a + x.b * (1.4 - 0.14 * x.b**2) + 4 * u.u],
        cost=lambda x, u: x.a**2 + u.u**2,
        limit=Limit(lambda x, u: u.u + x.a / 6, 0),
        horizon=4.5,
    ),
    "when to sell": dict(
        states={"size": 1},
        levers={"feed": (0, 2)},
        dynamics=lambda t, x, u: (1 + u.feed) / (1 + t),
        cost=lambda u: u.feed**2,
        final_cost=lambda x: -3 * x.size,
        discount=0.1,
        horizon=(1, 30),
    ),
}


@pytest.mark.filterwarnings("ignore::FutureWarning")  # CasADi's, on np.log
@pytest.mark.parametrize("name", OTHERS)
def test_other_problems_against_ipopt(name):
    result = solve(Model(**OTHERS[name]))
    assert result.success, result.message
    assert result.cost == pytest.approx(peer_cost(OTHERS[name]), rel=1e-3)


@pytest.mark.parametrize("method", ["newton", GRADIENT])
@pytest.mark.parametrize(("unit", "constant"), [(1, 1e4), (1, -0.482), (1e-12, 0), (1e9, -1e15)])
def test_a_constant_or_a_unit_changes_neither_policy_nor_verdict(unit, constant, method):
    plain = solve(regulator(), method)
    result = solve(regulator(lambda x, u: unit * (x.y**2 + u.a**2) + constant), method)
    assert result.success
    assert (result.cost - 2 * constant) / unit == pytest.approx(np.tanh(2), rel=1e-4)
    assert result.at("a", [0.1, 1, 1.9]) == pytest.approx(plain.at("a", [0.1, 1, 1.9]), abs=2e-3)


@pytest.mark.parametrize("problem", [textbook.ketcheson, textbook.bryson_and_denham])
def test_a_constant_leaves_harder_problems_alone_too(problem):
    cost = problem()["cost"]
    plain = (lambda x, u: cost(x, u)) if problem is textbook.ketcheson else (lambda x, u: cost(u))
    result = solve(model(problem, cost=lambda x, u: 1e-3 * plain(x, u) + 50))
    assert result.success
    assert 1e3 * (result.cost - 50 * result.time[-1]) == pytest.approx(OPTIMA[problem], rel=1e-4)


@pytest.mark.parametrize("method", ["newton", GRADIENT])
@pytest.mark.parametrize("high", [1e6, np.inf])
def test_the_unit_of_a_lever_does_not_matter(method, high):
    parts = {"levers": {"a": (0, high)}, "dynamics": lambda u: -1e-6 * u.a}
    result = solve(regulator(lambda x, u: x.y**2 + 1e-12 * u.a**2, **parts), method)
    assert result.success and result.cost == pytest.approx(np.tanh(2), rel=1e-3)


def test_a_huge_penalty_does_not_hide_the_rest_of_the_cost():
    as_rate = {"cost": lambda x, u: u.a**2 / 2 + 2e6 * x.v * (x.p + u.a), "final": {}}
    at_end = {"final_cost": lambda x: 1e6 * (x.p**2 + x.v**2), "final": {}}
    assert solve(model(textbook.least_energy, **at_end)).cost == pytest.approx(6, rel=1e-3)
    drowned = solve(model(textbook.least_energy, **as_rate))
    assert drowned.success == (drowned.cost + 1e6 == pytest.approx(6, rel=1e-2))


def test_bang_bang_optima_come_back_as_jumps():
    for problem, lever, levels, moment in (
        (textbook.ketcheson, "v", (0, 1), 26.6),
        (textbook.least_time, "a", (-1, 1), 1),
    ):
        result = optimum(problem)
        early = result.time < 0.7 * result.time[-1]
        before, after = (
            early & (side * (result.time - moment) > 0.01 * moment) for side in (-1, 1)
        )
        assert result[lever][before] == pytest.approx(levels[0], abs=1e-3)
        assert result[lever][after] == pytest.approx(levels[1], abs=1e-3)


@pytest.mark.parametrize("distance", [2, 3, 7])
def test_a_switch_leaves_no_interval_between_the_bounds(distance):
    result = solve(model(textbook.least_time, states={"p": distance, "v": 0}, horizon=(0.5, 10)))
    assert set(result.policy["a"]) == {-1, 1}
    assert result.time[-1] == pytest.approx(2 * np.sqrt(distance), rel=1e-4)


@pytest.mark.parametrize("method", ["newton", GRADIENT])
def test_a_result_is_never_dearer_than_a_start(method):
    jump = Policy([0, 26.6, 100], v=[0, 1])
    m = model(textbook.ketcheson, starts={"jump": jump})
    assert solve(m, method).cost <= simulate(m, jump).cost
    earlier = optimum(textbook.ketcheson)
    assert solve(model(textbook.ketcheson), method, start=earlier).cost <= earlier.cost


def test_a_cost_with_no_lower_bound_is_no_success():
    assert not solve(regulator(lambda x: x.y, levers={"a": FREE})).success


def test_multipliers_and_the_adjoints_end():
    result = optimum(textbook.least_energy)  # a = 12 t − 6, and the adjoint of v is −a
    assert result.final_multipliers == pytest.approx({"p": 12, "v": -6}, rel=1e-3)
    assert result.adjoint["v"] == pytest.approx(6 - 12 * result.time, abs=0.01)
    assert optimum(textbook.bacteria).adjoint["x"][-2:] == pytest.approx(-1, rel=0.01)
    # Bryson and Denham's optimum costs 4 / (9 × capacity), so a unit of capacity saves 36.
    result = optimum(textbook.bryson_and_denham)
    assert result.limit_multipliers[0][:-1] @ np.diff(result.time) == pytest.approx(36, rel=0.01)


def test_a_limit_on_a_lever_holds_throughout_and_has_its_price():
    result = optimum(textbook.daily_doses)
    assert np.max(result["v"] * result["S"]) <= 125 * (1 + 1e-4)
    more = solve(model(textbook.daily_doses, limit=Limit(lambda x, u: u.v * x.S, 127)))
    price = result.limit_multipliers[0][:-1] @ np.diff(result.time)
    assert price == pytest.approx((result.cost - more.cost) / 2, rel=0.03)


def test_a_final_cost_is_discounted_and_differentiated():
    m = regulator(lambda: 0, final_cost=lambda t, x: t * x.y**2, discount=0.5)
    plan, worth = Policy([0, 2], a=0.25), 2 * np.exp(-1)
    assert simulate(m, plan).cost_terms["final_cost"] == pytest.approx(worth * 0.25)
    assert simulate(m, [plan] * 30)[7].cost == pytest.approx(worth * 0.25)
    assert costates(m, plan)["y"] == pytest.approx(worth)
    assert gradient(m, plan)["a"] == pytest.approx([-2 * worth])


@pytest.mark.parametrize("problem", [textbook.first_lab, textbook.bacteria])
def test_the_gradient_takes_a_final_cost_and_unbounded_levers(problem):
    result = solve(model(problem), GRADIENT)
    assert result.success and result.cost == pytest.approx(OPTIMA[problem], rel=1e-3)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (textbook.least_energy, "final conditions"),
        (textbook.least_time, "a free horizon"),
        (textbook.daily_doses, "involves levers"),
    ],
)
def test_the_gradient_says_what_it_cannot_handle(problem, words):
    with pytest.raises(InputError, match=f"cannot handle.*{words}"):
        solve(model(problem), GRADIENT)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"final": {"y": 5}}, "final condition y = 5 cannot be met: y ends at 1"),
        ({"final": {"y": (-np.inf, -3)}, "horizon": (1, 2)}, "y ≤ -3 cannot be met: y ends at -1"),
        ({"final": {"y": 0}, "dynamics": lambda x, u: -5 * u.a * x.y}, "y = 0 cannot be met"),
        ({"final": {"y": 0.5}, "levers": {"a": 0.5}}, "y = 0.5 cannot be met: y ends at "),
        ({"limit": [Limit("a", 0.9), Limit("y", 0.5)]}, "The limit on y cannot be met"),
    ],
)
def test_a_condition_that_cannot_be_met_is_named(changes, words):
    result = solve(regulator(**changes))
    assert not result.success and words in result.message and len(result.unmet) == 1


def test_soft_limits_each_have_their_excess():
    """Above 0.2 and again above 0.3, the lever pays a fine that outweighs what it gains at last."""
    limits = [Limit("a", 0.2, hard=False), Limit("a", 0.3, hard=False)]
    m = regulator(lambda u, excess: 0.5 * excess[0] + excess[1] - u.a, limit=limits)
    result = solve(m)
    assert result.success and result["a"] == pytest.approx(0.3, abs=1e-4)
    assert result.cost == pytest.approx(2 * (0.05 - 0.3), rel=1e-4)


def test_vector_states_and_levers_against_riccati():
    A, B = np.array([[0, 1, 0], [-1, 0, 0.5], [0, 0, -1]]), np.array([[0, 0], [1, 0], [0, 1]])
    first = np.array([1, 0, -1])
    m = Model(
        states={"z": first},
        levers={"push": [FREE, FREE]},
        dynamics=lambda x, u: A @ x.z + B @ u.push,
        cost=lambda x, u: x.z @ x.z + np.sum(u.push**2),
        final_cost=lambda x: 2 * x.z @ x.z,
        horizon=3,
    )

    def riccati(t, P):
        P = P.reshape(3, 3)
        return (A.T @ P + P @ A - P @ B @ B.T @ P + np.eye(3)).ravel()

    P = solve_ivp(riccati, (0, 3), 2 * np.eye(3).ravel(), rtol=1e-9).y[:, -1].reshape(3, 3)
    result = solve(m)
    assert result.success and result.cost == pytest.approx(first @ P @ first, rel=1e-4)
    assert result.adjoint["z"][:, 0] == pytest.approx(2 * P @ first, abs=2e-3)
    assert result.at("z", 0) == pytest.approx(first) and result["push"].shape[0] == 2


def test_two_equal_groups_are_one():
    def sir(S, I, C):
        def dynamics(x, u):
            infections = (1 - u.v) * x.S * np.dot(C, x.I)
            return [-infections, infections - 0.2 * x.I]

        return Model(
            states={"S": S, "I": I},
            levers={"v": (0, 1)},
            dynamics=dynamics,
            cost=lambda x, u: np.mean(x.I) + u.v**2,
            limit=Limit("I", 0.08),
            horizon=100,
        )

    two, one = (
        solve(sir([0.99] * 2, [0.01] * 2, [[0.3, 0.2], [0.1, 0.4]])),
        solve(sir(0.99, 0.01, 0.5)),
    )
    assert two.success and two.cost == pytest.approx(one.cost, rel=1e-4)
    assert two["I"].max(axis=1) == pytest.approx(0.08, rel=1e-3)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"final": {"z": 0}}, "Unknown state 'z'"),
        ({"final": {"y": (2, 1)}}, "The final y is"),
        ({"final": 0}, "a dict"),
        ({"final_cost": lambda u: u.a}, "final_cost takes 'u'"),
        ({"horizon": (4, 1)}, "shortest, longest"),
        ({"horizon": (1, np.inf)}, "longest horizon is inf"),
        ({"horizon": (1, 2), "cost": lambda t, x: (t > 1) * x.y}, "must be smooth in t"),
        ({"cost": None}, "needs a cost"),
        ({"levers": {"a": (np.inf, np.inf)}}, "A bound of the lever a"),
        ({"states": {"y": [1, [2]]}}, "full list"),
        (
            {"states": {"y": [1, 2]}, "dynamics": lambda: {"y": np.ones(3)}},
            "must be one number|shape",
        ),
        ({"states": {"y": [1] * 41}}, "41 entries"),
    ],
)
def test_a_mistake_is_named(mistake, words):
    with pytest.raises(InputError, match=words):
        regulator(**mistake)


@pytest.mark.parametrize("problem", OPTIMA, ids=lambda problem: problem.__name__)
def test_every_problem_can_be_shown(problem):
    result = optimum(problem)
    assert number(result.cost, 4) in summary(result)[1].plain
    assert curve(result, result.problem.states[0]).y == pytest.approx(result.x[0])
    assert len(curve(result, result.problem.levers[0], scale=2).y) > 10
    figures = show(model_charts(result, baseline=at_rest(result.problem))).board.figures
    assert len(figures) > len(result.x)
    assert all(np.isfinite([f.scales["y"].min, f.scales["y"].max]).all() for f in figures)


def test_explore_shows_a_chosen_horizon_and_a_vector():
    def braking(strength=1.0):
        return Model(
            states={"z": [1, 0]},
            levers={"a": (-strength, strength)},
            dynamics=lambda x, u: [x.z[1], u.a],
            final_cost=lambda t: t,
            final={"z": 0},
            horizon=(0.5, 4),
        )

    figure = explore(braking, strength=[1, 4])
    figure.controls["strength"].value = 4
    figure.worker.idle.wait(60)
    assert "ends at time <b>1</b>" in figure.board.above.value
    assert [mark.label for mark in figure.board.charts[1].marks] == ["z 0", "z 1"]
