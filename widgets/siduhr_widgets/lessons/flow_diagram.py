"""The model's compartments and the flows between them, as a picture that follows the theme."""

import math

from ..charts.style import QUANTITIES, color_of
from ..charts.text import Html

Point = tuple[float, float]

WIDTH, HEIGHT = 380, 490  # upright, so that a phone shows the labels at nearly full size
HALF_WIDTH, HALF_HEIGHT = 56, 27  # of a box
INK = "currentColor"
BOXES: dict[str, tuple[Point, str]] = {
    "S": ((70, 38), "susceptible"),
    "I_minus": ((70, 143), "infected, hidden"),
    "R_minus": ((310, 143), "immune, hidden"),
    "I_plus": ((190, 248), "infected, isolated"),
    "H": ((70, 353), "hospital ward"),
    "R_plus": ((310, 353), "immune, known"),
    "U": ((70, 458), "intensive care"),
    "D": ((310, 458), "dead"),
}
# From, to, the rate per person with _ before a subscript, its label's place, and any lever on it.
ARROWS: list[tuple[str, str, str, Point, str]] = [
    ("S", "I_minus", "(1 − δ) β I⁻", (134, 95), "lockdown"),
    ("I_minus", "R_minus", "γ_IR", (190, 131), ""),
    ("I_minus", "I_plus", "λ_v", (160, 200), "virologic"),
    ("I_minus", "H", "γ_IH", (50, 252), ""),
    ("R_minus", "R_plus", "λ_i", (327, 252), "immunity"),
    ("I_plus", "H", "γ_IH", (112, 293), ""),
    ("I_plus", "R_plus", "γ_IR", (267, 293), ""),
    ("H", "R_plus", "γ_HR", (190, 341), ""),
    ("H", "U", "γ_HU", (47, 408), ""),
    ("U", "R_plus", "γ_UR", (172, 395), ""),
    ("U", "D", "γ_UD", (200, 446), ""),
]


def label(text: str, at: Point, size: float, bold: bool = False) -> str:
    main, _, subscript = text.partition("_")
    lowered = f'<tspan dy="4" font-size="12">{subscript}</tspan>' if subscript else ""
    weight = ' font-weight="600"' if bold else ""
    return f'<text x="{at[0]}" y="{at[1]}" font-size="{size}"{weight}>{main}{lowered}</text>'


def box(name: str) -> str:
    (x, y), words = BOXES[name]
    color = color_of(name)
    return (
        f'<rect x="{x - HALF_WIDTH}" y="{y - HALF_HEIGHT}" width="{2 * HALF_WIDTH}" '
        f'height="{2 * HALF_HEIGHT}" rx="8" fill="{color}" fill-opacity="0.18" '
        f'stroke="{color}" stroke-width="2"/>'
        + label(QUANTITIES[name].symbol, (x, y - 2), 20, bold=True)
        + label(words, (x, y + 17), 12)
    )


def arrow(source: str, target: str, lever: str) -> str:
    """An arrow along the line between two boxes' centres, stopping just short of each box."""
    (x, y), (x_end, y_end) = BOXES[source][0], BOXES[target][0]
    dx, dy = x_end - x, y_end - y
    length = math.hypot(dx, dy)
    start = length / max(abs(dx) / (HALF_WIDTH + 3), abs(dy) / (HALF_HEIGHT + 3))
    tip = length - start
    color, width, barb = (color_of(lever), 4, 7) if lever else (INK, 1.5, 4.5)
    return (
        f'<g transform="translate({x} {y}) rotate({math.degrees(math.atan2(dy, dx)):.1f})">'
        f'<path d="M{start:.0f} 0H{tip - 10:.0f}" stroke="{color}" stroke-width="{width}"/>'
        f'<path d="M{tip:.0f} 0l-11 {barb}v{-2 * barb}z" fill="{color}"/></g>'
    )


def flow_diagram() -> Html:
    """The eight compartments, with the rate per person on each arrow and the levers in colour."""
    flows = ", ".join(
        f"{QUANTITIES[source].symbol} → {QUANTITIES[target].symbol}"
        for source, target, *_ in ARROWS
    )
    plain = f"Flow diagram: {flows}"
    parts = [
        f'<rect x="2" y="2" width="{WIDTH - 4}" height="178" rx="12" fill-opacity="0.07"/>',
        label("Status unknown:", (280, 36), 14, bold=True),
        label("lockdown applies to all", (280, 55), 14),
        *(box(name) for name in BOXES),
    ]
    for source, target, rate, at, lever in ARROWS:
        parts += [arrow(source, target, lever), label(rate, at, 17, bold=bool(lever))]
    return Html(
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{plain}" fill="{INK}" '
        'text-anchor="middle" style="display:block;width:100%;max-width:480px;height:auto;'
        'margin:0 auto 16px;font-family:var(--jp-ui-font-family,sans-serif)">'
        f"{''.join(parts)}</svg>",
        plain,
    )
