"""In a real browser: from a slider's move to the new optimum on screen, against a bare redraw.

    python benchmarks/responsiveness.py

The bare redraw is the same planner, moved the same way, but with every picture worked out
beforehand. What is left is sending the curves and drawing them.
"""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

import nbformat

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))

from playwright.sync_api import Page

from browsing import chromium, control, course_server, open_page
from siduhr_widgets.course import NOTEBOOKS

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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        bare = nbformat.read(shutil.copy(NOTEBOOKS / "planner.ipynb", folder), as_version=4)
        bare.cells[1].source = BARE
        nbformat.write(bare, Path(folder, "bare.ipynb"))
        with course_server(folder=folder) as server, chromium() as browser:
            pages = [browser.new_page(viewport={"width": 1440, "height": 1200}) for _ in range(2)]
            for page, name in zip(pages, ("planner", "bare")):
                open_page(page, f"{server.url}voila/render/{name}.ipynb")
            full, redraw = map(median, zip(*([lap(page, key) for page in pages] for key in KEYS)))
    print(
        f"slider to optimum {full:.0f} ms, bare redraw {redraw:.0f} ms: {full / redraw:.2f} times"
    )
