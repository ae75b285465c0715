"""The default solver, against reference optima, CasADi and problems with known answers."""

import json
from pathlib import Path

import numpy as np
import pytest

from peer import best_cost, integrate
from scenarios import one_step_from, random_scenario
from siduhr_kernel import (
    Cancelled,
    InputError,
    Problem,
    Scenario,
    costates,
    named_scenario,
    preview,
    scenario_names,
    simulate,
    solve,
)
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.newton import descent
from siduhr_kernel.simulation import run_feedback
from siduhr_kernel.support.mesh import coarse

# Trapezoidal transcription at half a day by IPOPT, best of three starts, priced by RK4 at 0.05 day.
OPTIMA = json.loads(Path(__file__).with_name("optima.json").read_text())


def true_cost(scenario, result):
    return integrate(scenario, result.policy.day, list(result.policy.values()))[1].sum()


def test_the_named_scenarios_are_the_reference_ones():
    assert list(scenario_names()) == list(OPTIMA)
    for name, reference in OPTIMA.items():
        assert named_scenario(name) == Scenario(name=name, **reference["scenario"])


@pytest.mark.parametrize("name", OPTIMA)
def test_reference_optimum(name):
    reference, scenario = OPTIMA[name], named_scenario(name)
    result = solve(scenario)
    assert result.success
    assert result.cost == pytest.approx(reference["cost"], rel=1e-3)
    assert result.cost == pytest.approx(true_cost(scenario, result), rel=5e-5)
    for figure in ("final_susceptible", "final_dead", "peak_infected", "peak_icu_load"):
        assert result.figures[figure] == pytest.approx(reference[figure], rel=0.01)
    assert result.figures["days_icu_full"] == pytest.approx(reference["days_icu_full"], abs=2)


@pytest.mark.parametrize("seed", range(7))  # one for each subset of the levers
def test_no_worse_than_casadi_on_a_random_scenario(seed):
    scenario = random_scenario(seed)
    scenario = scenario.replace(horizon=min(scenario.horizon, 400))  # for CasADi's sake
    result = solve(scenario)
    assert result.success
    assert true_cost(scenario, result) <= 1.003 * best_cost(scenario)


@pytest.mark.parametrize(
    ("keys", "best", "second"),
    [
        ({"discount": 0.002}, ("mitigate", 187.9), ("suppress", 190.4)),
        ({"w_sanitary": 1.48e5}, ("suppress", 340.8), ("mitigate", 341.6)),
    ],
)
def test_both_basins_are_kept_whatever_the_start(keys, best, second, optimum):
    for start in (None, optimum, solve(Scenario(w_sanitary=3e5))):
        result = solve(Scenario(**keys), start=start)
        for found, (basin, cost) in ((result, best), (result.runner_up, second)):
            assert (found.basin, found.cost) == (basin, pytest.approx(cost, abs=0.1))


def test_overflow_can_be_a_third_basin():
    keys = {"w_sanitary": 67800, "w_econ": 9.53, "w_icu": 14400, "icu_capacity": 1.37e-4}
    scenario = Scenario(r0=3.56, horizon=207, **keys)
    result = solve(scenario)
    assert (result.basin, result.runner_up.basin) == ("overflow", "mitigate")
    assert result.cost < simulate(scenario.without_intervention()).cost < result.runner_up.cost


def test_one_basin_has_no_runner_up(optimum):
    assert optimum.runner_up is None
    assert optimum.residual < 1e-6


def test_a_warm_start_takes_fewer_steps():
    scenario = Scenario(discount=0.002, r0=3.31)
    assert (
        solve(scenario, start=solve(scenario.replace(r0=3.3))).iterations
        < solve(scenario).iterations
    )


@pytest.mark.parametrize(
    "moved", [*one_step_from(Scenario()), Scenario(icu_capacity=1.8e-4)], ids=repr
)
def test_after_one_slider_step_a_warm_start_only_follows(moved, optimum):
    cold, warm = solve(moved), solve(moved, start=optimum)
    assert warm.success and warm.cost == pytest.approx(cold.cost, rel=1e-4)
    assert warm.searched is optimum.problem and 2 * warm.iterations < cold.iterations


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (Scenario(w_sanitary=1.2e5), {"w_sanitary": 1.5e5}),
        (Scenario(r0=2.2, discount=1 / 500), {"discount": 1 / 600}),
        (random_scenario(1068).replace(w_sanitary=2e5), {"w_sanitary": 1.5e5}),  # a slow search
    ],
)
def test_a_warm_start_searches_where_one_step_opens_a_better_basin(before, after):
    start, moved = solve(before), before.replace(**after)
    assert start.runner_up is None
    assert solve(moved, start=start).cost == pytest.approx(solve(moved).cost, rel=1e-4)


def test_a_chain_of_warm_starts_still_finds_the_tipping_point(optimum):
    result = optimum
    for weight in np.arange(1.04e5, 1.6e5, 4e3):
        result = solve(Scenario(w_sanitary=weight), start=result)
        assert result.basin == ("mitigate" if weight < 1.47e5 else "suppress")


def test_a_late_wave_under_a_heavy_discount():
    """By day 800 costs count for 0.002%, and a barrier discounted as much leaves Newton jammed."""
    keys = {"r0": 5.2, "horizon": 800, "discount": 1 / 75, "w_sanitary": 6e5, "w_econ": 6}
    assert solve(Scenario(after_horizon="release", virologic="optimize", **keys)).success


def test_a_release_can_make_a_partial_wave_and_then_a_crush_best():
    keys = {"r0": 5.9, "icu_capacity": 9.4e-4, "discount": 1 / 600, "w_prevalence": 0.4}
    problem = Epidemic(Scenario(after_horizon="release", virologic="optimize", lockdown=0, **keys))
    runs = {k: run_feedback(problem, law, coarse(problem)) for k, law in problem.starts().items()}
    assert runs["delay"].cost < 0.8 * min(runs["mitigate"].cost, runs["suppress"].cost)


@pytest.mark.parametrize(("seed", "cost"), [(306, 1639.0), (380, 353.0), (481, 32.397)])
def test_a_well_timed_wave_is_found(seed, cost):
    """The costs are IPOPT's best of four starts."""
    result = solve(random_scenario(seed))
    assert result.success and result.cost < 1.001 * cost
    assert result.cost == pytest.approx(true_cost(random_scenario(seed), result), rel=1e-4)


def test_a_search_that_fails_does_not_rule_a_limit_out():
    """The search for the lowest peak does not converge here. The cost is IPOPT's."""
    result = solve(random_scenario(3261))
    assert result.success and result.peak_load < 1.001
    assert result.cost == pytest.approx(11.785, rel=1e-3)


def test_the_price_of_a_patient_is_smooth_on_the_plateau(optimum):
    """It is the fine mesh's, which has no room for a ripple."""
    finer = Epidemic(Scenario())
    finer.step, finer.intervals = 0.1, 3000
    days = np.arange(80, 280)
    ours, fine = (np.interp(days, r.time, r.adjoint["U"]) for r in (optimum, solve(finer)))
    assert ours[5:198:11] == pytest.approx(np.mean(fine[:198].reshape(-1, 11), axis=1), rel=2e-3)
    assert np.all(np.diff(ours) < 0)


@pytest.mark.parametrize("method", ["newton", "projected-gradient"])
def test_a_start_for_the_same_scenario_is_never_beaten_by_something_dearer(method, optimum):
    assert solve(method=method, start=optimum).cost <= optimum.cost


def test_preview_is_near_the_optimum(optimum):
    assert preview(Scenario(r0=3.0), optimum).cost == pytest.approx(
        OPTIMA["r0-low"]["cost"], rel=0.02
    )


def test_a_useless_lever_rests_at_zero():
    result = solve(Scenario(lockdown=0, immunity="optimize", r0=4.6, horizon=1300))
    assert result.success
    assert result["immunity"].max() < 1e-3


@pytest.mark.parametrize(
    "keys",
    [
        {"p_hospital": 0},
        {"w_econ": 0},
        {"w_sanitary": 0, "w_icu": 0},
        {"horizon": 1},
        {"r0": 20},
        {"discount": 0.1},
        {"virologic": 1, "horizon": 1500},
    ],
)
def test_corners_of_the_allowed_range(keys):
    scenario = Scenario(**keys)
    result = solve(scenario)
    assert result.success
    assert max(abs(row).max() for row in result.adjoint.values()) < 1e15
    constants = simulate([scenario.replace(lockdown=level) for level in (0, 0.5, 1)])
    assert result.cost <= 1.0001 * min(run.cost for run in constants) + 1e-6


def test_adjoint_agrees_with_a_backward_sweep_and_prices_a_bed(optimum):
    scenario = Scenario(lockdown=0, virologic="optimize")  # its ICU stays clear of the kink
    result = solve(scenario)
    for state, swept in costates(scenario, result.policy).items():
        assert result.adjoint[state] == pytest.approx(swept, abs=0.02 * abs(swept).max() + 1e-6)
    assert (solve(Scenario(icu_capacity=2.02e-4)).cost - optimum.cost) / 2e-6 == pytest.approx(
        -4.8e5, rel=0.03
    )


@pytest.mark.parametrize(("weight", "cost"), [(1e5, 272.4), (2e5, 437.1)])
def test_release_after_the_horizon(weight, cost):
    result = solve(Scenario(after_horizon="release", w_sanitary=weight))
    assert result.cost == pytest.approx(cost, abs=0.1)
    assert not result["lockdown"][result.time >= 700].any()


def test_the_note_marks_endings_made_by_the_horizon(optimum):
    assert "horizon" in solve(named_scenario("sanitary-double")).note
    assert "horizon" in solve(Scenario(horizon=150, w_sanitary=1e4)).note
    assert optimum.note == solve(Scenario(lockdown=0)).note == ""


def test_hard_limit_holds_where_the_penalty_would_not(optimum):
    assert solve(Scenario(icu_limit="hard")).cost == pytest.approx(optimum.cost, rel=2e-4)
    cheap = Scenario(w_sanitary=1e3, w_icu=0)
    assert solve(cheap).peak_load > 1.2
    hard = solve(cheap.replace(icu_limit="hard"))
    assert hard.success
    assert 0.999 < hard.peak_load < 1.0001


@pytest.mark.parametrize(
    "keys", [{"initial_infected": 0.06}, {"max_lockdown": 0.6}, {"lockdown": 0.5}]
)
def test_impossible_hard_limit_gives_the_lowest_peak(keys):
    scenario = Scenario(icu_limit="hard", **keys)
    result = solve(scenario)
    strongest = scenario.max_lockdown if scenario.optimized else scenario.lockdown
    assert not result.success
    assert result.lowest_peak == pytest.approx(
        simulate(scenario.replace(lockdown=strongest)).peak_load, rel=3e-4
    )
    assert f"{result.lowest_peak:.4g} times" in result.message


def test_hard_limit_that_full_lockdown_would_break():
    scenario = Scenario(
        icu_limit="hard", max_lockdown=0.62, icu_capacity=[[100, 2e-3], [150, 2e-5]]
    )
    assert simulate(scenario.replace(lockdown=0.62)).peak_load > 1.1
    result = solve(scenario)
    assert result.success and result.peak_load < 1.0001


def test_an_unconverged_solve_never_reports_success(monkeypatch):
    monkeypatch.setattr(descent, "STEPS", 2)
    result = solve()
    assert not result.success
    assert "residual" in result.message
    assert result.cost == pytest.approx(true_cost(Scenario(), result), rel=1e-4)


@pytest.mark.parametrize("method", ["newton", "projected-gradient"])
def test_cancelling_stops_at_the_next_step(method):
    seen = []
    with pytest.raises(Cancelled):
        solve(method=method, progress=seen.append, cancel=lambda: len(seen) == 3)
    assert len(seen) == 3


def test_progress_rises_to_one():
    seen = []
    result = solve(progress=seen.append)
    fractions = [progress.fraction for progress in seen]
    assert fractions == sorted(fractions)
    assert (fractions[-1], seen[-1].iteration) == (1, result.iterations)


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="did you mean 'newton'"):
        solve(method="Newtn")
    with pytest.raises(InputError, match="start is"):
        solve(start=0.5)


class Regulator(Problem):
    """x' = u at a cost of x² + u², from x = 1. The optimum costs tanh T."""

    states, levers, cost_terms = ("x",), ("u",), ("all",)
    initial, horizon, step = (1.0,), 2.0, 0.01

    def dynamics(self, t, x, u, excess):
        return u

    def costs(self, t, x, u, excess):
        return (x[0] ** 2 + u[0] ** 2,)

    def bounds(self, mesh):
        return -np.ones((1, len(mesh) - 1)), np.ones((1, len(mesh) - 1))


@pytest.mark.parametrize("method", ["newton", "projected-gradient"])
def test_the_solvers_serve_another_model(method):
    result = solve(Regulator(), method)
    assert result.success
    assert result.cost == pytest.approx(np.tanh(2), rel=1e-3)
    assert result.adjoint["x"][0] == pytest.approx(2 * np.tanh(2), rel=0.02)


@pytest.mark.parametrize(("seed", "ipopt"), [(3196, 200.526), (3487, 39.433)])
def test_a_wave_is_tried_though_every_rough_guess_is_cheaper_without(seed, ipopt):
    result = solve(random_scenario(seed))
    assert result.success and result.cost < 1.001 * ipopt
