"""The classroom server: what a visitor can reach, and when kernels come and go."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.request import urlopen

import psutil
import pytest
from playwright.sync_api import expect

from browsing import control, course_server, kernels_of, open_page, updating, watch
from siduhr_widgets.serving.course import pages
from siduhr_widgets.serving.seats import AWAY_SECONDS, AWAY_SECONDS_WHEN_FULL, Seats

EXPLAINER = "voila/render/explainer.ipynb"


def test_front_page_lists_every_page(page, server):
    trouble = watch(page)
    page.goto(server.url)
    assert sorted(page.locator(".cards b").all_inner_texts()) == sorted(p.title for p in pages())
    page.get_by_role("link", name="You are in charge").click()
    expect(page.locator(".siduhr-prose h2")).to_have_text("Do nothing")
    page.get_by_role("link", name="course", exact=True).click()
    expect(page.locator("h1")).to_contain_text("Start here")
    assert trouble == []


def test_it_listens_on_loopback_only(server):
    listening = [c for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "path",
    [
        "voila/files/planner.py",
        "voila/render/planner.py",
        "voila/render/..%2Fpyproject.toml",
        "voila/static/..%2F..%2Fconf.json",
        "voila/templates/siduhr/static/..%2Fconf.json",
        "voila/api/contents",
        "voila/tree",
        "api/contents",
        "api/kernels",
        "api/terminals",
        "logout",
        "login",
        "site/index.html",
    ],
)
def test_a_visitor_cannot_read_files(server, path):
    with pytest.raises(HTTPError) as refusal:
        urlopen(server.url + path)
    assert refusal.value.code in (403, 404)
    assert b"cdn." not in refusal.value.read()


def test_a_visitor_cannot_run_code(page, server, tmp_path):
    open_page(page, server.url + EXPLAINER)
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    page.evaluate("code => { jupyterapp.widgetManager.kernel.requestExecute({code}); }", code)
    with updating(page):  # messages are handled in order, so the code would have run by now
        control(page, "How contagious").locator(".noUi-handle").press("ArrowLeft")
    assert not (tmp_path / "ran").exists()


def test_the_old_websocket_protocol_is_refused(server):
    with pytest.raises(HTTPError, match="must use v1"):
        urlopen(f"{server.url}api/kernels/0-0-0-0-0/channels")


def test_a_full_server_says_so_until_a_tab_closes(page):
    with course_server("--max-visitors", "1") as server:
        tab, late = page.context.new_page(), page
        open_page(tab, server.url + EXPLAINER)
        (kernel,) = kernels_of(server)
        assert (
            kernel.environ()["OPENBLAS_NUM_THREADS"] == kernel.environ()["OMP_NUM_THREADS"] == "1"
        )
        assert late.goto(server.url + EXPLAINER).status == 503
        expect(late.locator("h1")).to_have_text("This server is full")

        tab.close()
        kernel.wait(60)
        open_page(late, server.url + EXPLAINER)
        kernels_of(server)[0].kill()
        expect(late.locator("#siduhr-lost")).to_contain_text("Reload")


def test_sliders_come_back_after_the_connection_was_given_up(page, server):
    open_page(page, server.url + EXPLAINER)
    # The state in which a long spell without Wi-Fi leaves the page.
    page.evaluate(
        """() => { const kernel = jupyterapp.widgetManager.kernel;
            kernel._clearSocket(); kernel._updateConnectionStatus("disconnected"); }"""
    )
    page.wait_for_function("jupyterapp.widgetManager.kernel.connectionStatus == 'connected'")
    with updating(page):
        control(page, "How contagious").locator(".noUi-handle").press("Home")
    expect(page.locator(".siduhr-output").first).not_to_contain_text("96%")


class Kernels(dict):
    """A stand-in for the kernel manager: each kernel's number of connections."""

    def list_kernel_ids(self):
        return list(self)

    def kernel_model(self, kernel):
        return {"connections": self[kernel]}

    async def shutdown_kernel(self, kernel, now):
        del self[kernel]


def test_a_reader_keeps_a_seat_and_an_absentee_loses_it_in_time():
    kernels, now = Kernels(reader=1, asleep=0, gone=0), [0]
    seats = Seats(kernels, limit=3, clock=lambda: now[0])

    async def an_afternoon():
        assert not await seats.admit()
        now[0] = 1800
        await seats.take_back()
        assert len(kernels) == 3  # half an hour away costs nothing while nobody waits
        kernels["asleep"] = 1
        assert now[0] > AWAY_SECONDS_WHEN_FULL and await seats.admit()
        assert list(kernels) == ["reader", "asleep"]
        assert not await seats.admit()  # the last seat is held for the one just admitted
        kernels["asleep"] = 0
        await seats.take_back()
        now[0] += AWAY_SECONDS + 1
        await seats.take_back()
        assert list(kernels) == ["reader"]

    with ThreadPoolExecutor() as pool:  # Playwright keeps an event loop on the main thread
        pool.submit(asyncio.run, an_afternoon()).result()
