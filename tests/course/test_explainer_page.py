"""The explainer under Voilà, read from start to end in a real browser."""

from playwright.sync_api import expect

from browsing import control, open_page, updating
from siduhr_kernel import Scenario, solve
from siduhr_widgets.charts.formats import number


def test_the_story_reveals_its_controls_and_ends_in_the_planner(page, server):
    trouble = open_page(page, f"{server.url}voila/render/explainer.ipynb")
    labels, text = page.locator(".siduhr-label:visible"), page.locator(".siduhr-output").first

    def turn(title, shown):
        with updating(page):
            page.get_by_role("button", name=f"Next: {title}").click()
        expect(page.locator(".siduhr-prose h2")).to_have_text(title)
        expect(labels).to_have_text(shown)

    def press(label, key):
        with updating(page):
            control(page, label).locator(".noUi-handle").press(key)

    expect(labels).to_have_text(["How contagious is it?"])
    expect(text).to_contain_text("96%")
    press("How contagious", "ArrowLeft")
    turn("The hospitals overflow", ["Intensive care beds"])
    turn("Lock down, then release", ["Contacts cut", "For how long?"])
    turn("Draw your own plan", ["Or pick a period", "and set its level"])
    score = text.inner_text()
    press("and set its level", "End")
    assert text.inner_text() != score
    turn("See the best plan", ["How contagious is it?", "Intensive care beds"])
    expect(text).to_contain_text(f"The best plan scores {solve(Scenario(r0=3.2)).cost:.0f}")
    turn("Add testing", ["Hidden cases found each day"])
    press("Hidden cases", "ArrowRight")
    turn("Change what you value", ["How much does a life count?", "Hidden cases found each day"])
    expect(text).to_contain_text("Mitigation")
    press("How much does", "End")
    expect(text).to_contain_text("Suppression")
    turn("Over to you", [])

    page.get_by_role("link", name="Open the planner").click()
    mine = solve(Scenario(r0=3.2, virologic=0.01, w_sanitary=4e5))
    expect(page.locator(".siduhr-planner .siduhr-tiles b").last).to_have_text(number(mine.cost, 4))
    assert trouble == []
