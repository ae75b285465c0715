"""Derives the figures in siduhr_studies/ages/france.py from the published tables, and prints them.

python tools/derive_age_groups.py FOLDER

FOLDER holds three files, which are not part of this project:

mistry_fr_M18.csv, mistry_fr_age18.csv
    France's overall contact matrix and its population in 18 bands of five years, with no header,
    from github.com/mobs-lab/mixing-patterns (Mistry et al. 2021, Apache-2.0).
salje_tabS1S2.csv
    Tables S1 and S2 of Salje et al. 2020, as transcribed in github.com/epicentre-msf/covidestim
    (MIT). The transcription predates the erratum, so these are probably the preprint's figures.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from siduhr_studies.ages import AgeGroups
from siduhr_studies.ages.groups import RISKS

BAND_STARTS = range(0, 90, 5)
GROUPS = {"children": range(20), "adults": range(20, 60), "seniors": range(60, 90)}
DIGITS = 3


def risk_by_band(rows: list[dict[str, str]], variable: str) -> np.ndarray:
    """The central estimate for both sexes. Each band takes that of the age class that holds it."""
    by_first_age = {
        int(row["age_group"].rstrip("+").split("-")[0]): float(row["probability"])
        for row in rows
        if (row["variable"], row["sex"], row["stat"]) == (variable, "total", "mean")
    }
    return np.array([by_first_age[max(a for a in by_first_age if a <= b)] for b in BAND_STARTS])


def read_bands(folder: Path) -> AgeGroups:
    """The 18 bands, each named by its first age, with risks per infection."""
    with (folder / "salje_tabS1S2.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    hospital = risk_by_band(rows, "p_hosp_inf")
    return AgeGroups(
        [str(age) for age in BAND_STARTS],
        np.loadtxt(folder / "mistry_fr_age18.csv", delimiter=",")[:, 1],
        np.loadtxt(folder / "mistry_fr_M18.csv", delimiter=","),
        hospital=hospital,
        icu=hospital * risk_by_band(rows, "p_icu_hosp"),
        death=hospital * risk_by_band(rows, "p_dead_hosp"),  # p_dead_inf often has only one digit
    )


def derive(folder: Path) -> dict[str, list[object]]:
    """The arguments of the three default groups, rounded as they are stored."""
    parts = {name: [str(a) for a in BAND_STARTS if a in ages] for name, ages in GROUPS.items()}
    groups = read_bands(folder).merge(parts)
    rounded = np.vectorize(lambda value: float(f"{value:.{DIGITS}g}"))
    figures = {key: rounded(getattr(groups, key)).tolist() for key in ("sizes", "contacts", *RISKS)}
    return {"names": list(groups.names), **figures}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    try:
        arguments = derive(parser.parse_args().folder)
    except (OSError, ValueError, LookupError) as error:
        parser.error(f"the folder must hold the three files that --help names, unchanged: {error}")
    for key, value in arguments.items():
        print(f"{key}={value},")
