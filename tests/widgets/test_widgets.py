"""The figures' and the planner's logic, without a browser."""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from siduhr_kernel import InputError, Scenario, named_scenario, scenario_names, simulate, solve
from siduhr_widgets import (
    Band,
    Chart,
    Curve,
    Planner,
    check,
    live,
    number,
    quoted,
    show,
    slider,
    ticks,
)
from siduhr_widgets.charts.outcomes import scenario_of, strategy
from siduhr_widgets.planner import updater
from siduhr_widgets.planner.form import FOLDS, Form
from siduhr_widgets.planner.share_link import from_query, to_query
from siduhr_widgets.render.axis import dated, fit_axis
from siduhr_widgets.render.figure import thinned


def line(k):
    return Chart("Line", [Curve([0, 1], [0, 1 / k])])


def test_the_latest_request_wins_and_is_marked_until_then():
    gate, seen = threading.Event(), []

    def slow(k):
        seen.append(k)
        assert k == 1 or gate.wait(30)
        return line(k)

    figure = live(slow, k=slider("k", range(9), 1))
    for k in (2, 3, 4, 5):
        figure.controls["k"].value = k
    assert figure.board.state == "stale"
    gate.set()
    figure.worker.idle.wait(30)
    assert seen[-1] == 5 and len(seen) <= 3
    assert (figure.board.state, figure.board.charts[0].marks[0].y[1]) == ("current", 0.2)


def test_an_error_shows_and_keeps_the_figure():
    figure = live(line, k=slider("k", range(9), 1))
    figure.controls["k"].value = 0
    figure.worker.idle.wait(30)
    assert "ZeroDivisionError" in figure.board.error.value
    assert (figure.board.state, figure.board.charts[0].marks[0].y[1]) == ("failed", 1)


@given(st.floats(-1e9, 1e9), st.floats(1e-9, 1e9), st.booleans())
def test_an_axis_holds_its_data_with_few_distinct_ticks(low, high, log):
    axis = fit_axis(np.array([low, high]), (None, None), "", log, vertical=True)
    assert axis.place(np.array(max(low, high))) <= axis.high + 1e-3 * (axis.high - axis.low)
    assert 1 <= len(axis.ticks) == len(set(axis.ticks.values())) <= 8


def test_ticks_are_round():
    days = fit_axis(np.array([0, 700]), (None, None), "Day", False, vertical=False)
    assert list(days.ticks.values()) == ["0", "200", "400", "600"]
    assert dated(days, "2020-03-17").ticks[290] == "Jan 2021"


def test_thinning_keeps_the_peak_and_both_ends_of_a_jump():
    x = np.linspace(0, 1, 5001)
    y = np.where(x < 0.7, np.sin(4 * x), 0)
    axis = fit_axis(x, (0, 1), "", False, False)
    kept_x, kept_y = thinned(x, y, axis, axis)
    assert len(kept_x) < 320 and kept_y.max() == y.max()
    assert np.interp(x, kept_x, kept_y) == pytest.approx(y, abs=1e-3)


def test_a_band_is_drawn_as_one_outline_that_fits_the_axis():
    (figure,) = show(Chart("Fan", [Band([0, 1], [1, 2], [5, 8])])).board.figures
    (outline,) = figure.plot.marks
    assert (outline.y.tolist(), outline.fill) == ([1, 2, 8, 5], "inside")
    assert figure.scales["y"].max >= 8


def test_the_planner_draws_its_other_charts_once_the_first_is_painted():
    planner = Planner("r0=3")
    board = planner.updater.board
    assert len(board.figures) == 2
    planner.page.painted = True
    assert [figure.chart for figure in board.grid.children] == board.charts
    assert len(board.charts) == 11


def test_ticks_follow_their_value_both_ways():
    some = ticks("", {"A": 1, "B": 2, "C": 3}, [1])
    some.value = (2, 3)
    assert [box.value for box in some.children] == [False, True, True]
    some.children[1].value = False
    assert some.value == (3,)


def test_numbers_and_quotes():
    assert [number(v) for v in (105_512, 0.021543, -0.0, 100)] == ["106,000", "0.0215", "0", "100"]
    quoted("32.5%", 0.3254)
    quoted("about 13,000", 13_400)
    for text, value in (("32.5%", 0.327), ("13,000", 13_400), ("1", np.nan)):
        with pytest.raises(AssertionError, match="The text says"):
            quoted(text, value)


def test_check_is_silent_under_voila(monkeypatch, capsys):
    check(2, line)
    assert "keep the function's name" in capsys.readouterr().out
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    check(2, line)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({}, "Mitigation"),
        ({"discount": 0.01}, "Suppression"),
        ({"virologic": "optimize"}, "Suppression"),
        ({"lockdown": 0}, "No intervention"),
        ({"lockdown": 0.3}, "Overflow"),
        ({"r0": 0.8}, "No epidemic"),
    ],
)
def test_strategies_are_named(keys, kind):
    assert strategy(solve(Scenario(**keys)))[0] == kind


@given(
    name=st.text(max_size=40), r0=st.floats(0.1, 20), preset=st.sampled_from(list(scenario_names()))
)
def test_any_scenario_survives_its_link(name, r0, preset):
    scenario = named_scenario(preset).replace(name=name, r0=r0)
    assert from_query(to_query(scenario) + "&theme=dark&utm_source=mail") == scenario


def test_a_version_1_link_keeps_its_meaning():
    """A link leaves out the defaults, so they are part of the format."""
    scenario = from_query("version=1&name=2020&r0=.5&virologic=%5B%5B0,0%5D,%5B700,0.2%5D%5D")
    assert list(scenario.to_dict().values()) == [
        *(1, "2020", 0.5, 0.005, 2e-4, 700, 0, 1e5, 1, 1, 1, 5e4),
        *("optimize", ((0, 0), (700, 0.2)), 0, 1, "penalty", "vaccine"),
        *(0.85, 0.17, 0.182, 0.2, 7.5, 7.5, 11, 2, 17.15, 10, 10.23, 20, 67e6, "2020-03-17"),
        *(0, 0, 0, 0, 0, 0, 0),
    ]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("r0=3&r0=4", "twice"),
        ("method=gradient", "did you mean 'projected-gradient'"),
        ("method=[1]", "Unknown method"),
        ("ro=3", "did you mean 'r0'"),
        ("version=2&x=1", "version is 2"),
        ("horizon=1e12", "3650"),
        ("lockdown=" + "[" * 5000, "nested"),
        ("name=" + "x" * 9000, "8,000"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_links(query, words):
    with pytest.raises(InputError, match=words):
        from_query(query)


def test_a_disease_too_fast_to_simulate_is_refused():
    with pytest.raises(InputError, match="horizon is 3650"):
        simulate(Scenario(lockdown=0, horizon=3650, days_to_death=1, overflow_factor=50))


@pytest.fixture
def form():
    form = Form(lambda: None)
    for fold in range(len(FOLDS)):
        form.folds.selected_index = fold
    return form


def test_the_form_has_every_key_and_holds_any_scenario_whole(form):
    assert set(form.controls) - {"bed_plan"} == set(Scenario().to_dict()) - {"version"}
    odd = Scenario(
        r0=17.123, discount=0.00123, p_icu=0.1234, lockdown=[[3.5, 0.123]], immunity=0.0007
    )
    for scenario in (odd, *form.presets.values()):
        form.load(scenario)
        assert form.scenario() == scenario
        assert form.controls["r0"].input.value == scenario.r0
        assert form.preset.value == (scenario.name or "Your own")


def test_the_beds_slider_scales_their_schedule(form):
    form.controls["bed_plan"].value = "0: 20; 60: 30"
    form.controls["icu_capacity"].value = 4e-4
    assert form.scenario().icu_capacity == ((0, 4e-4), (60, 6e-4))
    form.controls["bed_plan"].value = "lots"
    with pytest.raises(InputError, match="'lots'"):
        form.scenario()


def test_five_pins_with_distinct_names():
    planner = Planner("lockdown=0&horizon=100")
    for name in ("a", "a", "", "This plan", "", "one too many"):
        planner.pin_name.value = name
        planner.attempt(planner.pin)
        planner.updater.worker.idle.wait(30)
    assert list(planner.pins.runs) == ["a", "a 2", "Run 1", "This plan 2", "Run 2"]
    assert "remove one" in planner.notice.value
    planner.pins.children[0].click()
    assert "a" not in planner.pins.runs


def test_a_link_cannot_start_unbounded_work(monkeypatch):
    monkeypatch.setattr(updater, "TIME_LIMIT", -1)
    planner = Planner("horizon=3650")
    assert "With horizon = 3650.0: The solve was stopped" in planner.updater.board.error.value
    assert scenario_of(planner.updater.result) == Scenario()


def test_a_new_move_cancels_the_descent(monkeypatch):
    planner, watched, view = Planner("horizon=200"), [], updater.view
    monkeypatch.setattr(updater, "PREVIEW_GAP", -1)

    def interrupting(run, *rest):
        watched.append(scenario_of(run).r0)
        if len(watched) == 3:
            planner.form.controls["r0"].value = 3.0
        return view(run, *rest)

    monkeypatch.setattr(updater, "view", interrupting)
    planner.form.method.value = "projected-gradient"
    planner.updater.worker.idle.wait(60)
    assert watched[:3] == [3.3] * 3 and set(watched[3:]) == {3.0}
    assert planner.updater.board.state == "current" and planner.updater.result.iterates
    assert planner.page.query == "version=1&r0=3.0&horizon=200.0&method=projected-gradient"

    planner.form.method.value = "newton"
    planner.updater.worker.idle.wait(60)
    assert len(planner.updater.board.charts) == 11 and "method" not in planner.page.query


def test_the_gradient_with_nothing_to_choose_shows_no_descent():
    planner = Planner("lockdown=0.3&method=projected-gradient")
    assert (planner.updater.board.state, len(planner.updater.board.charts)) == ("current", 11)
