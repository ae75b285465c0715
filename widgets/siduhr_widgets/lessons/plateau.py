"""Experiments on a plateau of infections: holding it, getting on to it, and leaving it."""

import numpy as np

from siduhr_kernel import Policy, Run, Scenario, rates, simulate, sustainable_prevalence

from ..charts.chart import Chart, Curve, Level, Mark, Marker
from ..charts.outcomes import scenario_of
from ..charts.panels import curve, panel
from ..charts.style import PALE
from .thresholds import peak_and_end

OPENING = 80.0  # days
BEDS_FOR_ALL = 0.5


def plateau_levels(scenario: Scenario) -> dict[str, float]:
    """The steady I, H and U that keep the ICU just full."""
    r, beds = rates(scenario), float(np.asarray(scenario.icu_capacity))
    infected = sustainable_prevalence(beds, r)
    return {"I": infected, "H": r.gamma_ih * infected / (r.gamma_hr + r.gamma_hu), "U": beds}


def steady_law(plan: Run) -> Curve:
    """The lockdown that would hold infections steady, on each day of a plan."""
    law = np.maximum(1 - 1 / (scenario_of(plan).r0 * plan["S"]), 0)
    return Curve(plan.time, law, "1 − 1/(R₀S)", color="S", style="dashed")


def hold_steady(scenario: Scenario, level: float, days: int = 150) -> Run:
    """A run that starts with empty hospitals and keeps the infected share at one level."""
    day = np.arange(days + 1)
    S = 1 - level - rates(scenario).gamma * level * (day[:-1] + 0.5)  # at noon of each day
    policy = Policy(day, lockdown=1 - 1 / np.maximum(scenario.r0 * S, 1))
    return simulate(scenario.replace(horizon=days, initial_infected=level), policy)


def held_from(plan: Run, day: float) -> Run:
    """The plan up to a day, and steady infections after it, with beds for all to show the need."""
    scenario = scenario_of(plan)
    before, after = plan.policy.day[plan.policy.day < day], np.linspace(day, OPENING, 121)
    elapsed = (after[:-1] + after[1:]) / 2 - day
    S = plan.at("S", day) - rates(scenario).gamma * plan.at("I", day) * elapsed
    followed = plan.at("lockdown", (before + np.r_[before[1:], day]) / 2)
    lockdown = np.r_[followed, 1 - 1 / np.maximum(scenario.r0 * S, 1)]
    roomy = scenario.replace(horizon=OPENING, icu_capacity=BEDS_FOR_ALL)
    return simulate(roomy, Policy(np.r_[before, after], lockdown=lockdown))


def holding_charts(plan: Run, held: Run, day: float) -> list[Chart]:
    """I, H and U against their plateau levels, and the held lockdown beside the plan's."""
    levels, switch = plateau_levels(scenario_of(plan)), Marker(day, color="lockdown")
    shares: list[Mark] = [curve(held, name, scale=1 / level) for name, level in levels.items()]
    days = held.time
    lockdowns: list[Mark] = [
        Curve(days, plan.at("lockdown", days), "Optimal", color=PALE, style="solid"),
        Curve(days, held["lockdown"], "Held steady", color="lockdown", style="solid"),
    ]
    return [
        Chart(
            "Against the plateau",
            [*shares, Level(1), switch],
            y="% of the plateau's level",
            x_range=(10, OPENING),
            y_range=(0.8, 1.3),
        ),
        Chart(
            "Lockdown, δ",
            [*lockdowns, switch],
            y="% of contacts cut",
            x_range=(10, OPENING),
            y_range=(0.55, 0.9),
        ),
    ]


def landing(s_off: float, infected: float) -> float:
    """Where S ends if the lockdown that gives Rₜ = 1 at `s_off` is kept from there on."""
    return float(peak_and_end(1 / s_off, s_off, infected)[1])


def landing_chart(plan: Run, s_off: float) -> Chart:
    """The end of the plateau in the S–I plane: easing stops at `s_off`, beside the plan's path."""
    scenario = scenario_of(plan)
    infected = plateau_levels(scenario)["I"]
    S = np.linspace(s_off, landing(s_off, infected), 100)
    I = infected + s_off - S + s_off * np.log(S / s_off)
    late = plan["S"] < 0.6
    marks: list[Mark] = [
        Curve(plan["S"][late], plan["I"][late], "Optimal plan", color=PALE, style="solid"),
        Curve(np.r_[0.6, S], np.r_[infected, I], "Easing stops", color="I", style="solid"),
        Marker(1 / scenario.r0, "Herd threshold, S*", "S"),
    ]
    return Chart(
        "Leaving the plateau",
        marks,
        x="% susceptible",
        y="% infected",
        x_range=(0.2, 0.6),
        y_range=(0, 0.016),
    )


def law_chart(plan: Run) -> Chart:
    """The plan's lockdown, with the one that would hold infections steady laid over it."""
    return panel("lockdown", {"Optimal": plan}, marks=[steady_law(plan)], y_range=(0, 1))
