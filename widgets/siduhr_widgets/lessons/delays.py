"""Lesson 13's figures of how a stock lags behind the flow that fills it."""

from collections.abc import Iterable

import numpy as np

from siduhr_kernel import rates, simulate
from siduhr_kernel.problem import Array
from siduhr_studies.data import SIMULATED_TRUTH

from ..charts.chart import Chart, Curve, Mark, Marker
from ..charts.style import GREEN
from ..charts.text import Html, table

COLORS = ("I", "S", "H", "U", "D")  # of the chain's curves, in order


def chain(lockdown: float) -> tuple[Array, dict[str, Array]]:
    """The times, and the simulated outbreak's curves from infection to death."""
    run = simulate(SIMULATED_TRUTH.replace(lockdown=lockdown, icu_capacity=0.01))  # beds for all
    return run.time, {
        "New infections": -np.gradient(run["S"], run.time),
        "Admissions": rates(SIMULATED_TRUTH).gamma_ih * run["I"],
        "In a ward": run["H"],
        "In the ICU": run["U"],
        "Deaths a day": np.gradient(run["D"], run.time),
    }


def peak_days(lockdown: float) -> dict[str, float]:
    time, curves = chain(lockdown)
    return {name: float(time[y.argmax()]) for name, y in curves.items()}


def chain_figure(lockdown: float) -> tuple[str, Chart]:
    """The chain's curves, each scaled to its own peak."""
    time, curves = chain(lockdown)
    marks: list[Mark] = [
        Curve(time, y / y.max(), name, color=color)
        for (name, y), color in zip(curves.items(), COLORS)
    ]
    infections, _, wards, icu, _ = (time[y.argmax()] for y in curves.values())
    return (
        f"The wards peak **{wards - infections:.0f} days** after new infections, "
        f"and the ICU **{icu - infections:.0f} days** after.",
        Chart("From infection to death (simulated)", marks, y="% of its peak"),
    )


def delay_table(lockdowns: Iterable[float]) -> Html:
    """For each lockdown, the days from the peak of infections to those of the wards and the ICU."""
    rows = []
    for lockdown in lockdowns:
        infections, _, wards, icu, _ = peak_days(lockdown).values()
        rows.append([f"{lockdown:.0%}", *(f"{top - infections:.0f} days" for top in (wards, icu))])
    return table(["Contacts cut", "Delay of the wards' peak", "Delay of the ICU's peak"], rows)


def ward_figure(
    day: Array, admitted: Array, patients: Array, stay: float
) -> tuple[str, Chart, Chart]:
    """A ward's patients, and the flows in and out of it."""
    fullest = Marker(day[patients.argmax()], "Ward at its fullest")
    stock: list[Mark] = [Curve(day, patients, "Patients, H", color="H"), fullest]
    flows: list[Mark] = [
        Curve(day, admitted, "Admitted", color="S"),
        Curve(day, patients / stay, "Leaving", color=GREEN),
        fullest,
    ]
    return (
        f"The ward is fullest on **day {fullest.x:.1f}**, "
        f"with **{round(patients.max(), -2):,.0f}** patients.",
        Chart("The stock", stock, y="People", x_range=(0, 80), y_range=(0, 12000)),
        Chart("The flows", flows, y="People a day", x_range=(0, 80)),
    )
