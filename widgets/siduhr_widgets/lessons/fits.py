"""Lesson 14's views of a fit, each with only what its section is about."""

from collections.abc import Iterable, Mapping

import numpy as np

from siduhr_kernel import Run, simulate
from siduhr_studies.data import Series
from siduhr_studies.fitting import Fit
from siduhr_studies.fitting.parameters import values_of

from ..charts.chart import Chart, Curve, Mark, Points
from ..charts.outcomes import scenario_of, strategy
from ..charts.panels import panel
from ..charts.style import PALE
from ..charts.text import Html, table
from ..fitter import view, words
from ..render.board import Item


def over_counts(run: Run, counts: Series) -> list[Chart]:
    """A run's three curves over the counts, with each error in its title."""
    charts = []
    for (name, title), state in zip(words.titles(counts).items(), "HUD"):
        seen = getattr(counts, name)
        model = scenario_of(run).population * run.at(state, counts.day)
        error = np.sqrt(np.mean((seen - model) ** 2)) / seen.max()
        marks: list[Mark] = [
            Points(counts.day, seen, "Simulated counts", color=PALE),
            Curve(counts.day, model, "Model", color=view.COLORS[name]),
        ]
        charts.append(Chart(f"{title}: error {error:.0%}", marks, y="People"))
    return charts


def curve_chart(fit: Fit, name: str) -> Chart:
    return dict(zip(fit.errors, view.curve_charts(fit)))[name]


def one_series(fit: Fit, name: str) -> list[Item]:
    """One series with its residuals, and the two hospital figures that show a forced fit."""
    values = values_of(fit.scenario)
    return [
        f"The worst error is **{max(fit.errors.values()):.1%}**. In this fit, "
        f"**{values['ward_to_icu']:.0%}** of ward patients move to the ICU, "
        f"where a stay lasts **{values['icu_stay']:.1f} days**.",
        "" if fit.success else fit.message,
        curve_chart(fit, name),
        view.residual_chart(fit, name),
        view.as_table(words.error_rows(fit)),
        f"Counts: {fit.data.label}.",
    ]


def fitted_run(fit: Fit) -> Run:
    return simulate(fit.scenario.replace(horizon=fit.data.day[-1]))


def beside_the_truth(fit: Fit, truth: Run) -> list[Chart]:
    """The fitted and the true epidemic, in what is not counted and in what is."""
    day, runs = fit.data.day, {"Fit": fitted_run(fit), "Truth": truth}
    infected: list[Mark] = [Curve(day, 1 - run.at("S", day), name) for name, run in runs.items()]
    wards: list[Mark] = [
        Curve(day, fit.scenario.population * run.at("H", day), name) for name, run in runs.items()
    ]
    return [
        Chart("Not counted: infected so far", infected, y="% of people"),
        Chart("Counted: in wards", wards, y="People"),
    ]


def truth_table(fit: Fit, truth: Mapping[str, float], names: Iterable[str]) -> Html:
    """Some of the estimates, each beside its true value."""
    (quantity, *header), *rows = words.estimate_rows(fit)
    compared = {
        name: [label, words.amount(truth[name], estimate.unit), *rest]
        for (name, estimate), (label, *rest) in zip(fit.estimates.items(), rows)
    }
    return table([quantity, "Truth", *header], [compared[name] for name in names])


def plan_and_fit(fit: Fit, plan: Run) -> list[Item]:
    """The best plan for a fit, and what that fit says of the ICU and of infections."""
    return [
        f"The fit's worst error is **{max(fit.errors.values()):.1%}**. "
        f"Its best plan is **{strategy(plan)[0].lower()}**.",
        panel("lockdown", {"The best plan": plan}, y_range=(0, 1)),
        curve_chart(fit, "icu"),
        panel("I", {"In the fit": fitted_run(fit)}, y_range=(0, 0.04)),
    ]


def forecast(fit: Fit) -> list[Item]:
    """What a fit knows of Rₜ, and where it expects the wards to go."""
    Rt = fit.estimates["Rt"]
    return [
        f"On the last day seen, Rₜ is **{Rt.value:.2f}**, between {Rt.low:.2f} and {Rt.high:.2f}.",
        curve_chart(fit, "ward"),
        view.as_table(words.error_rows(fit)),
    ]
