"""A prediction: a question that covers a figure until the reader has answered it, or skipped it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import anywidget
import ipywidgets as widgets
import numpy as np
import traitlets

from siduhr_kernel import InputError
from siduhr_kernel.errors import quote
from siduhr_kernel.scenario.rules import is_number

from ..charts.chart import Chart, Curve
from ..charts.items import Item
from ..charts.style import BLUE, ORANGE
from ..charts.text import Html, paragraph
from ..controls.inputs import Slider
from ..render.page import STATIC
from ..render.pictures import HasStill
from ..render.placing import axes_of, traits_of
from .live import show

POINTS = 21  # of a sketch
Guess = Sequence[str] | Mapping[str, str] | Slider | Chart


class Question(anywidget.AnyWidget):
    """The browser's side, which also remembers the answer over a reload."""

    _esm = (STATIC / "question.js").read_text("utf-8")
    _css = (STATIC / "question.css").read_text("utf-8")

    form = traitlets.Any().tag(sync=True)
    # "open", "skipped" or "answered"; and an option's number, or a sketch's heights from 0 to 1.
    state = traitlets.Unicode("open").tag(sync=True)
    answer = traitlets.Any().tag(sync=True)
    verdict = traitlets.Unicode().tag(sync=True)


class Prediction(HasStill, widgets.VBox):
    """Shows the question, and after it is settled the guess, the truth and the figures."""

    def __init__(
        self, question: str, guess: Guess, truth: Any, shown: Sequence[object], why: str
    ) -> None:
        self.text, self.guess, self.truth, self.why = question, guess, truth, why
        self.figures = [it if isinstance(it, widgets.Widget) else show(it) for it in shown]
        self.question = Question(form={"question": paragraph(question).markup} | self.form())
        self.question.observe(self.settle, ["state", "answer"])
        super().__init__([self.question], _dom_classes=["siduhr", "siduhr-prediction"])

    def form(self) -> dict[str, Any]:
        """What the browser needs to ask. It does not hold the truth."""
        guess, truth = self.guess, self.truth
        if isinstance(guess, Slider) and is_number(truth):
            labels = list(map(guess.shown, guess.values))
            return {"kind": "number", "options": labels, "first": guess.values.index(guess.value)}
        if isinstance(guess, Chart) and isinstance(truth, Curve):
            return {"kind": "sketch", "points": POINTS} | pad(self.frame())
        if isinstance(guess, list | tuple | Mapping) and truth in list(guess):
            return {"kind": "choice", "options": list(guess)}
        raise InputError(
            f"The truth is {quote(truth)}, but must be one of the options, a number for a slider, "
            "or a Curve for a Chart."
        )

    def frame(self) -> Chart:
        """The chart to sketch on, with axes that hold the truth too."""
        assert isinstance(self.guess, Chart)
        both = replace(self.guess, marks=[*self.guess.marks, self.truth])
        x, y = ((a.low, a.high) if not a.log else (10**a.low, 10**a.high) for a in axes_of(both))
        return replace(self.guess, x_range=x, y_range=y)

    def given(self) -> Any:
        """The reader's answer, or None if there is none."""
        return self.question.answer if self.question.state == "answered" else None

    def settle(self, _: object = None) -> None:
        words, charts = self.compare(self.given())
        lines = [words, self.why] if self.question.state != "open" else []
        self.question.verdict = "".join(paragraph(line).markup for line in lines)
        self.children = [self.question, *([*map(show, charts), *self.figures] if lines else [])]

    def compare(self, answer: Any) -> tuple[str, list[Chart]]:
        """The guess beside the truth, in words or as a chart."""
        guess, truth = self.guess, self.truth
        if isinstance(guess, Chart):
            frame, words = self.frame(), "The chart shows what happens"
            look = {"label": truth.label or "What happens", "color": truth.color or BLUE}
            marks = [*frame.marks, replace(truth, **look)]
            if answer is not None:
                x, y = unplaced(frame, np.linspace(0, 1, POINTS), np.array(answer, dtype=float))
                marks.append(Curve(x, y, "Your sketch", color=ORANGE, style="dashed"))
                words += ", beside your sketch"
            return f"{words}.", [replace(frame, marks=marks)]
        right = guess.shown(truth) if isinstance(guess, Slider) else truth
        if answer is None:
            return f"The answer: **{right}**", []
        said = self.question.form["options"][answer]
        reply = guess[said] if isinstance(guess, Mapping) else ""
        if said == right:
            return f"You said **{said}**, and that is right. {reply}", []
        return f"You said **{said}**. The answer is **{right}**. {reply}", []

    def still(self) -> list[Item]:
        """The question, and after it everything that it covers."""
        form = self.question.form
        options = form["options"] if form["kind"] == "choice" else []
        listed = "".join(f"<li>{escape(option)}</li>" for option in options)
        asked = Html(
            f'<div class="siduhr-asked"><b>Predict first.</b>{form["question"]}'
            f"{listed and f'<ul>{listed}</ul>'}</div>",
            f"Predict first. {self.text} {' / '.join(options)}",
        )
        words, charts = self.compare(self.given())
        covered = [item for it in self.figures if isinstance(it, HasStill) for item in it.still()]
        first = next((i for i, it in enumerate(covered) if isinstance(it, Chart)), len(covered))
        return [asked, words, self.why, *covered[:first], *charts, *covered[first:]]

    def __repr__(self) -> str:
        return f"<Predict: {self.text}>"


def pad(frame: Chart) -> dict[str, Any]:
    """A chart's ticks and lines, placed from 0 to 1."""
    x, y = axes = axes_of(frame)

    def shares(values: Any, axis: Any) -> list[float]:
        return ((np.array(values, dtype=float) - axis.low) / (axis.high - axis.low)).tolist()

    lines = [traits_of(mark, i, x, y) for i, mark in enumerate(frame.marks)]
    return {
        "title": frame.title,
        "labels": [frame.x, frame.y],
        "ticks": [list(zip(shares(list(a.ticks), a), a.ticks.values())) for a in axes],
        "lines": [
            [
                shares(line["x"], x),
                shares(line["y"], y),
                line["colors"][0],
                line["labels"][0],
                line["marker"],
            ]
            for line in lines
        ],
    }


def unplaced(frame: Chart, *shares: np.ndarray) -> list[np.ndarray]:
    """The values at these shares of each axis."""
    places = [(a, a.low + share * (a.high - a.low)) for a, share in zip(axes_of(frame), shares)]
    return [10**at if axis.log else at for axis, at in places]


def predict(question: str, guess: Guess, truth: Any, *shown: object, why: str = "") -> Prediction:
    """Ask for a guess, and keep what is `shown` covered until the reader commits or skips.

    a choice   `guess` lists the options, or maps each to a reply; `truth` is the right one
    a number   `guess` is a `slider`; `truth` is a number
    a sketch   `guess` is a `Chart` to draw on; `truth` is a `Curve`

    `shown` are live figures, charts or text. `why` is a word on the usual wrong idea.
    """
    return Prediction(question, guess, truth, shown, why)
