"""The built site's Python beside the native one: a solve, a slider's answer, and the download.

python benchmarks/in_browser.py SITE
"""

import gzip
import os
import sys
import time
from pathlib import Path
from statistics import median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))

from browsing import chromium, course_server, open_page, static_server
from responsiveness import KEYS, SCREEN, lap

SOLVES = """
import statistics, time
from siduhr_kernel import Scenario, solve
def lap(r0):
    started = time.perf_counter()
    assert solve(Scenario(r0=r0)).success
    return time.perf_counter() - started
seconds = statistics.median([lap(3 + k / 20) for k in range(15)])
"""
IN_PYODIDE = """async code => {
    const { loadPyodide } = await import("./python/pyodide.mjs");
    const python = await loadPyodide({ packages: ["numpy", "siduhr"] });
    return python.runPython(code + "seconds");
}"""

if __name__ == "__main__":
    site = Path(sys.argv[1])
    with static_server(site) as url, course_server() as server, chromium() as browser:
        live, served, fetched = *(browser.new_page(viewport=SCREEN) for _ in "ab"), set()
        live.context.on("request", lambda request: fetched.add(request.url.partition("?")[0]))
        started = time.perf_counter()
        live.goto(f"{url}planner.html")
        live.locator(".siduhr-loading").wait_for(state="detached", timeout=120_000)
        opened = time.perf_counter() - started
        files = [site / one.removeprefix(url) for one in fetched if one.startswith(url)]
        size = sum(len(gzip.compress(file.read_bytes())) for file in files) / 1e6
        print(f"first optimum: {opened:.1f} s and {size:.1f} MB gzipped, in {len(files)} files")

        open_page(served, f"{server.url}voila/render/planner.ipynb")
        here, voila = map(median, zip(*([lap(live, key), lap(served, key)] for key in KEYS)))
        print(f"slider to optimum: {here:.0f} ms, {here / voila:.1f} times Voilà's {voila:.0f} ms")

        live.goto(url)
        here, native = live.evaluate(IN_PYODIDE, SOLVES), {}
        exec(SOLVES, native)
        print(f"a solve: {here:.2f} s, {here / native['seconds']:.1f} times the native one")

        started = time.perf_counter()
        live.goto(f"{url}live/notebooks/index.html?path=00_start_here.ipynb")
        live.locator("body[data-siduhr-ran]").wait_for(state="attached", timeout=120_000)
        print(f"lesson 0 has run after {time.perf_counter() - started:.0f} s")
