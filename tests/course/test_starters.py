"""The project starters, run from the very cells of lesson 21."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from siduhr_kernel import Policy, Scenario, rates, simulate, solve
from siduhr_kernel.model import STATES
from test_lessons import defined_by

CELLS = defined_by("21_project_starters", [])
BASE, TESTING = Scenario(), Scenario(immunity=0.01)

# For each starter, the change that its defaults make, in the terms of `reference`.
CHANGES = {
    "exposed": {"latent": 3},
    "waning": {"loss": 1 / 700},
    "false_certificates": {"p": 0.05},
    "vaccination": {"speed": 0.005},
    "cobb_douglas": {"a": 0.65, "n": 1},
}
EXACT_LIMITS = {
    "waning": ({"immune_days": float("inf")}, BASE),
    "false_certificates": ({"false_positive": 0}, TESTING),
    "vaccination": ({"arrival": 700}, BASE),
    "cobb_douglas": ({"labour_share": 1, "power": 2}, BASE),
}
DAYS = [0, 20, 150, 300, 450, 700]
LOCKDOWN = [0.3, 0.7, 0.5, 0.45, 0.1]  # which lets the ICU overflow


@cache
def optimum(name):
    return solve(CELLS[name]())


@cache
def base_optimum(scenario):
    return solve(scenario)


def plan(problem, day=DAYS, lockdown=LOCKDOWN, vaccination=0):
    further = {"vaccination": vaccination} if "vaccination" in problem.levers else {}
    return Policy(day, lockdown=lockdown, **further)


def reference(t, y, delta, tests, finds, v, latent=None, loss=0, p=0, speed=0, a=1, n=2):
    """All five changes, from the lesson's mathematics. The last entry is the daily cost."""
    S, I, I_known, R, R_known, H, U, _, Z, F, _ = y
    beta, g_ir, g_ih, g_hr, g_hu, g_ur, g_ud, g_xd = rates(BASE)
    beds, over = min(U, 2e-4), max(U - 2e-4, 0)
    deaths = g_ud * beds + g_xd * over
    caught = (1 - delta) * beta * S * I
    onset = Z / latent if latent else caught
    jab = speed * v if t > 360 else 0
    Q = S + Z + I + R
    W = (1 - delta) * Q + R_known + F
    testing = (tests * Q + g_ih * I) ** 2 + (finds * Q) ** 2
    cured = g_ir * I_known + g_hr * H + g_ur * beds
    return [
        loss * (R + R_known) - caught - (p * finds + jab) * S,
        onset + beta * F * I - (tests + g_ir + g_ih) * I,
        tests * I - (g_ir + g_ih) * I_known,
        g_ir * I - (finds + loss + jab) * R,
        cured + finds * R + jab * (S + R) - loss * R_known,
        g_ih * (I + I_known) - (g_hr + g_hu) * H,
        g_hu * H - g_ur * beds - deaths,
        deaths,
        caught - onset,
        p * finds * S - beta * F * I,
        1e5 * deaths + 5e4 * over + (1 - W**a) ** n + testing + speed * v * Q,
    ]


@pytest.mark.parametrize("name", CHANGES)
def test_run_agrees_with_scipy(name):
    problem, change = CELLS[name](), CHANGES[name]
    effort = [0, 0, 0.5, 1, 0.5]  # begins before the vaccine arrives
    step = 0.1 if name == "vaccination" else None  # across a switch, Runge–Kutta is of first order
    run = simulate(problem, plan(problem, vaccination=effort), step=step)
    waiting = 0.005 * 3 / (3 + 1 / rates(BASE).gamma) if name == "exposed" else 0
    y = [0.995, 0.005 - waiting, 0, 0, 0, 0, 0, 0, waiting, 0, 0]
    finds = 0.01 if name == "false_certificates" else 0
    for span, delta, v in zip(pairwise(DAYS), LOCKDOWN, effort):
        y = solve_ivp(
            lambda t, y, delta=delta, v=v: reference(t, y, delta, 0, finds, v, **change),
            span,
            y,
            rtol=1e-8,
            atol=1e-13,
        ).y[:, -1]
        wanted = dict(zip([*STATES, "Z", "S_false"], y))
        found = {state: run.at(state, span[1]) for state in problem.states}
        assert found == pytest.approx({k: wanted[k] for k in found}, rel=2e-3, abs=1e-9)
    assert run.cost == pytest.approx(y[-1], rel=2e-4)
    assert run.peak_load > 1


@pytest.mark.parametrize("name", CHANGES)
def test_people_are_conserved(name):
    problem = optimum(name).problem
    for run in (optimum(name), simulate(problem, plan(problem, vaccination=1))):
        assert run.x.sum(axis=0) == pytest.approx(1, abs=1e-10)
        assert run.x.min() >= 0


@pytest.mark.parametrize("name", CHANGES)
def test_optimum_converges_and_beats_simple_policies(name):
    best = optimum(name)
    assert best.success, best.message
    problem, day, lockdown = best.problem, best.policy.day, best.policy["lockdown"]
    old = base_optimum(TESTING if name == "false_certificates" else BASE).policy
    rivals = [plan(problem, [0, 700], level, 1) for level in (0, 0.4, 0.6, 0.7, 0.8)]
    rivals += [plan(problem), plan(problem, old.day, old["lockdown"])]
    effort = best.policy.get("vaccination", 0)
    rivals += [plan(problem, day, np.minimum(k * lockdown, 1), effort) for k in (0.99, 1.01)]
    assert best.cost < min(run.cost for run in simulate(problem, rivals))


@pytest.mark.parametrize("name", EXACT_LIMITS)
def test_limit_is_the_base_model(name):
    arguments, scenario = EXACT_LIMITS[name]
    problem = CELLS[name](**arguments)
    run = simulate(problem, plan(problem), step=0.25)
    wanted = simulate(scenario, Policy(DAYS, lockdown=LOCKDOWN), step=0.25)
    np.testing.assert_allclose(run.x[:8], wanted.x, rtol=1e-9, atol=1e-15)
    assert run.cost == pytest.approx(wanted.cost, rel=1e-9)
    best = solve(problem)
    assert best.success, best.message
    assert best.cost == pytest.approx(base_optimum(scenario).cost, rel=5e-4)
    assert best["S"][-1] == pytest.approx(base_optimum(scenario)["S"][-1], rel=0.01)


def test_exposed_class_tends_to_the_base_model_in_proportion_to_the_latent_period():
    steady = Policy([0, 700], lockdown=0.6)
    wanted = simulate(BASE, steady)
    runs = [simulate(CELLS["exposed"](latent), steady) for latent in (0.25, 0.125)]
    gaps = [np.abs(run.states_at(wanted.time)[:8] - wanted.x).max() for run in runs]
    assert gaps[0] / gaps[1] == pytest.approx(2, rel=0.05)
    assert gaps[1] < 0.01

    short = solve(CELLS["exposed"](0.5))
    assert short.success, short.message
    extra, default = (run.cost - base_optimum(BASE).cost for run in (short, optimum("exposed")))
    assert extra == pytest.approx(default * 0.5 / 3, abs=0.15)


def test_the_planner_stops_waiting_for_the_vaccine_where_exercise_1_says():
    waits, gives_up = (solve(CELLS["vaccination"](arrival)) for arrival in (420, 480))
    assert waits.peak_load < 0.5 and gives_up.peak_load > 0.99
    assert gives_up["D"][-1] > 10 * waits["D"][-1]
    assert 1 < gives_up.cost / waits.cost < 1.1
