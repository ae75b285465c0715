"""From a guess to an optimum of an own model, polished until a flat valley has been walked down."""

import copy
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from siduhr_kernel.newton.descent import (
    CLOSE,
    FINES,
    MESH_ERROR,
    MESHES,
    ROUNDS,
    STEPS,
    TIGHT,
    Candidate,
    Descent,
)
from siduhr_kernel.newton.equations import stacked
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import LIMIT_TOLERANCE, Array, Problem
from siduhr_kernel.result import Monitor, Run
from siduhr_kernel.simulation import make_run, priced, run_policy, time_steps
from siduhr_kernel.support import mesh as meshes

from .posed import Posed
from .stakes import effort_of
from .transcription import OwnCollocation, OwnEquations
from .trials import sound_part

POLISHED = 1e-9  # the residual that is aimed at, once the optimum is found
FEWEST_INTERVALS = 40  # of the mesh on which the starts are compared
GAIN = 5e-5  # a finer mesh must promise less than this share of the stake
FLAT, FAINT = 0.02, 1e-8  # a valley is flat if polishing moves the levers so far; its μ then
DROWNED = (
    "the cost is uncertain by {:.1g}, which is much beside the levers' own part in it. If a very "
    "large weight stands for a condition, state that with final or a Limit"
)
EXACT = 1e3  # so many times closer; or a target that is only ever approached would pass
CROSSING = 3  # intervals
NEAR = 1e-3  # a lever this near to a bound is put on it


def is_sound(run: Run) -> bool:
    sizes: Any = run.problem.state_sizes  # type: ignore[attr-defined]
    return bool(np.isfinite(run.cost) and np.abs(run.x).max() < 1e6 * max(sizes))


def held(run: Run) -> Run:
    """A run that blows up, with its states held from before it does. It still serves as a guess."""
    p, x = run.problem, run.x.copy()
    inputs = time_steps(p, Policy(run.time, **dict(zip(p.levers, run.u[:, :-1]))), np.inf)[1]
    x[abs(x) > 1e3 * max(p.state_sizes)] = np.nan  # type: ignore[attr-defined]
    with np.errstate(all="ignore"):
        sound = sound_part(p, x, inputs)
    x[:, sound:] = x[:, sound - 1 : sound]
    return make_run(p, run.policy, run.time, *priced(p, x.T.ravel().tolist(), inputs))


class OwnDescent(Descent):
    form = OwnEquations
    lenient = False
    problem: Posed
    equations: OwnEquations

    def __init__(self, problem: Posed, monitor: Monitor, typical_cost: float) -> None:
        super().__init__(problem, monitor, typical_cost)
        self.fined = bool(self.equations.ends) or any(row.hard for row in self.equations.rows)

    def on_mesh(self, mesh: Array, guess: Run, *more: Any, **named: Any) -> Candidate:
        """Each search has its own fines, and one that breaks a condition is no rival to others."""
        self.fines = list(FINES) if self.fined else [0.0]
        found = super().on_mesh(mesh, guess, *more, **named)
        broken = "rival" in named and self.misses(found.run, True).max(initial=0) > 1e-2
        return replace(found, converged=False) if broken else found

    def first_mesh(self, stretch: float) -> Array:
        p = self.problem
        first = meshes.coarse(p, stretch) if p.logarithmic else meshes.uniform(p, 32 * p.step)
        return meshes.subdivide(first, p.horizon / FEWEST_INTERVALS)[0]

    def collocate(self, mesh: Array, guess: Run, margin: float = 0) -> OwnCollocation:
        daily = max(guess.stake, self.typical_cost) / self.problem.end
        return OwnCollocation(self.equations, mesh, guess, self.fines[0] * daily, margin)

    def mend(self, run: Run) -> Run:
        """A simulation, unless that strays, as it does where the model is unstable."""
        simulated = super().mend(run)
        return simulated if np.isfinite(simulated.cost) and simulated.resembles(run) else run

    def misses(self, run: Run, within: bool = False) -> Array:
        """By what share each hard limit, and then each final row, is missed.

        A limit on a lever is checked at both ends of each step, or only `within` the intervals.
        """
        q, t, u = self.equations, run.time, run.u[:, :-1]
        with np.errstate(all="ignore"):
            start = run.x[:, 1:] if within else (t[:-1], run.x[:, :-1])
            after = run.x[:, 1:]
            rows = [
                q.overshoots(t[1:], after, u, states)
                for states in (after, after if within else start)
            ]
            worst = np.max([stacked(row, len(t) - 1) for row in rows], axis=(0, 2), initial=-np.inf)
            ends = [end.overshoot(run.x[:, -1]) for end in q.ends]
        ends = [abs(miss) if end.exact else miss for miss, end in zip(ends, q.ends)]
        return np.nan_to_num(
            np.r_[np.where([row.hard for row in q.rows], worst, 0), ends], nan=np.inf
        )

    def worst(self, run: Run) -> float:
        return float(self.misses(run).max(initial=0))

    def passed(self, run: Run) -> float:
        """On its own mesh a plan must meet a final condition far more closely than a limit."""
        misses = self.misses(run, within=True)
        misses[len(self.equations.rows) :] *= EXACT
        return float(misses.max(initial=0))

    def settle(self, found: Candidate, to_beat: float) -> tuple[Candidate, Run, str]:
        """Better meshes, until a simulation confirms the cost and the conditions; or why not."""
        p, fineness, margin = self.problem, 1, 0.0
        limited, rough = len(self.equations.rows), found
        order = 1 if any(row.on_levers for row in self.equations.rows) else 2  # of the cost's error
        p.least_stake = min(p.least_stake, 1e-6 * self.typical_cost)
        # A flat valley is walked down on the coarse mesh, where that is quick. On finer ones the
        # barrier then starts low, or it would push the plan back up.
        found = self.polished(found, TIGHT / 100) if found.converged else found
        moved = np.abs(found.run.u[: p.m] - rough.run.u[: p.m]).mean()
        self.close = FAINT if moved > FLAT else CLOSE
        for _ in range(MESHES):
            mesh, before = self.adapted(found, fineness), found.run
            found = self.on_mesh(mesh, before, found.adjoint, TIGHT, margin, rounds=3)
            found = self.polished(found, POLISHED) if found.converged else found
            run = run_policy(p, found.run.policy)
            error, misses = abs(run.cost - found.run.cost) / found.run.stake, self.misses(run)
            effort = effort_of(run)
            finer = max((len(mesh) / len(before.policy.day)) ** order - 1, 1)
            gain = (before.cost - run.cost) / found.run.stake / finer  # still to be had
            if not found.converged:
                failure = f"Newton's method stopped at a residual of {found.residual:.1g}"
                if not run.cost < to_beat or fineness > 1 or self.worst(found.run) > 0.01:
                    break
            elif self.passed(found.run) > LIMIT_TOLERANCE:
                return found, run if np.isfinite(run.cost) else found.run, ""  # no fine is enough
            elif not error <= MESH_ERROR / 3:
                failure = f"the solver's mesh and the simulation differ by {error:.2%} in cost"
            elif misses.max(initial=0) > LIMIT_TOLERANCE:
                failure = f"a simulation of its plan misses a condition by {misses.max():.2%}"
                if misses[limited:].max(initial=0) < LIMIT_TOLERANCE > misses.max() / 5 / fineness:
                    margin += misses.max()
                    continue
            elif fineness < 8 and could_gain(run, error, gain, effort):
                failure = ""
            elif 0 < effort < 1e3 * (doubt := found.residual * run.stake):
                return found, run, DROWNED.format(doubt)
            else:
                return found, self.sharpened(run), ""
            if len(mesh) >= meshes.MAX_INTERVALS:
                break
            fineness *= 2
        return found, run, failure

    def adapted(self, found: Candidate, fineness: int) -> Array:
        p, policy = self.problem, found.run.policy
        own = Policy(
            policy.day,
            **{lever: policy[lever] / max(abs(policy[lever]).max(), 1) for lever in p.model.levers},
        )
        return meshes.adapted(p, own, np.nan_to_num(found.bend), fineness)

    def polished(self, found: Candidate, tolerance: float) -> Candidate:
        """Further steps, for as long as they pay. In a flat valley the plan can still move far."""
        if found.residual < tolerance:
            return found
        newton, best = found.newton, copy.copy(found.newton)

        def go_on() -> bool:
            nonlocal best
            self.monitor.step(newton.residual)
            best = copy.copy(newton) if newton.residual < max(best.residual, TIGHT) else best
            return True

        with np.errstate(all="ignore"):
            for _ in range(ROUNDS):
                before = newton.cost
                if newton.minimise(tolerance, STEPS, go_on, lenient=False):
                    return self.candidate(newton, True)
                if not newton.cost < before - TIGHT * found.run.stake:
                    return self.candidate(best, True)
            return self.candidate(newton, False)

    def sharpened(self, run: Run) -> Run:
        """With levers put on the bounds that they are near, and exact jumps, if that is free."""
        if (policy := with_jumps(self.problem, run.policy)) == run.policy:
            return run
        sharp = run_policy(self.problem, policy)
        kept = self.worst(sharp) <= max(self.worst(run), 1e-5)
        return sharp if kept and sharp.cost <= run.cost + 1e-7 * run.stake else run


def could_gain(run: Run, error: float, gain: float, effort: float) -> bool:
    """Whether a finer mesh is worth a try, though this one passes.

    The last refinement may promise more. And a huge penalty can inflate the stake so far that the
    mesh's error outweighs the levers' own cost.
    """
    return gain > GAIN or (effort > 0 and error > MESH_ERROR * max(effort / run.stake, 3e-4))


def with_jumps(p: Problem, policy: Policy) -> Policy:
    """A lever that crosses from one bound to the other within a few intervals jumps at once."""
    day, jumps, levers = policy.day, {}, {}
    for (name, u), low, high in zip(policy.items(), *p.bounds(day)):
        u = levers[name] = np.where(u < low + NEAR, low, np.where(u > high - NEAR, high, u))
        side = 1 * (u == high) - (u == low)
        for a, b in pairwise(np.flatnonzero(side)):
            if 1 < b - a <= 1 + CROSSING and side[a] != side[b]:  # its integral stays the same
                early = (u[a + 1 : b] - u[b]) @ np.diff(day[a + 1 : b + 1]) / (u[a] - u[b])
                jumps[name, a, b] = day[a + 1] + early
    mesh = np.union1d(day, list(jumps.values()))
    interval = np.searchsorted(day, mesh[:-1], side="right") - 1
    split = {name: u[interval] for name, u in levers.items()}
    for (name, a, b), moment in jumps.items():
        inside = (a < interval) & (interval < b)
        split[name][inside] = np.where(mesh[:-1][inside] < moment, *levers[name][[a, b]])
    return Policy(mesh, **split)
