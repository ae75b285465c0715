"""The fit on published counts, in windows that its priors were and were not tuned on.

python benchmarks/fit_windows.py FOLDER

FOLDER has the publishers' files, under the names that the tests use.
"""

import sys
from pathlib import Path

from siduhr_studies.data import read_series
from siduhr_studies.fitting import fit

# Each starts about when a country's measures were tightened. None leaves the choice to the fit.
WINDOWS = [
    ("fr_spf_national.csv", "2020-03-18", "2020-05-11"),
    ("it_nazionale.csv", "2020-03-10", "2020-05-04"),
    ("fr_spf_national.csv", "2020-10-30", "2020-12-15"),
    ("fr_spf_national.csv", "2021-04-03", "2021-05-19"),
    ("it_nazionale.csv", "2020-11-06", "2020-12-24"),
    ("it_nazionale.csv", "2021-03-15", "2021-04-26"),
    ("de_divi.csv", None, None),
    ("de_divi.csv", "2020-12-16", "2021-02-14"),
    ("de_divi.csv", "2021-04-23", "2021-06-06"),
]

if __name__ == "__main__":
    for name, first, last in WINDOWS:
        result = fit(read_series(Path(sys.argv[1], name)), first=first, last=last)
        within, after = (
            ", ".join(f"{100 * error:.1f}" for error in errors.values())
            for errors in (result.errors, result.later_errors)
        )
        Rt, infected = (result.estimates[key].value for key in ("Rt", "infected"))
        print(name, result.message, within, after, f"{Rt:.2f}", f"{infected:.1%}", sep=" | ")
        print("   ", *(warning.partition(":")[0] for warning in result.warnings), sep=" / ")
