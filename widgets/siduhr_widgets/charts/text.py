"""Text beside the figures: sentences, tables and bars. Whatever goes in is shown as text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real

from .formats import number
from .style import CYCLE, color_of

SLACK = 0.6  # of a quoted number's last digit: rounding, and a little for other processors


@dataclass(frozen=True)
class Html:
    """Markup that is safe to show, and its plain-text twin for stored notebooks."""

    markup: str
    plain: str

    def _repr_html_(self) -> str:
        return self.markup

    def __repr__(self) -> str:
        return self.plain


def paragraph(text: str, kind: str = "text") -> Html:
    """A sentence in which **this** is bold. The kinds "note" and "error" are set off in a box."""
    markup = (
        escape(text) if kind == "error" else re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", escape(text))
    )
    return Html(f'<p class="siduhr-{kind}">{markup}</p>' if text else "", text)


def cell_text(value: object) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return f"{value:,}"
    return (
        number(float(value))
        if isinstance(value, Real) and not isinstance(value, bool)
        else str(value)
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    """A table. Floats are rounded to three digits; format a cell yourself for anything else."""
    cells = [list(header), *([cell_text(value) for value in row] for row in rows)]
    head, *body = (
        "<tr>"
        + "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in row)
        + "</tr>"
        for row, tag in zip(cells, ["th"] + ["td"] * len(cells))
    )
    markup = f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"
    return Html(f'<div class="siduhr-table">{markup}</div>', "\n".join(map(" | ".join, cells)))


def bars(values: Mapping[str, float], colors: Sequence[str] = CYCLE, longest: float = 0) -> Html:
    """A labelled bar for each value. A full bar is `longest`, or else the largest value."""
    longest = max(longest, *map(abs, values.values()), 1e-300)
    rows = "".join(
        f'<span>{escape(label)}</span><span><i style="width:{100 * abs(value) / longest:.0f}%;'
        f'background:{escape(color_of(colors[i % len(colors)]))}"></i></span><b>{number(value)}</b>'
        for i, (label, value) in enumerate(values.items())
    )
    plain = "\n".join(f"{label}: {number(value)}" for label, value in values.items())
    return Html(f'<div class="siduhr-bars">{rows}</div>', plain)


def tiles(figures: Mapping[str, str]) -> Html:
    """Headline figures, large, each above its label."""
    parts = (f"<div><b>{escape(v)}</b>{escape(label)}</div>" for label, v in figures.items())
    plain = "\n".join(f"{label}: {value}" for label, value in figures.items())
    return Html(f'<div class="siduhr-tiles">{"".join(parts)}</div>', plain)


def quoted(text: str, value: float) -> None:
    """Fail unless a number that the prose quotes, such as "32.5%" or "13,400", is still true.

    The value must round to the text. A % or ‰ scales it. Trailing zeros of a whole number count
    as digits unless the text starts with "about ".
    """
    found = re.fullmatch(r"(about )?([-−]?[\d,]+)(\.\d+)?([%‰]?)", text)
    if not found:
        raise ValueError(f"{text!r} is not a number such as 32.5% or about 13,400.")
    about, whole, decimals, unit = (part or "" for part in found.groups())
    whole = whole.replace(",", "").replace("−", "-")
    zeros = len(whole) - len(whole.rstrip("0")) if about and not decimals else 0
    last_digit = 10.0 ** (zeros - len(decimals[1:]))
    scaled = value * {"": 1, "%": 100, "‰": 1000}[unit]
    if not abs(scaled - float(whole + decimals)) <= SLACK * last_digit:
        raise AssertionError(f"The text says {text}, but the value is now {scaled:.6g}{unit}.")
