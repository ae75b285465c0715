"""A long job: started by a button, with a progress bar, and drawn as its results come."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator

import ipywidgets as widgets

from ..charts.items import Item, flatten
from ..controls.inputs import Control, button
from ..render.board import Board
from ..render.page import Page
from ..render.pictures import HasStill
from ..runtime import Background
from .live import settings_line

Steps = Callable[..., Iterable[tuple[float, object]]]


class Job(HasStill, widgets.VBox):
    """Runs a generator off the interface's thread, and shows each thing that it yields."""

    tables_too = True  # nbval passes over pictures, and does not run the job

    def __init__(self, function: Steps, label: str, controls: dict[str, Control]) -> None:
        self.function, self.controls = function, controls
        self.board, self.lock = Board(), threading.Lock()
        self.stopping, self.idle = threading.Event(), threading.Event()
        self.started_with: dict[str, object] = {}
        self.start_button, self.stop_button = button(label, self.start), button("Stop", self.stop)
        self.start_button.button_style = "primary"
        self.bar = widgets.FloatProgress(max=1, layout={"flex": "1 1 160px", "width": "auto"})
        inputs = widgets.Box(list(controls.values()), _dom_classes=["siduhr-controls"])
        row = widgets.Box([self.start_button, self.stop_button, self.bar])
        parts = [inputs, row.add_class("siduhr-row"), self.board, Page()]
        super().__init__(parts, _dom_classes=["siduhr", "siduhr-live", "siduhr-job"])
        self.progress_text = "Not started."
        self.board.mark("current", self.progress_text)
        self.set_running(False)
        for control in controls.values():
            control.observe(self.changed, "value")

    def start(self) -> None:
        """Begin with the controls' present values, unless the job is running already."""
        with self.lock:
            if self.idle.is_set():
                self.started_with = self.settings()
                self.stopping.clear()
                self.set_running(True)
                self.bar.value = 0
                self.board.mark("stale", "Starting…")
                Background(self.work, self.whole_run())

    def stop(self) -> None:
        """End after the step in hand, and keep what has been drawn."""
        self.stopping.set()
        self.stop_button.disabled = True

    def work(self) -> None:
        list(self.whole_run())

    def whole_run(self) -> Iterator[None]:
        ending: str | Exception
        try:
            yield from self.steps()
            ending = self.ending()
        except Exception as error:  # Voilà would show it nowhere
            ending = error
        with self.lock:
            self.report(ending) if isinstance(ending, str) else self.board.fail(ending)
            self.set_running(False)

    def steps(self) -> Iterator[None]:
        """Draw each step as it comes, and pause after it."""
        for done, items in self.function(**self.started_with):
            self.board.draw(items)
            self.bar.value = done
            self.report(f"{done:.0%} done…")
            yield
            if self.stopping.is_set() and done < 1:
                return
        self.bar.value = 1

    def ending(self) -> str:
        return "Finished." if self.bar.value == 1 else f"Stopped at {self.bar.value:.0%}."

    def run_steps(self) -> str:
        """Draw every step, and say how the job ended."""
        list(self.steps())
        return self.ending()

    def settings(self) -> dict[str, object]:
        return {name: control.value for name, control in self.controls.items()}

    def report(self, text: str) -> None:
        """Say how far the job is, and whether its results still belong to the controls."""
        self.progress_text = text
        if self.settings() == self.started_with:
            self.board.mark("current", text)
        else:
            self.board.mark("stale", f"{text} These results are for the earlier settings.")

    def changed(self, _: object) -> None:
        with self.lock:
            if self.idle.is_set() and self.board.items and self.board.state != "failed":
                self.report(self.progress_text)

    def set_running(self, running: bool) -> None:
        self.start_button.disabled, self.stop_button.disabled = running, not running
        (self.idle.clear if running else self.idle.set)()

    def still(self) -> list[Item]:
        """What is drawn so far. Only for the stored lessons is the job run without being asked."""
        items: object = self.board.items
        if not items and os.environ.get("SIDUHR_RUN_JOBS"):
            *_, (_, items) = self.function(**self.settings())
        return flatten([settings_line(self.controls), items]) if items else []

    def __repr__(self) -> str:
        return f"<Figure with a button: {self.start_button.description}>"


def job(function: Steps, label: str = "Start", /, **controls: Control) -> Job:
    """Like `live`, for work that takes a while: nothing runs until the button `label` is pressed.

    After each step, `function` yields the share of the work that is done and the things to show.
    Every step is drawn, and Stop waits for the next, so make them about a second long.
    """
    return Job(function, label, controls)
