"""What a figure shows: a flat list of charts, tables and sentences."""

from collections.abc import Iterable, Sequence

from .chart import Chart
from .text import Html, paragraph

Item = Chart | Html | str


def flatten(items: object) -> list[Item]:
    if isinstance(items, Chart | Html | str):
        return [items]
    if isinstance(items, Iterable):
        return [item for part in items for item in flatten(part)]
    raise TypeError(f"A figure shows charts, tables and text, not {type(items).__name__}.")


def texts(items: Iterable[Item]) -> list[Html]:
    every = (paragraph(item) if isinstance(item, str) else item for item in items)
    return [text for text in every if isinstance(text, Html) and text.markup]


def markup(items: Iterable[Item]) -> str:
    return "".join(text.markup for text in texts(items))


def arranged(items: Sequence[Item]) -> tuple[list[Html], list[Chart], list[Html]]:
    """The text that comes before the first chart, the charts, and the rest of the text."""
    charts = [item for item in items if isinstance(item, Chart)]
    first = items.index(charts[0]) if charts else len(items)
    return texts(items[:first]), charts, texts(items[first:])
