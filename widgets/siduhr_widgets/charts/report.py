"""A result as a table for the terminal, as JSON and as CSV."""

import csv
import datetime
import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from siduhr_kernel import Result, Run

from .formats import number, percent
from .outcomes import headlines, scenario_of, strategy
from .style import COST_TERMS


def as_table(result: Result) -> str:
    f = result.figures
    rows = headlines(result) | {
        f"  {COST_TERMS[k][0]}": f"{v:.2f}" for k, v in result.cost_terms.items()
    }
    rows |= {
        "Susceptible at the end": percent(f["final_susceptible"]),
        "Dead at the end": percent(f["final_dead"]),
        "Infected at the peak": percent(f["peak_infected"]),
        "Peak ICU load over beds": f"{f['peak_icu_load']:.3f}",
        "Strongest lockdown": percent(round(float(result["lockdown"].max()), 3)),
    }
    lines = [
        result.message,
        ": ".join(strategy(result)),
        "",
        *(f"{k:<26}{v:>12}" for k, v in rows.items()),
    ]
    if result.runner_up:
        kind = strategy(result.runner_up)[0].lower()
        lines += ["", f"Runner-up: {kind}, at a cost of {number(result.runner_up.cost, 4)}."]
    warnings = [f"Warning: {warning}" for warning in scenario_of(result).warnings]
    return "\n".join([*lines, "", *filter(None, [result.note, *warnings])]).rstrip()


def as_json(result: Result) -> str:
    report: dict[str, Any] = {
        "success": result.success,
        "message": result.message,
        **result.figures,
    }
    report |= {
        "cost_terms": result.cost_terms,
        "residual": result.residual if math.isfinite(result.residual) else None,
        "note": result.note,
        "warnings": scenario_of(result).warnings,
        "lowest_peak": result.lowest_peak,
        "runner_up": result.runner_up and result.runner_up.figures,
        "policy": result.policy.to_dict(),
    }
    return json.dumps(report)


def stays_text(name: str) -> str:
    """A name that a spreadsheet will not run as a formula, even if it splits cells at ; or tab."""
    name = " ".join(name.replace(";", ",").split())
    return "'" + name if name.startswith(("=", "+", "-", "@")) else name


def as_csv(runs: Mapping[str, Run]) -> str:
    """One row for each run and day, with every state, lever and derived series."""
    text = io.StringIO()
    writer = csv.writer(text)
    series = list(next(iter(runs.values())).series)
    writer.writerow(["run", "day", "date", *series])
    for name, run in runs.items():
        start = datetime.date.fromisoformat(scenario_of(run).start_date)
        days = np.unique(np.r_[np.arange(run.time[-1]), run.time[-1]])
        for day, *values in zip(days, *(run.at(one, days) for one in series)):
            date = start + datetime.timedelta(int(day))
            writer.writerow([stays_text(name), f"{day:g}", date, *(f"{v:.8g}" for v in values)])
    return "\ufeff" + text.getvalue()  # the mark tells Excel that it is UTF-8
