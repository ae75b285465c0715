"""A class's first minute: forked kernels, seats that are given back, and settings that hold."""

import json
import socket
import sys
import time
from urllib.parse import urlsplit
from urllib.request import urlopen

import nbformat
import psutil
import pytest
from playwright.sync_api import expect

from browsing import control, course_server, kernels_of, open_page, updating
from siduhr_kernel import InputError, Scenario
from siduhr_widgets import Planner
from siduhr_widgets.planner.share_link import from_query

PLANNER = "voila/render/planner.ipynb"
SPY = """
import json, os, random, numpy, siduhr_widgets
seen = hasattr(siduhr_widgets, "visited")
siduhr_widgets.visited = True
facts = [seen, os.environ["QUERY_STRING"], random.random(), numpy.random.random()]
open(os.environ["QUERY_STRING"] + ".json", "w").write(json.dumps(facts))
"""


def eventually(condition):
    for _ in range(900):
        if condition():
            return True
        time.sleep(0.1)
    return False


def write_page(path, *code):
    cells = [nbformat.v4.new_markdown_cell("# A page\n\nIts first words.")]
    cells += [
        *map(nbformat.v4.new_code_cell, code),
        nbformat.v4.new_markdown_cell("Its last words."),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


def waiting_for(path):
    return f"import os, time\nwhile not os.path.exists({str(path)!r}): time.sleep(0.05)"


def test_visitors_share_no_state_and_no_seed_and_get_their_own_query(tmp_path):
    write_page(tmp_path / "spy.ipynb", SPY)
    with course_server(folder=str(tmp_path)) as server:
        for name in "ab":
            urlopen(f"{server.url}voila/render/spy.ipynb?{name}").read()
        kernels = kernels_of(server)
        assert len(kernels) == 2
        assert all((kernel.ppid() != server.pid) == (sys.platform == "linux") for kernel in kernels)
    a, b = (json.loads((tmp_path / f"{name}.json").read_text()) for name in "ab")
    assert (a[:2], b[:2]) == ([False, "a"], [False, "b"])
    assert a[2] != b[2] and a[3] != b[3]
    assert eventually(lambda: not any(kernel.is_running() for kernel in kernels))


def test_kernels_start_as_usual_once_the_nursery_is_gone(tmp_path):
    write_page(tmp_path / "spy.ipynb", SPY)
    with course_server(folder=str(tmp_path)) as server:
        for nursery in psutil.Process(server.pid).children():
            nursery.kill()
        urlopen(f"{server.url}voila/render/spy.ipynb?a").read()
    assert json.loads((tmp_path / "a.json").read_text())[:2] == [False, "a"]


def test_text_and_early_figures_do_not_wait_for_a_late_one(page, tmp_path):
    figure = "from siduhr_widgets import show\nshow({!r})".format
    write_page(
        tmp_path / "01_slow.ipynb", figure("Early"), waiting_for(tmp_path / "go"), figure("Late")
    )
    with course_server(folder=str(tmp_path)) as server:
        page.goto(f"{server.url}voila/render/01_slow.ipynb")
        expect(page.get_by_text("Its last words.")).to_be_visible()
        expect(page.locator(".siduhr-live")).to_have_text(["Early"])
        (tmp_path / "go").touch()
        expect(page.locator(".siduhr-live")).to_have_text(["Early", "Late"])


def test_a_dropped_request_ends_its_kernel_and_frees_its_seat(tmp_path):
    write_page(tmp_path / "slow.ipynb", waiting_for(tmp_path / "go"))
    with course_server("--max-visitors", "1", folder=str(tmp_path)) as server:
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as line:
            line.sendall(b"GET /voila/render/slow.ipynb HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
            assert b"200 OK" in line.recv(100)
            (kernel,) = kernels_of(server)
        assert eventually(lambda: not kernel.is_running())
        (tmp_path / "go").touch()
        assert b"Its last words." in urlopen(f"{server.url}voila/render/slow.ipynb").read()


@pytest.mark.parametrize("name", ["planner", "00_start_here"])
def test_reloads_keep_one_seat_however_far_the_page_has_loaded(page, name):
    with course_server("--max-visitors", "1") as server:
        page.goto(f"{server.url}voila/render/{name}.ipynb", wait_until="commit")
        for stage in ("commit", "domcontentloaded", "commit", "load"):
            page.locator("h1").wait_for(state="attached")  # or there is no page to reload yet
            with page.expect_navigation(wait_until=stage) as reloaded:
                page.evaluate("location.reload()")
            assert reloaded.value.status == 200
        expect(page.locator(".siduhr").first).to_be_visible()
        assert page.reload().status == 200
        expect(page.locator(".siduhr").first).to_be_visible()
        assert eventually(lambda: len(kernels_of(server)) == 1)


def test_a_voila_json_changes_nothing(page, tmp_path, monkeypatch):
    settings = {"Voila": {"port": 1}, "VoilaConfiguration": {"preheat_kernel": True}}
    (tmp_path / "voila.json").write_text(json.dumps(settings))
    monkeypatch.chdir(tmp_path)
    with course_server() as server:
        assert urlsplit(server.url).port > 1
        open_page(page, f"{server.url}{PLANNER}?r0=2.2&mc_cid=5f1&mc_eid=77")
        expect(control(page, "Contagiousness")).to_contain_text("2.2")
        with updating(page):
            control(page, "Contagiousness").locator(".noUi-handle").press("ArrowRight")


@pytest.mark.parametrize("added", ["mc_cid", "_hsenc", "msclkid", "mkt_tok", "igshid", "gbraid"])
def test_what_others_add_to_a_link_is_passed_over(added):
    assert from_query(f"r0=2.2&{added}=x1") == Scenario(r0=2.2)
    with pytest.raises(InputError, match="r00"):
        from_query(f"r00=2.2&{added}=x1")


def test_a_shared_link_opens_whatever_was_added_to_it_and_says_so():
    planner = Planner("version=1&r0=2.2&zx=<b>")
    assert planner.current().problem.scenario.r0 == 2.2
    assert "zx" in planner.notice.value and "siduhr-note" in planner.notice.value
    for mistyped in ("version=1&R0=2.2", "version=1&horizn=300", "beds=300"):
        assert "The link was not opened" in Planner(mistyped).notice.value
