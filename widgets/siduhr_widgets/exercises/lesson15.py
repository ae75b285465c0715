"""Checks for lesson 15, chance."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, simulate, solve
from siduhr_kernel import rates as rates_of
from siduhr_studies.chance import ensemble

from ..charts.chart import Band, Chart, Curve, Mark, Marker
from ..charts.panels import curve
from ..charts.style import PALE
from . import require, require_close

DRAWS = 4000


def pair(answer: Any, parts: str) -> Any:
    require(np.shape(answer) == (2,), f"Return two numbers: {parts}.")
    return answer


def exact_epidemics(next_event: Callable[..., Any]) -> Chart:
    """Ten outbreaks in a village, event by event."""
    people, generator = 200, np.random.default_rng(0)
    village = Scenario(initial_infected=1 / people, lockdown=0, horizon=80)
    r = rates_of(village)
    marks: list[Mark] = []
    for run in range(10):
        s, i, times, infected = people - 1, 1, [0.0], [1]
        while i:
            wait, event = next_event(np.array([r.beta * s * i / people, r.gamma * i]), generator)
            s, i = (s, i - 1) if event else (s - 1, i + 1)
            times.append(times[-1] + wait)
            infected.append(i)
        stairs = np.repeat(times, 2)[1:], np.repeat(infected, 2)[:-1]
        marks.append(Curve(*stairs, "" if run else "Your runs", color=PALE, style="solid", width=1))
    marks.append(curve(simulate(village), "I", "ODE", people))
    title = "Ten villages of 200, simulated with your function"
    return Chart(title, marks, y="People infected", x_range=(0, village.horizon))


def risk_by_beds(overflow_risk: Callable[..., Any]) -> Chart:
    """The risk in the lesson's city under the optimal plan, for each size of its ICU."""
    need = ensemble(Scenario(population=1e6), solve(Scenario()).policy, runs=200)["U"]
    beds = np.arange(180, 231)
    risk, error = np.transpose([overflow_risk(need.copy(), int(size)) for size in beds])
    marks: list[Mark] = [
        Curve(beds, risk, "Your estimate", color="U"),
        Band(beds, risk - 2 * error, risk + 2 * error, "Two standard errors", color="U"),
        Marker(200, "The city's beds"),
    ]
    title = "Runs of the city whose need ever passes a level"
    return Chart(title, marks, x="Patients", y="% of runs", y_range=(0, 1))


def check_next_event(answer: Callable[..., Any]) -> Chart:
    generator = np.random.default_rng(0)
    for rates in (np.array([3.0, 1.0]), np.array([0.02, 0.0, 0.1, 0.08])):
        draws = [answer(rates.copy(), generator) for _ in range(DRAWS)]
        waits, events = np.transpose([pair(draw, "the wait, then the event") for draw in draws])
        require(
            np.isin(events, np.flatnonzero(rates)).all(),
            "The second number must be the position, from 0, of an event whose rate is not zero.",
        )
        require_close(
            waits.mean(),
            1 / rates.sum(),
            f"With the rates {rates.tolist()}, your mean wait",
            "All the events compete, so the mean wait is one over the total rate.",
            rtol=0.08,
        )
        require(
            abs(waits.std() / waits.mean() - 1) < 0.12,
            "Your waits have the right mean but the wrong spread. Draw them from an exponential.",
        )
        require_close(
            np.bincount(events.astype(int), minlength=len(rates)) / DRAWS,
            rates / rates.sum(),
            f"With the rates {rates.tolist()}, the share of the draws that an event gets",
            "Pick each event at random, in proportion to its rate.",
            atol=0.04,
        )
    return exact_epidemics(answer)


def check_overflow_risk(answer: Callable[..., Any]) -> Chart:
    parts = "the chance, then its standard error"
    just_full = np.full((30, 8), 20)
    require(
        pair(answer(just_full, 20), parts)[0] == 0,
        "An ICU that is exactly full does not overflow: count only a need above the beds.",
    )
    for days, runs, bad in ((50, 200, 60), (300, 100, 90)):
        need = np.full((days, runs), 15)
        need[np.arange(bad) % 7, np.arange(bad)] = 23  # each on one day only
        chance, error = pair(answer(need, 20), parts)
        p = bad / runs
        what = f"When {bad} of {runs} runs overflow, each for a day, your"
        advice = "Ask of each run, a column, whether it overflows on any day."
        require_close(chance, p, f"{what} chance", advice)
        advice = "Use √(p(1 − p)/M), where M is the number of runs."
        require_close(error, np.sqrt(p * (1 - p) / runs), f"{what} error", advice, rtol=0.02)
    return risk_by_beds(answer)
