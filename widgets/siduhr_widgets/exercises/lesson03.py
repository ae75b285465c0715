"""Checks for lesson 3, the ICU."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario, rates

from . import require, require_close


def check_icu_flows(answer: Callable[..., Any]) -> None:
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


def check_unserved_deaths(answer: Callable[..., Any]) -> None:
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
