"""The planner's controls, as views of one set of scenario keys."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np

from siduhr_kernel import LEVERS, InputError, Scenario, named_scenario, scenario_names
from siduhr_kernel.errors import quote
from siduhr_kernel.scenario.schedule import Schedule, value_at

from ..charts.formats import number
from ..controls.inputs import Control, Slider, button, choice, text_box
from ..controls.keys import KEYS, control
from .levers import LeverControl

STARTING = ("initial_ward", "initial_icu", "initial_dead", "initial_recovered")
BEYOND = ("p_direct_icu", "p_ward_death", "lockdown_ramp", *STARTING)
CLINICAL = tuple(key for key in KEYS if key.startswith(("p_", "days_")) and key not in BEYOND)
MAIN = ("r0", "initial_infected", "icu_capacity", "w_sanitary", "discount")
FOLDS = {
    "Limits and horizon": ("horizon", "after_horizon", "icu_limit", "max_lockdown", "bed_plan"),
    "Other weights": ("w_econ", "w_prevalence", "w_immunity", "w_icu"),
    "The disease": (*CLINICAL, "overflow_factor"),
    "Beyond the paper": BEYOND,
    "Name, place and date": ("name", "population", "start_date"),
}
TEXTS = {
    "name": ("Name", "It labels this run in files, links and comparisons."),
    "start_date": ("Date of day 0", "As year-month-day, such as 2020-03-17."),
    "bed_plan": (
        "Changing beds, U_max(t)",
        "Day: beds per 100,000, such as 0: 20, 60: 30. Empty keeps them constant.",
    ),
}
OWN = "Your own"
METHODS = {"Newton's method": "newton", "The projected gradient": "projected-gradient"}


def read_bed_plan(text: str) -> Schedule:
    try:
        points = (point.split(":") for point in text.replace(";", ",").strip(" ,").split(","))
        plan = [(float(day), float(f"{float(beds) / 1e5:.12g}")) for day, beds in points]
        return Scenario(icu_capacity=plan).icu_capacity
    except ValueError:
        raise InputError(
            f"The changing beds are {quote(text)}, but must look like 0: 20, 60: 30, "
            "with rising days and from 0.1 to 50,000 beds per 100,000."
        ) from None


class Form:
    """Holds the keys as the controls show them, and calls `changed` once after each edit."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.changed, self.keys, self.busy = changed, Scenario().to_dict(), False
        self.unread_plan = ""  # text in the box of changing beds that is no schedule
        self.controls: dict[str, Control] = {}
        self.presets = {name: named_scenario(name) for name in scenario_names()}
        lines = {line: name for name, line in scenario_names().items()}
        self.preset = choice("Start from", {OWN: OWN} | lines, "lockdown")
        self.preset.observe(self.pick_preset, "value")
        self.levers = [
            LeverControl(lever, self.keys[lever], self.keys["horizon"]) for lever in LEVERS
        ]
        reset = button("Reset", lambda: self.load(Scenario()), "Back to France, March 2020")
        top = widgets.HBox([self.preset, reset], _dom_classes=["siduhr-row"])
        self.method = choice("Solved by", METHODS, help="The gradient shows its way down.")
        self.method.observe(lambda _: self.busy or self.changed(), "value")
        levers = (self.attach(c.lever, c) for c in self.levers)
        self.main = [top, self.method, *map(self.make, MAIN), *levers]
        self.folds = widgets.Accordion([widgets.VBox() for _ in FOLDS], titles=tuple(FOLDS))
        self.folds.observe(self.unfold, "selected_index")
        self.refresh()

    def scenario(self) -> Scenario:
        """What the controls show. Text that makes no sense raises `InputError`."""
        if self.unread_plan:
            read_bed_plan(self.unread_plan)  # raises
        return Scenario.from_dict(self.keys)

    def load(self, scenario: Scenario, method: str | None = None) -> None:
        self.busy = True  # until `refresh` ends
        self.method.value = method or self.method.value
        self.keys, self.unread_plan = scenario.to_dict(), ""
        self.refresh()
        self.changed()

    def pick_preset(self, change: Any) -> None:
        if not self.busy and change.new != OWN:
            self.load(self.presets[change.new])

    def unfold(self, change: Any) -> None:
        """Folded controls are made when first opened, so that the page loads sooner."""
        if change.new is not None and not self.folds.children[change.new].children:
            self.folds.children[change.new].children = list(
                map(self.make, list(FOLDS.values())[change.new])
            )

    def make(self, key: str) -> Control:
        made = (
            text_box(*TEXTS[key], self.shown(key))
            if key in TEXTS
            else control(key, self.shown(key))
        )
        if key == "icu_capacity" and isinstance(made, Slider):
            made.shown = lambda share: f"{number(share * self.keys['population'])} beds"
        return self.attach(key, made)

    def attach(self, key: str, made: Control) -> Control:
        self.controls[key] = made
        made.observe(lambda change: self.edit(key, change.new), "value")
        return made

    def shown(self, key: str) -> Any:
        """A control's value. The slider for beds shows day 0 of their schedule."""
        beds = self.keys["icu_capacity"]
        if key == "bed_plan":
            points = beds if isinstance(beds, tuple) else ()
            return self.unread_plan or ", ".join(
                f"{day:g}: {1e5 * share:g}" for day, share in points
            )
        return float(value_at(beds, np.zeros(()))) if key == "icu_capacity" else self.keys[key]

    def edit(self, key: str, value: Any) -> None:
        if self.busy:
            return
        beds, first = self.keys["icu_capacity"], self.shown("icu_capacity")
        if self.keys["name"] in self.presets:  # it is that scenario no longer
            self.keys["name"] = ""
        if key == "bed_plan":
            try:
                self.keys["icu_capacity"] = read_bed_plan(value) if value.strip() else first
                self.unread_plan = ""
            except InputError:
                self.unread_plan = value
        elif key == "icu_capacity" and isinstance(beds, tuple):
            self.keys[key] = tuple(
                (day, float(f"{share * value / first:.12g}")) for day, share in beds
            )
        else:
            self.keys[key] = value
        self.refresh()
        self.changed()

    def refresh(self) -> None:
        """Make every control show the keys."""
        self.busy = True
        for lever in self.levers:
            if lever.horizon != self.keys["horizon"]:
                lever.set_horizon(self.keys["horizon"])
        for key, made in self.controls.items():
            made.value = self.shown(key)
        self.controls["icu_capacity"].place()  # its readout depends on the population
        same = (
            name for name, s in self.presets.items() if s.to_dict() == self.keys | {"name": name}
        )
        self.preset.value = next(same, OWN)
        self.busy = False
