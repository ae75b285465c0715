"""A control that chooses hospital counts: simulated, downloaded on request, or the reader's own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from siduhr_kernel import InputError
from siduhr_studies.data import Series, simulated_outbreak
from siduhr_studies.data.counts import is_number
from siduhr_studies.data.dates import ORDERS
from siduhr_studies.data.files import Sheet, check_size, read_sheets
from siduhr_studies.data.layouts import reshaped
from siduhr_studies.data.options import NO_COLUMN, Options
from siduhr_studies.data.publishers import ADDRESSES, fetch
from siduhr_studies.data.reader import choose_table, interpret
from siduhr_studies.data.regions import describing, key_columns
from siduhr_studies.data.table import Table

from ..charts.items import markup
from ..charts.text import paragraph
from ..controls.inputs import Control, button, linked, set_visible, switch
from ..render.page import Upload

MAX_UPLOAD = 10_000_000  # bytes; Jupyter's server drops a connection that sends over 10 MiB
MOST_LABELS = 500
COLUMNS = {"date": "Dates", "hospital": "In hospital", "icu": "In the ICU", "deaths": "Deaths"}
MEANINGS = {
    "hospital_is": (
        "The hospital count covers",
        {"ward": "wards only", "ward-and-icu": "wards and the ICU"},
    ),
    "deaths_are": (
        "Deaths are counted",
        {"cumulative": "so far", "daily": "each day", "since-last": "since the last figure"},
    ),
    "date_order": ("Dates are written", ORDERS),
    "decimal": ("The decimal mark is", {"point": "a point", "comma": "a comma"}),
    "keep": ("Of rows that disagree, keep", {"first": "the first", "last": "the last"}),
    "missing": ("A missing region adds", {"zero": "nothing", "carry": "its last figure"}),
    "values_are": (
        "With dates across, the values are",
        {"hospital": "in hospital", "icu": "in the ICU", "deaths": "deaths"},
    ),
}


class Setting(Control):
    """One option of the reader. Its value is None while it is left to the reader's guess."""

    def __init__(self, option: str, label: str, words: dict[str, str]) -> None:
        self.words = words
        self.menu = widgets.Dropdown(layout={"width": "auto"})
        self.showing = False
        super().__init__(label, [self.menu], f"--{option.replace('_', '-')}", None)
        self.show_guess(None)
        self.menu.observe(self.chosen, "value")

    def chosen(self, change: Any) -> None:
        if not self.showing:
            self.value = change.new or None

    def show_guess(self, guess: str | None) -> None:
        first = f"Guess: {self.words.get(guess, guess)}" if guess and not self.value else "Not set"
        self.showing = True
        self.menu.options = [(first, ""), *((text, key) for key, text in self.words.items())]
        self.menu.value = self.value or ""
        self.showing = False


class DataPicker(Control):
    """Its value is a `Series`: the simulated outbreak at first, and then the last one read well."""

    def __init__(self, label: str = "Counts") -> None:
        self.name, self.sheets = "", list[Sheet]()
        self.table: Table | None = None
        self.settings: dict[str, Control] = {}
        self.filters: dict[str, Control] = {}
        self.sheet = Setting("sheet", "Sheet", {})
        self.status, self.notes = widgets.HTML(), widgets.HTML()
        self.form = widgets.Box(_dom_classes=["siduhr-controls"])
        sources = [button("Simulated outbreak", self.use_simulated)]
        sources += [button(f"Download {c.title()}", partial(self.download, c)) for c in ADDRESSES]
        sources.append(Upload("Upload a CSV or xlsx file", MAX_UPLOAD, self.upload))
        row = widgets.Box(sources, layout={"flex_flow": "row wrap"})
        super().__init__(label, [row, self.status, self.form, self.notes], "", None)
        self.layout.grid_area = "auto / 1 / auto / -1"  # a whole row of the controls
        self.use_simulated()

    def use_simulated(self) -> None:
        set_visible(self.form, False)
        self.accept(simulated_outbreak())

    def download(self, country: str) -> None:
        self.status.value = paragraph(f"Downloading the counts for {country.title()}…").markup

        def open_download() -> None:
            data, series = fetch(country)
            self.open_file(f"{country}.csv", data)
            self.accept(series)  # whose notes credit the publisher

        self.attempt(open_download)

    def upload(self, name: str, data: bytes) -> None:
        def open_upload() -> None:
            check_size(len(data), "For an upload, the file", MAX_UPLOAD)
            self.open_file(name, data)

        set_visible(self.form, False)
        self.status.value = paragraph("Reading the file…").markup
        self.attempt(open_upload)

    def attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except InputError as error:
            still = f" The figure still shows: {self.value.label}."
            self.status.value = paragraph(f"{error}{still}", "error").markup
            self.notes.value = ""

    def accept(self, series: Series) -> None:
        self.value = series
        self.status.value = paragraph(f"Showing: **{series.label}**", "note").markup
        sure = " ".join(note for note in series.notes if note not in series.doubts)
        doubts = [paragraph(doubt, "note") for doubt in series.doubts]
        self.notes.value = markup([*doubts, paragraph(sure, "help")])

    def open_file(self, name: str, data: bytes) -> None:
        self.name, self.sheets = name, read_sheets(data)
        self.sheet = Setting("sheet", "Sheet", {s.name: s.name for s in self.sheets if s.name})
        self.sheet.observe(lambda _: self.attempt(self.open_sheet), "value")
        self.open_sheet()

    def open_sheet(self) -> None:
        """Offer the settings before reading, since a failed read may need one of them."""
        sheets = [self.sheet] if len(self.sheets) > 1 else []
        self.form.children = sheets
        set_visible(self.form, True)
        self.table = table = choose_table(self.sheets, self.sheet.value)
        with suppress(InputError):  # which the reading will report
            table = reshaped(table, Options())
        names = {name: name for name in table.names}
        self.settings = {
            option: Setting(
                option, label, names if option == "date" else names | {NO_COLUMN: "none"}
            )
            for option, label in COLUMNS.items()
        }
        self.settings |= {option: Setting(option, *parts) for option, parts in MEANINGS.items()}
        self.filters = {k: v for k, v in row_filters(table).items() if k in self.table.names}
        self.settings["sum"] = switch("Add up each day's rows", help="--sum")
        controls = [*self.settings.values(), *self.filters.values()]
        for control in controls:
            control.observe(lambda _: self.attempt(self.read), "value")
        self.form.children = sheets + controls
        self.read()

    def read(self) -> None:
        assert self.table
        options = Options(**{name: setting.value for name, setting in self.settings.items()})
        where = [f"{name}={v}" for name, chosen in self.filters.items() for v in chosen.value]
        series, settled = interpret(self.table, replace(options, where=where), self.name)
        for name, setting in (self.settings | {"sheet": self.sheet}).items():
            if isinstance(setting, Setting):
                setting.show_guess(getattr(settled, name))
        self.accept(series)


def row_filters(table: Table) -> dict[str, Control]:
    """A list to choose from for each column that tells the rows of one day apart."""
    date = table.names[0]
    with suppress(InputError):
        date = table.date_column()
    rows, filters = table.cells[table.is_dated(date)], {}
    labelled = rows.drop(columns=date)
    keys = key_columns(labelled, rows[date])
    coarser = describing(labelled, keys) if keys else []
    for name in (n for n in coarser if n in keys or not is_number(rows[n].max())):
        labels = rows[name].unique()[:MOST_LABELS]
        menu = widgets.SelectMultiple(
            options=[(label or "(blank)", label) for label in labels],
            rows=4,
            layout={"width": "auto"},
        )
        advice = "--where. Ctrl+click, or ⌘+click, chooses several or undoes a choice."
        filters[name] = linked(f"Only these rows of {name.replace('_', ' ')}", menu, advice)
    return filters
