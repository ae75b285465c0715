"""Jets, the adjoint and the gradient, against finite differences."""

import numpy as np
import pytest

from siduhr_kernel import LEVERS, Policy, Scenario, costates, gradient, simulate, solve
from siduhr_kernel.derivatives import jets

SCENARIO = Scenario(horizon=150, discount=0.004, icu_capacity=[[0, 1e-4], [60, 2e-4]])
LEVELS = {
    "lockdown": [0.2, 0.6, 0.4],
    "virologic": [0.02, 0.05, 0.1],
    "immunity": [0.1, 0.01, 0.03],
}
DAYS = [0, 15, 70.5, 150]


def test_jets_carry_first_and_second_derivatives():
    def f(a, b):
        return jets.exp(a * b) / (1 + b**2) - 3 / a + abs(2 - a) ** 1.5 * -b

    point, h = np.array([0.7, -1.3]), 1e-4
    out = [f(*jets.variables(point[:, None], order=2))]
    moves = h * np.eye(2)
    first = [(f(*point + i) - f(*point - i)) / (2 * h) for i in moves]
    second = [
        [
            f(*point + i + j) - f(*point + i - j) - f(*point - i + j) + f(*point - i - j)
            for j in moves
        ]
        for i in moves
    ]
    assert jets.jacobian(out, 2, 1)[0, 0] == pytest.approx(first, rel=1e-6)
    assert jets.hessian(out, [1], 2, 1)[0] == pytest.approx(np.divide(second, 4 * h * h), rel=1e-5)


@pytest.mark.parametrize("after_horizon", ["vaccine", "release"])
@pytest.mark.parametrize("lever", LEVERS)
def test_gradient_matches_finite_differences(lever, after_horizon):
    scenario = SCENARIO.replace(after_horizon=after_horizon)

    def cost(change):
        return simulate(scenario, Policy(DAYS, **LEVELS | {lever: LEVELS[lever] + change})).cost

    differences = [(cost(move) - cost(-move)) / 2e-7 for move in 1e-7 * np.eye(3)]
    assert gradient(scenario, Policy(DAYS, **LEVELS))[lever] == pytest.approx(differences, rel=1e-5)


def test_adjoint_prices_the_first_cases():
    policy = Policy(DAYS, **LEVELS)
    more, fewer = (
        simulate(SCENARIO.replace(initial_infected=0.005 + d), policy) for d in (1e-8, -1e-8)
    )
    y = costates(SCENARIO, policy)
    assert y["I_minus"][0] - y["S"][0] == pytest.approx((more.cost - fewer.cost) / 2e-8, rel=1e-5)
    assert all(row[-1] == 0 for row in y.values())


def test_a_state_that_stays_at_zero_still_has_its_price():
    scenario = Scenario(w_sanitary=3e5)  # no tests, so no I⁺; and clear of the kink until the end
    result = solve(scenario)
    early = result.time < 400
    swept = costates(scenario, result.policy)["I_plus"]
    assert not result["I_plus"].any()
    assert result.adjoint["I_plus"][early] == pytest.approx(swept[early], rel=1e-3)
