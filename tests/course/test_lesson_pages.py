"""Each lesson under Voilà, in a real browser."""

import pytest
from playwright.sync_api import expect

from browsing import open_page, paths, updating
from siduhr_widgets.serving.course import pages


@pytest.mark.parametrize("name", [page.name for page in pages() if page.is_lesson])
def test_lesson_works_as_an_app(name, server, page):
    trouble = open_page(page, f"{server.url}voila/render/{name}.ipynb")
    expect(page.locator("mjx-container").first).to_be_attached()
    expect(page.locator("mjx-merror, .siduhr-error")).to_have_count(0)
    page.wait_for_function("!document.body.innerText.includes('$')")  # no raw LaTeX
    text = page.locator("body").inner_text()
    for junk in ("Traceback", "There was an error", "Error displaying", "To do:", "Not yet."):
        assert junk not in text

    figures = page.locator(".siduhr-live:has(.noUi-handle):has(.bqplot)").all()
    assert figures
    for figure in figures:
        before = paths(figure)
        handle = figure.locator(".noUi-handle").last
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        with updating(figure):
            handle.press("ArrowLeft" if at_end else "ArrowRight")
        for _ in range(100):
            if paths(figure) != before:
                break
            page.wait_for_timeout(100)
        assert paths(figure) != before

    page.set_viewport_size({"width": 1366, "height": 768})
    for figure in figures:  # the sliders stay in view, down to the last chart
        figure.locator(".bqplot").last.evaluate("node => node.scrollIntoView({block: 'end'})")
        expect(figure.locator(".noUi-handle").last).to_be_in_viewport()
    assert trouble == []
