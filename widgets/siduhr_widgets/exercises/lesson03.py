"""Checks for lesson 3, the ICU."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, rates, simulate

from ..charts.chart import Chart, Curve, Marker
from . import require, require_close


def check_icu_flows(answer: Callable[..., Any]) -> Chart:
    for beds, scenario in ((100.0, Scenario()), (40.0, Scenario(p_death=0.4, overflow_factor=5))):
        r = rates(scenario)
        half, full, over = (answer(load * beds, beds, r) for load in (0.5, 1, 1.5))
        require(np.shape(half) == (2,), "Return two numbers: the daily recoveries and deaths.")
        for flows, patients in ((half, beds / 2), (full, beds)):
            require_close(
                flows,
                (r.gamma_ur * patients, r.gamma_ud * patients),
                f"With {patients:g} patients and {beds:g} beds, the flow",
                "Everybody has a bed, so the number without one is zero, never negative.",
            )
        crowded = f"With {1.5 * beds:g} patients and {beds:g} beds, the daily number of"
        require_close(
            over[0], full[0], f"{crowded} recoveries", "Only patients in a bed can recover."
        )
        require_close(
            over[1],
            full[1] + r.gamma_xd * beds / 2,
            f"{crowded} deaths",
            "Count each patient once: at the low rate in a bed, or at the high rate without one.",
        )
    need = np.linspace(10, 120, 111)
    recoveries, deaths = np.transpose([answer(U, 100.0, rates(Scenario())) for U in need.tolist()])
    return Chart(
        "Your flows, for an ICU with 100 beds",
        [
            Curve(need, recoveries, "Recoveries", color="R"),
            Curve(need, deaths, "Deaths", color="D"),
            Marker(100, "Capacity"),
        ],
        x="People who need intensive care",
        y="People a day",
    )


def check_unserved_deaths(answer: Callable[..., Any]) -> Chart:
    even = np.linspace(0, 10, 201)
    uneven = 10 * np.linspace(0, 1, 401) ** 2
    require_close(
        answer(even, np.full_like(even, 60), 100.0, 2.0),
        0,
        "With 60 patients in 100 beds throughout, the total",
        "Nobody lacks a bed, and empty beds bring nobody back.",
        atol=1e-9,
    )
    require_close(
        answer(even, np.full_like(even, 103), 100.0, 2.0),
        60,
        "With 3 patients too many for 10 days, at a rate of 2 a day, the total",
        "Multiply the excess by the rate, and integrate over time: the points are not a day apart.",
        rtol=0.02,
    )
    require_close(
        answer(uneven, 20 * uneven, 100.0, 0.5),
        125,
        "With a load that climbs past the capacity, the total",
        "Take the excess at each time, and allow for time steps of different lengths.",
        rtol=0.02,
    )
    scenario = Scenario(horizon=100).without_intervention()
    run, days, rate = simulate(scenario), np.linspace(0, 100, 401), rates(scenario).gamma_xd
    U, beds = scenario.population * run.at("U", days), scenario.population * run["U_max"][0]
    ends = range(4, len(days), 4)
    so_far = [answer(days[: end + 1], U[: end + 1], beds, rate) for end in ends]
    return Chart(
        "Deaths in the unchecked epidemic",
        [
            Curve(days, scenario.population * run.at("D", days), "All", color="D"),
            Curve(days[ends], so_far, "Without a bed, by your function", color="U"),
        ],
        y="People",
    )
