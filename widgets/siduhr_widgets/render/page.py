"""The browser's side: the style sheet, values on hover, downloads and uploads."""

from collections.abc import Callable
from pathlib import Path

import anywidget
import traitlets

STATIC = Path(__file__).parent / "static"


class Page(anywidget.AnyWidget):
    """An invisible widget that serves the figure or app around it."""

    _esm = "\n".join(
        (STATIC / name).read_text("utf-8")
        for name in ("address.js", "hover.js", "names.js", "picture.js", "page.js")
    )
    _css = (STATIC / "page.css").read_text("utf-8")

    address = traitlets.Unicode().tag(sync=True)  # of the planner, as the browser finds it
    query = traitlets.Unicode().tag(sync=True)  # for the address bar, so a reload keeps the state
    painted = traitlets.Bool().tag(sync=True)  # whether the first chart is on the screen

    def download(self, name: str, text: str, media_type: str) -> None:
        """Hand the reader a file."""
        self.send({"do": "download", "name": name, "text": text, "type": media_type})

    def scroll_to_top(self) -> None:
        self.send({"do": "scroll"})

    def download_picture(self, name: str) -> None:
        """Hand the reader the charts on show as one picture, SVG or PNG by the name's ending."""
        self.send({"do": "picture", "name": name})


class Upload(anywidget.AnyWidget):
    """A button that takes a file. The browser sends just enough to show that one is too large."""

    _esm = (STATIC / "upload.js").read_text("utf-8")

    label = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)

    def __init__(self, label: str, limit: int, receive: Callable[[str, bytes], None]) -> None:
        super().__init__(label=label, limit=limit)
        self.on_msg(lambda _, message, buffers: receive(message["name"], b"".join(buffers)))
