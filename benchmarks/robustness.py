"""Solves seeded random scenarios, and compares each cost with IPOPT's best of four starts.

python benchmarks/robustness.py [COUNT [FILE [FIRST_SEED]]]

IPOPT takes most of the time, so its costs are kept in FILE, if one is named, for the next run.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from peer import best_cost, integrate, schedule
from scenarios import random_scenario
from siduhr_kernel import solve

ALLOWED = 0.003  # above the peer's cost
FALSE_CLAIM = 5e-4  # a success whose cost or hard limit is off by more than this
NO_COST = 1e-9  # where nobody needs a hospital, the best cost is zero up to rounding


class Row(NamedTuple):
    seed: int
    verdict: str
    peer: float
    excess: float  # of our cost over the peer's, both priced by SciPy
    error: float  # of our stated cost, or by which a hard limit is passed
    seconds: float


def compare(seed: int, peer: float | None = None) -> Row:
    s, started = random_scenario(seed), time.process_time()
    result = solve(s)
    seconds, peer = time.process_time() - started, best_cost(s) if peer is None else peer
    if result.lowest_peak:
        verdict = "no policy keeps the limit" if peer == np.inf else "MISSED a policy that exists"
        return Row(seed, verdict, peer, 0, 0, seconds)
    states, costs = integrate(s, result.policy.day, list(result.policy.values()))
    over = np.max(states[6] / schedule(s.icu_capacity, result.policy.day)) - 1
    error = abs(result.cost - costs.sum()) / max(costs.sum(), NO_COST)
    error = max(error, over * (s.icu_limit == "hard"))
    excess = costs.sum() / peer - 1
    if not result.success:
        verdict = "MISSED: did not converge, and says so"
    elif error > FALSE_CLAIM:
        verdict = "MISSED: claims a success that it did not reach"
    elif excess > ALLOWED:
        verdict = "MISSED: converged to a dearer optimum"
    elif peer == np.inf:
        verdict = "converged where IPOPT did not"
    else:
        verdict = "cheaper than IPOPT" if excess < -ALLOWED else "agrees with IPOPT"
    return Row(seed, verdict, peer, excess, error * result.success, seconds)


def report(rows: list[Row]) -> None:
    for row in rows:
        if "MISSED" in row.verdict:
            print(f"seed {row.seed}: {row.verdict}, {row.excess:+.2%}, {random_scenario(row.seed)}")
    verdicts = [row.verdict for row in rows]
    for verdict in sorted(set(verdicts)):
        print(f"{verdicts.count(verdict):4} {verdict}")
    print(f"{sum('MISSED' not in v for v in verdicts)} of {len(rows)} are answered")
    print(f"worst error of a stated cost or limit: {max(row.error for row in rows):.4%}")
    times = np.percentile([row.seconds for row in rows], [50, 95, 100])
    print("seconds a solve: median {:.2f}, 95% within {:.1f}, slowest {:.0f}".format(*times))


if __name__ == "__main__":
    first = int(sys.argv[3]) if sys.argv[3:] else 0
    seeds = range(first, first + (int(sys.argv[1]) if sys.argv[1:] else 500))
    file = Path(sys.argv[2]) if sys.argv[2:] else None
    kept = json.loads(file.read_text()) if file and file.exists() else {}
    known = [kept.get(repr(random_scenario(seed))) for seed in seeds]
    with ProcessPoolExecutor() as pool:
        rows = list(tqdm(pool.map(compare, seeds, known), total=len(seeds), disable=None))
    if file:
        file.write_text(json.dumps(kept | {repr(random_scenario(r.seed)): r.peer for r in rows}))
    report(rows)
