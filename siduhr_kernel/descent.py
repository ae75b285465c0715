"""From one guess to one local optimum: Newton's method on a coarse mesh, then on finer ones."""

from dataclasses import dataclass

import numpy as np

from . import mesh as meshes
from .collocation import Collocation
from .interior_point import InteriorPoint
from .monitor import Monitor
from .problem import Array, Problem
from .result import Result, Run
from .simulation import run_policy

COLD, WARM = 1e-2, 1e-3  # the barrier μ at the start, without and with a known adjoint
GLANCE, ROUGH, TIGHT = 1e-2, 1e-4, 1e-6  # residuals that end a preview, a search and a refinement
STEPS, ROUNDS = 60, 5  # Newton starts afresh after so many steps, so many times
SLID = 0.8  # a search that closes in on a cheaper optimum, to this share of the way, ends there
MESH_ERROR = 3e-4  # the mesh's cost must be within this share of the simulated one
LIMIT_TOLERANCE = 1e-4  # a hard limit is met when load/capacity is below 1 + this
FINES = (1e2, 1e4, 1e6)  # for excess under a hard limit, in mean daily costs


@dataclass(frozen=True)
class Candidate:
    """Where Newton's method ended on one mesh."""

    run: Run
    adjoint: Array
    bend: Array
    converged: bool
    residual: float


@dataclass(frozen=True)
class Descent:
    """Runs Newton's method on one problem."""

    problem: Problem
    monitor: Monitor

    def attempt(
        self, c: Collocation, adjoint: Array | None, tolerance: float, rival: Run | None = None
    ) -> Candidate:
        """Newton's method, once. It gives up if it slides into the basin of a known rival."""
        mu = COLD if adjoint is None else WARM
        near = SLID * c.guess.distance(rival) if rival else 0

        def go_on() -> bool:
            self.monitor.step(newton.residual)
            if not rival or newton.cost < rival.cost:
                return True
            return self.monitor.iterations % 2 == 0 or c.run(newton.z).distance(rival) > near

        with np.errstate(all="ignore"):  # a trial step may overflow; the line search rejects it
            newton = InteriorPoint(c, *c.start(adjoint, mu), mu)
            converged = newton.minimise(tolerance, STEPS, go_on)
            run = c.run(newton.z)
            return Candidate(
                run, c.adjoint(run, newton.y), c.bend(newton.z), converged, newton.residual
            )

    def on_mesh(
        self,
        mesh: Array,
        guess: Run,
        adjoint: Array | None = None,
        tolerance: float = ROUGH,
        margin: float = 0,
        rival: Run | None = None,
    ) -> Candidate:
        """The local optimum near a guess. A slow search is dropped if a rival is cheaper."""
        fines = list(FINES if self.problem.hard_limit else [0])
        for _ in range(ROUNDS + len(fines) - 1):
            c = Collocation(self.problem, mesh, guess, fines[0] * guess.cost / mesh[-1], margin)
            found = self.attempt(c, adjoint, tolerance, rival)
            if not found.converged:
                # Simulating mends the defects, and brings the scales up to date.
                guess = run_policy(self.problem, found.run.policy, 4 * self.problem.step)
                adjoint = None
                if rival and min(guess.cost, found.run.cost) > rival.cost:
                    break
            elif len(fines) > 1 and found.run.peak_load > 1 + LIMIT_TOLERANCE / 2:
                guess, adjoint, fines = found.run, found.adjoint, fines[1:]
            else:
                break
        return found

    def glance(self, guess: Run) -> Run:
        """Roughly the local optimum near a guess."""
        fine = FINES[0] * guess.cost / self.problem.end * self.problem.hard_limit
        c = Collocation(self.problem, meshes.coarse(self.problem), guess, fine)
        return self.attempt(c, None, GLANCE).run

    def refine(self, found: Candidate) -> Result:
        """Solve on finer meshes until a simulation confirms the cost and any hard limit."""
        problem, fineness, margin = self.problem, 1.0, 0.0
        for _ in range(6):
            mesh = meshes.adapted(problem, found.run.policy, found.bend, fineness)
            found = self.on_mesh(mesh, found.run, found.adjoint, TIGHT, margin)
            run = run_policy(problem, found.run.policy)
            error = abs(run.cost - found.run.cost) / max(run.cost, 1e-6)
            over = run.peak_load - 1 if problem.hard_limit else 0
            if not found.converged:
                failure = f"Newton's method stopped at a residual of {found.residual:.1g}"
                break
            if error > MESH_ERROR:
                failure = f"the solver's mesh and the simulation differ by {error:.2%} in cost"
            elif over > LIMIT_TOLERANCE:
                failure = f"the {problem.limit_name} is passed by {over:.2%}"
            else:
                return as_result(found, run, True, "Optimum found.")
            if error <= MESH_ERROR and over < 5 * LIMIT_TOLERANCE:
                margin += over
            elif len(mesh) < meshes.MAX_INTERVALS:
                fineness *= 2
            else:
                break
        advice = "Try a shorter horizon, or weights that are closer to the defaults."
        return as_result(found, run, False, f"No optimum was reached: {failure}. {advice}")


def as_result(found: Candidate, run: Run, success: bool, message: str) -> Result:
    adjoint = np.array([np.interp(run.time, found.run.time, row) for row in found.adjoint])
    return Result.of(run, adjoint, success=success, message=message, residual=found.residual)
