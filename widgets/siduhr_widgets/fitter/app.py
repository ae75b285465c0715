"""The page: the counts on one side, and on the other their fit or its best policy."""

from functools import lru_cache

import ipywidgets as widgets

from siduhr_kernel import Cancelled, InputError, Result, Scenario, format_scenario, solve
from siduhr_studies.fitting import Fit, fit
from siduhr_studies.fitting.parameters import MODELS
from siduhr_studies.fitting.window import LATER_DAYS

from ..charts.text import paragraph
from ..controls.inputs import button, choice, text_box
from ..live_figures.worker import Worker
from ..planner.share_link import planner_link
from ..planner.updater import TIME_LIMIT
from ..render.board import Board, Item
from ..render.page import Page
from ..render.pictures import HasStill
from ..runtime import work_time
from .data_picker import DataPicker
from .view import fit_view, policy_view
from .words import people_in

TURN = {False: "Find the optimal policy", True: "Back to the fit"}
DOUBTFUL = "This policy rests on a poor fit, so it says little about these counts."


def best_policy(fitted: Fit) -> Result:
    deadline = work_time() + TIME_LIMIT
    try:
        return solve(fitted.planning, cancel=lambda: work_time() > deadline)
    except Cancelled:
        raise InputError(f"The solve was stopped after {TIME_LIMIT} seconds.") from None


class Fitter(HasStill, widgets.Box):
    """The whole app. It fits again whenever a control changes."""

    def __init__(self) -> None:
        self.board, self.page, self.picker = Board(), Page(), DataPicker()
        self.worker, self.fit = Worker(self.board), lru_cache(1)(fit)
        self.population = text_box("Population", "Everyone whom these hospitals serve.")
        self.first = text_box("First day", "As in 2020-03-18: about when the lockdown began.")
        self.last = text_box("Last day", "Leave both blank for all the counts, or the first wave.")
        self.model = choice("Model", {model.label: name for name, model in MODELS.items()})
        self.steering, self.scenario = False, Scenario()
        self.turn = button(TURN[False], self.turn_over).add_class("mod-primary")
        self.saver = button("Save scenario", self.save, "The scenario on show, as a JSON file")
        settings = [self.population, self.first, self.last, self.model]
        side = widgets.VBox([self.picker], _dom_classes=["siduhr-side"])
        tools = widgets.HBox([self.turn, self.saver], _dom_classes=["siduhr-row"])
        form = widgets.Box(
            settings, _dom_classes=["siduhr-controls"], layout={"margin": "0 0 12px"}
        )
        main = widgets.VBox([form, tools, self.board, self.page])
        super().__init__([side, main], _dom_classes=["siduhr", "siduhr-planner"])
        self.source: object = None
        self.picker.observe(self.new_data, "value")
        for setting in settings:
            setting.observe(self.update, "value")
        self.new_data()
        self.worker.wait()

    def new_data(self, _: object = None) -> None:
        """Another outbreak needs its own population and window; other columns of one do not."""
        series = self.picker.value
        if (source := (series.label, series.population)) != self.source:
            self.source, self.steering = source, False
            self.population.value = f"{series.population:,.0f}" if series.population else ""
            self.first.value = ""
            self.last.value = str(series.date[-1] - LATER_DAYS) if series.simulated else ""
        self.update()

    def turn_over(self) -> None:
        self.steering = not self.steering
        self.update()

    def update(self, _: object = None) -> None:
        series, model, steering = self.picker.value, self.model.value, self.steering
        size, first, last = (c.value.strip() for c in (self.population, self.first, self.last))
        self.turn.description = self.turn.tooltip = TURN[steering]

        def job() -> None:
            self.saver.disabled = True
            if not size:
                raise InputError("To fit these counts, type their population and press Enter.")
            fitted = self.fit(series, people_in(size), first or None, last or None, model)
            self.scenario = fitted.planning if steering else fitted.scenario
            self.board.draw(self.policy(fitted) if steering else fit_view(fitted))
            self.saver.disabled = False

        self.worker.submit(job)

    def policy(self, fitted: Fit) -> list[Item]:
        plan = best_policy(fitted)
        beds = fitted.scenario.population * plan.at("U_max", 0)
        return [
            f"**{fitted.data.label}.** This policy takes the paper's weights and horizon, "
            f"{beds:,.0f} ICU beds, and any lockdown up to 100%. The counts tell none of that.",
            paragraph(DOUBTFUL * fitted.poor, "note"),
            *(paragraph(doubt, "note") for doubt in fitted.data.doubts),
            *policy_view(fitted, plan),
            planner_link(fitted.planning, "Open this scenario in the planner"),
        ]

    def save(self) -> None:
        name = "optimal.json" if self.scenario.optimized else "fitted.json"
        self.page.download(name, format_scenario(self.scenario), "application/json")

    def still(self) -> list[Item]:
        self.worker.wait()
        return self.board.items

    def __repr__(self) -> str:
        return "<Fitter>"
