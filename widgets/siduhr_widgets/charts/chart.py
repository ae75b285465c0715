"""What a chart shows, as plain data. `render/figure.py` draws it."""

from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Curve:
    """A line. `color` is a quantity's name, such as "S", or a CSS colour.

    `style` is "solid", "dashed", "dotted" or "dash_dotted". Left empty, both go by position.
    """

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    _: KW_ONLY
    color: str = ""
    style: str = ""
    width: float = 2.5
    fit: bool = True  # whether the vertical axis stretches to show all of it


class Points(Curve):
    """Dots, with no line between them."""


@dataclass(frozen=True)
class Level:
    """A horizontal reference line."""

    y: float
    label: str = ""
    color: str = "U_max"
    style: str = "dotted"


@dataclass(frozen=True)
class Marker:
    """A vertical reference line."""

    x: float
    label: str = ""
    color: str = "U_max"
    style: str = "dash_dotted"


@dataclass(frozen=True)
class Span:
    """A shaded stretch of the horizontal axis."""

    start: float
    end: float
    label: str = ""
    color: str = ""


@dataclass(frozen=True, eq=False)
class Band:
    """The shaded area between two curves. Bands of one colour darken where they overlap."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    _: KW_ONLY
    color: str = ""
    fit: bool = True

    def edges(self) -> tuple[Curve, Curve]:
        return Curve(self.x, self.low, fit=self.fit), Curve(self.x, self.high, fit=self.fit)


Mark = Curve | Band | Level | Marker | Span
Range = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Chart:
    """One panel. `x` and `y` label the axes; a label that starts with % shows shares in percent.

    Either end of a range may be None, to follow the data. With `start_date`, days show as dates.
    """

    title: str
    marks: list[Mark]
    _: KW_ONLY
    x: str = "Day"
    y: str = ""
    x_range: Range = (None, None)
    y_range: Range = (None, None)
    log_x: bool = False
    log_y: bool = False
    start_date: str = ""

    def __repr__(self) -> str:
        return f"<Chart: {self.title}>"
