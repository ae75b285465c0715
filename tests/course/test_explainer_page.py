"""The explainer under Voilà, in a real browser. claims/explainer.py tries the sliders' ends."""

import pytest
from playwright.sync_api import expect

from browsing import control, open_page, updating
from siduhr_kernel import Scenario, solve
from siduhr_widgets.charts.formats import number


@pytest.mark.parametrize("size", [(1366, 768), (390, 844)], ids=["laptop", "phone"])
def test_a_reader_who_obeys_every_step_is_told_the_truth(page, server, size):
    page.set_viewport_size(dict(zip(("width", "height"), size)))
    trouble = open_page(page, f"{server.url}voila/render/explainer.ipynb")
    labels, text = page.locator(".siduhr-label:visible"), page.locator(".siduhr-output").first

    def turn(title, shown):
        with updating(page):
            page.get_by_role("button", name=f"Next: {title}").click()
        expect(page.locator(".siduhr-prose h2")).to_have_text(title)
        expect(labels).to_have_text(shown)

    def press(label, *keys):
        for key in keys:
            with updating(page):
                control(page, label).locator(".noUi-handle").press(key)

    def drawn(words):
        picture = text.get_by_role("img", name=words)
        expect(picture).to_be_visible()
        box = picture.bounding_box()
        assert box["width"] > 300 and box["x"] + box["width"] <= size[0]

    expect(labels).to_have_text(["How contagious is it?"])
    drawn("about 96 in 100")
    press("How contagious", "Home", "ArrowRight")
    drawn("about 43 in 100")

    turn("The hospitals overflow", ["Intensive care beds"])
    expect(text).to_contain_text("At most 26,100 people")
    drawn("No bed: 12,700")
    press("Intensive care", "End")
    drawn("No bed: nobody")

    turn("Lock down, then release", ["Contacts cut", "For how long?"])
    press("Contacts cut", "End", *["ArrowLeft"] * 3)
    drawn("10 sick people infect about 5")
    expect(text).to_contain_text("So it grows")

    turn("Draw your own plan", ["Or pick a period", "and set its level"])
    score = text.inner_text()
    press("and set its level", "End")
    expect(text).not_to_have_text(score, use_inner_text=True)

    turn("See the best plan", ["How contagious is it?", "Intensive care beds"])
    expect(text).to_contain_text(f"The best plan scores {solve().cost:.0f}")
    expect(text).to_contain_text("The ICU is full for")
    press("How contagious", "Home")
    expect(text).to_contain_text("The ICU never fills")
    expect(text).not_to_contain_text("as the ICU fills")

    turn("Add testing", ["Hidden cases found each day"])
    press("Hidden cases", *["ArrowRight"] * 10)
    expect(text).to_contain_text("from 106,000 to 48,500")

    turn("Change what you value", ["How much does a life count?"])
    press("How much does", *["ArrowRight"] * 4)
    expect(text).to_contain_text("lets the virus through")
    press("How much does", "ArrowRight")
    expect(text).to_contain_text("holds the virus down")

    turn("Over to you", [])
    page.get_by_role("link", name="Open the planner").click()
    mine = solve(Scenario(r0=1.2, virologic=0.1, w_sanitary=1.5e5))
    expect(page.locator(".siduhr-planner .siduhr-tiles b").last).to_have_text(number(mine.cost, 4))
    assert trouble == []
