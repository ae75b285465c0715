"""The static site: built for real, and used in a browser that can reach no other host."""

import json
import re
from html.parser import HTMLParser
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from browsing import control, course_server, static_server, updating, watch
from siduhr_kernel import Scenario, solve
from siduhr_widgets import number
from siduhr_widgets.book.build import build_site
from siduhr_widgets.commands.cli import main
from siduhr_widgets.serving.course import pages

LIVE = [page.name for page in pages() if page.name[:2] in [f"{n:02}" for n in (*range(13), 15, 20)]]
SOLUTION = "return ((1 - lockdown) * r0) ** generation"
RAN = "body[data-siduhr-ran]"
SLOW = 240_000  # milliseconds for a lesson in the browser, on a busy machine
needs_network = pytest.mark.hosting


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("www") / "a course" / "2027"
    assert build_site(folder) == []
    return folder


@pytest.fixture(scope="module")
def url(site):
    with static_server(site.parents[1]) as root:
        yield f"{root}a%20course/2027/"


def open_app(page, address):
    """Wait until the still has given way to the app, and return the list from `watch`."""
    trouble = watch(page)
    page.goto(address)
    expect(page.locator(".siduhr-loading")).to_have_count(0, timeout=SLOW)
    return trouble


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.ids, self.loaded, self.alts = [], set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        facts = dict(attributes)
        self.ids.add(facts.get("id"))
        self.alts += [facts.get("alt")] * (tag == "img")
        if target := facts.get("href") or facts.get("src"):
            (self.targets if tag in ("a", "use") else self.loaded).append(target)


def faults(site):
    """Broken links, pictures with no text, and anything that a page loads from elsewhere."""
    book = {path: Links(path) for path in site.rglob("*.html") if "live" not in path.parts}
    for path, links in book.items():
        yield from (f"{path.name}: no alt" for alt in links.alts if not alt)
        for target in (*links.targets, *links.loaded):
            parts = urlsplit(target)
            file = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if parts.scheme:
                broken = target in links.loaded
            else:
                broken = not file.is_file() or (
                    parts.fragment and parts.fragment not in book[file].ids
                )
            if broken:
                yield f"{path.name}: {target}"


@needs_network
def test_the_book_is_whole(site):
    assert list(faults(site)) == []
    assert sorted(path.stem for path in site.glob("live/files/*.ipynb")) == LIVE
    for lesson in filter(lambda page: page.is_lesson, pages()):
        text = (site / f"{lesson.name}.html").read_text("utf-8")
        assert "<img" in text and "<summary>Solution" in text
        assert ("Open this lesson live" in text) == (lesson.name in LIVE)
        assert bool(re.search("needs (SciPy|pandas)", text)) == (lesson.name not in LIVE)
        prose = re.sub(r"<(script|pre|code).*?</\1>", "", text, flags=re.DOTALL)
        assert re.findall(r".{0,30}(?:\$|\*\*\w|\]\().{0,30}", prose) == []  # unread Markdown
    assert "Scenario.replace" in (site / "api" / "siduhr_kernel.html").read_text("utf-8")


@needs_network
def test_search_and_mathematics(page, url):
    trouble = watch(page)
    page.goto(url)
    page.get_by_placeholder("Search").fill("Pontryagin")
    page.get_by_placeholder("Search").press("Enter")
    page.locator("#search-results a[href^='05_the_adjoint']").first.click()
    expect(page.locator("mjx-container").first).to_be_attached()
    expect(page.locator("mjx-merror, .noUi-handle")).to_have_count(0)
    assert trouble == []


@needs_network
def test_the_planner_opens_a_link_and_solves_again(page, url):
    trouble = open_app(page, f"{url}planner.html?r0=3.0")
    tiles = page.locator(".siduhr-tiles")
    expect(tiles).to_contain_text(number(solve(Scenario(r0=3.0)).cost, 4))
    with updating(page):
        control(page, "Contagiousness").locator(".noUi-handle").press("ArrowRight")
    expect(tiles).to_contain_text(number(solve(Scenario(r0=3.1)).cost, 4))
    page.get_by_role("button", name="Share link").click()
    expect(page.locator(".siduhr-link")).to_have_value(f"{url}planner.html?version=1&r0=3.1")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save scenario").click()
    (scenario := saved.value.path()).with_suffix(".json").write_bytes(scenario.read_bytes())
    with updating(page):
        control(page, "Contagiousness").locator(".noUi-handle").press("End")
    page.locator("input[type=file]").set_input_files(scenario.with_suffix(".json"))
    expect(tiles).to_contain_text(number(solve(Scenario(r0=3.1)).cost, 4))
    assert trouble == []


@needs_network
def test_the_explainer_leads_to_the_planner(page, url):
    trouble = open_app(page, f"{url}explainer.html")
    for _ in range(7):
        with updating(page):
            page.get_by_role("button", name="Next:").click()
    page.locator("a.siduhr-go").click()
    page.wait_for_url(f"{url}planner.html?version=1*")
    assert trouble == []


@needs_network
def test_a_student_of_a_class_passes_a_check_and_keeps_the_work(page, site):
    (site / "private.txt").write_text("not part of the site")
    with course_server("--site", str(site)) as server:
        with pytest.raises(HTTPError, match="404"):
            urlopen(f"{server.url}site/private.txt")
        trouble = watch(page)
        page.goto(server.url.replace("127.0.0.1", "laptop.test"))
        page.get_by_role("link", name="Open the book").click()
        page.get_by_role("link", name="lesson 0", exact=True).click()
        page.get_by_role("link", name="Open this lesson live").click()
        page.locator(RAN).wait_for(state="attached", timeout=SLOW)
        page.get_by_role("button", name="Skip", exact=True).click()
        with updating(page):
            control(page, "").locator(".noUi-handle").dispatch_event(
                "keydown", {"key": "ArrowRight"}
            )
        cell = page.locator(".jp-CodeCell .cm-content", has_text="def new_cases")
        cell.fill(f"def new_cases(generation, r0, lockdown):\n    {SOLUTION}\ncheck(0, new_cases)")
        cell.press("Control+Enter")
        expect(page.get_by_text("Right: new_cases passes")).to_be_visible()
        page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")  # by itself
        page.reload()
        page.locator(RAN).wait_for(state="attached", timeout=SLOW)
        expect(page.get_by_text("Right: new_cases passes")).to_be_attached()
        page.get_by_role("menuitem", name="File").click()
        with page.expect_download() as saved:
            page.get_by_role("menuitem", name="Download", exact=True).click()
        assert SOLUTION in json.dumps(json.loads(saved.value.path().read_text("utf-8")))
    assert trouble == []


def test_with_no_npm_the_book_still_builds_and_says_what_it_lacks(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    (tmp_path / ".git").mkdir()
    (tmp_path / "old.html").touch()
    assert main(["site", str(tmp_path)]) == 2  # it is not ours to overwrite
    (tmp_path / "siduhr-site.txt").write_text("old.html\n../outside\n")
    (tmp_path / "CNAME").touch()
    assert main(["site", str(tmp_path), "--student"]) == 0
    said = capsys.readouterr().err
    assert all(piece in said for piece in ("mathjax@", "pyodide@", "npm is not installed"))
    assert (tmp_path / "CNAME").exists() and not (tmp_path / "old.html").exists()
    assert list(faults(tmp_path)) == []
    text = (tmp_path / "00_start_here.html").read_text("utf-8")
    assert "built without Python" in text and "Hint" in text and "Solution" not in text
