"""`siduhr data` on made-up files of the size that students download, beside the released reader.

python benchmarks/reading.py
"""

import os
import subprocess
import sys
import tempfile
import time
from ast import literal_eval
from pathlib import Path

import numpy as np
import pandas as pd

from released import checkout

RANDOM = np.random.default_rng(0)


def by_place(places: int, days: int) -> pd.DataFrame:
    dates = pd.date_range("2020-01-05", periods=days).strftime("%Y-%m-%d")
    names = ["Côte d’Azur", *(f"Land {k}" for k in range(1, places))]
    table = pd.MultiIndex.from_product([names, dates], names=["location", "date"]).to_frame(False)
    icu = RANDOM.integers(0, 90, len(table))
    return table.assign(hosp_patients=5 * icu, icu_patients=icu, new_deaths=icu // 9)


def write_files(folder: Path) -> dict[str, list[str]]:
    """Each file's name, and the options that read it."""
    world = by_place(255, 1675)
    rates = np.round(RANDOM.random(len(world)) * 1000, 3).astype(str)
    more = {f"rate_{k}": rates if k % 5 < 2 else "" for k in range(62)}
    world.assign(**more).to_csv(folder / "world.csv", index=False)
    by_place(800, 1000).to_csv(folder / "regions.csv", index=False)
    wide = by_place(289, 1143).pivot(index="location", columns="date", values="new_deaths")
    wide.cumsum(axis=1).to_csv(folder / "across.csv")
    return {
        "world.csv": ["--where", "location=Land 200"],
        "regions.csv": ["--sum"],
        "across.csv": ["--sum", "--values-are", "deaths"],
    }


def read(words: list[str], code: str) -> str:
    env = os.environ | {"PYTHONPATH": f"{code}{os.pathsep}{code}/widgets"}
    command = [sys.executable, "-m", "siduhr_widgets", "data", *words]
    started, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(command, env=env, cwd=code, stdout=quiet, stderr=quiet)
    _, status, used = os.wait4(process.pid, 0)
    figures = f"{time.perf_counter() - started:.1f} s, {used.ru_maxrss / 1000:.0f} MB"
    return "refused" if status else figures


if __name__ == "__main__":
    if sys.argv[1:]:  # in a process of its own, or a child's peak memory would count the tables
        print(repr(write_files(Path(sys.argv[1]))))
        sys.exit()
    with tempfile.TemporaryDirectory() as folder, checkout() as old:
        files = literal_eval(subprocess.check_output([sys.executable, __file__, folder], text=True))
        for name, options in files.items():
            path, today = Path(folder, name), str(Path(__file__).resolve().parents[1])
            now, before = (read([str(path), *options], code) for code in (today, old))
            print(f"{name}, {path.stat().st_size / 1e6:.0f} MB: {now}; released: {before}")
