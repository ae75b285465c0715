"""A fit in rows of text, for the pages and the command alike."""

import re

from siduhr_kernel.scenario.rules import refuse
from siduhr_studies.data import Series
from siduhr_studies.data.series import COUNTS
from siduhr_studies.fitting import Fit

from ..charts.formats import number, percent

Rows = list[list[str]]  # the first is the header


def people_in(text: str) -> float:
    """A population as people type it: 67000000, 67,000,000, 67.000.000, 67 000 000 or 67e6."""
    grouped = re.fullmatch(r"\d{1,3}([,.'_\s]\d{3})+", text.strip())
    try:
        return float(re.sub(r"\D", "", text) if grouped else text)
    except ValueError:
        raise refuse("population", text, "a number of people, such as 67000000") from None


def titles(series: Series) -> dict[str, str]:
    ward = "In hospital, with the ICU" if series.ward_includes_icu else "In wards"
    return dict(zip(COUNTS, (ward, "In intensive care", "Dead so far")))


def amount(value: float, unit: str) -> str:
    if unit == "share":
        return percent(value, 2)
    return f"{number(value, 2)} {unit}".strip()


def estimate_rows(fit: Fit) -> Rows:
    return [["Quantity", "Estimate", "95% interval", "Doubt"]] + [
        [
            e.label,
            amount(e.value, e.unit),
            f"{amount(e.low, e.unit.replace('days', ''))} to {amount(e.high, e.unit)}",
            e.doubt,
        ]
        for e in fit.estimates.values()
    ]


def error_rows(fit: Fit) -> Rows:
    """The errors in the window, and in as much of the next two weeks as has counts."""
    errors = {"In the window": fit.errors}
    if fit.later and fit.later_errors:
        days = (fit.later.date[-1] - fit.data.date[-1]).astype(int)
        errors[f"Next {days} days, unseen" if days > 1 else "Next day, unseen"] = fit.later_errors
    header = ["RMS error, % of the peak", *(titles(fit.data)[name] for name in fit.errors)]
    return [header] + [
        [label, *(f"{row[name]:.1%}" if name in row else "no counts" for name in fit.errors)]
        for label, row in errors.items()
    ]


def opening(fit: Fit) -> list[str]:
    """Which days were fitted, and what the reader must know about the data."""
    simulated = "These counts are simulated, not real." * fit.data.simulated
    untested = "No counts follow the window, so the fit is untested on later days."
    parts = (simulated, fit.note or fit.message * fit.success, untested * (not fit.later_errors))
    return [part for part in parts if part]
