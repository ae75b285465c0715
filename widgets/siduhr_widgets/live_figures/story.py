"""A story told on one simulator: each chapter has its text, and reveals its own controls."""

import inspect
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from ..charts.items import Item
from ..charts.text import Html, paragraph
from ..controls.inputs import Control, button, set_visible
from .live import Live

Chapter = Callable[..., object]


class Story(Live):
    """Each chapter is a function, as for `live`. Its docstring is a title and then the text.

    A chapter gets, and shows, the controls that it names as arguments, and they keep their values
    from one chapter to the next. Those after a `*` are passed but not shown.
    """

    children: list[Any]

    def __init__(self, chapters: list[Chapter], **controls: Control) -> None:
        self.chapters, self.number = chapters, 0
        super().__init__(self.tell, controls)
        self.add_class("siduhr-story")
        self.text = widgets.HTML(_dom_classes=["siduhr-prose"])
        self.back, self.next = (
            button("← Back", lambda: self.turn(-1)),
            button("", lambda: self.turn(1)),
        )
        self.next.button_style = "primary"
        turns = widgets.HBox([self.back, self.next], _dom_classes=["siduhr-row", "siduhr-turns"])
        self.children = [self.text, *self.children, turns]
        self.lay_out()

    def values(self) -> dict[str, Any]:
        return super().values() | {"chapter": self.chapters[self.number]}

    def tell(self, chapter: Chapter, **values: Any) -> object:
        return chapter(**{name: values[name] for name in inspect.signature(chapter).parameters})

    def turn(self, pages: int) -> None:
        self.number = min(max(self.number + pages, 0), len(self.chapters) - 1)
        self.lay_out()
        self.changed(None)
        self.page.scroll_to_top()

    def still(self) -> list[Item]:
        words = " ".join(
            (self.chapters[self.number].__doc__ or "").strip().replace("\n", ".", 1).split()
        )
        return [Html(self.text.value, words), *self.board.items]

    def lay_out(self) -> None:
        chapter = self.chapters[self.number]
        title, *paragraphs = (inspect.getdoc(chapter) or "").split("\n\n")
        prose = "".join(paragraph(" ".join(text.split())).markup for text in paragraphs)
        self.text.value = (
            f'<span class="siduhr-help">Step {self.number + 1} of {len(self.chapters)}</span>'
            f"<h2>{escape(title)}</h2>{prose}"
        )
        arguments = inspect.signature(chapter).parameters
        for name, control in self.controls.items():
            set_visible(
                control,
                name in arguments and arguments[name].kind != inspect.Parameter.KEYWORD_ONLY,
            )
        later = self.chapters[self.number + 1 :]
        set_visible(self.back, self.number > 0)
        set_visible(self.next, bool(later))
        if later:
            self.next.description = self.next.tooltip = (
                f"Next: {(later[0].__doc__ or '').splitlines()[0]} →"
            )
