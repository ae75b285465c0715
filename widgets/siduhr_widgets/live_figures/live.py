"""A live figure: controls → a plain function → charts."""

from collections.abc import Callable

import ipywidgets as widgets

from ..charts.items import Item
from ..charts.text import Html, paragraph
from ..controls.inputs import Control
from ..render.board import Board
from ..render.page import Page
from ..render.pictures import HasStill
from .worker import Worker


def settings_line(controls: dict[str, Control]) -> Html:
    """Says in words where the controls stand, for a picture that has none."""
    told = "; ".join(filter(None, (control.in_words() for control in controls.values())))
    return paragraph(told and f"Drawn with these settings. {told}.", "settings")


class Live(HasStill, widgets.VBox):
    """Calls a function with the controls' values after each change, and shows what it returns."""

    def __init__(self, function: Callable[..., object], controls: dict[str, Control]) -> None:
        self.function, self.controls = function, controls
        self.board, self.page = Board(), Page()
        self.worker = Worker(self.board)
        self.board.draw(function(**self.values()))  # here, so that an error stops the cell
        inputs = widgets.Box(list(controls.values()), _dom_classes=["siduhr-controls"])
        parts = [inputs, self.board] if controls else [self.board]
        super().__init__([*parts, self.page], _dom_classes=["siduhr", "siduhr-live"])
        if controls:
            self.board.mark("current")
        for control in controls.values():
            control.observe(self.changed, "value")

    def values(self) -> dict[str, object]:
        return {name: control.value for name, control in self.controls.items()}

    def changed(self, _: object) -> None:
        values = self.values()
        self.worker.submit(lambda: self.board.draw(self.function(**values)))

    def still(self) -> list[Item]:
        self.worker.wait()
        return [settings_line(self.controls), *self.board.items]

    def __repr__(self) -> str:
        titles = [chart.title for chart in self.board.charts]
        return f"<Figure: {titles[0] if titles else 'text'}{' and more' * (len(titles) > 1)}>"


def live(function: Callable[..., object], /, **controls: Control) -> Live:
    """A figure that reruns `function`, off the interface's thread, whenever a control moves.

    Each control's value arrives as the argument of its name. The function returns charts, tables
    and sentences, in lists or tuples.
    """
    return Live(function, controls)


def show(*items: object) -> Live:
    """Charts, tables and sentences, with no controls."""
    return Live(lambda: items, {})
