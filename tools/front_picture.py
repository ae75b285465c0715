"""Draws the front page's picture of the benchmark's optimum again.

python tools/front_picture.py
"""

import numpy as np

from siduhr_kernel import Run, Scenario, simulate, solve
from siduhr_widgets.charts.style import PALE, QUANTITIES
from siduhr_widgets.serving.hosting import SHARE

PICTURE = SHARE / "voila" / "templates" / "siduhr" / "optimum.html"
DAYS = np.r_[0:80:2, 80:701:10]
LEFT, RIGHT, TOP, BOTTOM = 6, 394, 30, 150


def line(run: Run, name: str, top: float, color: str = "", width: float = 3) -> str:
    x, y = LEFT + DAYS / 700 * (RIGHT - LEFT), BOTTOM - run.at(name, DAYS) / top * (BOTTOM - TOP)
    points = " ".join(f"{a:.0f},{b:.0f}" for a, b in zip(x, y))
    look = f'fill="none" stroke="{color or QUANTITIES[name].color}" stroke-width="{width}"'
    return f'<polyline {look} points="{points}"/>'


def panel(title: str, *parts: str) -> str:
    return (
        f'<svg viewBox="0 0 400 175" role="img" aria-label="{title}">'
        f'<text x="{LEFT}" y="16" font-weight="600">{title}</text>{"".join(parts)}'
        f'<path d="M{LEFT} {BOTTOM}H{RIGHT}" stroke="{PALE}"/><text x="{LEFT}" y="168">Day 0</text>'
        f'<text x="{RIGHT}" y="168" text-anchor="end">Day 700</text></svg>'
    )


def picture() -> str:
    best, unchecked = solve(), simulate(Scenario(lockdown=0))
    top = unchecked["U"].max()
    beds = [line(unchecked, "U", top, PALE, 2), line(best, "U_max", top, width=1)]
    beds += [line(best, "U", top), '<text x="34" y="44">if nobody acts</text>']
    beds += [f'<text x="{RIGHT}" y="82" text-anchor="end">all the beds</text>']
    return (
        "{#- Made by tools/front_picture.py. -#}\n<figure>\n"
        f"{panel('The best lockdown, day by day', line(best, 'lockdown', 1))}\n"
        f"{panel('Patients who need intensive care', *beds)}\n"
        "<figcaption>The model's answer for France in March 2020: brake hard, then ease off just "
        "fast enough to keep the beds full.</figcaption>\n</figure>\n"
    )


if __name__ == "__main__":
    PICTURE.write_text(picture(), "utf-8")
