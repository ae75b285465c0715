"""A long job behind a button: its states, and the real one of lesson 16 in a browser."""

import re
import threading
from queue import Queue

from playwright.sync_api import expect

from browsing import control, open_page
from siduhr_kernel import InputError
from siduhr_widgets import slider
from siduhr_widgets.live_figures.progress import job

PATIENCE = 60  # seconds


class Stepped:
    """A job of four steps, each of which waits for the test."""

    def __init__(self):
        self.go, self.waiting, self.threads = Queue(), Queue(), []
        self.job = job(self.steps, size=slider("Size", [1, 2], 1))

    def steps(self, size):
        self.threads.append(threading.current_thread())
        for i in range(1, 5):
            self.waiting.put(i)
            if error := self.go.get(timeout=PATIENCE):
                raise error
            yield i / 4, f"{size * i} so far"

    def reach(self, step):
        while self.waiting.get(timeout=PATIENCE) != step:
            self.go.put(None)

    def finish_with(self, error=None):
        self.go.put(error)
        assert self.job.idle.wait(PATIENCE)


def test_job_waits_for_its_button_runs_once_and_draws_as_it_goes():
    stepped = Stepped()
    figure = stepped.job
    assert stepped.threads == [] and figure.stop_button.disabled
    figure.start_button.click()
    figure.start_button.click()
    stepped.reach(3)
    assert (figure.bar.value, figure.board.items) == (0.5, ["2 so far"])
    assert figure.start_button.disabled and not figure.stop_button.disabled
    stepped.go.put(None)
    stepped.reach(4)
    stepped.finish_with()
    assert figure.bar.value == 1 and "Finished" in figure.board.status.value
    assert len(stepped.threads) == 1 and stepped.threads[0] is not threading.current_thread()


def test_stopped_job_keeps_its_results_and_says_when_they_are_out_of_date():
    stepped = Stepped()
    figure = stepped.job
    figure.start()
    stepped.reach(2)
    figure.stop_button.click()
    stepped.finish_with()
    assert figure.board.items == ["2 so far"] and "Stopped at 50%" in figure.board.status.value
    figure.controls["size"].value = 2
    assert figure.board.state == "stale" and "earlier settings" in figure.board.status.value
    figure.start()
    stepped.reach(4)
    stepped.finish_with()
    assert (figure.board.state, figure.board.items) == ("current", ["8 so far"])


def test_failed_job_shows_the_cause_and_can_start_again():
    stepped = Stepped()
    stepped.job.start()
    stepped.reach(1)
    stepped.finish_with(InputError("size is <too> large."))
    assert "size is &lt;too&gt; large." in stepped.job.board.error.value
    stepped.job.start()
    stepped.reach(4)
    stepped.finish_with()
    assert stepped.job.board.error.value == ""


def test_comparison_runs_stops_and_finishes_in_a_browser(server, page):
    trouble = open_page(page, f"{server.url}voila/render/16_feedback.ipynb")
    figure = page.locator(".siduhr-job")
    status, bar = figure.locator(".siduhr-status"), figure.locator(".progress-bar")
    start, stop = (figure.get_by_role("button", name=name) for name in ("Run the", "Stop"))
    expect(stop).to_be_disabled()

    start.click()
    expect(status).to_contain_text("% done")
    expect(bar).to_have_attribute("style", re.compile(r"width: [1-9]\d?(\.\d+)?%"))
    expect(figure.locator(".bqplot")).to_have_count(2)
    stop.click()
    expect(status).to_contain_text("Stopped at")

    control(figure, "Outbreaks").locator(".noUi-handle").press("Home")
    expect(status).to_contain_text("earlier settings")
    start.click()
    expect(status).to_have_text("Finished.")
    expect(bar).to_have_attribute("style", re.compile("width: 100%"))
    expect(figure).to_contain_text("of 2 outbreaks")
    expect(figure.locator(".bqplot").first.locator(".curve .dot")).to_have_count(2 * 3)
    assert trouble == []
