"""Every speed figure, each as a ratio to something timed in turn with it.

python benchmarks/speed.py [newton] [peers] [warm] [scaling] [extensions] [opening] [slider]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import time
from functools import partial
from pathlib import Path

sys.path += [str(Path(__file__).resolve().parents[1] / folder) for folder in ("tests", "tools")]

import numpy as np

import released
import siduhr_kernel
from own_models import siduhr
from peer import Peer, integrate
from responsiveness import opening, slider
from scenarios import one_step_from
from siduhr_kernel import (
    Scenario,
    gradient,
    named_scenario,
    preview,
    scenario_names,
    simulate,
    solve,
)
from siduhr_kernel.epidemic import Epidemic
from siduhr_studies.ages import AgeEpidemic
from siduhr_studies.chance import ensemble
from siduhr_studies.data import simulated_outbreak
from siduhr_studies.feedback import steer
from siduhr_studies.fitting import fit
from timing import Action, memory, timed


def newton() -> None:
    """Against the first release, on every named scenario that has something to choose."""
    old, ratios = released.kernel(), []
    for name in list(scenario_names())[1:]:
        now, then = (partial(k.solve, k.named_scenario(name)) for k in (siduhr_kernel, old))
        ratios.append(np.divide(*timed(now, then)))
        print(f"{name}: {ratios[-1]:.2f} of its time, cost {now().cost / then().cost - 1:+.5%}")
    print("least, median, most:", np.percentile(ratios, [0, 50, 100]).round(2))


def peers() -> None:
    """The whole solve, against one solve of a built problem from a start in the best basin."""
    for name, target in (("lockdown", 0.012), ("all-levers", 1e-3)):
        s = named_scenario(name)
        for solver, days in (("fatrop", 1), ("ipopt", 1), ("fatrop", 4)):
            started = time.perf_counter()
            peer = Peer(s, solver, days, expand=True)
            built, start = time.perf_counter() - started, peer.start(target)
            ours, theirs = timed(partial(solve, s), partial(peer.solve, start))
            excess = integrate(s, peer.day, peer.solve(start)[1])[1].sum() / solve(s).cost - 1
            print(
                f"{name}: {ours:.3f} s is {ours / theirs:.2f} of {solver} on a {days}-day grid "
                f"({theirs:.3f} s after {built:.1f} s of building, cost {excess:+.3%})"
            )


def warm() -> None:
    earlier = solve()
    for moved in one_step_from(Scenario()):
        again, rough = partial(solve, moved, start=earlier), partial(preview, moved, earlier)
        cold, hot, glance = timed(partial(solve, moved), again, rough)
        print(f"{moved}: warm is {hot / cold:.2f} of cold, a preview {glance / cold:.2f}")


def scaling() -> None:
    usual, finer, policy = Epidemic(Scenario()), Epidemic(Scenario()), solve().policy
    finer.step, finer.intervals = usual.step / 10, 10 * (len(policy.day) - 1)
    for function, more in ((solve, ()), (simulate, (policy,)), (gradient, (policy,))):
        small, large = (partial(function, problem, *more) for problem in (usual, finer))
        short, long = timed(small, large, repeats=5)
        print(
            f"{function.__name__} with ten times the steps: {long / short:.1f} times the time, "
            f"{memory(large) / memory(small):.1f} times the memory"
        )


def extensions() -> None:
    plan, counts = solve().policy, simulated_outbreak()
    batch = [Scenario(r0=r0, lockdown=0.3) for r0 in np.linspace(2, 4, 1000)]
    actions: dict[str, Action] = {
        "SIDUHR as an own model, made and solved": lambda: solve(siduhr()),
        "three age groups": lambda: solve(AgeEpidemic(Scenario())),
        "a batch of 1,000 simulations": lambda: simulate(batch),
        "1,000 random runs": lambda: ensemble(Scenario(), plan, runs=1000),
        "a fit of 55 days": lambda: fit(counts, last="2020-05-11"),
        "100 weeks of re-planning": lambda: steer(Scenario(r0=3.63), Scenario()),
    }
    for name, action in actions.items():
        cold, seconds = timed(solve, action, repeats=3)
        print(f"{name}: {seconds:.2f} s, {seconds / cold:.1f} solves")


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (newton, peers, warm, scaling, extensions, opening, slider)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
