"""A live figure: controls → a plain function → charts."""

from collections.abc import Callable

import ipywidgets as widgets

from ..controls.inputs import Control
from ..render.board import Board
from ..render.page import Page
from .worker import Worker


class Live(widgets.VBox):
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

    def __repr__(self) -> str:
        return "<Figure: run the notebook to see it>"


def live(function: Callable[..., object], /, **controls: Control) -> Live:
    """A figure that reruns `function`, off the interface's thread, whenever a control moves.

    Each control's value arrives as the argument of its name. The function returns charts, tables
    and sentences, in lists or tuples.
    """
    return Live(function, controls)


def show(*items: object) -> Live:
    """Charts, tables and sentences, with no controls."""
    return Live(lambda: items, {})
