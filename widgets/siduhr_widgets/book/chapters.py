"""A notebook as a page of the book: its prose, its folded code and its stored stills."""

import base64
import io
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from PIL import Image

from ..render.still import PIXELS
from .live import APP_PACKAGES

APPS = ("explainer", "planner")  # they come alive in their own page
ELSEWHERE = (
    "use [Binder](docs/hosting.md#binder), or [a copy on your own computer](docs/command.md)"
)
NAVIGATION = "{.siduhr-nav}\n[The course](index.md) [Explainer](explainer.md) [Planner](planner.md)"
ASKED = re.compile(r'<div class="siduhr-asked">.*?</div>', re.DOTALL)


def fenced(language: str, text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


def raw(markup: str) -> str:
    return fenced("{raw} html", re.sub(r'(href="\w+)\.ipynb', r"\1.html", markup))


def code_of(notebook: Any) -> list[str]:
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@dataclass
class Chapter:
    """`obstacle` says why the page cannot run in the browser, if it cannot."""

    name: str
    notebook: Any
    obstacle: str
    pictures: Path
    count: int = 0

    @property
    def runs_in_place(self) -> bool:
        return self.name in APPS and not self.obstacle

    @property
    def live_address(self) -> str:
        return f"live/notebooks/index.html?path={self.name}.ipynb"

    def markdown(self) -> str:
        first, *cells = self.notebook.cells
        opening = first.source.split("\n\n", 2)  # the title, a sentence, and the rest
        parts = [*opening[:2], self.invitation(), *opening[2:]]
        for cell in cells:
            parts += self.code(cell) if cell.cell_type == "code" else [cell.source]
        return re.sub(r"\]\((\w+)\.ipynb", r"](\1.md", "\n\n".join(filter(None, parts))) + "\n"

    def invitation(self) -> str:
        if not code_of(self.notebook):
            return ""
        if self.runs_in_place:  # its page has no room for the contents
            return NAVIGATION
        if self.obstacle:
            words = f"The figures here are still. {self.obstacle} To run this page, {ELSEWHERE}."
            return f"{{.siduhr-elsewhere}}\n{words}"
        return raw(
            f'<p class="siduhr-invitation"><a class="siduhr-go" href="{self.live_address}">Open '
            "this lesson live</a> The figures here are still. Live, their sliders move and you can "
            "do the coding exercises, all in your own browser.</p>"
        )

    def code(self, cell: Any) -> Iterator[str]:
        if "exercise" in cell.metadata.get("tags", ()):
            yield fenced("python", cell.source)
            if not self.obstacle:
                yield raw(
                    f'<p class="siduhr-do"><a href="{self.live_address}">Do this live</a></p>'
                )
            return
        if self.name[:2].isdigit():
            yield '<details class="siduhr-code"><summary>Code</summary>'
            yield fenced("python", cell.source)
            yield "</details>"
        yield from map(self.output, cell.outputs)

    def output(self, output: Any) -> str:
        data = output.get("data", {})
        if "image/png" in data:
            markup = self.still(data["image/png"], output.metadata.get("image/png", {}))
        elif not (markup := data.get("text/html")):
            return fenced("text", output.get("text") or data.get("text/plain", ""))
        if asked := ASKED.match(markup):
            answer = markup[asked.end() :]
            markup = f"{asked[0]}<details><summary>Show the answer</summary>{answer}</details>"
        markup = f'<div class="siduhr siduhr-still">{markup}</div>'
        return raw(self.app(markup) if self.runs_in_place else markup)

    def still(self, png: str, facts: Mapping[str, Any]) -> str:
        """The picture cut into its charts, so that they reflow, with its text as text."""
        whole = Image.open(io.BytesIO(base64.b64decode(png)))
        uncut = {"box": (0, 0, *whole.size), "alt": facts.get("alt", "A figure")}
        parts = facts.get("parts", {"above": "", "charts": [uncut], "below": ""})
        images = []
        for chart in parts["charts"]:
            self.count += 1
            name, image = f"{self.name}-{self.count}.png", whole.crop(tuple(chart["box"]))
            image.save(self.pictures / name, optimize=True)
            width, height = (round(1.2 * side / PIXELS) for side in image.size)
            images.append(
                f'<img src="{self.pictures.name}/{escape(name)}" width="{width}" height="{height}" '
                f'alt="{escape(chart["alt"])}">'
            )
        return f'{parts["above"]}<div class="siduhr-stills">{"".join(images)}</div>{parts["below"]}'

    def app(self, still: str) -> str:
        """The still, which static/app.js replaces when Python has loaded."""
        plan = {"code": "\n".join(code_of(self.notebook)), "packages": APP_PACKAGES}
        return (
            f'<div id="siduhr-app" data-name="{self.name}" data-plan="{escape(json.dumps(plan))}">'
            '<p class="siduhr-loading"><progress max="1" value="0" aria-label="Loading"></progress>'
            ' <span role="status">A still picture, until Python has loaded.</span></p>'
            f'{still}</div><script type="module" src="_static/app.js"></script>'
        )
