"""Downloads, from a server on this machine only, and the control that chooses the counts."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from browsing import control, open_page, paths, updating
from siduhr_kernel import InputError
from siduhr_studies.data import download, publishers
from siduhr_studies.data.files import MAX_BYTES
from siduhr_widgets.fitter.data_picker import MAX_UPLOAD, DataPicker
from test_data import CLEAN, HEADER, ICU, ROWS, WARD, assert_clean, by_region, text, workbook

FRENCH = text(header=["date", "hosp", "rea", "dchosp"]).encode()


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body = b"<html>Please log in</html>" if self.path == "/page" else FRENCH
        self.send_response(404 if self.path == "/gone" else 200)
        length = {"/large": MAX_BYTES + 1, "/cut": len(body) + 9}.get(self.path, len(body))
        self.send_header("Content-Length", str(length))
        self.end_headers()
        if self.path == "/slow":
            self.server.finished.wait(60)
        else:
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def publisher(monkeypatch, tmp_path):
    """Points both addresses at a path of a server on loopback, and returns its list of requests."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.requests, server.finished = [], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(publishers, "user_cache_path", lambda name: tmp_path / name)

        def serve(path):
            for country in publishers.ADDRESSES:
                address = f"http://127.0.0.1:{server.server_port}{path}"
                monkeypatch.setitem(publishers.ADDRESSES, country, address)
            return server.requests

        yield serve
        server.finished.set()
        server.shutdown()


def test_a_download_is_cached_and_a_damaged_cache_is_replaced(publisher, tmp_path):
    requests = publisher("/file")
    assert_clean(download("france"))
    assert download("france").population == 67e6
    assert len(requests) == 1
    (tmp_path / "siduhr" / "france.csv").write_text("junk")
    assert_clean(download("france"))
    assert len(requests) == 2


@pytest.mark.parametrize(
    ("path", "words"),
    [("/gone", "Not Found"), ("/page", "not a table"), ("/large", "25 MB"), ("/cut", "broke off")],
)
def test_a_failed_download_says_why_and_is_not_cached(publisher, tmp_path, path, words):
    publisher(path)
    with pytest.raises(InputError, match=words):
        download("france")
    assert list(tmp_path.iterdir()) == []


def test_a_download_gives_up_on_a_silent_server(publisher, monkeypatch):
    publisher("/slow")
    monkeypatch.setattr(publishers, "SECONDS", 0.2)
    with pytest.raises(InputError, match=r"within 0\.2 s"):
        download("france")


def test_only_the_expected_file_is_accepted(publisher):
    publisher("/file")
    with pytest.raises(InputError, match="not the expected file"):
        download("italy")
    with pytest.raises(InputError, match="did you mean 'france'"):
        download("French")


def test_picker_downloads_only_on_request_and_keeps_the_simulation_offline(publisher):
    requests = publisher("/gone")
    picker = DataPicker()
    assert picker.value.simulated and "not real" in picker.status.value and requests == []
    picker.download("france")
    assert picker.value.simulated and "offline" in picker.status.value
    publisher("/file")
    picker.download("france")
    assert_clean(picker.value)
    assert "Licence Ouverte" in picker.notes.value


def test_picker_shows_its_guesses_and_takes_corrections():
    picker = DataPicker()
    picker.upload("mine.csv", CLEAN.encode())
    assert_clean(picker.value)
    assert picker.settings["deaths"].menu.label == "Guess: décès"
    assert picker.settings["hospital_is"].menu.label == "Guess: wards and the ICU"
    picker.settings["hospital_is"].menu.label = "wards only"
    assert picker.value.ward.tolist() == (WARD + ICU).tolist()
    picker.settings["hospital_is"].menu.index = 0
    assert_clean(picker.value)


def test_picker_keeps_the_last_good_series_and_shows_text_as_text():
    picker = DataPicker()
    picker.upload("<b>.csv", CLEAN.encode())
    picker.upload("regions.csv", by_region([("<i>", 1), ("B", 4)]).encode())
    assert_clean(picker.value)
    assert "several rows" in picker.status.value
    assert "<i>" not in picker.status.value and "<b>" not in picker.status.value
    picker.settings["sum"].value = True
    assert_clean(picker.value, 5)
    picker.filters["region"].value = ("B",)
    assert_clean(picker.value, 4)


def test_picker_offers_the_sheets_of_a_workbook():
    picker = DataPicker()
    picker.upload("book.xlsx", workbook(A=[HEADER, *ROWS[:3]], B=[HEADER, *ROWS]))
    assert picker.value.simulated and picker.sheet in picker.form.children
    picker.sheet.menu.label = "B"
    assert_clean(picker.value)


def test_a_file_near_the_limit_arrives_through_voila(server, page):
    trouble = open_page(page, f"{server.url}voila/render/13_real_data.ipynb")
    figure = page.locator(".siduhr-live:has(input[type=file])")

    def upload(name, content):
        file = {"name": name, "mimeType": "text/csv", "buffer": content.encode()}
        figure.locator("input[type=file]").set_input_files(file)

    upload("huge.csv", "x" * (2 * MAX_UPLOAD))
    expect(figure.locator(".siduhr-error")).to_contain_text("limit of 10 MB")
    before = paths(figure)
    regions = by_region([("North", 1), ("South", 4)])
    remarks = ("x" * 999 + "\n") * ((MAX_UPLOAD - len(regions) - 100) // 1000)
    upload("regions.csv", regions + remarks)
    expect(figure.locator(".siduhr-error")).to_contain_text("several rows")
    assert paths(figure) == before
    with updating(figure):
        control(figure, "Only these rows").locator("select").select_option(label="South")
    expect(figure).to_contain_text("Showing: regions.csv, region=South")
    expect(figure).to_contain_text("10,000")
    with updating(figure):
        control(figure, "The hospital count").locator("select").select_option(value="wards only")
    expect(figure).to_contain_text("11,880")
    assert trouble == []
