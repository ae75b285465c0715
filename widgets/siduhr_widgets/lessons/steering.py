"""The charts and tables of the lesson on feedback."""

from collections.abc import Mapping, Sequence

import numpy as np

from siduhr_kernel import Run, rates
from siduhr_studies.feedback import Report, Steered, Trial

from ..charts.chart import Band, Chart, Curve, Level, Mark, Marker, Points, Span
from ..charts.formats import number
from ..charts.outcomes import scenario_of, total
from ..charts.panels import curve
from ..charts.style import BLUE, GREEN, GREY, QUANTITIES, RED
from ..charts.text import Html, table

FIXED, FEEDBACK, INFORMED = "Fixed plan", "Re-planned weekly", "Informed planner"
LOOKS = {FIXED: (RED, "dashed"), FEEDBACK: (BLUE, "solid"), INFORMED: (GREEN, "dotted")}
COLUMNS = ("Deaths", "Of them, for lack of a bed", "Cost of lost activity", "Total cost, J")
Runs = Mapping[str, Run]


def deaths(run: Run) -> float:
    return scenario_of(run).population * run.figures["final_dead"]


def without_a_bed(run: Run) -> float:
    """The people who die while they wait for an ICU bed."""
    scenario, excess = scenario_of(run), np.maximum(run["U"] - run["U_max"], 0)
    return scenario.population * rates(scenario).gamma_xd * total(run, excess)


def scores(runs: Mapping[str, Sequence[Run]]) -> Html:
    """Each planner's means over its runs."""
    rows = []
    for label, own in runs.items():
        figures = [(deaths(r), without_a_bed(r), r.cost_terms["econ"], r.cost) for r in own]
        dead, unserved, *costs = np.mean(figures, axis=0)
        rows.append([label, dead, number(round(unserved, -2)), *map(round, costs)])
    return table(["Planner", *COLUMNS], rows)


def race(runs: Runs, name: str) -> Chart:
    """One quantity under each planner, in that planner's colour."""
    first = next(iter(runs.values()))
    people = scenario_of(first).population if name in ("U", "D") else 1
    marks: list[Mark] = [
        Curve(run.time, people * run[name], label, color=LOOKS[label][0], style=LOOKS[label][1])
        for label, run in runs.items()
    ]
    if name == "U":
        marks.append(curve(first, "U_max", "Capacity", people, color=GREY, style="solid", width=1))
    y = {"lockdown": "% of contacts cut", "I": "% of people"}.get(name, "People")
    return Chart(QUANTITIES[name].label, marks, y=y)


def contest(runs: Runs, *names: str) -> list[Chart | Html]:
    """A chart of each named quantity under each planner, and the planners' scores."""
    charts = [race(runs, name) for name in names]
    return [*charts, scores({label: [run] for label, run in runs.items()})]


def planners(runs: Runs) -> list[Chart | Html]:
    """The lockdown, the infected, the ICU and the dead under each planner, and their scores."""
    return contest(runs, "lockdown", "I", "U", "D")


def r0_chart(steered: Steered, until: float) -> Chart:
    """The estimate of R₀ up to a day, within two standard deviations, and the truth."""
    known = [(d.day, d.r0, d.r0_spread) for d in steered.decisions if d.day <= until]
    day, r0, spread = np.transpose(known)
    marks: list[Mark] = [
        Curve(day, r0, "Estimate", color=BLUE),
        Band(day, r0 * np.exp(-2 * spread), r0 * np.exp(2 * spread), "95% band", color=BLUE),
        Level(scenario_of(steered.run).r0, "Truth, unseen", GREY, "solid"),
    ]
    return Chart("What R₀ seems to be", marks, y="R₀", x_range=window(until), y_range=(2.5, 4.5))


def window(today: float) -> tuple[float, float]:
    return 0, max(120, today + 60)


def desk(steered: Steered, week: int, delay: float) -> list[Chart]:
    """What the controller has seen, believes and intends in one week, beside the truth so far."""
    decision, run = steered.decisions[week], steered.run
    today, plan, people = decision.day, decision.plan, scenario_of(run).population
    past, now = run.time <= today, Marker(today, "Today")
    reports: list[Report] = [r for r in steered.reports if r.day <= today - delay]

    def story(name: str, scale: float, truth: str = "Truth, unseen") -> list[Mark]:
        return [
            Curve(run.time[past], scale * run[name][past], truth, color=GREY, style="solid"),
            Curve(
                today + plan.time, scale * plan[name], "Today's plan", color=BLUE, style="dashed"
            ),
            now,
        ]

    counts = Points([r.day for r in reports], [r.icu for r in reports], "Reports", color="U")
    icu = [*story("U", people), counts, curve(run, "U_max", "Capacity", people, width=1.5)]
    acted = [*story("lockdown", 1, "So far"), Span(today, today + 7, "This week's order", BLUE)]
    days = window(today)
    return [
        Chart(QUANTITIES["U"].label, icu, y="People", x_range=days, y_range=(0, 16_000)),
        r0_chart(steered, today),
        Chart(
            QUANTITIES["I"].label, story("I", 1), y="% of people", x_range=days, y_range=(0, 0.03)
        ),
        Chart(
            QUANTITIES["lockdown"].label, acted, y="% of contacts cut", x_range=days, y_range=(0, 1)
        ),
    ]


def tournament(trials: Sequence[Trial]) -> list[str | Chart | Html]:
    """A dot for each outbreak and planner, and the means so far."""
    runs: dict[str, list[Run]] = {
        FIXED: [trial.fixed for trial in trials],
        FEEDBACK: [trial.feedback for trial in trials],
        INFORMED: [trial.informed for trial in trials],
    }
    r0 = [trial.truth.r0 for trial in trials]
    floor = 50 * (min(trial.informed.cost for trial in trials) // 50)
    charts = [
        Chart(
            title,
            [Points(r0, list(map(of, own)), k, color=LOOKS[k][0]) for k, own in runs.items()],
            x="True R₀",
            y=y,
            x_range=(min(2.6, *r0) - 0.1, max(4.1, *r0) + 0.1),
            y_range=(low, None),
        )
        for title, y, of, low in (
            ("Total cost, J", "Days of total shutdown", lambda run: run.cost, floor),
            ("Deaths for lack of a bed", "People", without_a_bed, 0),
        )
    ]
    wins = sum(trial.feedback.cost < trial.fixed.cost for trial in trials)
    verdict = f"Re-planning beat the fixed plan in **{wins} of {len(trials)}** outbreaks."
    return [f"{verdict} The table gives the means.", *charts, scores(runs)]
