"""What a fit gives back."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from siduhr_kernel.problem import Array
from siduhr_kernel.scenario import Scenario

from ..data.series import COUNTS, Series

POOR = 0.05  # an RMS error above this share of the peak earns a warning
MOST_INFECTED = 0.5  # and so does a fit that infects more people than this
FAR_OFF = 0.2  # and an error above this in the two weeks after the window
WIDE = 10  # and an interval whose ends are so many times apart
WORDS = {"ward": "wards", "icu": "the ICU", "deaths": "deaths"}
DOUBTS = {
    "on a bound": "On a bound, so the data ask for an implausible value",
    "unusual": "Outside the usual range, perhaps to make up for something that the model lacks",
    "not determined": "Not determined by the data, so largely assumed",
}


@dataclass(frozen=True)
class Estimate:
    """A fitted quantity with its 95% interval."""

    label: str
    unit: str  # "share", "days", or "" for a plain number
    value: float
    low: float
    high: float
    doubt: str = ""  # "on a bound", "unusual" or "not determined"


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted scenario, and how far to trust it. Day 0 is the first day of the window."""

    success: bool
    model: str
    scenario: Scenario  # which carries the warnings, and says what it assumes
    data: Series  # the window
    later: Series | None  # the two weeks after it, which the fit did not see
    curves: Series  # what `simulate` gives for the scenario, on each day of both
    band: tuple[Series, Series]  # 95% limits of those curves; single counts scatter further
    estimates: dict[str, Estimate]
    note: str = ""  # on the window, if it was chosen for the caller

    @property
    def message(self) -> str:
        if self.success:
            return f"Fitted from {self.data.date[0]} to {self.data.date[-1]}."
        return "The search did not settle, so this is not the best fit: try a window with one wave."

    @property
    def fitted(self) -> Series:
        """The model's counts on each day of the window."""
        return self.curves.between(last=self.data.date[-1])

    @property
    def planning(self) -> Scenario:
        """The same epidemic with the lockdown left to `solve`."""
        return self.scenario.replace(lockdown="optimize")

    def days(self, series: Series) -> Array:
        """The dates of a series as days of the scenario."""
        return (series.date - self.data.date[0]).astype(float)

    def residuals(self, series: Series | None = None) -> dict[str, Array]:
        """Count minus model over the window's peak, on the dates of the window or of `later`."""
        series = series or self.data
        days = self.days(series).astype(int)
        return {
            name: (getattr(series, name) - getattr(self.curves, name)[days]) / np.nanmax(seen)
            for name in COUNTS
            if np.isfinite(seen := getattr(self.data, name)).any()
        }

    @property
    def errors(self) -> dict[str, float]:
        """The RMS error of each fitted series, as a share of its peak."""
        return root_mean_squares(self.residuals())

    @property
    def later_errors(self) -> dict[str, float]:
        """The same, for counts in the two weeks after the window."""
        return root_mean_squares(self.residuals(self.later)) if self.later else {}

    @property
    def poor(self) -> bool:
        """Whether the curves miss the counts by too much for anything else to be trusted."""
        return max(self.errors.values()) > POOR

    @property
    def warnings(self) -> list[str]:
        """Each reason to doubt the fit, as a sentence or two."""
        found = self.data.doubts
        if self.poor:
            misses = (f"{e:.1%} for {WORDS[name]}" for name, e in self.errors.items() if e > POOR)
            found.append(
                f"The fit is poor: its error is over {POOR:.0%} of the peak ({', '.join(misses)}), "
                "so do not trust its estimates or their intervals. The extended model suits one "
                "wave, with a lockdown that begins near the start of the window and stays."
            )
        if far := [f"{e:.0%} for {WORDS[n]}" for n, e in self.later_errors.items() if e > FAR_OFF]:
            found.append(
                f"The forecast is far off: after the window its error is over {FAR_OFF:.0%} of the "
                f"peak ({', '.join(far)}). Trust nothing that it says of later days."
            )
        if self.estimates["infected"].value > MOST_INFECTED:
            found.append(
                "This fit infects most people: check that the window starts about when the "
                "lockdown did, and the size of the population."
            )
        wide = (e for e in self.estimates.values() if e.high > WIDE ** (1 + bool(e.doubt)) * e.low)
        if labels := [estimate.label for estimate in wide]:
            found.append(
                f"The interval spans powers of ten, so it says little: {'; '.join(labels)}."
            )
        for doubt, words in DOUBTS.items():
            if labels := [e.label for e in self.estimates.values() if e.doubt == doubt]:
                found.append(f"{words}: {'; '.join(labels)}.")
        return found

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for JSON, with None where a count is missing."""
        dates, fitted = self.data.date.astype(str).tolist(), self.fitted
        residuals = {
            name: [None if np.isnan(r) else r for r in row.tolist()]
            for name, row in self.residuals().items()
        }
        return {
            "success": self.success,
            "message": self.message,
            "note": self.note,
            "warnings": self.warnings,
            "model": self.model,
            "from": dates[0],
            "to": dates[-1],
            "estimates": {name: asdict(e) for name, e in self.estimates.items()},
            "errors": self.errors,
            "later_errors": self.later_errors,
            "later_to": str(self.later.date[-1]) if self.later else None,
            "ward_includes_icu": self.data.ward_includes_icu,
            "fitted": {"date": fitted.date.astype(str).tolist()}
            | {name: getattr(fitted, name).tolist() for name in COUNTS},
            "residuals": {"date": dates} | residuals,
            "scenario": self.scenario.changes(),
        }

    def __repr__(self) -> str:
        return f"<Fit of the {self.model} model, {self.data.date[0]} to {self.data.date[-1]}>"


def root_mean_squares(residuals: dict[str, Array]) -> dict[str, float]:
    return {
        name: float(np.sqrt(np.nanmean(row**2)))
        for name, row in residuals.items()
        if np.isfinite(row).any()
    }
