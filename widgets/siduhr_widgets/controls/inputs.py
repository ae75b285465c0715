"""Controls: a label in plain words, one input, and a line of help."""

import re
from bisect import insort
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
import traitlets

from ..charts.formats import number
from ..render.classes import set_class as set_class
from ..render.classes import set_visible as set_visible

Shown = Callable[[Any], str]


@cache
def plain_look() -> dict[str, Any]:
    """A layout and a style are widgets too. Sharing them gives a page far fewer to load."""
    return {"layout": widgets.Layout(), "style": widgets.HTML.style.klass()}


def caption(kind: str, markup: str) -> widgets.HTML:
    return widgets.HTML(f'<span class="siduhr-{kind}">{markup}</span>', **plain_look())


def reading(box: Any) -> str:
    if isinstance(box, widgets.Checkbox):
        return f"{box.description}: {'yes' if box.value else 'no'}"
    return box.in_words() if isinstance(box, Control) else getattr(box, "label", None) or ""


class Control(widgets.VBox):
    """What `live` expects of a control: a `value` that can be read, set and observed."""

    value = traitlets.Any()

    def __init__(self, label: str, inputs: list[Any], help: str, value: Any) -> None:
        words = re.sub(r"_(\w+)", r"<sub>\1</sub>", escape(label))
        title = [caption("label", words)] if label else []
        hint = [caption("help", escape(help))] if help else []
        super().__init__([*title, *inputs, *hint], _dom_classes=["siduhr-control"], value=value)
        self.title, self.inputs = label, inputs

    def in_words(self) -> str:
        """The label and the value as the reader sees them, or nothing if words cannot show it."""
        if "siduhr-hidden" in self._dom_classes:
            return ""
        told = ", ".join(filter(None, map(reading, self.inputs)))
        if not (told and self.title):
            return told
        return f"{self.title} {told}" if self.title.endswith("?") else f"{self.title}: {told}"


def steps(low: float, high: float, step: float | None = None) -> list[float]:
    """Even steps from low to high or, with no step, round values that are even on a log scale."""
    if step:
        values = np.arange(low, high + step / 2, step).tolist()
    else:
        mantissas = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
        values = [m * 10.0**power for power in range(-12, 13) for m in mantissas]
    rounded = (float(f"{value:.10g}") for value in values)
    return [value for value in rounded if low <= value <= high]


class Slider(Control):
    """Slides over a list of values. A value that is not among them joins the list."""

    def __init__(
        self, label: str, values: Iterable[float], value: float, shown: Shown, help: str
    ) -> None:
        self.values, self.shown, self.moving = sorted({*values, value}), shown, False
        self.input = widgets.SelectionSlider(
            options=self.options(), value=value, layout={"width": "auto"}
        )
        super().__init__(label, [self.input], help, value)
        self.input.observe(self.slid, "value")
        self.observe(self.place, "value")

    def options(self) -> list[tuple[str, float]]:
        return [(self.shown(value), value) for value in self.values]

    def slid(self, change: Any) -> None:
        if not self.moving:
            self.value = change.new

    def place(self, _: object = None) -> None:
        """Bring the handle and its labels up to date, without that counting as a move."""
        if self.value not in self.values:
            insort(self.values, self.value)
        self.moving = True
        if list(self.input.options) != self.options():
            self.input.options = self.options()
        self.input.value = self.value
        self.moving = False


def slider(
    label: str, values: Iterable[float], value: float, shown: Shown = number, help: str = ""
) -> Slider:
    """A slider over `values`, from `steps` or a `range`. `shown` turns a value into its readout."""
    return Slider(label, values, value, shown, help)


def linked(label: str, box: Any, help: str) -> Control:
    control = Control(label, [box], help, box.value)
    traitlets.link((box, "value"), (control, "value"))
    return control


def choice(
    label: str, options: Mapping[str, Any] | Iterable[str], value: Any = None, help: str = ""
) -> Control:
    """One of a few options: names, or a dict from name to value. The first is the default."""
    pairs = list(options.items()) if isinstance(options, Mapping) else [(o, o) for o in options]
    box = widgets.Dropdown(options=pairs, value=pairs[0][1] if value is None else value)
    box.layout.width = "auto"
    return linked(label, box, help)


def switch(label: str, value: bool = False, help: str = "") -> Control:
    """On or off."""
    return linked(
        "", widgets.Checkbox(value, description=label, indent=False, layout={"width": "auto"}), help
    )


def text_box(label: str, help: str, value: str = "") -> Control:
    """A line of text, which counts when the reader presses Enter or leaves the box."""
    return linked(
        label, widgets.Text(value, continuous_update=False, layout={"width": "auto"}), help
    )


def button(text: str, action: Callable[[], object], tooltip: str = "") -> widgets.Button:
    made = widgets.Button(description=text, tooltip=tooltip or text, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def ticks(
    label: str, options: Mapping[str, Any], value: Iterable[Any] = (), help: str = ""
) -> Control:
    """Any subset of the options, as a tuple of their values."""
    chosen = tuple(value)
    boxes = {v: switch(name, v in chosen) for name, v in options.items()}
    control = Control(label, list(boxes.values()), help, chosen)

    def collect(_: object) -> None:
        control.value = tuple(v for v, box in boxes.items() if box.value)

    def tick(change: Any) -> None:
        for v, box in boxes.items():
            box.value = v in change.new

    for box in boxes.values():
        box.observe(collect, "value")
    control.observe(tick, "value")
    return control
