"""The planner's page: the form beside the board, with pins, links and files."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape

import ipywidgets as widgets

from siduhr_kernel import InputError, Result, format_scenario, parse_scenario
from siduhr_kernel.errors import quote
from siduhr_kernel.scenario.files import MAX_FILE_BYTES

from ..charts.items import Item
from ..charts.report import as_csv
from ..charts.text import paragraph
from ..controls.inputs import button, ticks
from ..render.page import Page, Upload
from ..render.pictures import HasStill
from .form import Form
from .pins import Pins
from .share_link import read_link, to_query, without_strangers
from .updater import Updater
from .view import CURRENT, OPTIONS

LOCAL_ADDRESS = (
    "http://127.0.0.1:8866/voila/render/planner.ipynb"  # where no Jupyter page is, as in VS Code
)


class Planner(HasStill, widgets.Box):
    """The whole app. It opens the scenario in `query`, by default that of the page's address."""

    def __init__(self, query: str | None = None) -> None:
        self.updater, self.page, self.notice = Updater(), Page(), widgets.HTML()
        self.page.observe(self.show_the_rest, "painted")
        self.form, self.pins = Form(self.update), Pins(self.update)
        self.options = ticks("", OPTIONS).add_class("siduhr-row")
        self.options.observe(self.update, "value")
        self.pin_name = widgets.Text(placeholder="Name this run", layout={"width": "140px"})
        actions: dict[str, Callable[[], None]] = {
            "Pin to compare": self.pin,
            "Share link": self.share,
            "Save scenario": self.save,
            "CSV": self.export_table,
            "SVG": partial(self.export_picture, "svg"),
            "PNG": partial(self.export_picture, "png"),
        }
        buttons = [button(text, partial(self.attempt, act)) for text, act in actions.items()]
        buttons.insert(3, Upload("Load scenario", MAX_FILE_BYTES, self.open_file))
        tools = widgets.HBox([self.pin_name, *buttons, self.options], _dom_classes=["siduhr-row"])
        self.side = widgets.VBox(_dom_classes=["siduhr-side"])
        pads = [lever.pad for lever in self.form.levers]
        main = widgets.VBox([tools, self.pins, self.notice, *pads, self.updater.board, self.page])
        super().__init__([self.side, main], _dom_classes=["siduhr", "siduhr-planner"])
        if query := os.environ.get("QUERY_STRING", "") if query is None else query:
            self.attempt(partial(self.open_link, query), "The link was not opened. ")
            self.updater.worker.wait()  # so the first charts are already the link's

    def open_link(self, query: str) -> None:
        query, strangers = without_strangers(query)
        self.form.load(*read_link(query))
        if strangers:
            words = f"The link also has {quote(', '.join(strangers))}, which was passed over."
            self.notice.value = paragraph(words, "note").markup

    def show_the_rest(self, _: object) -> None:
        """The first charts appear sooner if the controls and the other charts wait for them."""
        self.side.children = [*self.form.main, self.form.folds]
        self.updater.board.draw_rest()

    def update(self, _: object = None) -> None:
        self.notice.value = ""
        method = self.form.method.value
        self.updater.request(self.form.scenario, self.pins.runs, self.options.value, method)
        with suppress(InputError):  # the board shows why there is no scenario
            self.page.query = to_query(self.form.scenario(), method)

    def attempt(self, action: Callable[[], object], context: str = "") -> None:
        """Do what the reader asked for, or say why not."""
        self.notice.value = ""
        try:
            action()
        except InputError as error:
            self.notice.value = paragraph(f"{context}{error}", "error").markup

    def open_file(self, name: str, data: bytes) -> None:
        self.attempt(
            lambda: self.form.load(parse_scenario(data)), f"{quote(name)} was not opened. "
        )

    def current(self) -> Result:
        """The result on show, if it belongs to the controls."""
        if self.updater.board.state != "current":
            raise InputError("The figure does not match the controls yet: try again when it does.")
        return self.updater.result

    def pin(self) -> None:
        self.pins.add(self.pin_name.value or self.form.keys["name"], self.current())
        self.pin_name.value = ""

    def share(self) -> None:
        query = to_query(self.form.scenario(), self.form.method.value)
        link = f"{self.page.address or LOCAL_ADDRESS}?{query}"
        self.notice.value = (
            '<label class="siduhr-help">This link restores the scenario. Click it to copy.'
            f'<input class="siduhr-link" readonly value="{escape(link)}"></label>'
        )

    def save(self) -> None:
        self.page.download(
            "scenario.json", format_scenario(self.form.scenario()), "application/json"
        )

    def export_table(self) -> None:
        name = self.form.keys["name"]
        runs = {CURRENT if not name or name in self.pins.runs else name: self.current()}
        self.page.download("siduhr.csv", as_csv(runs | self.pins.runs), "text/csv")

    def export_picture(self, ending: str) -> None:
        self.current()
        self.page.download_picture(f"siduhr.{ending}")

    def still(self) -> list[Item]:
        self.updater.worker.wait()
        return self.updater.board.items

    def __repr__(self) -> str:
        return "<Planner>"
