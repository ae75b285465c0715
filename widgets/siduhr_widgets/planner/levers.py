"""One lever's control: off, fixed, drawn by hand or optimised."""

from typing import Any

import ipywidgets as widgets

from ..controls.drawing import Sketch
from ..controls.inputs import Control, set_visible, slider
from ..controls.keys import KEYS

MODES = ("Off", "Fixed", "Drawn", "Optimised")
FIRST_LEVELS = {"lockdown": 0.5, "virologic": 0.05, "immunity": 0.01}


class LeverControl(Control):
    """Its value is what `Scenario` takes for the lever. `pad` holds any drawing."""

    def __init__(self, lever: str, value: Any, horizon: float) -> None:
        self.lever, self.horizon, self.busy = lever, horizon, False
        key = KEYS[lever]
        self.mode = widgets.ToggleButtons(options=MODES, _dom_classes=["siduhr-modes"])
        self.level = slider("", list(map(float, key.values)), FIRST_LEVELS[lever], key.shown)
        self.pad = widgets.VBox()
        super().__init__(key.label, [self.mode, self.level], key.help, value)
        self.follow_value()
        self.mode.observe(self.follow_inputs, "value")
        self.level.observe(self.follow_inputs, "value")
        self.observe(self.follow_value, "value")

    def drawing(self) -> Sketch:
        """The drawing pad, which is made on first use because it is slow to show."""
        if not self.pad.children:
            self.pad.children = [Sketch(self.lever, ((0, self.level.value),), self.horizon)]
            self.pad.children[0].observe(self.follow_inputs, "value")
        return self.pad.children[0]

    def set_horizon(self, horizon: float) -> None:
        self.horizon = horizon
        for sketch in self.pad.children:
            sketch.set_horizon(horizon)

    def follow_inputs(self, _: object) -> None:
        if not self.busy:
            self.busy, mode = True, self.mode.value
            values = {"Off": 0.0, "Fixed": self.level.value, "Optimised": "optimize"}
            self.value = self.drawing().value if mode == "Drawn" else values[mode]
            self.settle()

    def follow_value(self, _: object = None) -> None:
        if not self.busy:
            self.busy = True
            if isinstance(self.value, tuple):
                self.mode.value, self.drawing().value = "Drawn", self.value
            elif self.value in (0, "optimize"):
                self.mode.value = "Optimised" if self.value else "Off"
            else:
                self.mode.value, self.level.value = "Fixed", self.value
            self.settle()

    def settle(self) -> None:
        set_visible(self.level, self.mode.value == "Fixed")
        set_visible(self.pad, self.mode.value == "Drawn")
        self.busy = False
