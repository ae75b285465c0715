"""From a guess to an optimum of an own model, polished until a flat valley has been walked down."""

from dataclasses import replace
from functools import partial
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

POLISHED = 1e-10  # the residual that is aimed at, once the optimum is found
FEWEST_INTERVALS = 40  # of the mesh on which the starts are compared
GAIN = 1e-4  # a finer mesh must gain less than this share of the stake, if a limit is on a lever
FLAT, FAINT = 0.02, 1e-8  # a valley is flat if polishing moves the levers so far; its μ then
DROWNED = (
    "the cost is uncertain by {:.1g}, which is much beside the levers' own part in it. If a very "
    "large weight stands for a condition, state that with final or a Limit"
)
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
        broken = "rival" in named and self.passed(found.run) > 10 * LIMIT_TOLERANCE
        return replace(found, converged=False) if broken else found

    def first_mesh(self, stretch: float) -> Array:
        p = self.problem
        return meshes.subdivide(meshes.coarse(p, stretch), p.horizon / FEWEST_INTERVALS)[0]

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

    def passed(self, run: Run) -> float:
        return float(self.misses(run, within=True).max(initial=0))

    def settle(self, found: Candidate, to_beat: float) -> tuple[Candidate, Run, str]:
        """Better meshes, until a simulation confirms the cost and the conditions; or why not."""
        p, fineness, margin, before = self.problem, 1, 0.0, np.inf
        limited, rough = len(self.equations.rows), found
        p.least_stake = min(p.least_stake, 1e-6 * self.typical_cost)
        # A flat valley is walked down on the coarse mesh, where that is quick. On finer ones the
        # barrier then starts low, or it would push the plan back up.
        found = self.polished(found, finely=False) if found.converged else found
        moved = np.abs(found.run.u[: p.m] - rough.run.u[: p.m]).mean()
        self.close = FAINT if moved > FLAT else CLOSE
        for _ in range(MESHES):
            mesh = self.adapted(found, fineness)
            found = self.on_mesh(mesh, found.run, found.adjoint, TIGHT, margin, rounds=3)
            found = self.polished(found) if found.converged else found
            run = run_policy(p, found.run.policy)
            error, misses = abs(run.cost - found.run.cost) / found.run.stake, self.misses(run)
            gain, before = (before - run.cost) / found.run.stake, run.cost
            if not found.converged:
                failure = f"Newton's method stopped at a residual of {found.residual:.1g}"
                if not run.cost < to_beat or fineness > 1:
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
            elif fineness < 8 and self.could_gain(run, error, gain):
                failure = ""
            elif 0 < effort_of(run) < 1e3 * (doubt := found.residual * run.stake):
                return found, run, DROWNED.format(doubt)
            else:
                return found, self.sharpened(run), ""
            if len(mesh) >= meshes.MAX_INTERVALS:
                break
            fineness *= 2
        return found, run, failure

    def could_gain(self, run: Run, error: float, gain: float) -> bool:
        """Whether a finer mesh is worth a try, though this one passes.

        A limit on a lever converges slowly. And a huge penalty can inflate the stake so far that
        the mesh's error outweighs the levers' own cost.
        """
        if gain > GAIN and any(row.on_levers for row in self.equations.rows):
            return True
        return error > MESH_ERROR * max(effort_of(run) / run.stake, 3e-4) and effort_of(run) > 0

    def adapted(self, found: Candidate, fineness: int) -> Array:
        p, policy = self.problem, found.run.policy
        own = Policy(
            policy.day,
            **{lever: policy[lever] / max(abs(policy[lever]).max(), 1) for lever in p.model.levers},
        )
        return meshes.adapted(p, own, np.nan_to_num(found.bend), fineness)

    def polished(self, found: Candidate, finely: bool = True) -> Candidate:
        """Further steps, for as long as they pay. In a flat valley the plan can still move far."""
        newton = found.newton
        for tolerance in (TIGHT, TIGHT / 100, POLISHED)[: 2 + finely]:
            with np.errstate(all="ignore"):
                for _ in range(ROUNDS):
                    before = newton.cost
                    converged = newton.minimise(
                        tolerance, STEPS, partial(self.report, newton), False
                    )
                    falling = newton.cost < before - TIGHT * found.run.stake
                    if converged or not falling:
                        break
                if not converged:
                    return self.candidate(newton, False) if falling else found
                found = self.candidate(newton, True)
        return found

    def report(self, newton: Any) -> bool:
        self.monitor.step(newton.residual)
        return True

    def sharpened(self, run: Run) -> Run:
        """With levers put on the bounds that they are near, and exact jumps, if that is free."""
        sharp = run_policy(self.problem, with_jumps(self.problem, run.policy))
        kept = self.misses(sharp).max(initial=0) <= max(self.misses(run).max(initial=0), 1e-6)
        return sharp if kept and sharp.cost <= run.cost + 1e-7 * run.stake else run


def with_jumps(p: Problem, policy: Policy) -> Policy:
    """An interval whose lever lies between one bound before it and the other after it is split."""
    day, jumps, levers = policy.day, {}, {}
    for (name, u), low, high in zip(policy.items(), *p.bounds(day)):
        u = levers[name] = np.where(u < low + NEAR, low, np.where(u > high - NEAR, high, u))
        side = 1 * (u == high) - (u == low)
        across = (side[1:-1] == 0) & (side[:-2] * side[2:] == -1)
        for k in np.flatnonzero(across) + 1:
            share = (u[k] - u[k + 1]) / (u[k - 1] - u[k + 1])
            jumps[name, k] = day[k] + share * (day[k + 1] - day[k])
    mesh = np.union1d(day, list(jumps.values()))
    interval = np.searchsorted(day, mesh[:-1], side="right") - 1
    split = {name: u[interval] for name, u in levers.items()}
    for (name, k), moment in jumps.items():
        inside = interval == k
        split[name][inside] = np.where(mesh[:-1][inside] < moment, *levers[name][[k - 1, k + 1]])
    return Policy(mesh, **split)
