"""A patient's way through the hospital, with and without an ICU bed, as a picture."""

from ..charts.style import color_of
from ..charts.text import Html

WIDTH, HEIGHT = 104, 46  # of a box
# The top left corner, the two lines of text, and the quantity that gives the colour.
BOXES = [
    (2, 2, "infected", "I", "I"),
    (138, 2, "hospital ward", "H", "H"),
    (70, 106, "in a bed", "U − E", "U"),
    (206, 106, "no bed", "E", "U"),
    (2, 206, "recovered", "R", "R"),
    (206, 206, "dead", "D", "D"),
]
ARROWS = ["M108 25H134", "M190 50V76", "M30 50V202", "M150 50L48 66V202"]
ARROWS += ["M100 154L84 202", "M150 154L222 202", "M258 154V202"]


def box(x: int, y: int, words: str, symbol: str, quantity: str) -> str:
    color, middle = color_of(quantity), x + WIDTH // 2
    return (
        f'<rect x="{x}" y="{y}" width="{WIDTH}" height="{HEIGHT}" rx="8" fill="{color}" '
        f'fill-opacity="0.18" stroke="{color}" stroke-width="2"/>'
        f'<text x="{middle}" y="{y + 20}" font-size="16" font-weight="600">{symbol}</text>'
        f'<text x="{middle}" y="{y + 37}" font-size="13">{words}</text>'
    )


def icu_diagram() -> Html:
    """From infection to the ward and the ICU, where only patients in a bed can recover."""
    plain = "Flow diagram: infected → ward → ICU. In a bed: recover or die. With no bed: die."
    parts = [
        '<marker id="icu-tip" refX="7" refY="3.5" markerWidth="7" markerHeight="7" orient="auto">'
        '<path d="M0 0L7 3.5L0 7z"/></marker>',
        '<rect x="62" y="80" width="256" height="82" rx="12" fill-opacity="0.07"/>',
        '<text x="190" y="98" font-size="13">need intensive care, U</text>',
        *(box(*each) for each in BOXES),
        *(
            f'<path d="{path}" fill="none" stroke="currentColor" stroke-width="1.3" '
            'marker-end="url(#icu-tip)"/>'
            for path in ARROWS
        ),
    ]
    return Html(
        f'<svg viewBox="0 0 320 254" role="img" aria-label="{plain}" fill="currentColor" '
        'text-anchor="middle" style="display:block;width:100%;max-width:380px;height:auto;'
        'margin:0 auto 16px;font-family:var(--jp-ui-font-family,sans-serif)">'
        f"{''.join(parts)}</svg>",
        plain,
    )
