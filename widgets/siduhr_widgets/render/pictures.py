"""Still pictures: in a file, and in a notebook's output beside the live figure."""

import base64
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from siduhr_kernel import InputError

from ..charts.items import Item, arranged, flatten, markup
from ..runtime import IN_BROWSER, under_voila
from .spoken import in_words

KINDS = ("png", "svg", "pdf")

Output = tuple[dict[str, Any], dict[str, Any]]  # by media type: the data, and facts about it


def picture(items: Sequence[Item], kind: str) -> tuple[bytes, Sequence[Sequence[float]]]:
    if IN_BROWSER:
        raise InputError("Pictures need Matplotlib, which this Python in the browser lacks.")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # a first run chats
    from . import still

    return still.picture(items, kind)


def kind_of(path: str | os.PathLike[str]) -> str:
    """The kind of picture that a file's name asks for."""
    if (kind := Path(path).suffix.lower()[1:]) not in KINDS:
        raise InputError(f"The name {str(path)!r} must end in .png, .svg or .pdf.")
    return kind


def save_picture(path: str | os.PathLike[str], *shown: object) -> None:
    """Write charts, with any tables and sentences, or a live figure, as a PNG, SVG or PDF file."""
    items = flatten([it.still() if isinstance(it, HasStill) else it for it in shown])
    if not items:
        raise InputError("There is nothing to draw: give a chart after the file's name.")
    Path(path).write_bytes(picture(items, kind_of(path))[0])


def still_output(items: Sequence[Item], tables_too: bool) -> Output:
    """A picture if there are charts, or else the text. The book takes it apart by its "parts"."""
    above, charts, below = arranged(items)
    if not (charts or tables_too):
        return {"text/html": markup(above)}, {}
    png, boxes = picture(items, "png")
    spoken = [in_words(chart) for chart in charts]
    alt = " ".join([*(t.plain for t in above), *spoken, *(t.plain for t in below)])
    parts = {
        "above": markup(above),
        "charts": [{"box": list(map(round, box)), "alt": alt} for box, alt in zip(boxes, spoken)],
        "below": markup(below),
    }
    facts = {"alt": alt.replace("**", ""), "parts": parts}
    return {"image/png": base64.b64encode(png).decode()}, {"image/png": facts}


class HasStill:
    """Gives a widget's output a still, which shows wherever no kernel runs."""

    tables_too = False  # whether text with no chart is drawn as well

    def still(self) -> list[Item]:
        """What the widget shows now."""
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> Output:
        live: dict[str, Any] = super()._repr_mimebundle_(**options)  # type: ignore[misc]
        if under_voila() or IN_BROWSER or not (items := self.still()):
            return live, {}
        data, facts = still_output(items, self.tables_too)
        return live | data, facts
