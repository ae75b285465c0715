"""Each quantity's name, colour and line style, the same in every figure.

The colours follow Okabe and Ito's palette for colour-blind readers, adjusted to show on both a
light and a dark page. Quantities that share a chart also differ in line style. Grey is kept
for the one curve of a chart that is there for comparison.
"""

from typing import NamedTuple

BLUE, RED, GREEN, ORANGE = "#1f83c4", "#d55e00", "#009e73", "#d99600"
PINK, SKY, VIOLET, OLIVE = "#c7639b", "#3fb0d9", "#8467d7", "#999933"
BROWN, GREY, PALE = "#a9744f", "#808080", "#a6a6a6"
TEAL, EARTH = "#0d8a96", "#96693a"
BASELINE = "No intervention"  # the label of the grey curve
CYCLE = (BLUE, RED, GREEN, PINK, ORANGE, VIOLET, SKY, OLIVE)
# Dash patterns for legends; page.css gives the charts the same ones.
LINE_STYLES = {"solid": "", "dashed": "8,5", "dotted": "2,4", "dash_dotted": "10,5,2,5"}


class Quantity(NamedTuple):
    words: str
    symbol: str
    color: str
    style: str = "solid"
    unit: str = "people"  # a share of the population; or "%", or "" for a plain number

    @property
    def label(self) -> str:
        return f"{self.words}, {self.symbol}"


QUANTITIES = {
    "S": Quantity("Susceptible", "S", BLUE),
    "I": Quantity("Infected", "I", RED, "dashed"),
    "I_minus": Quantity("Infected, undetected", "I⁻", RED, "dashed"),
    "I_plus": Quantity("Infected, detected", "I⁺", RED, "dotted"),
    "R": Quantity("Recovered", "R", GREEN, "dash_dotted"),
    "R_minus": Quantity("Recovered, undetected", "R⁻", GREEN, "dash_dotted"),
    "R_plus": Quantity("Recovered, detected", "R⁺", GREEN, "dotted"),
    "H": Quantity("In a hospital ward", "H", ORANGE, "dash_dotted"),
    "U": Quantity("Need intensive care", "U", PINK),
    "D": Quantity("Dead", "D", EARTH, "dotted"),
    "U_max": Quantity("ICU capacity", "Umax", TEAL, "dotted"),
    "Rt": Quantity("Infections per case", "Rₜ", RED, unit=""),
    "W": Quantity("Activity", "W", OLIVE, "dashed", "%"),
    "Q": Quantity("Subject to lockdown", "Q", BROWN, "dotted"),
    "N1": Quantity("Virus tests a day", "nᵥ", SKY, "dashed"),
    "N2": Quantity("Immunity tests a day", "nᵢ", GREEN, "dash_dotted"),
    "lockdown": Quantity("Lockdown", "δ", VIOLET, unit="%"),
    "virologic": Quantity("Virus tests", "λᵥ", SKY, "dashed", "%"),
    "immunity": Quantity("Immunity tests", "λᵢ", GREEN, "dash_dotted", "%"),
}
COST_TERMS = {
    "sanitary": ("Deaths", EARTH),
    "econ": ("Lost activity", OLIVE),
    "prevalence": ("Virus tests", SKY),
    "immunity": ("Immunity tests", GREEN),
    "icu": ("ICU overflow", PINK),
}


def color_of(name: str) -> str:
    """A quantity's colour, or the name itself if it is already a colour."""
    return QUANTITIES[name].color if name in QUANTITIES else name
