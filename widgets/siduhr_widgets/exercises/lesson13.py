"""Checks for lesson 13, on what hospital counts really count."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_studies.data import simulated_outbreak

from ..charts.chart import Chart, Curve, Mark
from ..lessons.hospital_counts import deaths_chart, known, true_counts
from . import require, require_close

WEEK = np.array([150.0, 120, 110, 100, 100, 70, 50])  # a weekly rhythm around 100


def check_admissions(answer: Callable[..., Any]) -> Chart:
    steady = np.asarray(answer(np.full(6, 300.0), 15.0), float)
    require(
        steady.shape == (5,), "Six daily counts have five days between them: return five values."
    )
    require(
        steady.any(),
        "A ward that stays at 300 patients still admits people, to replace those who leave.",
    )
    advice = "Each day the share 1/stay of the patients leaves, and must be replaced."
    require_close(steady, np.full(5, 20), "For a steady 300 who stay 15 days, your answer", advice)
    for stay in (4.0, 12.0):
        arrivals, patients = np.array([10.0, 40, 90, 60, 0, 0, 25]), [80.0]
        for new in arrivals:
            patients.append(patients[-1] * (1 - 1 / stay) + new)
        advice = "Add the change in the count to the departures, which come from the earlier count."
        got = answer(np.array(patients), stay)
        require_close(got, arrivals, "For a changing ward, your answer", advice, atol=1e-6)
    wards = {
        "From the reported counts": simulated_outbreak().ward,
        "From the true ones": true_counts("H"),
    }
    marks: list[Mark] = [
        Curve(*known(np.asarray(answer(ward, 15.0), float)), label) for label, ward in wards.items()
    ]
    return Chart("Your admissions, for the simulated ward", marks, y="People a day")


def check_weekly_mean(answer: Callable[..., Any]) -> Chart:
    def inner(daily: Any) -> Any:
        got = np.asarray(answer(daily), float)
        require(got.shape == daily.shape, "Return one value for each day, with NaN at the ends.")
        return got[6:-3]

    rhythm, ramp = np.tile(WEEK, 4), 10.0 * np.arange(28)
    flat = inner(rhythm)
    require(np.ptp(flat) < 1e-6, "A weekly rhythm still shows: average over exactly seven days.")
    require_close(flat[0], 100, "For 700 deaths a week, your mean", "Divide the sum by seven.")
    advice = "Your mean is shifted in time: take three days before, the day itself and three after."
    require_close(inner(ramp), ramp[6:-3], "On a steady rise, your mean", advice)
    require(
        np.isnan(np.asarray(answer(rhythm), float)[[0, 1, 2, -3, -2, -1]]).all(),
        "The first and last three days have no full week around them. Give them NaN: counting "
        "the missing days as zero would show a fall that never happened.",
    )
    require(inner(-rhythm).max() < 0, "Keep negative counts: they cancel an earlier overcount.")
    mean = np.asarray(answer(np.diff(simulated_outbreak().deaths)), float)
    return deaths_chart(np.r_[np.nan, mean], "Your weekly mean")
