"""The phases of a lockdown, read off a run. A run may have all four, or fewer, or none."""

import numpy as np
from numpy.typing import NDArray

from siduhr_kernel import Run
from siduhr_kernel.problem import Array

from ..charts.chart import Curve, Span
from ..charts.formats import percent
from ..charts.outcomes import strategy
from ..charts.style import BLUE, GREEN, ORANGE, RED
from ..charts.text import Html, paragraph, table

COLORS = {"Brake": RED, "Drain": ORANGE, "Plateau": BLUE, "Release": GREEN}
FULL = 0.01  # the ICU is just full while its load is this close to 1
SHORTEST_PLATEAU = 14  # days; an overflowing ICU passes through "just full" faster than this
SHORTEST_PHASE = 1  # days
NO_LOCKDOWN = 0.02

Phases = dict[str, tuple[float, float]]


def longest_stretch(time: Array, holds: NDArray[np.bool_]) -> tuple[float, float]:
    """The first and last time of the longest unbroken stretch where a condition holds, or 0, 0."""
    edges = np.flatnonzero(np.diff(np.r_[0, holds, 0]))
    stretches = [(float(time[i]), float(time[j - 1])) for i, j in edges.reshape(-1, 2)]
    return max(stretches, key=lambda ends: ends[1] - ends[0], default=(0.0, 0.0))


def find_phases(run: Run) -> Phases:
    """The first and last day of each phase that the run has, in order.

    The brake lasts until infections first fall, and the plateau while the ICU stays just full.
    The drain lies between them, and the release follows. With no plateau, the brake leads to the
    release or, under suppression, to a drain that lasts for as long as infections fall.
    """
    if run["lockdown"].max() < NO_LOCKDOWN:
        return {}
    t, end = run.time, float(run.time[-1])
    falling = np.flatnonzero(np.diff(run["I"]) < 0)
    peak = float(t[falling[0]]) if falling.size else end
    fills, empties = longest_stretch(t, abs(run["U"] / run["U_max"] - 1) < FULL)
    if empties - fills >= SHORTEST_PLATEAU:
        peak = min(peak, fills)
        later = {"Drain": (peak, fills), "Plateau": (fills, empties), "Release": (empties, end)}
    elif strategy(run)[0] == "Suppression":
        later = {"Drain": (peak, float(t[np.argmin(np.where(t >= peak, run["I"], np.inf))]))}
    else:
        later = {"Release": (peak, end)}
    phases = {"Brake": (0.0, peak)} | later
    return {name: (a, b) for name, (a, b) in phases.items() if b - a >= SHORTEST_PHASE}


def shading(run: Run, until: float = np.inf, legend: bool = True) -> list[Span]:
    """The phases as shaded stretches of a time axis, up to a day."""
    return [
        Span(start, min(end, until), name if legend else "", COLORS[name])
        for name, (start, end) in find_phases(run).items()
        if start < until
    ]


def phase_paths(run: Run) -> list[Curve]:
    """The run's path through the S–I plane, in one coloured piece for each phase."""
    pieces = []
    for name, (start, end) in find_phases(run).items():
        days = np.linspace(start, end, 150)
        S, I = run.at("S", days), run.at("I", days)
        pieces.append(Curve(S, I, name, color=COLORS[name], style="solid", width=4))
    return pieces


def phase_table(run: Run) -> list[Html]:
    """Each phase's days and its range of lockdown, and a note on any phase that is missing."""
    phases, rows = find_phases(run), []
    for name, (start, end) in phases.items():
        cut = run["lockdown"][(start <= run.time) & (run.time <= end)].round(2)
        rows.append(
            [name, f"{start:.0f} to {end:.0f}", f"{percent(cut.min())} to {percent(cut.max())}"]
        )
    if not rows:
        return [paragraph("This plan has no lockdown, and so no phases.")]
    missing = " and no ".join(name.lower() for name in COLORS if name not in phases)
    note = [paragraph(f"This plan has no {missing}.")] if missing else []
    return [table(["Phase", "Days", "Contacts cut"], rows), *note]
