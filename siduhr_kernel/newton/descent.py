"""From one guess to one local optimum: Newton's method on a coarse mesh, then on finer ones."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..policy import Policy
from ..problem import LIMIT_TOLERANCE, Array, Problem
from ..result import Monitor, Result, Run
from ..simulation import run_policy
from ..support import mesh as meshes
from .collocation import QUADRATURE, Collocation
from .equations import Equations, dormant_prices
from .interior_point import InteriorPoint

COLD, WARM = 3e-2, 1e-3  # the barrier μ at the start, without and with a known adjoint
GLANCE, ROUGH, TIGHT = 1e-2, 1e-3, 1e-6  # residuals that end a preview, a search and a refinement
STEPS, ROUNDS = 60, 5  # Newton starts afresh after so many steps, so many times
MESHES = 7  # tried in one refinement
CLOSE = 3e-4  # μ when only the mesh has changed
# A search that closes in on a cheaper optimum ends at this share of the way. If it is dearer by
# FAR_DEARER, it ends sooner: at these shares of the two `gaps_to` it.
SLID, FAR_DEARER, SLID_IF_DEARER = 0.8, 0.2, np.array([0.9, 0.7])
MESH_ERROR = 3e-4  # the mesh's cost must be within this share of the simulated one
FINES = (1e2, 1e4, 1e6)  # for excess under a hard limit, in mean daily costs


@dataclass(frozen=True)
class Candidate:
    """Where Newton's method ended on one mesh."""

    run: Run
    adjoint: Array
    bend: Array
    converged: bool
    residual: float
    slid: bool  # towards a cheaper rival, so that it was given up
    newton: Any = None  # the `InteriorPoint`, which can go on from here


class Descent:
    """Runs Newton's method on one problem. `typical_cost` sets the size of a hard limit's fine."""

    form: type[Equations] = Equations  # a subclass may change these three
    lenient, close = True, CLOSE

    def __init__(self, problem: Problem, monitor: Monitor, typical_cost: float = 0) -> None:
        self.problem, self.monitor, self.equations = problem, monitor, self.form(problem)
        self.fines, self.typical_cost = list(FINES) if problem.hard_limit else [0.0], typical_cost

    def first_mesh(self, stretch: float) -> Array:
        return meshes.coarse(self.problem, stretch)

    def collocate(self, mesh: Array, guess: Run, margin: float = 0) -> Collocation:
        daily = max(guess.stake, abs(self.typical_cost)) / self.problem.end
        return Collocation(self.equations, mesh, guess, self.fines[0] * daily, margin)

    def attempt(
        self, c: Collocation, adjoint: Array | None, tolerance: float, rival: Run | None = None
    ) -> Candidate:
        """Newton's method, once. It gives up if it slides into the basin of a known rival."""
        # A new capacity moves the days on which the limit binds, and a low barrier would pin them.
        moved = np.any(c.guess.problem.capacity(c.t) != self.problem.capacity(c.t))
        warm = self.close if c.guess.problem is self.problem else WARM
        mu, slid = COLD if adjoint is None or moved else warm, False
        gaps = c.gaps_to(rival) if rival else None
        first = gaps(c.guess.states_at(c.t)) if gaps else 0

        def go_on() -> bool:
            nonlocal slid
            self.monitor.step(newton.residual)
            if rival and gaps and rival.cost < newton.cost < c.guess.cost:
                dearer = newton.cost > rival.cost + (FAR_DEARER + newton.residual) * rival.stake
                shares = SLID_IF_DEARER if dearer else np.array([SLID, 0])
                slid = bool(np.any(gaps(c.decode(newton.z)) < shares * first))
            return not slid

        with np.errstate(all="ignore"):  # a trial step may overflow; the line search rejects it
            newton = InteriorPoint(c, *c.start(adjoint, mu), mu)
            converged = newton.minimise(tolerance, STEPS, go_on, self.lenient)
            return self.candidate(newton, converged, slid)

    def candidate(self, newton: InteriorPoint, converged: bool, slid: bool = False) -> Candidate:
        c, run = newton.c, newton.c.run(newton.z)
        adjoint, bend = c.adjoint(run, newton.y), c.bend(newton.z)
        return Candidate(run, adjoint, bend, converged, newton.residual, slid, copy.copy(newton))

    def on_mesh(
        self,
        mesh: Array,
        guess: Run,
        adjoint: Array | None = None,
        tolerance: float = ROUGH,
        margin: float = 0,
        rival: Run | None = None,
        rounds: int = ROUNDS,
    ) -> Candidate:
        """The local optimum near a guess. A slow search is dropped if a rival is cheaper."""
        for _ in range(rounds + len(self.fines) - 1):
            found = self.attempt(self.collocate(mesh, guess, margin), adjoint, tolerance, rival)
            if found.converged and self.fines[1:] and self.passed(found.run) > LIMIT_TOLERANCE / 2:
                guess, adjoint, self.fines = found.run, found.adjoint, self.fines[1:]
                continue
            if found.converged or found.slid:
                break
            # Simulating mends the defects, and brings the scales up to date.
            mended = self.mend(found.run)
            h = np.diff(found.run.policy.day)
            if rival and min(mended.cost, found.run.cost) > rival.cost:
                break
            if np.max(found.bend * h**2) > 1 and h.max() > 16 * self.problem.step:
                # The search has found the mesh's own errors, and is exploiting them.
                mesh = meshes.subdivide(mesh, h.max() / 2)[0]
                mended = min(mended, guess, key=lambda run: run.cost)
            guess, adjoint = mended, None
        return found

    def passed(self, run: Run) -> float:
        """The share by which a run passes the hard limit."""
        return run.peak_load - 1 if self.problem.hard_limit else 0

    def mend(self, run: Run) -> Run:
        return run_policy(self.problem, run.policy, 4 * self.problem.step)

    def glance(self, guess: Run) -> Run:
        """Roughly the local optimum near a guess."""
        return self.attempt(self.collocate(meshes.coarse(self.problem), guess), None, GLANCE).run

    def refine(self, mesh: Array, guess: Run, adjoint: Array, to_beat: float = np.inf) -> Result:
        """Solve on this mesh and better ones, until a simulation confirms cost and limit."""
        problem, fineness, margin = self.problem, 1, 0.0
        for _ in range(MESHES):
            found = self.on_mesh(mesh, guess, adjoint, TIGHT, margin, rounds=2)
            run = run_policy(problem, found.run.policy)
            error, over = abs(run.cost - found.run.cost) / max(run.stake, 1e-6), self.passed(run)
            if not found.converged:
                failure = f"Newton's method stopped at a residual of {found.residual:.1g}"
            elif error > MESH_ERROR:
                failure = f"the solver's mesh and the simulation differ by {error:.2%} in cost"
            elif over > LIMIT_TOLERANCE:
                failure = f"the {problem.limit_name} is passed by {over:.2%}"
            else:
                return as_result(found, at_rest(run), True, "Optimum found.")
            if not found.converged:
                if run.cost > to_beat:
                    break
            elif error <= MESH_ERROR and over < 5 * LIMIT_TOLERANCE * min(fineness, 4):
                margin += over
            elif len(mesh) < meshes.MAX_INTERVALS:
                fineness *= 2
            else:
                break
            guess, adjoint = found.run, found.adjoint
            mesh = meshes.adapted(problem, guess.policy, found.bend, fineness)
        advice = "Try a shorter horizon, or weights that are less extreme."
        return as_result(found, run, False, f"No optimum was reached: {failure}. {advice}")


def at_rest(run: Run) -> Run:
    """With the levers that the barrier alone keeps above their lowest value put back there."""
    p, day = run.problem, run.policy.day
    levers = dict(run.policy)
    for (name, u), low, high in zip(run.policy.items(), *p.bounds(day)):
        levers[name] = low if np.all(u - low <= 0.01 * (high - low)) else u
    if (policy := Policy(day, **levers)) == run.policy:
        return run
    rested = run_policy(p, policy)
    return rested if rested.cost <= run.cost and rested.peak_load <= max(run.peak_load, 1) else run


def evened(found: Candidate) -> Array:
    """The adjoint, without the ripple that it has along a limit.

    With levers held over each interval, the load touches the limit at one point in each, and the
    interval's whole price falls there. So along a limit only the mean over an interval is kept.
    """
    run, prices = found.run, found.adjoint[:, 1:].reshape(len(found.adjoint), -1, 2)
    means = meshes.resampled(prices @ QUADRATURE, meshes.midpoints(run.policy.day), run.time)
    load = run.problem.load(run.x) / run.problem.capacity(run.time)
    return np.where(abs(load - 1) < 1e-3, means, found.adjoint)


def as_result(found: Candidate, run: Run, success: bool, message: str) -> Result:
    adjoint = meshes.resampled(evened(found), found.run.time, run.time)
    result = Result.of(run, adjoint, success=success, message=message, residual=found.residual)
    result.adjoint.update(dormant_prices(result, found.newton.c.equations.dormant))
    return result
