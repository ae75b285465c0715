"""The planner under Voilà, in a real browser."""

import csv
import json
import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from browsing import control, open_page, paths, updating
from siduhr_kernel import Scenario, load_scenario, solve
from siduhr_widgets.charts.formats import number

HOSTILE = "=<img src=x onerror=alert(1)>"


@pytest.fixture
def planner(page, server):
    """Opens the planner with a query, and afterwards checks that nothing went wrong unseen."""
    troubles = []
    yield lambda query="": troubles.append(
        open_page(page, f"{server.url}voila/render/planner.ipynb?{query}")
    )
    assert not any(troubles)


def chart(page, title):
    return page.locator(
        ".siduhr-charts .siduhr-chart", has=page.locator(".siduhr-title", has_text=title)
    )


def curve(page, title, label):
    """The numbers behind a drawn curve."""
    figure = chart(page, title).locator(".siduhr-title").get_attribute("data-figure")
    return page.evaluate(
        """async ([id, label]) => {
            const marks = (await jupyterapp.widgetManager.get_model(id)).get("marks");
            return [...marks.find(m => m.get("visible") && m.get("labels")[0] == label).get("y")];
        }""",
        [figure, label],
    )


def expect_cost(page, **keys):
    wanted = number(solve(Scenario(**keys)).cost, 4)
    expect(page.locator(".siduhr-tiles b").last).to_have_text(wanted)
    expect(page.locator(".siduhr-status")).to_have_attribute("data-state", "current")


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, name, folder):
    with page.expect_download() as waiting:
        click(page, name)
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def upload(page, data, name="mine.json"):
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": data}
    )


def test_a_slider_solves_again_and_changes_the_right_curves(planner, page):
    planner()
    expect(page.locator(".siduhr-charts .bqplot")).to_have_count(11)
    expect_cost(page)
    before = paths(chart(page, "Levers"))
    unchecked = curve(page, "Susceptible", "No intervention")
    with updating(page):
        control(page, "ICU beds").locator(".noUi-handle").press("ArrowRight")
    expect_cost(page, icu_capacity=2.2e-4)
    assert max(curve(page, "Need intensive care", "This plan")) == pytest.approx(2.2e-4, rel=1e-3)
    assert curve(page, "Susceptible", "No intervention") == unchecked  # beds do not change spread
    assert paths(chart(page, "Levers")) != before

    chart(page, "Need intensive care").locator(".bqplot").hover(position={"x": 140, "y": 60})
    expect(page.locator(".siduhr-tip")).to_contain_text("This plan: 0.022%")
    with updating(page):
        click(page, "Reset")
    expect_cost(page)


def test_dragging_shows_previews_and_ends_on_the_true_optimum(planner, page):
    planner()
    page.evaluate(
        """() => { window.seen = []; new MutationObserver(() => {
            seen.push(document.querySelector(".siduhr-status").textContent);
        }).observe(document.body, {childList: true, subtree: true}); }"""
    )
    slider = control(page, "Weight on deaths")
    box = slider.locator(".noUi-handle").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for end in (90, -60, 90, 0) * 2:  # into the other basin and back
        page.mouse.move(x + end, y, steps=12)
    page.mouse.up()
    expect(slider.locator(".widget-readout")).to_have_text("100,000")
    page.wait_for_function("seen.some(text => text.includes('preview'))")
    expect_cost(page)


def test_each_lever_mode(planner, page):
    planner("horizon=300")

    def click_mode(lever, mode):
        control(page, lever).get_by_role("button", name=mode).click()

    click_mode("Virus tests", "Optimised")
    expect_cost(page, horizon=300, virologic="optimize")
    click_mode("Virus tests", "Fixed")
    expect_cost(page, horizon=300, virologic=0.05)
    click_mode("Virus tests", "Off")
    click_mode("Lockdown", "Drawn")
    expect_cost(page, horizon=300, lockdown=0.5)

    with updating(page):  # by keyboard
        control(page, "and set its level").locator(".noUi-handle").press("ArrowRight")
    assert curve(page, "Levers", "Lockdown, δ")[0] == pytest.approx(0.51)
    box = page.locator(".siduhr-sketch .bqplot").bounding_box()
    page.wait_for_function(  # bqplot stretches a new figure to its box only after some 300 ms
        "({x, y}) => document.elementFromPoint(x + 600, y + 60).style.cursor == 'crosshair'",
        arg=box,
    )
    with updating(page):  # by a stroke that leaves the top of the axes
        page.mouse.move(box["x"] + 400, box["y"] + 60)
        page.mouse.down()
        page.mouse.move(box["x"] + 600, box["y"] + 5, steps=20)
        page.mouse.up()
    assert 0.9 < max(curve(page, "Levers", "Lockdown, δ")) <= 1


def test_presets_folds_and_view_options(planner, page):
    planner()
    presets = control(page, "Start from").locator("select")
    expect(presets.locator("option")).to_have_count(28)
    presets.select_option(value="A vaccine is expected in 500 days")
    expect(page.locator(".siduhr-output").first).to_contain_text(
        "Runner-up: suppression costs 190.4"
    )
    presets.select_option(value="Deaths weigh twice as much")
    expect(page.locator(".siduhr-note")).to_contain_text("effect of the horizon")
    expect(chart(page, "Levers")).to_contain_text("Horizon effect")

    page.get_by_text("Limits and horizon").first.click()
    control(page, "After the horizon").locator("select").select_option(index=1)
    expect_cost(page, w_sanitary=2e5, after_horizon="release")
    for option in ("Log scale", "Dates", "People, not shares"):
        with updating(page):
            page.get_by_label(option).check()
    for words in ("Jan 2022", "People", "10k"):
        expect(chart(page, "Dead")).to_contain_text(words)


def test_pins_links_and_files(planner, page, tmp_path):
    planner("r0=2.5&icu_capacity=[[0,0.0002],[60,0.0003]]&name=Été&token=secret")
    scenario = Scenario(r0=2.5, icu_capacity=[[0, 2e-4], [60, 3e-4]], name="Été")
    expect_cost(page, **scenario.changes())
    assert load_scenario(download(page, "Save scenario", tmp_path)) == scenario
    click(page, "Share link")
    link = page.locator(".siduhr-link").input_value()
    assert "secret" not in link

    with updating(page):
        upload(page, json.dumps({"name": HOSTILE, "r0": 2}).encode("utf-16"))
    with updating(page):
        click(page, "Pin to compare")
    with updating(page):
        click(page, "Reset")
    expect(page.locator(".siduhr-table tbody tr td:first-child")).to_have_text(
        ["This plan", HOSTILE]
    )
    expect(chart(page, "Dead").locator(".siduhr-legend")).to_contain_text(HOSTILE)
    expect(page.locator("img[src=x]")).to_have_count(0)
    rows = csv.DictReader(download(page, "CSV", tmp_path).read_text("utf-8-sig").splitlines())
    assert {row["run"] for row in rows} == {"This plan", "'" + HOSTILE}
    picture = ElementTree.parse(download(page, "SVG", tmp_path)).getroot()
    assert {"Levers", "Shadow prices", HOSTILE, "100%"} <= set(picture.itertext())
    png = download(page, "PNG", tmp_path).read_bytes()
    assert png.startswith(b"\x89PNG") and len(png) > 100_000  # a blank one is far smaller

    page.goto(link)
    expect_cost(page, **scenario.changes())
    assert load_scenario(download(page, "Save scenario", tmp_path)) == scenario


def test_bad_links_files_and_limits_keep_the_last_good_figure(planner, page):
    planner("lockdown=<b>80</b>")
    errors = page.locator(".siduhr-error")
    expect(errors).to_contain_text("The link was not opened. lockdown is '<b>80</b>'")
    expect_cost(page)
    good = paths(page)
    upload(page, b'{"r0": 33}', "<b>a.json")
    expect(errors).to_contain_text("'<b>a.json' was not opened. r0 is 33")
    upload(page, b" " * 30_000_000)
    expect(errors).to_contain_text("too large")
    with updating(page, "failed"):
        upload(page, b'{"icu_limit": "hard", "initial_infected": 0.06}')
    expect(errors).to_contain_text(re.compile(r"initial_infected = 0\.06.*cannot be met.*1\.024"))
    assert paths(page) == good


def test_phone_and_dark_theme(planner, page):
    page.set_viewport_size({"width": 390, "height": 800})
    planner("theme=dark")
    edges = page.locator(".siduhr-chart, .siduhr-control, .widget-button").evaluate_all(
        "all => all.map(node => node.getBoundingClientRect().right)"
    )
    assert max(edges) <= 390
    assert chart(page, "Dead").bounding_box()["width"] > 330
    ink = page.locator(".bqplot .axislabel").first.evaluate("node => getComputedStyle(node).fill")
    red, green, blue = map(float, re.findall(r"[\d.]+", ink)[:3])
    assert red == green == blue > 0.8  # white, where bqplot's own would be orange


def test_on_a_phone_the_sliders_and_the_figures_stay_in_view_with_any_chart(planner, page):
    page.set_viewport_size({"width": 390, "height": 800})
    planner()
    chart(page, "Dead").evaluate("node => node.scrollIntoView({block: 'center'})")
    expect(page.locator(".siduhr-side")).to_be_in_viewport(ratio=0.9)
    expect(page.locator(".siduhr-tiles")).to_be_in_viewport(ratio=0.9)
    expect(chart(page, "Dead")).to_be_in_viewport(ratio=0.9)


def test_the_projected_gradient_follows_the_sliders_and_stays_in_the_link(planner, page):
    planner()
    page.evaluate(
        """() => { window.seen = []; new MutationObserver(() => {
            seen.push(document.querySelector(".siduhr-status").textContent);
        }).observe(document.body, {childList: true, subtree: true}); }"""
    )
    with updating(page):
        control(page, "Solved by").locator("select").select_option(label="The projected gradient")
    verdict = page.locator(".siduhr-text", has_text="Projected gradient:")
    expect(verdict).to_contain_text(
        re.compile(r"0\.[12]\d*% more than that of Newton's method, 270")
    )
    assert page.evaluate("seen.some(text => text.startsWith('Descending: step'))")
    expect(page.locator(".siduhr-charts .bqplot")).to_have_count(13)
    costs = curve(page, "Descent: cost", "From “mitigate”")
    assert costs[0] > 1.05 * costs[-1]

    with updating(page):
        control(page, "ICU beds").locator(".noUi-handle").press("ArrowRight")
    expect(verdict).to_contain_text(number(solve(Scenario(icu_capacity=2.2e-4)).cost, 4))
    assert max(curve(page, "Need intensive care", "This plan")) == pytest.approx(2.2e-4, rel=5e-3)
    expect(page).to_have_url(re.compile("icu_capacity=0.00022&method=projected-gradient"))
    planner(page.url.partition("?")[2])
    expect(verdict).to_contain_text("more than that of Newton's method")
