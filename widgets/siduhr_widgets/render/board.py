"""The drawing side of a live figure or app: text, charts, and a line on how current they are."""

import threading
from html import escape

import ipywidgets as widgets

from siduhr_kernel import InputError

from ..charts.chart import Chart
from ..charts.items import Item as Item
from ..charts.items import arranged
from ..charts.items import flatten as flatten
from ..charts.items import markup as markup
from ..charts.text import paragraph
from .classes import set_class, set_visible
from .figure import Figure


class Board(widgets.VBox):
    """Shows the latest items. Text given before the first chart goes above the charts.

    With `at_first`, only so many charts are drawn until `draw_rest`, so that a page opens sooner.
    """

    def __init__(self, at_first: int | None = None) -> None:
        self.at_first, self.figures, self.lock = at_first, list[Figure](), threading.RLock()
        self.status, self.error = widgets.HTML(), widgets.HTML()
        self.above, self.below = (widgets.HTML(_dom_classes=["siduhr-output"]) for _ in range(2))
        self.grid = widgets.Box(_dom_classes=["siduhr-charts", "siduhr-output"])
        self.items: list[Item] = []
        self.state, self.updates = "current", 0
        super().__init__([self.status, self.error, self.above, self.grid, self.below])

    @property
    def charts(self) -> list[Chart]:
        return [item for item in self.items if isinstance(item, Chart)]

    def draw(self, items: object) -> None:
        with self.lock:
            self.items, figures = flatten(items), self.figures
            above, charts, below = arranged(self.items)
            figures += [Figure() for _ in charts[len(figures) : self.at_first]]
            for i, figure in enumerate(figures):
                set_visible(figure, i < len(charts))
            for figure, chart in zip(figures, charts):
                figure.draw(chart)
            gap = [widgets.Box(_dom_classes=["siduhr-chart"])] if charts[len(figures) :] else []
            self.grid.children = figures + gap
            set_class(self.grid, "siduhr-pairs", len(charts) == 4)
            self.above.value, self.below.value = markup(above), markup(below)

    def draw_rest(self) -> None:
        with self.lock:
            if self.at_first is not None:
                self.at_first = None
                self.draw(self.items)

    def mark(self, state: str, text: str = "") -> None:
        """Say whether what is drawn is "current", "stale" or left from before a "failed" update."""
        self.state = state
        self.updates += state != "stale"
        set_class(self, "siduhr-stale", state != "current")
        self.status.value = (
            f'<span class="siduhr-status" role="status" data-state="{state}" '
            f'data-updates="{self.updates}">{escape(text)}</span>'
        )
        if state == "current":
            self.error.value = ""

    def fail(self, error: Exception) -> None:
        """Show the cause, and keep the last good figure."""
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        self.error.value = paragraph(cause, "error").markup
        self.mark("failed", "The figure still shows the last settings that worked.")
