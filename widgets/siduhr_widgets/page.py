"""The browser's side: the style sheet, values on hover, and downloads."""

from pathlib import Path

import anywidget
import traitlets

STATIC = Path(__file__).parent / "static"


class Page(anywidget.AnyWidget):
    """An invisible widget that serves the figure or app around it."""

    _esm = "\n".join(
        (STATIC / name).read_text("utf-8") for name in ("hover.js", "picture.js", "page.js")
    )
    _css = (STATIC / "page.css").read_text("utf-8")

    address = traitlets.Unicode().tag(sync=True)  # of this page, without its query

    def download(self, name: str, text: str, media_type: str) -> None:
        """Hand the reader a file."""
        self.send({"do": "download", "name": name, "text": text, "type": media_type})

    def download_picture(self, name: str) -> None:
        """Hand the reader the charts on show as one picture, SVG or PNG by the name's ending."""
        self.send({"do": "picture", "name": name})
