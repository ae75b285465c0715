"""The pages on paper, by keyboard and to a screen reader."""

import re

import pytest
from playwright.sync_api import expect

from browsing import control, open_page, updating
from siduhr_widgets.book.supplies import from_npm

PAGES = ["", *(f"voila/render/{n}.ipynb" for n in ("planner", "explainer", "07_optimal_lockdown"))]


@pytest.fixture(scope="module")
def axe(tmp_path_factory):
    folder = tmp_path_factory.mktemp("axe")
    from_npm("axe-core", ["axe.min.js"], folder, folder)
    return folder / "axe.min.js"


@pytest.mark.hosting
@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("path", PAGES)
def test_axe_finds_nothing_serious(page, server, axe, path, theme):
    page.emulate_media(color_scheme=theme)
    url = f"{server.url}{path}?theme={theme}"
    open_page(page, url) if path else page.goto(url)
    if "planner" in path:
        page.get_by_role("button", name="The disease").press("Enter")
        expect(page.locator(".jupyter-widget-Collapse-open .noUi-handle").first).to_be_visible()
    page.add_script_tag(path=axe)
    found = page.evaluate("axe.run().then(result => result.violations)")
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], [node["html"][:150] for node in v["nodes"][:4]]) for v in serious] == []


def test_sliders_and_charts_speak_and_a_plan_is_drawn_by_keyboard(page, server):
    open_page(page, f"{server.url}{PAGES[1]}?r0=3.0")
    slider = page.get_by_role("slider", name="Contagiousness")
    with updating(page):
        slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "3.1")
    levers = page.get_by_role("img", name="Chart: Levers.")
    expect(levers).to_have_attribute("aria-label", re.compile(r"starts at .* peaks at 8\d% at day"))
    with updating(page):
        control(page, "Lockdown").get_by_role("button", name="Drawn").press("Enter")
    page.get_by_role("slider", name="Or pick a period").press("ArrowRight")
    period = page.get_by_role("slider", name="Or pick a period")
    expect(period).to_have_attribute("aria-valuetext", "days 70–140")
    with updating(page):
        page.get_by_role("slider", name="and set its level").press("End")
    expect(levers).to_have_attribute("aria-label", re.compile("peaks at 100% at day [78]"))


@pytest.mark.parametrize(("path", "sheets"), [(PAGES[1], 2), (PAGES[3], 6)])
def test_a_page_prints_whole(page, server, path, sheets):
    open_page(page, server.url + path)
    if "planner" in path:
        expect(page.get_by_role("img", name="Chart: Shadow prices.")).to_be_attached()
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) >= sheets
    page.emulate_media(media="print")
    page.wait_for_function(
        """[...document.querySelectorAll('.siduhr-charts .bqplot, h2')].every(node => {
            const box = node.getBoundingClientRect(), paper = document.documentElement;
            return box.right <= paper.clientWidth && box.bottom <= paper.scrollHeight;
        })"""
    )
