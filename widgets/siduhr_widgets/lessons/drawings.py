"""Drawings of people and beds for the explainer. They follow the theme, and fit a phone."""

import math
from html import escape

from siduhr_kernel import Run, rates

from ..charts.formats import number
from ..charts.outcomes import scenario_of
from ..charts.style import color_of
from ..charts.text import Html, paragraph

Point = tuple[float, float]

WIDTH = 340
PER_ICON = 2000  # patients or beds
# Outlines in a square of side 20.
PERSON = "M7 4a3 3 0 1 0 6 0a3 3 0 1 0-6 0M5.5 14v-3q0-3 3-3h3q3 0 3 3v3h-2v5h-5v-5z"
BED = "M1 5h1.5v8H19v5h-1.5v-3h-15v3H1z"
PATIENT = "M3.3 10a2.3 2.3 0 1 0 4.6 0a2.3 2.3 0 1 0-4.6 0M9 8h7q3 0 3 4.3H9z"


def icon(outline: str, color: str, hollow: bool = False) -> str:
    paint = 'fill="none" stroke-width="1.2" stroke' if hollow else "fill"
    return f'<path d="{outline}" {paint}="{color_of(color)}"/>'


def rows(icons: list[str], corner: Point, columns: int, size: float, pitch: float) -> str:
    """Icons of this size, set out like words on a page, `pitch` apart along each row."""
    return "".join(
        f'<g transform="translate({corner[0] + pitch * (i % columns):.1f} '
        f'{corner[1] + size * (i // columns):.1f}) scale({size / 21:.2f})">{one}</g>'
        for i, one in enumerate(icons)
    )


def packed(icons: list[str], corner: Point, width: float, height: float) -> str:
    """Icons in a box, as large as will let them all fit."""
    size = next((s for s in range(26, 4, -1) if (width // s) * (height // s) >= len(icons)), 4)
    return rows(icons, corner, int(width // size), size, size)


def words(text: str, at: Point, bold: bool = False, anchor: str = "start") -> str:
    weight = ' font-weight="600"' * bold
    return f'<text x="{at[0]}" y="{at[1]}" text-anchor="{anchor}"{weight}>{escape(text)}</text>'


def arrow(start: Point, end: Point, color: str, width: float) -> str:
    dx, dy = end[0] - start[0], end[1] - start[1]
    shaft, half, barb = math.hypot(dx, dy) - 9, width / 2, width / 2 + 3.5
    return (
        f'<path transform="translate({start[0]} {start[1]}) '
        f'rotate({math.degrees(math.atan2(dy, dx)):.0f})" fill="{color_of(color)}" '
        f'd="M0 {-half:.1f}H{shaft:.0f}V{-barb:.1f}L{shaft + 9:.0f} 0L{shaft:.0f} {barb:.1f}'
        f'V{half:.1f}H0z"/>'
    )


def drawing(caption: str, parts: list[str], height: int, details: str = "") -> Html:
    """The caption is ordinary text, so that it can wrap. `details` are for a screen reader."""
    alternative = f"{caption}. {details}".strip()
    return Html(
        f'<div role="img" aria-label="{escape(alternative)}" '
        f'style="width:{WIDTH}px;max-width:100%">'
        f'<b>{escape(caption)}</b><svg viewBox="0 0 {WIDTH} {height}" fill="currentColor" '
        f'font-size="13" style="display:block;margin-top:3px">{"".join(parts)}</svg></div>',
        alternative,
    )


def chain(per_case: float, when: str) -> Html:
    """Ten sick people, and those whom they infect."""
    count, sick = round(10 * per_case), icon(PERSON, "I")
    caption = f"{when}, 10 sick people infect {f'about {count}' if per_case else 'nobody'}"
    parts = [
        rows([sick] * 10, (-4, 0), 5, 21, 13),
        arrow((76, 21), (112, 21), "I", 3) if count else "",
        rows([sick] * count, (118, 0), 16, 21, 13),
    ]
    return drawing(caption, parts, 86)


def crowd(run: Run) -> Html:
    """A hundred people, of whom those who have been infected by the end are filled in."""
    count = round(100 * (1 - float(run["S"][-1])))
    caption = f"By day {run.time[-1]:.0f}, about {count} in 100 catch it"
    people = [icon(PERSON, "I")] * count + [icon(PERSON, "S", hollow=True)] * (100 - count)
    parts = [rows(people, (-4, 0), 25, 21, 13.4)]
    return drawing(caption, parts, 86)


def intensive_care(run: Run, caption: str = "The ICU on its fullest day") -> Html:
    """The ICU on its fullest day: who arrives, who has a bed, and who recovers or dies."""
    scenario, day = scenario_of(run), int(run["U"].argmax())
    r = rates(scenario)
    need, beds, ward = (scenario.population * float(run[n][day]) for n in ("U", "U_max", "H"))
    in_bed, without = min(need, beds), max(need - beds, 0)
    arrive, recover = r.gamma_hu * ward, r.gamma_ur * in_bed
    die_in_bed, die_without = r.gamma_ud * in_bed, r.gamma_xd * without
    overflows = without > 0.01 * beds  # an optimum that rides the limit crosses it by a hair
    turned_away = max(arrive - recover - die_in_bed, 0) if overflows else 0

    def flow(start: Point, end: Point, color: str, daily: float) -> str:
        return arrow(start, end, color, min(1 + math.sqrt(daily) / 14, 14)) if daily else ""

    def tally(label: str, daily: float, x: float, y: float) -> str:
        lines = enumerate([label, number(daily, 2), "a day"])
        return "".join(words(text, (x, y + 15 * i), i == 1, "middle") for i, text in lines)

    def room(top: float, height: float, color: str) -> str:
        return (
            f'<rect x="80" y="{top}" width="180" height="{height}" rx="6" '
            f'fill="{color_of(color)}" fill-opacity="0.1" stroke="{color_of(color)}"/>'
        )

    taken, drawn = round(in_bed / PER_ICON), round(beds / PER_ICON)
    bed = icon(BED, "U_max")
    furniture = [bed + icon(PATIENT, "U")] * taken + [bed] * (drawn - taken)
    bedded = f"In a bed: {number(in_bed)}"
    unbedded = "No bed: " + (
        number(without) if overflows else "almost nobody" if without else "nobody"
    )
    parts = [
        room(1, 78, "U_max"),
        words(bedded, (86, 16)),
        packed(furniture, (84, 20), 174, 57),
        room(85, 48, "U"),
        words(unbedded, (86, 100)),
        packed([icon(PERSON, "U")] * round(without / PER_ICON), (84, 104), 174, 27),
        tally("Arrive", arrive, 25, 58),
        flow((52, 60), (77, 42), "U", arrive - turned_away),
        flow((52, 82), (77, 104), "U", turned_away),
        tally("Recover", recover, 312, 18),
        flow((263, 28), (286, 28), "R", recover),
        tally("Die", die_in_bed + die_without, 313, 94),
        flow((263, 66), (292, 86), "D", die_in_bed),
        flow((263, 110), (286, 110), "D", die_without * overflows),
        words(f"Each figure or bed stands for about {PER_ICON:,}.", (170, 148), anchor="middle"),
    ]
    details = (
        f"There are {number(beds)} beds. {bedded}. {unbedded}. "
        f"Each day {number(arrive, 2)} arrive, "
        f"{number(recover, 2)} recover and {number(die_in_bed + die_without, 2)} die."
    )
    return drawing(caption, parts, 152, details)


def scene(drawings: list[Html], *text: Html | str) -> Html:
    """Drawings with text beside them, or under them on a narrow screen."""
    lines = [paragraph(line) if isinstance(line, str) else line for line in text]
    return Html(
        '<div style="display:flex;flex-wrap:wrap;align-items:flex-start;gap:8px 20px">'
        + "".join(one.markup for one in drawings)
        + f'<div style="flex:1 1 260px">{"".join(line.markup for line in lines)}</div></div>',
        "\n".join(part.plain for part in (*drawings, *lines)),
    )
