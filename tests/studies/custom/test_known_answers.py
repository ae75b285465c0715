"""Both solvers on two published problems, against answers that owe nothing to the kernel.

The first is from Britton and Leskelä's code, and the second from epirecipes' EpiPolicies.
"""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from own_models import fewest_infections, least_lockdown
from siduhr_kernel import Policy, simulate, solve

ACCURATE = {"method": "DOP853", "rtol": 1e-10, "atol": 1e-13}
# The projected gradient keeps 0.2% of a limit free, which costs it up to 0.3%.
SOLVERS = [("newton", 3e-4), ("projected-gradient", 4e-3)]


def sir(t, x, beta, gamma, u):
    infections = beta * (1 - u) * x[0] * x[1]
    return [-infections, infections - gamma * x[1]]


def wait_hold_release(beta=0.6, gamma=0.2, ceiling=0.075):
    """The first and last day of control, and ∫u. While it lasts, u = 1 − S*/S and S' = −γ I."""
    wait = solve_ivp(
        lambda t, x: sir(t, x, beta, gamma, 0),
        (0, 100),
        [1 - 1e-4, 1e-4],
        events=lambda t, x: x[1] - ceiling,
        **ACCURATE,
    )
    start, S, herd = wait.t_events[0][0], wait.y_events[0][0, 0], gamma / beta
    days = (S - herd) / (gamma * ceiling)
    return start, start + days, days - np.log(S / herd) / (beta * ceiling)


def infected_with_one_lockdown(first, days=20):
    x, edges = [0.99, 0.01], [0, first, first + days, 100]
    for k, u in enumerate([0, 0.5, 0]):
        x = solve_ivp(sir, edges[k : k + 2], x, args=(0.5, 0.25, u), **ACCURATE).y[:, -1]
    return 0.99 - x[0]


@cache
def best_single_lockdown(days=20):
    return minimize_scalar(infected_with_one_lockdown, bounds=(0, 40), args=(days,))


def misplaced(result, exact):
    """∫|u − exact| dt, in days of full lockdown."""
    t = np.arange(0.005, 100, 0.01)
    return 0.01 * np.sum(abs(result.at("lockdown", t) - exact(t)))


def test_the_closed_form_gives_the_reference_values():
    start, end, total = wait_hold_release()
    assert (round(start, 2), round(end, 2), round(total, 3)) == (17.02, 53.72, 15.033)


@pytest.mark.parametrize(("method", "tolerance"), SOLVERS)
def test_the_least_lockdown_is_to_wait_hold_and_release(method, tolerance):
    start, end, total = wait_hold_release()
    result = solve(least_lockdown(), method)
    assert result.success
    assert result.cost == pytest.approx(total, rel=tolerance)
    assert result["I"].max() <= 0.075 * (1 + 1e-4)

    def exact(t):
        return (t > start) * (1 - 1 / (1 + 0.6 * 0.075 * np.maximum(end - t, 0)))

    assert misplaced(result, exact) < 0.05 * total


@pytest.mark.parametrize("case", [(0.6, 0.2, 0.05), (0.6, 0.2, 0.2), (0.9, 0.25, 0.1)])
def test_the_closed_form_holds_for_other_epidemics(case):
    result = solve(least_lockdown(*case))
    assert result.success
    assert result.cost == pytest.approx(wait_hold_release(*case)[2], rel=3e-4)


def test_the_adjoint_on_the_ceiling_is_the_slope_of_the_closed_form():
    result, days = solve(least_lockdown()), np.arange(20, 45)
    price = {name: np.interp(days, result.time, row) for name, row in result.adjoint.items()}
    assert price["I"] == pytest.approx(1 / (0.2 * 0.075), rel=0.02)
    assert price["S"] == pytest.approx((1 - 1 / (3 * result.at("S", days))) / 0.015, rel=0.02)


def test_the_scalar_search_gives_the_reference_values():
    best = best_single_lockdown()
    assert (round(best.x, 2), round(best.fun, 4)) == (14.18, 0.5949)
    assert round(infected_with_one_lockdown(1, days=0), 4) == 0.7902


@pytest.mark.parametrize(("first", "days"), [(14.18, 20), (3, 20), (1, 1e-9)])
def test_the_simulator_agrees_with_scipy(first, days):
    policy = Policy([0, first, first + days, 100], lockdown=[0, 0.5, 0])
    run = simulate(fewest_infections(), policy)
    assert run.cost == pytest.approx(infected_with_one_lockdown(first, days), rel=1e-6)


@pytest.mark.parametrize(("method", "tolerance"), SOLVERS)
def test_the_fewest_infections_come_from_one_full_lockdown(method, tolerance):
    best, result = best_single_lockdown(), solve(fewest_infections(), method)
    assert result.success
    assert result.cost == pytest.approx(best.fun, rel=tolerance / 4)
    assert result["spent"][-1] <= 10 * (1 + 1e-4)
    assert misplaced(result, lambda t: 0.5 * (abs(t - best.x - 10) < 10)) < 0.5


def test_the_adjoint_of_the_budget_is_its_shadow_price():
    slope = (best_single_lockdown(19.9).fun - best_single_lockdown(20.1).fun) / 0.1
    assert solve(fewest_infections()).adjoint["spent"][0] == pytest.approx(slope, rel=0.02)


def test_euler_steps_explain_the_published_figure():
    """EpiPolicies prints 0.594513, from steps of 0.1 day and a lockdown from day 14.3."""
    x = np.array([0.99, 0.01])
    for k in range(1000):
        x += 0.1 * np.array(sir(0.1 * k, x, 0.5, 0.25, 0.5 * (143 <= k < 343)))
    assert 0.99 - x[0] == pytest.approx(0.594513, abs=1e-5)
    assert infected_with_one_lockdown(14.3) > best_single_lockdown().fun > 0.99 - x[0]
