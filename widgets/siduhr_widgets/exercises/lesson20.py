"""Checks for lesson 20, ages."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siduhr_kernel import Scenario
from siduhr_studies.ages import FRANCE, AgeEpidemic

from ..charts.chart import Chart, Curve, Mark
from ..charts.text import Html, table
from ..lessons.by_age import COLORS
from . import Wrong, require, require_close

SURVEYS = [
    (np.array([[10.0, 1], [5, 4]]), np.array([0.75, 0.25])),
    (np.array([[9.0, 6, 0.2], [2, 8, 1], [1.5, 4, 3]]), np.array([0.2, 0.5, 0.3])),
]


def vaccinating(r_t: Callable[..., Any]) -> Chart:
    """The student's Rₜ in France, as more and more doses go to one group."""
    K, doses = AgeEpidemic(Scenario(), FRANCE).next_generation, np.linspace(0, 0.2, 21)
    marks: list[Mark] = []
    for name, color, group in zip(FRANCE.names, COLORS, np.eye(3) / FRANCE.sizes):
        values = [np.real(r_t(K.copy(), 1 - dose * group, np.zeros(3))) for dose in doses]
        marks.append(Curve(doses, values, f"All to {name}", color=color))
    title = "Your Rₜ, by who gets the vaccine"
    return Chart(title, marks, x="% of the population made immune", y="New cases per case")


def check_reciprocal(answer: Callable[..., Any]) -> tuple[str, Html]:
    for reported, sizes in SURVEYS:
        contacts = np.asarray(answer(reported.copy(), sizes.copy()), dtype=float)
        require(contacts.shape == reported.shape, "Return a matrix of the same shape.")
        require(
            not np.allclose(contacts, contacts.T),
            "Your matrix is symmetric, but groups of different sizes cannot have that. "
            "Balance the total meetings, and then go back to contacts per person.",
        )
        meetings, before = sizes[:, None] * contacts, sizes[:, None] * reported
        require(
            np.allclose(meetings, meetings.T),
            "In your matrix two groups still disagree on how often they meet. "
            "A row belongs to the person who reports, so weight each row by its group's size.",
        )
        require_close(
            meetings + meetings.T,
            before + before.T,
            "The sum of the two counts of meetings",
            "Replace both counts by their mean, which leaves that sum as it was.",
        )
    rows = [
        [name.capitalize(), *(f"{old:.1f} → {new:.1f}" for old, new in zip(*both))]
        for name, *both in zip(FRANCE.names, reported, contacts)
    ]
    header = ["", *(f"Meets {name}" for name in FRANCE.names)]
    return "A made-up survey, before and after your repair:", table(header, rows)


def check_r_t(answer: Callable[..., Any]) -> Chart | None:
    K, everybody, free = np.array([[2.0, 1.5], [0.5, 1.0]]), np.ones(2), np.zeros(2)
    cases = [
        (
            "With everybody susceptible and free",
            (everybody, free),
            2.5,
            "Take the largest eigenvalue: a mean or a sum of entries does not give it.",
        ),
        (
            "With one lockdown of 40% for all",
            (everybody, np.full(2, 0.4)),
            0.6 * 2.5,
            "Equal lockdowns must scale every contact by 1 − δ, once.",
        ),
        (
            "With the first group all immune",
            (np.array([0.0, 1.0]), free),
            1.0,
            "Scale each row by its own group's susceptible share.",
        ),
        (
            "With only the first group locked down, in full",
            (everybody, np.array([1.0, 0.0])),
            (1 + np.sqrt(1.75)) / 2,
            "A contact between two groups is cut by the mean of their two lockdowns.",
        ),
    ]
    for case, (susceptible, lockdown), wanted, advice in cases:
        got = np.real(answer(K.copy(), susceptible.copy(), lockdown.copy()))
        smaller = (susceptible * (1 - lockdown)) @ np.diag(K) - wanted  # the two sum to the trace
        require(
            np.ndim(got) or not np.isclose(got, smaller),
            f"{case}, you return the smaller eigenvalue. They come unsorted: take the largest.",
        )
        require_close(got, wanted, f"{case}, your answer", advice)
    try:
        return vaccinating(answer)
    except Wrong:  # an answer written for two groups passes, but cannot draw France's three
        return None
