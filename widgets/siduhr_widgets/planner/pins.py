"""Runs kept for comparison."""

from collections.abc import Callable, Sequence
from functools import partial

import ipywidgets as widgets

from siduhr_kernel import InputError, Run

from ..charts.style import BASELINE
from ..controls.inputs import button
from .descent import NEWTON
from .view import CURRENT, RUNNER_UP

MAX_PINS = 5
NAME_LENGTH = 40


class Pins(widgets.HBox):
    """Up to five named runs, each with a button that lets it go."""

    children: Sequence[widgets.Button]

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__(_dom_classes=["siduhr-row", "siduhr-pins"])
        self.changed = changed
        self.runs: dict[str, Run] = {}

    def add(self, name: str, run: Run) -> None:
        if len(self.runs) == MAX_PINS:
            raise InputError(f"{MAX_PINS} runs are pinned already: remove one first.")
        name = " ".join(name.split())[:NAME_LENGTH]
        numbered = (f"{name or 'Run'} {n}" for n in range(1 + bool(name), MAX_PINS + 3))
        taken = ("", CURRENT, RUNNER_UP, NEWTON, BASELINE, *self.runs)
        self.update(self.runs | {next(n for n in (name, *numbered) if n not in taken): run})

    def remove(self, name: str) -> None:
        self.update({other: run for other, run in self.runs.items() if other != name})

    def update(self, runs: dict[str, Run]) -> None:
        self.runs, old = runs, self.children
        self.children = [
            button(f"× {name}", partial(self.remove, name), f"Remove {name}") for name in runs
        ]
        for gone in old:
            gone.close()
        self.changed()
