"""A model means what its functions say at one instant, however they are written."""

import math
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from numpy import zeros
from scipy import special, stats
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline, PchipInterpolator, interp1d, make_interp_spline
from scipy.special import expit

from siduhr_kernel import InputError, Policy, gradient, simulate, solve
from siduhr_studies.custom import Model

Q, B = np.array([[2.0, 0.5], [0.5, 1.0]]), np.array([[0.0], [1.0]])
DAYS, LEVELS = [0, 0.5, 1.2, 2], [1.0, 1.4, 0.7, 1.1]
SPLINE, BOTH = CubicSpline(DAYS, LEVELS), CubicSpline(DAYS, np.c_[LEVELS, DAYS])
LINEAR, BASIS = interp1d(DAYS, LEVELS, fill_value="extrapolate"), make_interp_spline(DAYS, LEVELS)
SETTINGS, BUFFER = SimpleNamespace(season=PchipInterpolator(DAYS, LEVELS)), np.empty(2)
PLAN = Policy([0, 0.7, 2], a=[0.3, 0.6])


def spring(x, u):
    return [x.q, u.a - x.p - 0.3 * x.q]


def effort(x, u):
    return x.p**2 + u.a**2


def model(dynamics=spring, cost=effort, **more):
    return Model(
        states={"p": 1, "q": 0.5},
        levers={"a": (0, 1)},
        dynamics=dynamics,
        cost=cost,
        horizon=2,
        **more,
    )


def by_scipy(m, levels):
    """The cost from plain calls on floats, with no part of the recording."""

    def slope(t, z, a):
        rates, cost = (
            m.call(equation, float(t), z[:2].tolist(), [a], 0.0) for equation in (m.rates, m.cost)
        )
        return [*np.ravel(rates), np.ravel(cost)[0]]

    z = [1, 0.5, 0]
    for span, a in zip(((0, 0.7), (0.7, 2)), levels):
        z = solve_ivp(slope, span, z, "DOP853", args=(a,), rtol=1e-10, atol=1e-12).y[:, -1]
    return z[2]


def assert_means_what_it_says(m, rel=1e-6):
    wanted = by_scipy(m, PLAN["a"])
    assert simulate(m, PLAN).cost == pytest.approx(wanted, rel=rel)
    batch = simulate(m, [PLAN, *(Policy([0, 2], a=a) for a in np.linspace(0, 1, 24))])
    assert batch[0].cost == pytest.approx(wanted, rel=rel)
    slope = (by_scipy(m, [0.301, 0.6]) - by_scipy(m, [0.299, 0.6])) / 0.002
    assert gradient(m, PLAN)["a"][0] == pytest.approx(slope, rel=1e-4 + 10 * rel, abs=1e-6)


def fills(x, u):
    d = np.zeros(2)
    d[0] = x.q
    d[1] += u.a - x.p
    d *= 0.9
    return d


def fills_in_a_helper(x, u):
    def empty():
        return zeros((2, 1))

    d = empty()
    d[:, 0] = np.array([0.0, 1.0]) * u.a + Q @ np.asarray(x, dtype=float) * -0.2
    return d


def fills_after_its_own_import(x, u):
    import numpy as xp

    d = xp.ones(2)
    d[1] = u.a - x.q
    return d


def fills_a_buffer(x, u):
    BUFFER[:] = x.q, u.a - x.p
    return BUFFER


def fills_a_like(x, u):
    d = np.zeros_like(x)
    d[0], d[1] = x[1], u[0] - x[0]
    return np.tanh(d)


def in_place(x, u):
    y = x.p
    y -= 0.5
    N = x.q
    N += x.p
    return y**2 + N * u.a + x.p * x.q


def by_branches(t, x, u):
    if t < 0.7:
        return [x.q, u.a]
    return [x.q, u.a - x.p * (np.sqrt(t - 0.5) if t < 1.5 else 1)]


@dataclass(frozen=True)
class Oscillator:
    stiffness: float

    def pull(self, x):
        force = np.zeros(2)
        force[1] = -self.stiffness * math.sin(x.p)
        return force

    def __call__(self, x, u):
        return self.pull(x) + np.array([x.q, u.a])


DYNAMICS = [
    fills,
    fills_in_a_helper,
    fills_after_its_own_import,
    fills_a_buffer,
    fills_a_like,
    by_branches,
    Oscillator(2.0),
    partial(lambda k, x, u: np.full(2, k) * fills(x, u), 0.5),
    lambda x, u: -Q @ x + B[:, 0] * u.a,
    lambda x, u: -Q @ x + B @ u,
    lambda x, u: np.linalg.solve(Q + np.diag([x.p**2, 0]), [x.q, u.a - x.p]),
    lambda x, u: scipy.linalg.expm(-Q) @ np.stack([x.q, u.a]),
    lambda x, u: np.einsum("ij,j->i", -Q, x) + np.roll([u.a, 0], 1),
    lambda x, u: np.concatenate([np.diff(x), np.cumsum([u.a, -x.p])[1:]]),
    lambda t, x, u: BOTH(t) * [x.q, u.a - x.p],
]
COSTS = [
    in_place,
    lambda x, u: np.sum([x.p**2, u.a**2]),
    lambda x, u: np.prod([x.p, x.p]) + u.a**2,
    lambda x, u: np.sum(x) * u.a + np.mean(np.square(x)) + np.var(x) + sum(x),
    lambda x, u: x @ Q @ x + np.dot(u, u),
    lambda x, u: np.einsum("i,ij,j", x, Q, x) + np.trace(np.outer(x, x)) * u.a,
    lambda x, u: np.linalg.norm(x) + np.linalg.det([[x.p, u.a], [1, x.q]]),
    lambda x, u: np.polyval([1, 2, 3], x.p) * np.exp(np.array([u.a, 1.0])).sum(),
    lambda x, u: np.log10(2 + x.p) + np.log2(1 + u.a) + np.exp2(x.q) + np.cbrt(3 + x.q),
    lambda x, u: np.arctan(x.p) + np.arctan2(x.q - 1, u.a - x.p) + np.hypot(x.p, u.a),
    lambda x, u: np.logaddexp(x.p, 3 * u.a) + np.logaddexp(0, 900 * x.p) / 900 + expit(x.q),
    lambda x, u: np.sinh(x.q) + np.cosh(x.q) + np.tan(u.a) + np.arcsinh(x.p) + np.expm1(x.q),
    lambda x, u: (
        np.arcsin(u.a / 2) + np.arccos(x.p / 4) + np.arctanh(x.q / 4) + np.arccosh(3 + x.p)
    ),
    lambda x, u: (
        special.erf(x.p) + special.gammaln(3 + x.q) + special.jv(1, x.p) * special.ndtr(u.a)
    ),
    lambda x, u: (
        special.logsumexp([x.p, u.a]) + special.softmax(x)[0] + special.logit(0.1 + u.a / 2)
    ),
    lambda x, u: stats.norm.cdf(x.p, scale=2) + SPLINE(x.p) * u.a,
    lambda x, u: math.exp(x.q) + math.atan(u.a) + math.log(3 + x.p, 2) + pow(2 + x.p, u.a),
    lambda x, u: np.sinc(x.p) + np.logaddexp2(x.q, u.a) + special.log_expit(x.p),
    lambda x, u: np.fromiter((z * u.a for z in x), float).sum(),
    lambda t, x: np.interp(t, DAYS, LEVELS) * x.p**2,
    lambda t, x: (SPLINE(t) + LINEAR(t) + BASIS(t) + SETTINGS.season(t)) * x.p**2,
    lambda t, x: (max(t, 1) + abs(t - 1) + np.clip(t, 0.2, 1) + np.max([t, 0.5])) * x.p,
    lambda t, x: np.sum([t, np.sin(t)]) * x.p + math.cos(t),
]
JUMPING = [
    lambda t, x: np.where(t > 1, x.p, 2 * x.q),
    lambda t, x: ((t > 0.5) & ~np.less(1.5, t)) * x.p + ((t > 1) + (t > 1.2)) * x.q,
    lambda t, x: (x.p if 0.5 < t < 1 else 2 * x.p) + (t % 1) * x.q,
    lambda t, x: LEVELS[int(t)] * x.p + (x.q**2 if round(t) == 1 else 0),
    lambda t, x: np.array(LEVELS)[np.searchsorted(DAYS[1:-1], t)] * x.p,
    lambda t, x: np.select([t < 1, t >= 1], [1.0, 2.0]) * x.p,
]


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_dynamics(dynamics):
    assert_means_what_it_says(model(dynamics=dynamics), 1e-3 if dynamics is by_branches else 1e-6)


@pytest.mark.parametrize("cost", COSTS)
def test_cost(cost):
    assert_means_what_it_says(model(cost=cost))


@pytest.mark.parametrize("cost", JUMPING)
def test_a_cost_that_jumps_in_time(cost):
    assert_means_what_it_says(model(cost=cost), rel=1e-3)  # the steps do not know of the jump


def test_a_table_by_day_gives_the_optimum_of_the_same_switch():
    table = solve(model(cost=lambda t, x, u: [1, 3, 3][int(t)] * (x.p - 2) ** 2 + u.a**2))
    switch = solve(model(cost=lambda t, x, u: (1 + 2 * (t >= 1)) * (x.p - 2) ** 2 + u.a**2))
    assert table.success and table.cost == pytest.approx(switch.cost, rel=1e-6)


def test_a_vector_that_is_summed_in_place_keeps_its_value():
    def dynamics(x, u):
        N = x.S
        N += x.I
        return {"S": -u.a * x.S / N, "I": u.a * x.S / N}

    m = Model(
        states={"S": [3, 2], "I": [1, 0]},
        levers={"a": 1},
        dynamics=dynamics,
        cost=lambda: 0,
        horizon=2,
    )
    assert simulate(m)["S"][:, -1] == pytest.approx([3 * np.exp(-0.5), 2 * np.exp(-1)])


def test_a_number_that_changes_after_the_model_is_made_is_seen():
    weights = {"p": 1.0}
    m = model(cost=lambda x: weights["p"] * x.p**2)
    before, weights["p"] = simulate(m, PLAN).cost, 3.0
    assert simulate(m, PLAN).cost == pytest.approx(3 * before)


def test_derived_series_are_by_instant_too():
    run = simulate(model(derived=lambda x: {"all": np.sum(x), "most": max(x)}), PLAN)
    assert run["all"] == pytest.approx(run["p"] + run["q"])
    assert run["most"] == pytest.approx(np.maximum(run["p"], run["q"]))


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        (lambda x: x.p * np.random.default_rng().random(), "must depend on its arguments alone"),
        (lambda x: x.p if isinstance(x.p, float) else 2 * x.p, "or on their types"),
        (lambda x: float(x.p), r"takes only plain numbers.*float\(\)"),
        (lambda x: np.linalg.eigvalsh(Q * x.p)[0], "takes only plain numbers"),
        (lambda x: np.max(x), r"kink or a jump \(a?max\)"),
        (lambda x: np.interp(x.p, DAYS, LEVELS), r"kink or a jump \(np.interp\)"),
        (lambda x: LINEAR(x.p), "a curve with corners"),
        (lambda x: np.floor(x.p), "floor"),
        (lambda x: int(x.p), "kink or a jump"),
        (lambda x: np.sort(x)[0], "kink or a jump"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(cost, words):
    with pytest.raises(InputError, match=words):
        model(cost=cost)


def accumulated(a, b):
    total = np.zeros(2)
    total[0] = a
    total += b
    a *= 0.5
    return total @ [1, -0.5] + a


ONE = (
    np.sin,
    np.tanh,
    np.arctan,
    expit,
    np.arcsinh,
    special.erf,
    math.cos,
    lambda z: np.log10(1 + z**2),
)
TWO = (
    accumulated,
    np.logaddexp,
    lambda a, b: np.sum([a, b]),
    lambda a, b: np.prod([a, np.cos(b)]),
    lambda a, b: np.mean(np.array([a, b, 1.0])),
    lambda a, b: np.tanh([a, b]) @ Q @ np.cos([b, a]),
    lambda a, b: np.einsum("i,i", [a, 1], np.sin([b, a])),
    lambda a, b: a / (1 + b * b),
)
LEAVES = st.sampled_from(
    [lambda t, x, u: x.p, lambda t, x, u: x.q, lambda t, x, u: u.a, lambda t, x, u: SPLINE(t)]
)
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda parts: (
        st.builds(lambda f, a: lambda t, x, u: f(a(t, x, u)), st.sampled_from(ONE), parts)
        | st.builds(
            lambda f, a, b: lambda t, x, u: f(a(t, x, u), b(t, x, u)),
            st.sampled_from(TWO),
            parts,
            parts,
        )
    ),
    max_leaves=5,
)


@given(EXPRESSIONS, EXPRESSIONS)
def test_any_expression(force, cost):
    pushed = model(
        lambda t, x, u: [x.q, np.tanh(force(t, x, u))], lambda t, x, u: 20 + cost(t, x, u)
    )
    assert_means_what_it_says(pushed)
