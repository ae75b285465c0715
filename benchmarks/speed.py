"""Times the kernel beside CasADi's solvers, in one run.

python benchmarks/speed.py
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import time
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

from peer import Peer
from siduhr_kernel import Scenario, named_scenario, preview, simulate, solve

REPEATS = 7


def timed(action: Callable[[], object], repeats: int = REPEATS) -> float:
    """The median time, in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return median(times)


def against_casadi(name: str, target: float) -> None:
    scenario = named_scenario(name)
    ours = timed(partial(solve, scenario))
    print(f"{name}: solve() takes {ours:.3f} s for both basins, cost {solve(scenario).cost:.2f}")
    for solver in ("ipopt", "fatrop"):
        started = time.perf_counter()
        peer = Peer(scenario, solver)
        built, start = time.perf_counter() - started, peer.start(target)
        theirs = timed(partial(peer.solve, start))
        print(
            f"  {solver:<7}{theirs:.3f} s from one good start, cost {peer.solve(start)[0]:.2f}, "
            f"after {built:.1f} s of building; ours is {ours / theirs:.2f} of it"
        )


if __name__ == "__main__":
    against_casadi("lockdown", 0.012)
    against_casadi("all-levers", 1e-4)
    earlier, moved = solve(), Scenario(r0=3.4)
    cold = timed(partial(solve, moved))
    print(f"warm solve: {timed(lambda: solve(moved, start=earlier)) / cold:.2f} of a cold one")
    print(f"preview: {timed(lambda: preview(moved, earlier)) / cold:.2f} of a cold solve")
    batch = [Scenario(r0=r0, lockdown=0.3) for r0 in np.linspace(2, 4, 1000)]
    together, alone = timed(lambda: simulate(batch), 3), timed(lambda: simulate(batch[0]))
    print(f"batch of 1,000: {together:.2f} s, {together / alone:.0f} times one run")
    started = time.perf_counter()
    excess = solve(method="projected-gradient").cost / earlier.cost - 1
    print(f"projected gradient: {time.perf_counter() - started:.1f} s, {excess:.2%} above Newton")
