"""Estimation and model predictive control."""

import numpy as np
import pytest

from siduhr_kernel import LEVERS, InputError, Policy, Scenario, simulate, solve
from siduhr_kernel.epidemic import Epidemic
from siduhr_studies.feedback import Controller, Report, compare, kalman, steer
from siduhr_studies.feedback.forecast import advance
from siduhr_studies.feedback.remainder import Remainder
from siduhr_studies.feedback.reports import count

BELIEF = Scenario()
SHORT = Scenario(horizon=70, w_sanitary=2e4)
SHORT_TRUTH = SHORT.replace(r0=3.63, initial_infected=0.006)
WEEKS = [np.array([delta, 0.01, 0]) for delta in (0.2, 0.5, 0.8, 0.7, 0.6, 0.6, 0.7, 0.6)]
POLICY = Policy(7 * np.arange(9), **dict(zip(LEVERS, np.transpose(WEEKS))))


@pytest.fixture(scope="module")
def short():
    return steer(SHORT_TRUTH, SHORT, delay=10, seed=1)


def test_forecast_agrees_with_the_simulator_through_an_overflow():
    scenario = Scenario(horizon=56, icu_capacity=[[0, 1e-4], [40, 2e-4]], p_direct_icu=0.1)
    run = simulate(scenario, POLICY, step=0.05)
    start, end = run.states_at(np.array([3, 45])).T
    assert run.peak_load > 1
    assert advance(Epidemic(scenario), start, WEEKS, 3, 45) == pytest.approx(end, rel=2e-4)


def test_counts_have_the_stated_noise():
    random, people = np.random.default_rng(0), 1e4 * np.arange(1.0, 9)
    reports = [count(0, people, 0.1, random) for _ in range(2000)]
    errors = np.log([[r.ward / 6e4, r.icu / 7e4] for r in reports])
    assert np.cov(errors.T) == pytest.approx(0.01 * np.eye(2), abs=1e-3)
    assert errors.mean(axis=0) == pytest.approx(0, abs=0.01)


def test_correction_of_one_number_is_the_closed_form():
    z = kalman.logarithm(np.array([1, 0, 0, 0, 0, 1e-5, 1e-5, 0, 3.3]))
    old = kalman.Estimate(0, z, np.diag([0, 0, 0, 0, 0, 0.1**2, 0, 0, 0]))
    new = kalman.correct(old, Report(0, 1.2e6, 1e6), 0.05, 1e11)
    assert new.z[5] - z[5] == pytest.approx(0.8 * np.log(1.2), rel=1e-3)
    assert new.P[5, 5] == pytest.approx(0.2 * 0.1**2, rel=1e-3)


def test_filter_finds_r0_and_the_unseen_infections_within_its_stated_spread():
    random, model, misses = np.random.default_rng(0), Epidemic(BELIEF), []
    for _ in range(15):
        r0, infected = random.lognormal(0, [0.1, 0.2]) * [3.3, 0.005]
        run = simulate(Scenario(horizon=56, r0=r0, initial_infected=infected), POLICY)
        estimate = kalman.prior(model)
        for day in range(7, 57, 7):
            x = run.states_at(np.array(day))
            expected = kalman.predict(model, estimate, WEEKS, day)
            estimate = kalman.correct(expected, count(day, 67e6 * x, 0.05, random), 0.05, 67e6)
        errors = np.log([estimate.states[1] / x[1], estimate.r0 / r0])
        spreads = np.sqrt(np.diag(estimate.P)[[1, 8]])
        assert np.all(spreads < [0.1, 0.03])
        misses.append(errors / spreads)
    size = np.sqrt(np.mean(np.square(misses), axis=0))
    assert np.all((size > 0.3) & (size < 1.5))


def test_the_rest_of_an_optimum_is_the_optimum_of_the_remainder():
    scenario = Scenario(icu_capacity=[[0, 2e-4], [150, 3e-4]], virologic=[[0, 0], [400, 0.01]])
    whole = solve(scenario)
    rest = solve(Remainder(scenario, 70, whole.states_at(np.array(70))))
    so_far = simulate(scenario.replace(horizon=70), whole.policy)
    assert so_far.cost + rest.cost == pytest.approx(whole.cost, rel=1e-3)


def test_decisions_follow_from_the_reports_alone(short):
    """A controller that never met the true outbreak decides the same from its reports."""
    controller = Controller(SHORT)
    arrivals = {report.day + 10: report for report in short.reports}
    for day in range(0, 70, 7):
        levers = controller.decide(arrivals.get(day)).levers
        assert levers == pytest.approx([short.run.at(lever, day + 1) for lever in LEVERS])


def test_the_truth_has_no_effect_until_a_report_shows_it(short):
    other = steer(SHORT.replace(r0=2.5), SHORT, delay=10, seed=1)
    ours, theirs = (steered.run.policy["lockdown"] for steered in (short, other))
    assert ours[:2].tolist() == theirs[:2].tolist()
    assert ours[2] > theirs[2] + 0.01


def test_reports_are_the_true_counts_of_an_earlier_day():
    steered = steer(SHORT_TRUTH, SHORT, noise=0, delay=10)
    assert [report.day for report in steered.reports] == list(range(4, 54, 7))
    for report in steered.reports:
        true = [67e6 * steered.run.at(name, report.day) for name in "HU"]
        assert [report.ward, report.icu] == pytest.approx(true, rel=2e-3)


def test_prediction_bridges_the_delay():
    steered = steer(SHORT, SHORT, noise=0, delay=21)
    for decision in steered.decisions:
        true = steered.run.states_at(np.array(decision.day))
        assert decision.plan.x[:, 0] == pytest.approx(true, rel=5e-3, abs=1e-12)


def test_with_nothing_hidden_replanning_costs_what_the_optimum_does(optimum):
    cost = steer(BELIEF, BELIEF, noise=0, delay=0).run.cost
    assert 0.9995 < cost / optimum.cost < 1.01


def test_previews_cost_what_full_solves_do(short):
    exact = steer(SHORT_TRUTH, SHORT, delay=10, seed=1, exact=True)
    assert short.run.cost == pytest.approx(exact.run.cost, rel=0.01)


def test_replanning_beats_the_fixed_plan_and_not_the_informed_one():
    for trial in compare(BELIEF, 2, seed=3):
        assert trial.informed.cost < trial.feedback.cost < 1.15 * trial.informed.cost
        assert trial.feedback.cost < trial.fixed.cost


def test_a_wrong_length_of_stay_needs_a_margin():
    """The filter cannot learn it, as the lesson's first exercise says."""
    bare, careful = (steer(Scenario(days_in_icu=14), BELIEF, margin=m) for m in (0, 0.2))
    assert bare.run.cost == pytest.approx(bare.fixed.cost, rel=0.1)
    assert bare.run.figures["days_icu_full"] > 100
    assert careful.run.cost_terms["icu"] < 0.3 * bare.run.cost_terms["icu"]


def test_a_seed_fixes_the_outbreaks_whatever_the_options():
    brief = Scenario(horizon=21)
    first, again, late, other = (
        list(compare(brief, 2, **options))[-1] for options in ({}, {}, {"delay": 14}, {"seed": 1})
    )
    assert first.feedback.policy == again.feedback.policy
    assert first.truth == late.truth != other.truth


def test_levers_keep_their_bounds_and_schedules_to_a_ragged_horizon():
    belief = SHORT.replace(horizon=30.5, max_lockdown=0.4, virologic=[[0, 0], [28, 0.028]])
    policy = steer(belief.replace(r0=4), belief).run.policy
    assert policy.day.tolist() == [0, 7, 14, 21, 28, 30.5]
    assert 0.39 < policy["lockdown"].max() <= 0.4
    assert policy["virologic"] == pytest.approx([0.0035, 0.0105, 0.0175, 0.0245, 0.028], abs=1e-4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: steer(SHORT, SHORT, noise=5), "for 5%, write 0.05"),
        (lambda: steer(SHORT, SHORT, delay=-1), "delay is -1"),
        (lambda: steer(SHORT, SHORT, margin=1), "margin is 1"),
        (lambda: steer(SHORT, SHORT, seed=0.5), "seed is 0.5"),
        (lambda: steer(BELIEF, SHORT), "the belief's horizon, 70"),
        (lambda: steer(3.63, SHORT), "truth is 3.63"),
        (lambda: Controller(Scenario(lockdown=0.5)), '"optimize"'),
        (lambda: Controller(Scenario(icu_limit="hard")), "with a margin"),
        (lambda: Controller(SHORT).decide(Report(3, 10, 10)), "The report's day is 3"),
        (lambda: Controller(SHORT).decide((0, 10, 10)), "a Report"),
        (lambda: Report(0, float("nan"), 1), "ward is nan"),
        (lambda: compare(SHORT, 10**9), "from 1 to 1000"),
        (lambda: compare(None, 1), "belief is None"),
    ],
)
def test_bad_input_is_refused_in_words(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_reports_that_the_belief_cannot_explain_are_refused():
    controller = Controller(SHORT)
    with pytest.raises(InputError, match="check the belief's population"):
        for day in range(0, 70, 7):
            controller.decide(Report(day, 1e7, 1e7))


def test_a_controller_stops_at_the_horizon():
    controller = Controller(Scenario(horizon=7))
    controller.decide()
    with pytest.raises(InputError, match="past the horizon"):
        controller.decide()
