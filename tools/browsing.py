"""Starting the course's server and driving it in a real browser, for tests and benchmarks."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import Browser, Locator, Page, Request, expect, sync_playwright

PATIENCE = 90_000  # milliseconds; generous, because nothing here measures speed
CURVES = ".bqplot .curve path.line"
QUIET = [
    # Under the name laptop.test a page is as little trusted as one from a class's laptop.
    "--no-proxy-server",
    "--host-resolver-rules=MAP laptop.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
expect.set_options(timeout=PATIENCE)


class Server(NamedTuple):
    url: str
    pid: int


def find_chromium() -> str | None:
    """An installed Chrome, Chromium or Edge. SIDUHR_BROWSER names one outright."""
    names = [
        "chromium",
        "chromium-browser",
        "google-chrome",
        "google-chrome-stable",
        "chrome",
        "microsoft-edge",
    ]
    names += [
        f"/Applications/{app}.app/Contents/MacOS/{app}" for app in ("Google Chrome", "Chromium")
    ]
    for base in filter(
        None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))
    ):
        names += [
            str(Path(base, "Google/Chrome/Application/chrome.exe")),
            str(Path(base, "Microsoft/Edge/Application/msedge.exe")),
        ]
    chosen = os.environ.get("SIDUHR_BROWSER")
    return next(filter(None, map(shutil.which, [chosen] if chosen else names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@contextmanager
def stopping(process: "subprocess.Popen[str]") -> Iterator[None]:
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()


@contextmanager
def course_server(*options: str, folder: str = "", code: str = "") -> Iterator[Server]:
    """`siduhr` on a free port of this machine, with other notebooks or a checkout's code."""
    command = [sys.executable, "-m", "siduhr_widgets", "--no-browser", "--port", "0", *options]
    env = os.environ | {"SIDUHR_NOTEBOOKS": folder}
    env |= {"PYTHONPATH": os.pathsep.join([code, f"{code}/widgets"])} if code else {}
    with (
        subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=env, cwd=code or None
        ) as process,
        stopping(process),
    ):
        assert process.stdout
        url = process.stdout.readline().strip()
        assert url, "The server did not start."
        yield Server(url, process.pid)


def kernels_of(server: Server) -> list[Any]:
    """The processes below a server, without the one that they are forked from."""
    below = psutil.Process(server.pid).children(recursive=True)
    with suppress(psutil.NoSuchProcess):
        return [p for p in below if p.ppid() != server.pid or "ipykernel_launcher" in p.cmdline()]
    return kernels_of(server)  # one has ended meanwhile


@contextmanager
def static_server(folder: Path) -> Iterator[str]:
    """A plain file server on a free port of this machine."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def watch(page: Page) -> list[str]:
    """A list that fills with script errors, and with requests to other hosts, which are blocked."""
    trouble: list[str] = []

    def note(request: Request) -> None:
        if urlsplit(request.url).hostname not in ("127.0.0.1", "laptop.test", None):
            trouble.append(f"request to {request.url}")

    page.set_default_timeout(PATIENCE)
    page.on("request", note)
    page.on("pageerror", lambda error: trouble.append(f"script error: {error}"))
    return trouble


def open_page(page: Page, url: str, skip: bool = True) -> list[str]:
    """Open a page, wait until it is drawn, and return the list from `watch`.

    With `skip`, every prediction is skipped, which uncovers its figures.
    """
    trouble = watch(page)
    page.goto(url)
    page.wait_for_function(
        """([curves, skip]) => {
            const all = selector => [...document.querySelectorAll(selector)];
            const outputs = all('[type="application/vnd.voila.cell-output+json"]');
            const coming = all('.jp-OutputArea-output.lm-Panel');
            const wanted = outputs.filter(o => o.textContent.includes('widget-view')).length;
            const open = all('.siduhr-question[data-state=open] button');
            if (skip) open.filter(b => b.textContent == 'Skip').forEach(b => b.click());
            const uncovered = box => box.querySelector(skip ? '.siduhr-live' : '.siduhr-question');
            const charts = all('.siduhr-chart').filter(chart => chart.offsetWidth);
            return all('.siduhr:not(.siduhr .siduhr)').length >= Math.max(wanted, 1)
                && !all('.voila-skeleton-container').length
                && coming.every(output => output.querySelector('.jupyter-widgets'))
                && all('.siduhr-prediction').every(uncovered)
                && (charts.length || !skip)
                && charts.every(chart => chart.querySelector(curves)?.getAttribute('d'));
        }""",
        arg=[CURVES, skip],
    )
    return trouble


def control(scope: Page | Locator, label: str) -> Locator:
    """The visible control whose label starts with this."""
    path = f'xpath=.//span[@class="siduhr-label"][starts-with(., "{label}")]'
    holder = 'xpath=ancestor::*[contains(concat(" ", @class, " "), " siduhr-control ")][1]'
    return scope.locator(path).locator(holder).locator("visible=true").first


def paths(scope: Page | Locator) -> list[str]:
    """The outline of each drawn curve."""
    drawn: list[str] = scope.locator(CURVES).evaluate_all(
        "all => all.map(p => p.getAttribute('d'))"
    )
    return drawn


@contextmanager
def updating(scope: Page | Locator, state: str = "current") -> Iterator[None]:
    """Waits, after the block, until the figure has answered what the block did."""
    status = scope.locator(".siduhr-status").first
    before = status.get_attribute("data-updates") or ""
    yield
    expect(status).not_to_have_attribute("data-updates", before)
    expect(status).to_have_attribute("data-state", state)
