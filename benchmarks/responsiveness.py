"""The planner in a real browser, beside pages that do less. `speed.py` runs both parts."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import nbformat
from playwright.sync_api import Browser, Page

from browsing import CURVES, chromium, control, course_server, open_page
from siduhr_widgets.serving.course import NOTEBOOKS

KEYS = (["ArrowRight"] * 5 + ["ArrowLeft"] * 5) * 2
BARE = """
from siduhr_kernel import Scenario, solve
from siduhr_widgets import Planner
from siduhr_widgets.planner.view import view

results = {r0: solve(Scenario(r0=r0)) for r0 in (3.3, 3.4, 3.5, 3.6, 3.7, 3.8)}
pictures = {r0: view(result, result, {}, ()) for r0, result in results.items()}
planner = Planner()
s = planner.updater
s.request = lambda wanted, *_: s.worker.submit(lambda: s.board.draw(pictures[wanted().r0]))
planner
"""
EMPTY = """
import bqplot as bq

scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
axes = [bq.Axis(scale=scales["x"]), bq.Axis(scale=scales["y"], orientation="vertical")]
bq.Figure(marks=[bq.Lines(x=[0, 1], y=[0, 1], scales=scales)], axes=axes)
"""
SCREEN = {"width": 1440, "height": 1200}
FIRST_CURVE = f"""window.firstCurve = new Promise(done => {{
    const look = () => document.querySelector("{CURVES}")?.getAttribute("d")
        ? requestAnimationFrame(() => setTimeout(() => done(performance.now())))
        : setTimeout(look, 10);
    look();
}})"""
STOPWATCH = """() => { window.lap = new Promise(done => {
    const status = () => document.querySelector(".siduhr-status").dataset;
    const before = status().updates;
    addEventListener("keydown", event => {
        const started = event.timeStamp;
        const look = () => status().updates != before && status().state == "current"
            ? requestAnimationFrame(() => setTimeout(() => done(performance.now() - started)))
            : setTimeout(look, 2);
        look();
    }, {once: true, capture: true});
}); }"""


def lap(page: Page, key: str) -> float:
    """Milliseconds from the key press until the frame with the finished figure is painted."""
    page.wait_for_timeout(600)
    page.evaluate(STOPWATCH)
    control(page, "Contagiousness").locator(".noUi-handle").press(key)
    return page.evaluate("lap")


@contextmanager
def beside_the_planner(source: str) -> Iterator[tuple[Browser, list[str]]]:
    """A browser, and the addresses of the planner and of a page that runs this source instead."""
    with tempfile.TemporaryDirectory() as folder:
        other = nbformat.read(shutil.copy(NOTEBOOKS / "planner.ipynb", folder), as_version=4)
        other.cells[1].source, other.cells[2:] = source, []
        nbformat.write(other, Path(folder, "other.ipynb"))
        with course_server(folder=folder) as server, chromium() as browser:
            yield browser, [f"{server.url}voila/render/{n}.ipynb" for n in ("planner", "other")]


def slider() -> None:
    """From a key press to the new optimum on screen, against drawing pictures made beforehand."""
    with beside_the_planner(BARE) as (browser, urls):
        pages = [browser.new_page(viewport=SCREEN) for _ in urls]
        for page, url in zip(pages, urls):
            open_page(page, url)
        full, redraw = map(median, zip(*([lap(page, key) for page in pages] for key in KEYS)))
    print(f"slider to optimum: {full:.0f} ms, {full / redraw:.2f} of a bare redraw")


def first_chart(browser: Browser, url: str) -> float:
    """Seconds from a first visit's request to the frame in which a curve is painted."""
    with browser.new_context(viewport=SCREEN) as context:
        page = context.new_page()
        page.add_init_script(FIRST_CURVE)
        page.goto(url, wait_until="commit")
        seconds: float = page.evaluate("firstCurve") / 1000
        page.wait_for_timeout(1500)
        page.goto("about:blank")
        page.wait_for_timeout(1500)  # so that the next page is not timed while this kernel ends
    return seconds


def opening() -> None:
    """The planner's first chart, against an empty page with one bqplot figure."""
    with beside_the_planner(EMPTY) as (browser, urls):
        laps = [[first_chart(browser, url) for url in urls] for _ in range(10)][1:]
    planner, empty = map(median, zip(*laps))
    print(f"first chart: {planner:.2f} s, {planner / empty:.2f} of an empty page ({empty:.2f} s)")
