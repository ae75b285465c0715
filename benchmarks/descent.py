"""The projected gradient's time, in Newton solves of the first release, and its gap to the optimum.

python benchmarks/descent.py [named] [steps] [random]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
from functools import partial

import numpy as np

import released
from robustness import ALLOWED
from scenarios import one_step_from, random_scenario
from siduhr_kernel import Result, Scenario, named_scenario, scenario_names, solve
from timing import timed

METHOD = "projected-gradient"


def report(label: str, scenario: Scenario, start: Result | None = None) -> None:
    old, descend = released.kernel(), partial(solve, scenario, METHOD, start=start)
    same = partial(old.solve, old.Scenario(**scenario.to_dict()))
    seconds, benchmark, own = timed(descend, old.solve, same, repeats=3)
    result = descend()
    print(
        f"{label:<42}{seconds / benchmark:5.1f} solves of the benchmark, {seconds / own:4.1f} of "
        f"its own, {result.iterations:3} steps, gap {result.cost / solve(scenario).cost - 1:+.3%}"
        + ("" if result.success else f" {result.message}")
    )


def named() -> None:
    for name in scenario_names():
        report(name, named_scenario(name))


def steps() -> None:
    """Each move of a main slider by one position from the benchmark: cold, then warm."""
    start = solve(method=METHOD)
    for moved in one_step_from(Scenario()):
        report(f"cold {moved.changes()}", moved)
        report(f"warm {moved.changes()}", moved, start)


def random(count: int = 100) -> None:
    gaps = {}
    for seed in range(count):
        if (best := solve(scenario := random_scenario(seed))).success:
            result = solve(scenario, METHOD)
            gaps[seed] = (result.cost - best.cost) / best.stake if result.success else np.nan
    print(f"{sum(gap <= ALLOWED for gap in gaps.values())} of {len(gaps)} are within {ALLOWED:.1%}")
    print("did not converge, and says so:", [seed for seed, gap in gaps.items() if np.isnan(gap)])
    print("dearer:", {seed: f"{gap:.1%}" for seed, gap in gaps.items() if gap > ALLOWED})


if __name__ == "__main__":
    parts = {part.__name__: part for part in (named, steps, random)}
    for name in sys.argv[1:] or parts:
        parts[name]()
