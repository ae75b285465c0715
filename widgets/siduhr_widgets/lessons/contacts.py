"""Lesson 20's picture and table of who meets whom."""

from html import escape
from itertools import permutations

import numpy as np

from siduhr_studies.ages import AgeGroups

from ..charts.formats import number, percent
from ..charts.text import Html, table
from .by_age import COLORS

CENTRES = (62 + 62j, 338 + 62j, 200 + 238j)  # points of the drawing are complex numbers, x + iy
RADIUS = 58


def text(at: complex, words: str, weight: int = 400) -> str:
    return (
        f'<text x="{at.real:.0f}" y="{at.imag + 5:.0f}" font-weight="{weight}">'
        f"{escape(words)}</text>"
    )


def arrow(start: complex, end: complex, contacts: float, color: str) -> str:
    """From one circle to another, to one side of the arrow back. More contacts make it wider."""
    along = (end - start) / abs(end - start)
    side, half = -1j * along, 0.6 + 0.8 * contacts
    tail, tip = start + (RADIUS + 3) * along + 12 * side, end - (RADIUS + 3) * along + 12 * side
    edge = [(tail, half), (tip - 13 * along, half), (tip - 13 * along, half + 5)]
    outline = [*(at + w * side for at, w in edge), tip, *(at - w * side for at, w in edge[::-1])]
    points = " ".join(f"{at.real:.1f},{at.imag:.1f}" for at in outline)
    label = text((tail + tip) / 2 + 20 * side, f"{contacts:.1f}", 600)
    return f'<polygon points="{points}" fill="{color}"/>{label}'


def contact_diagram(groups: AgeGroups) -> Html:
    """Three groups as circles, with an arrow for each entry of the contact matrix between them."""
    C = groups.contacts
    parts = [
        arrow(CENTRES[a], CENTRES[b], C[a, b], COLORS[a]) for a, b in permutations(range(3), 2)
    ]
    for name, at, color, own in zip(groups.names, CENTRES, COLORS, np.diag(C)):
        parts += [
            f'<circle cx="{at.real}" cy="{at.imag}" r="{RADIUS}" fill="{color}" '
            f'fill-opacity="0.15" stroke="{color}" stroke-width="2"/>',
            text(at - 20j, name.capitalize(), 700),
            text(at + 2j, f"{own:.1f} of their"),
            text(at + 20j, "own group"),
        ]
    title = "People met by one person in a day"
    return Html(
        f'<div class="siduhr-title" style="text-align:center">{title}</div>'
        f'<svg viewBox="0 0 400 300" role="img" aria-label="{title}" fill="currentColor" '
        'font-size="15" text-anchor="middle" style="display:block;margin:auto;max-width:420px">'
        f"{''.join(parts)}</svg>",
        title,
    )


def group_table(groups: AgeGroups) -> Html:
    """Each group's share, its row of the contact matrix, and its risks against the mean."""
    risks = np.transpose([groups.relative("icu"), groups.relative("death")])
    meets = [f"Meets {name}" for name in groups.names]
    rows = [
        [name.capitalize(), percent(share, 2), *(f"{c:.1f}" for c in row)]
        + [f"× {number(times, 2)}" for times in risk]
        for name, share, row, risk in zip(groups.names, groups.sizes, groups.contacts, risks)
    ]
    return table(["", "Share", *meets, "ICU risk", "Risk of death"], rows)
