"""Draws charts and their text as one still picture, with Matplotlib. Import it only when needed.

Lengths are in points, from the picture's top left corner.
"""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageColor

from ..charts.chart import Chart
from ..charts.items import Item, arranged
from ..charts.style import GREY, LINE_STYLES
from ..charts.text import Html
from .placing import axes_of, lines_of

WIDTH, PAD, LINE, PLOT_HEIGHT = 756, 6, 13, 150
LEFT, RIGHT, BOTTOM = 56, 22, 34  # around a plot, for its ticks and labels
LETTER, KEY = 5.3, 28  # about the width of a letter, and of a legend's key
PIXELS = 1.5  # to a point
COLORS = 64  # in a PNG, which makes it a third of the size
EXACT = 12  # more, for the colours that cover most
STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # a $ in a name is a dollar
    "svg.hashsalt": "siduhr",  # or the ids are random
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#bbbbbb",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}
UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Sheet(NamedTuple):
    figure: Figure
    boxes: list[Box]  # of each chart


def rgb(css: str) -> tuple[float, ...]:
    try:
        return tuple(part / 255 for part in ImageColor.getrgb(css)[:3])
    except ValueError:  # such as a variable of the page's style sheet
        return rgb(GREY)


def text_lines(texts: Sequence[Html]) -> list[tuple[str, str]]:
    """Each line with its font. A table's columns are lined up."""
    lines = []
    for text in texts:
        rows = [row.split(" | ") for row in text.plain.replace("**", "").splitlines()]
        if "<table" in text.markup:
            widths = [min(max(map(len, column)), 48) for column in zip(*rows)]
            padded = ("  ".join(map(str.ljust, row, widths)) for row in rows)
            lines += [(line, "monospace") for row in padded for line in textwrap.wrap(row, 135)]
        else:
            joined = "  ·  ".join(" | ".join(row) for row in rows)
            lines += [(line, "sans-serif") for line in textwrap.wrap(joined, 148)]
    return lines


def title_lines(chart: Chart, width: float) -> list[str]:
    return textwrap.wrap(chart.title, int(width / (1.25 * LETTER)))


def legend_places(lines: list[dict[str, Any]], width: float) -> list[tuple[float, int, Any]]:
    """Each labelled line's place from the left, and its row."""
    named = {(*line["labels"], *line["colors"], line["line_style"]): line for line in lines}
    places, x, row = [], 0.0, 0
    for (label, *_), line in named.items():
        if label:
            needed = KEY + LETTER * len(label)
            x, row = (0, row + 1) if x and x + needed > width else (x, row)
            places.append((x, row, line))
            x += needed + PAD
    return places


def stroke(axes: Any, x: Any, y: Any, line: dict[str, Any]) -> None:
    color, width = rgb(line["colors"][0]), 0.75 * line["stroke_width"]
    if line["fill"] != "none":
        axes.fill(x, y, color=color, alpha=0.16, linewidth=0)
    elif line["marker"] or not width:
        axes.plot(x, y, "o" if line["marker"] else " ", color=color, markersize=4)
    else:
        dashes = [
            0.75 * float(n) / width for n in re.findall(r"\d+", LINE_STYLES[line["line_style"]])
        ]
        axes.plot(x, y, color=color, linewidth=width, linestyle=(0, dashes) if dashes else "-")


class Panel:
    """One chart, placed on its axes, with the room that its title and legend need."""

    def __init__(self, chart: Chart, width: float) -> None:
        self.chart, self.axes = chart, axes_of(chart)
        self.lines = lines_of(chart, *self.axes)
        self.title = title_lines(chart, width - 2 * PAD)
        self.legend = legend_places(self.lines, width - 2 * PAD)
        rows = len(self.title) + (self.legend[-1][1] + 1 if self.legend else 0)
        self.height = 3 * PAD + LINE * rows + PLOT_HEIGHT + BOTTOM

    def draw(self, page: Any, box: Box) -> None:
        left, top, right, bottom = box
        for row, words in enumerate(self.title, 1):
            page.text(left + PAD, top + PAD + LINE * row - 3, words, weight="bold", size=10)
        for x, row, line in self.legend:
            x, y = left + PAD + x, top + PAD + LINE * (len(self.title) + row + 0.6)
            if line["fill"] != "none":
                stroke(page, [x, x, x + 22, x + 22], [y - 4, y + 4, y + 4, y - 4], line)
            else:
                ends = [x + 11] if line["marker"] else [x, x + 22]
                stroke(page, ends, [y] * len(ends), line)
            page.text(x + KEY - 2, y + 3, line["labels"][0])
        height = page.get_ylim()[0]
        across = (left + LEFT) / WIDTH, (right - left - LEFT - RIGHT) / WIDTH
        up = 1 - (bottom - BOTTOM) / height, PLOT_HEIGHT / height
        self.plot(page.figure.add_axes((across[0], up[0], across[1], up[1])))

    def plot(self, axes: Any) -> None:
        (x, y), chart = self.axes, self.chart
        for line in self.lines:
            stroke(axes, line["x"], line["y"], line)
        axes.set_xticks(list(x.ticks), list(x.ticks.values()))
        axes.set_yticks(list(y.ticks), list(y.ticks.values()))
        room = 0.02 * (y.high - y.low)  # for a line's width
        axes.set(xlim=(x.low, x.high), ylim=(y.low - room, y.high + room), axisbelow=True)
        axes.set(xlabel="Date" if chart.start_date else chart.x, ylabel=chart.y)
        axes.grid(axis="y", color="#e4e4e4")


def lay_out(items: Sequence[Item]) -> Sheet:
    """As on a live board: text, then the charts in rows of up to three, then more text."""
    above, charts, below = arranged(items)
    columns = 3 if len(charts) == 3 or len(charts) > 4 else 2
    width = WIDTH / columns * (1.5 if len(charts) == 1 else 1)
    panels, boxes = [Panel(chart, width) for chart in charts], list[Box]()
    written = [(PAD + LINE * i, *line) for i, line in enumerate(text_lines(above), 1)]
    y: float = written[-1][0] + PAD if written else 0
    for start in range(0, len(panels), columns):
        row = panels[start : start + columns]
        top, y = y, y + max(panel.height for panel in row)
        boxes += [(i * width, top, (i + 1) * width, y) for i in range(len(row))]
    after = [(y + LINE * i, *line) for i, line in enumerate(text_lines(below), 1)]
    height = (after[-1][0] if after else y) + PAD
    figure = Figure(figsize=(WIDTH / 72, height / 72), dpi=72 * PIXELS)
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    page.set_axis_off()
    for at, words, font in (*written, *after):
        page.text(PAD, at, words, family=font)
    for panel, box in zip(panels, boxes):
        panel.draw(page, box)
    return Sheet(figure, boxes)


@contextmanager
def own_style() -> Iterator[None]:
    """The same look whatever the user's settings, and no warning about a letter that is missing."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def in_few_colors(image: Image.Image) -> Image.Image:
    """Rounds the colours of edges. Those of areas stay exact, or a pale one would turn white."""
    rounded = image.quantize(COLORS, Image.Quantize.FASTOCTREE)
    indices, palette = np.array(rounded), (rounded.getpalette() or [])[: 3 * COLORS]
    packed = np.asarray(image) @ np.array([1 << 16, 1 << 8, 1])
    colors, areas = np.unique(packed, return_counts=True)
    for color in colors[np.argsort(-areas, kind="stable")[:EXACT]].tolist():
        indices[packed == color] = len(palette) // 3
        palette += color.to_bytes(3)
    result = Image.fromarray(indices)
    result.putpalette(palette)
    return result


def picture(items: Sequence[Item], kind: str = "png") -> tuple[bytes, list[Box]]:
    """The bytes of a "png", "svg" or "pdf" file, and each chart's box in a PNG's pixels."""
    file = io.BytesIO()
    with own_style():
        figure, boxes = lay_out(items)
        if kind == "png":
            figure.savefig(raw := io.BytesIO(), format="tiff")
            in_few_colors(Image.open(raw).convert("RGB")).save(file, "png", optimize=True)
        else:
            figure.savefig(file, format=kind, metadata=UNDATED[kind])
    return file.getvalue(), [
        (a * PIXELS, b * PIXELS, c * PIXELS, d * PIXELS) for a, b, c, d in boxes
    ]
