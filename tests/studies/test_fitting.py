"""The fit and its command, on simulated counts and on the real files."""

import json
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from siduhr_kernel import InputError, Scenario, load_scenario, rates, simulate, solve
from siduhr_studies.data import SIMULATED_TRUTH, Series, read_series, simulated_outbreak
from siduhr_studies.fitting import fit, search
from siduhr_studies.fitting.curves import daily_states
from siduhr_studies.fitting.parameters import BOUND, MODELS, scenario_with, values_of
from siduhr_widgets import quoted
from siduhr_widgets.commands.cli import main
from siduhr_widgets.fitter.view import fit_view, policy_view
from siduhr_widgets.fitter.words import people_in
from siduhr_widgets.render.board import Board
from siduhr_widgets.serving.course import NOTEBOOKS

COUNTS = ("ward", "icu", "deaths")
OUTBREAK, LAST = simulated_outbreak(), "2020-05-11"
PEOPLE = OUTBREAK.population
REAL = {
    "France": ("fr_spf_national.csv", "2020-03-18", "2020-05-11"),
    "Italy": ("it_nazionale.csv", "2020-03-10", "2020-05-04"),
}


def exact_counts(scenario, days):
    day = np.arange(days)
    table = scenario.population * simulate(scenario).states_at(day)[5:]
    return Series(np.datetime64("2020-03-18") + day, *table, population=scenario.population)


def without(series, names):
    return replace(series, **dict.fromkeys(names, np.full(len(series.date), np.nan)))


@pytest.fixture(scope="module")
def fitted():
    return fit(OUTBREAK, last=LAST)


def test_real_shares_and_stays_give_back_the_papers_rates():
    again = scenario_with(values_of(Scenario(lockdown=0)))
    assert rates(again)[:-1] == pytest.approx(rates(Scenario())[:-1])


@pytest.mark.parametrize("score", [-BOUND, 0, BOUND])
@pytest.mark.parametrize("model", MODELS)
def test_quick_curves_match_simulate_up_to_the_bounds(model, score):
    values = values_of(SIMULATED_TRUTH) | {n: p.at(score) for n, p in MODELS[model].free.items()}
    scenario = scenario_with(values, horizon=60, icu_capacity=0.5)
    accurate = simulate(scenario).states_at(np.arange(61))[5:]
    gap = daily_states([scenario], 60)[5:, 0] - accurate
    assert np.all(abs(gap).max(axis=1) < 0.005 * accurate.max(axis=1))


def test_exact_counts_give_back_the_truth():
    truth = values_of(SIMULATED_TRUTH)
    known = {name: truth[name] for name in ("hospitalised", "r0", "icu_death", "ward_to_icu")}
    result = fit(exact_counts(SIMULATED_TRUTH, 55), known=known)
    assert values_of(result.scenario) == pytest.approx(truth, rel=0.05)
    assert max(result.errors.values()) < 0.001


def test_the_papers_model_gives_back_its_two_numbers():
    truth = Scenario(initial_infected=0.004, lockdown=0.8, horizon=60)
    found = fit(exact_counts(truth, 60), model="paper").scenario
    assert (found.initial_infected, found.lockdown) == pytest.approx((0.004, 0.8), rel=1e-3)


def test_what_noisy_counts_determine_is_recovered_and_the_rest_is_named(fitted):
    truth = values_of(SIMULATED_TRUTH) | {"Rt": simulate(SIMULATED_TRUTH).at("Rt", 54)}
    for name in ("Rt", "lockdown", "lockdown_ramp", "direct_icu", "ward_stay"):
        assert fitted.estimates[name].value == pytest.approx(truth[name], rel=0.05)
    assert fitted.estimates["hospitalised"].doubt == "not determined"
    assert re.fullmatch("Not determined.*reach hospital.*", "".join(fitted.warnings))


def test_fitted_curves_are_the_scenarios_and_do_not_overflow():
    crowded = fit(OUTBREAK, population=PEOPLE / 3, last=LAST)
    run = simulate(crowded.scenario)
    assert crowded.scenario.icu_capacity > Scenario().icu_capacity and run.peak_load < 1
    for name, state in zip(COUNTS, "HUD"):
        wanted = PEOPLE / 3 * run.at(state, np.arange(55))
        assert getattr(crowded.fitted, name) == pytest.approx(wanted, rel=1e-12)
    assert crowded.estimates["Rt"].value == pytest.approx(run.at("Rt", 54), rel=1e-3)
    assert not crowded.poor


def test_later_counts_test_the_fit_but_do_not_change_it(fitted):
    doubled = replace(OUTBREAK, icu=OUTBREAK.icu * np.where(OUTBREAK.day > 54, 2, 1))
    result = fit(doubled, last=LAST)
    assert result.scenario == fitted.scenario
    gap = doubled.icu[55:69] - result.curves.icu[55:]
    wanted = np.sqrt(np.mean(gap**2)) / OUTBREAK.icu.max()
    assert result.later_errors["icu"] == pytest.approx(wanted) and wanted > 0.2


@pytest.mark.parametrize("missing", [*combinations(COUNTS, 1), *combinations(COUNTS, 2)])
def test_any_subset_of_the_series_fits_and_draws(missing):
    result = fit(without(OUTBREAK, missing), last=LAST)
    assert result.success and result.errors.keys() == set(COUNTS) - set(missing)
    assert max(result.errors.values()) < 0.02
    assert result.estimates["Rt"].low < 0.63 < result.estimates["Rt"].high
    json.dumps(result.to_dict(), allow_nan=False)
    Board().draw([fit_view(result), policy_view(result, simulate(result.scenario))])


def test_a_hospital_count_may_include_the_icu():
    total = replace(OUTBREAK, ward=OUTBREAK.ward + OUTBREAK.icu, ward_includes_icu=True)
    result = fit(without(total, ["icu"]), last=LAST)
    run = simulate(result.scenario)
    assert result.fitted.ward[20] == pytest.approx(PEOPLE * (run.at("H", 20) + run.at("U", 20)))
    assert result.errors["ward"] < 0.02


def test_a_parameter_on_its_bound_and_a_poor_fit_are_warned_of():
    result = fit(replace(OUTBREAK, deaths=OUTBREAK.deaths * 30), last=LAST)
    assert result.poor and result.warnings[0].startswith("The fit is poor")
    assert result.estimates["icu_death"].doubt == "on a bound"
    assert any(re.match("On a bound.*ICU patients who die", w) for w in result.warnings)


def test_of_years_of_counts_the_first_wave_is_chosen():
    quiet = np.full(200, 5.0)
    icu = np.r_[quiet, OUTBREAK.icu, quiet, 3 * OUTBREAK.icu, quiet]
    date = OUTBREAK.date[0] + np.arange(len(icu)) - len(quiet)
    years = Series(date, icu * np.nan, icu, icu * np.nan, population=PEOPLE)
    result = fit(years)
    assert abs(result.data.date[0] - OUTBREAK.date[0]) <= np.timedelta64(2)
    assert 50 < len(result.data.date) < 70 and "first wave" in result.note
    assert fit(years, first=date[491]).data.date[0] == date[491]
    with pytest.raises(InputError, match="at most 180"):
        fit(years, last=date[-1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"population": 67}, "from 1000"),
        ({"population": 67_000}, "whole population"),
        ({"population": float("nan")}, "population is nan"),
        ({"last": "2020-03-22"}, "longer window"),
        ({"first": "2020-05-01", "last": "2020-04-01"}, "swap"),
        ({"first": "2021-01-01"}, "no counts"),
        ({"first": "18/03/2020"}, "not a date"),
        ({"model": "papers"}, "did you mean 'paper'"),
        ({"known": {"R0": 3}}, "did you mean 'r0'"),
        ({"known": {"hospitalised": 3}}, "write 0.03"),
        ({"model": "paper", "known": {"lockdown": 0.5, "initial_infected": 0.01}}, "nothing to"),
        ({"series": "counts.csv"}, "read_series"),
        ({"series": replace(OUTBREAK, population=None)}, "size of the population"),
        ({"series": without(OUTBREAK, COUNTS)}, "there are 0"),
    ],
)
def test_bad_input_is_refused_in_words(options, words):
    with pytest.raises(InputError, match=words):
        fit(**{"series": OUTBREAK} | options)


@pytest.fixture
def command(tmp_path, capsys):
    """Runs `siduhr fit` on a file that lacks every Sunday and the deaths."""
    rows = zip(OUTBREAK.date.tolist(), OUTBREAK.ward, OUTBREAK.icu)
    lines = [f"{date},{ward:.0f},{icu:.0f}" for date, ward, icu in rows if date.weekday() < 6]
    (tmp_path / "counts.csv").write_text("\n".join(["date,ward,icu", *lines]))

    def run(*options, population="67,000,000"):
        file = str(tmp_path / "counts.csv")
        return main(["fit", file, "--population", population, *options]), *capsys.readouterr()

    return run


def test_command_prints_strict_json_for_each_day_and_saves_a_scenario(command, tmp_path):
    status, out, _ = command("--to", LAST, "--json", "--save", str(tmp_path / "fit.json"))
    report = json.loads(out, parse_constant=pytest.fail)
    assert status == 0 and report["success"]
    assert report["fitted"]["date"] == OUTBREAK.date[:55].astype(str).tolist()
    assert [len(report["fitted"][name]) for name in COUNTS] == [55] * 3
    assert report["fitted"]["icu"] == pytest.approx(OUTBREAK.icu[:55], rel=0.06)
    saved = load_scenario(tmp_path / "fit.json")
    assert saved == Scenario(**report["scenario"]).replace(lockdown="optimize")
    assert solve(saved).cost < simulate(Scenario(**report["scenario"])).cost


def test_command_reports_in_words_and_by_its_status(command, tmp_path, monkeypatch):
    status, out, _ = command("--to", LAST, "--model", "paper")
    assert status == 0 and "Next 14 days" in out and "Warning: The fit is poor" in out
    assert command(population="many")[0] == 2
    status, _, err = command("--save", str(tmp_path / "counts.csv"))
    assert status == 2 and "overwrite" in err
    monkeypatch.setattr(search, "MAX_EVALUATIONS", 2)
    status, _, err = command()
    assert status == 1 and "did not settle" in err


@pytest.fixture(scope="module")
def real(data_folder):
    series = {country: read_series(data_folder / file) for country, (file, *_) in REAL.items()}
    return {
        (country, model): fit(series[country], None, first, last, model)
        for country, (_, first, last) in REAL.items()
        for model in MODELS
    }


@pytest.mark.parametrize("country", REAL)
def test_real_first_waves_are_followed_with_plausible_parameters(real, country):
    result = real[country, "extended"]
    assert result.success and len(result.errors) == 3 and max(result.errors.values()) <= 0.05
    assert not [e for e in result.estimates.values() if e.doubt == "on a bound"]
    assert 0.6 < result.estimates["Rt"].value < 0.8
    assert 0.033 < result.estimates["infected"].value < 0.093  # Salje et al., for France
    assert simulate(result.scenario).peak_load < 1 and solve(result.planning).success


def test_what_the_lesson_says_of_the_real_counts_is_true(real):
    text = (NOTEBOOKS / "14_fitting_an_outbreak.py").read_text("utf-8")
    for model, (label, *_) in MODELS.items():
        cells = re.search(rf"\| {label} \| (.*) \|", text)[1].split(" | ")
        errors = [e for c in REAL for e in (real[c, model].errors, real[c, model].later_errors)]
        for cell, error in zip(cells, errors, strict=True):
            quoted(cell, max(error.values()))
    france = real["France", "extended"].estimates
    quoted(re.search(r"infecting \$R_t = (.*?)\$", text)[1], france["Rt"].value)
    quoted(re.search(r"and (\S+) of people infected", text)[1], france["infected"].value)
    for country in REAL:
        result = real[country, "extended"]
        assert np.all(result.residuals(result.later)["deaths"] < 0)  # it expects too many


@pytest.mark.parametrize("file", ["fr_spf_national.csv", "it_nazionale.csv", "de_divi.csv"])
def test_a_real_file_with_no_window_gives_its_first_wave(data_folder, file):
    result = fit(read_series(data_folder / file), 7e7)
    assert str(result.data.date[0])[:7] == "2020-03" and str(result.data.date[-1])[:7] == "2020-05"
    assert result.success and not result.poor


@pytest.mark.parametrize("text", ["6700000", "6,700,000", "6.700.000", "6 700 000", "6.7e6"])
def test_a_population_is_read_as_people_type_it(text):
    assert people_in(text) == 6_700_000
