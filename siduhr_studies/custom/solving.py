"""`solve` for an own model: pose it, search from each start, and answer in its own terms."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from siduhr_kernel.derivatives import jets
from siduhr_kernel.errors import InputError
from siduhr_kernel.newton.basins import limit_not_met, search
from siduhr_kernel.newton.descent import MESH_ERROR, Candidate, evened
from siduhr_kernel.newton.peak import lowest_peak
from siduhr_kernel.policy import Policy
from siduhr_kernel.problem import LIMIT_TOLERANCE, Array, Feedback
from siduhr_kernel.projected_gradient import solve_projected_gradient
from siduhr_kernel.remedies.search import descend
from siduhr_kernel.result import Monitor, Result, Run, nearest
from siduhr_kernel.simulation import feedback_runner, run_policy
from siduhr_kernel.support import mesh as meshes

from .descent import EXACT, OwnDescent, held, is_sound
from .posed import CLOCK, Posed
from .transcription import ends_of

if TYPE_CHECKING:
    from .definition import Model

# A long shot is searched if it is dearer than the usual starts by less than this of their stake.
LONG_SHOT = 0.3
HORIZONS = 5  # tried for each start
GRADIENT_AIM = 0.03  # the stake can be many times the cost, so its tolerance is tightened
ADVICE = "Try a shorter horizon, a start of your own, or a small square of each lever in the cost."


@dataclass(frozen=True, eq=False, repr=False)
class ModelResult(Result):
    """The multipliers are what one more unit would save: of a limit's capacity, or of a target."""

    final_multipliers: dict[str, float] = field(default_factory=dict)  # by state
    limit_multipliers: tuple[Array, ...] = ()  # for each limit, per unit of time, at each time
    unmet: tuple[str, ...] = ()  # the conditions that the plan misses

    @property
    def peak_load(self) -> float:
        """The highest of the loads, each as a multiple of its capacity."""
        series = self.problem.limits.series(self.time, self.x, self.u)  # type: ignore[attr-defined]
        loads, capacities = (list(series.values())[i::2] for i in (0, 1))
        peaks = (1 + (a - b) / np.where(b, abs(b), 1) for a, b in zip(loads, capacities))
        return float(max(map(np.max, peaks), default=0))


def solve_model(
    model: "Model", solver: Callable[..., Any], start: Result | None, monitor: Monitor
) -> Result:
    p = Posed(model)
    given = given_runs(p, start)
    guesses = first_guesses(p, given)
    if solver is solve_projected_gradient and has_choice(p):
        return by_gradient(p, guesses, given, monitor)
    if not (has_choice(p) or p.final or (model.limits.rows and not p.plain)):
        return solver(model, start, monitor)
    typical = typical_stake(guesses)
    p.least_stake, descent = 1e-3 * typical, OwnDescent(p, monitor, typical)
    simple = p.hard_limit and not p.final and np.isfinite(p.ranges).all()
    doubtful = simple and min(guess.peak_load for guess in guesses.values()) > 1
    if doubtful and isinstance(lowest := lowest_peak(p, monitor), Result):
        return limit_not_met(own_run(p, lowest), monitor.iterations)
    results: list[ModelResult] = []

    def settle(found: Candidate) -> None:
        monitor.begin("refining", 0.95, 30)
        to_beat = min((result.cost for result in results if result.success), default=np.inf)
        results.append(as_result(descent, *descent.settle(found, to_beat), guesses))

    # Where there are conditions, a long shot that breaks them is tried only if all else fails.
    spare = {
        name: run
        for name, run in guesses.items()
        if name in model.long_shots() and descent.worst(run) > LIMIT_TOLERANCE
    }
    candidates = search(descent, {k: run for k, run in guesses.items() if k not in spare}, None)
    if not any(found.converged for found in candidates):
        candidates += search(descent, spare, None)
    candidates.sort(key=lambda found: (not found.converged, round(descent.worst(found.run), 2)))
    for found in candidates:
        if found.converged or not results or descent.worst(descent.mend(found.run)) < 0.01:
            settle(found)
    allowed = [run for run in given.values() if descent.worst(run) <= LIMIT_TOLERANCE]
    cheapest = min(allowed, key=lambda run: run.cost, default=None)
    if cheapest and beats(cheapest, min(results, key=rank), MESH_ERROR):
        mesh = meshes.subdivide(cheapest.policy.day, p.horizon / p.intervals)[0]
        settle(descent.on_mesh(mesh, cheapest, np.zeros_like(cheapest.x)))
    best, *others = sorted(results, key=rank)
    rivals = (other for other in others if other.success and not best.resembles(other))
    best = replace(best, iterations=monitor.iterations, runner_up=next(rivals, None))
    return no_dearer(p, best, cheapest)


def typical_stake(guesses: dict[str, Run]) -> float:
    """Where the cost depends on nothing, any size will do."""
    return float(np.median([run.stake for run in guesses.values() if run.stake > 1e-200] or 1))


def has_choice(p: Posed) -> bool:
    return p.model.free or bool(np.any(p.ranges[:, 0] < p.ranges[:, 1]))


def rank(result: ModelResult) -> tuple[int, float]:
    """Best first. A clearly cheaper plan that did not converge still beats an optimum."""
    doubt = 0 if result.success else 0.001 * result.stake
    return len(result.unmet), np.nan_to_num(result.cost + doubt, nan=np.inf)


def beats(run: Run, result: Result, by: float = 0) -> bool:
    return bool(getattr(result, "unmet", ())) or not run.cost >= result.cost - by * result.stake


def given_runs(p: Posed, start: Result | None) -> dict[str, Run]:
    """What the user's own starts lead to, exactly as they are given."""
    m, policies = p.model, {}
    for name, rule in m.rules.items():
        if isinstance(plan := m.given[name], Policy):
            policies[name] = plan, partial(m.follow, rule)
    if start and start.policy.keys() == set(m.levers):
        policies["the earlier result"] = start.policy, partial(m.follow, m.rule_for(start.policy))
    runs = {}
    for name, (plan, law) in policies.items():
        end = float(np.clip(plan.day[-1], *m.horizons))
        day = np.r_[plan.day[plan.day < end], end]
        rows = np.clip([law(t, m.initial, (), ()) for t in meshes.midpoints(day)], *m.ranges.T).T
        runs[name] = run_policy(p, p.scaled(Policy(day, **dict(zip(m.levers, rows)))))
    for name in m.rules.keys() - runs.keys():
        run = feedback_runner(p, meshes.uniform(p, 4 * p.step), inside=0)
        runs[name] = run_policy(p, run(p.law(partial(m.follow, m.rules[name]))).policy)
    return {name: run for name, run in runs.items() if np.isfinite(run.cost)}


def first_guesses(p: Posed, given: dict[str, Run]) -> dict[str, Run]:
    """A run for each start. One that blows up is used only if all of them do.

    With a free horizon, each is run to several, and the one that best meets the conditions is kept.
    """
    boxed, m, ends = copy.copy(p), p.model, ends_of(p)
    boxed.ranges = p.tried
    runner = feedback_runner(boxed, meshes.coarse(p))

    def merit(run: Run) -> tuple[bool, float, float]:
        misses = (
            abs(e.overshoot(run.x[:, -1])) if e.exact else e.overshoot(run.x[:, -1]) for e in ends
        )
        return not is_sound(run), round(max([0, *misses]), 2), run.cost

    def guess(law: Feedback) -> Run:
        horizons = np.unique(np.geomspace(*m.horizons, HORIZONS + 2)[1:-1].round(12))
        return min((replace(runner(p.law(law, end)), problem=p) for end in horizons), key=merit)

    with np.errstate(all="ignore"):
        laws = m.starts() | m.long_shots()
        runs = given | {name: guess(law) for name, law in laws.items() if name not in given}
        sound = {name: run for name, run in runs.items() if is_sound(run)}
        kept = sound or {name: held(run) for name, run in runs.items()}
    usual = [run for name, run in sound.items() if name not in m.long_shots()]
    if usual and not (ends or any(row.hard for row in m.limits.rows)):  # so costs can be compared
        bar = min(run.cost + LONG_SHOT * run.stake for run in usual)
        kept = {k: run for k, run in kept.items() if k not in m.long_shots() or run.cost < bar}
    return {name: run for name, run in kept.items() if np.isfinite(run.cost)} or kept


def own_run(p: Posed, run: Run) -> Run:
    """A run of the posed problem as an accurate one of the model."""
    policy = p.unscaled(run)
    if not p.model.free and np.array_equal(run.time, meshes.subdivide(policy.day, p.step)[0]):
        return replace(run, problem=p.model, policy=policy)  # it is that very simulation
    return run_policy(p.model.ready(policy), policy)


def as_result(
    descent: OwnDescent, found: Candidate, run: Run, failure: str, guesses: dict[str, Run]
) -> ModelResult:
    p, newton = descent.problem, found.newton
    own = own_run(p, run if np.isfinite(run.cost) else found.run)
    clock = found.run[CLOCK] if p.model.free else found.run.time
    along, ends = newton.c.multipliers(newton.z, newton.y)
    days = np.interp(found.run.policy.day, found.run.time, clock)
    along = along * np.diff(found.run.policy.day) / np.diff(days)
    interval = np.searchsorted(days[1:-1], own.time, side="right")
    adjoint = meshes.resampled(evened(found)[: p.n], clock, own.time)
    with np.errstate(all="ignore"):
        final = sum(own.problem.final_costs(jets.variables(own.x[:, -1], order=1)))
    adjoint[:, -1] = jets.jacobian([final], p.n, 1)[0, 0] + ends[: p.n]
    unmet = unmet_conditions(descent, run if np.isfinite(run.cost) else found.run, found)
    if failure:
        message = f"No optimum was reached: {failure}. {' '.join(unmet) or ADVICE}"
    else:
        message = (
            f"No plan was found that meets every condition. {' '.join(unmet)}"
            if unmet
            else "Optimum found."
        )
    return ModelResult.of(  # type: ignore[return-value]
        own,
        adjoint,
        success=not (failure or unmet),
        message=message,
        residual=found.residual,
        basin=basin_of(p, run, guesses),
        final_multipliers={f.state: float(ends[p.states.index(f.state)]) for f in p.model.final},
        limit_multipliers=tuple(along[:, interval]),
        unmet=unmet,
    )


def unmet_conditions(descent: OwnDescent, run: Run, found: Candidate) -> tuple[str, ...]:
    """A sentence for each condition that a run misses."""
    p, q, sentences = descent.problem, descent.equations, []
    misses, n = descent.misses(run), len(q.rows)
    if found.converged:
        misses[n:] = np.maximum(misses[n:], EXACT * descent.misses(found.run, within=True)[n:])
    for row, size, miss in zip(q.rows, q.sizes, misses):
        if miss > LIMIT_TOLERANCE:
            sentences.append(f"The {row.name} cannot be met: it is passed by {miss * size:.3g}.")
    for end, miss in zip(q.ends, misses[n:]):
        if miss > LIMIT_TOLERANCE:
            final = next(final for final in p.final if final.state == p.states[end.state])
            reached = f"{final.state} ends at {run.x[end.state, -1]:.4g}"
            sentences.append(f"The final condition {final} cannot be met: {reached}.")
    if sentences and p.model.free and run[CLOCK][-1] > 0.999 * p.model.horizons[1]:
        sentences[-1] += " The horizon is at its longest."
    return tuple(sentences)


def basin_of(p: Posed, run: Run, guesses: dict[str, Run]) -> str:
    """The start that describes an optimum, if one does."""
    name = nearest(run, guesses)
    if name in ("mitigate", "suppress"):  # which mean something only for an epidemic with a limit
        full = p.plain and np.mean(p.load(run.x) > 0.9 * p.capacity(run.time)) > 0.1
        return name if p.plain and full == (name == "mitigate") else ""
    alike = run.resembles(guesses[name]) and name != "the earlier result"
    level = np.abs(
        run.u[: p.m] - meshes.resampled(guesses[name].u[: p.m], guesses[name].time, run.time)
    )
    return name if alike and level.mean() < 0.05 else ""


def no_dearer(p: Posed, best: Result, start: Run | None) -> Result:
    """The result; or, if a start that was given is cheaper, that start."""
    if not (start and beats(start, best)):
        return best
    own, as_good = own_run(p, start), best.success and not beats(start, best, MESH_ERROR)

    def moved(rows: Any) -> Array:
        return meshes.resampled(rows, best.time, own.time)

    verdict = {
        "success": False,
        "message": "No optimum as cheap as the given start was reached. This is that start.",
    }
    more: dict[str, Any] = {} if as_good else verdict
    if isinstance(best, ModelResult):
        more |= {"limit_multipliers": tuple(moved(best.limit_multipliers)), "unmet": ()}
    adjoint = own.problem.named(moved(best.adjoint.values()))
    return replace(best, **vars(replace(own)), adjoint=adjoint, **more)


def by_gradient(
    p: Posed, guesses: dict[str, Run], given: dict[str, Run], monitor: Monitor
) -> Result:
    m = p.model
    beyond = {
        "a free horizon": m.free,
        "final conditions": m.final,
        "several limits, or one that involves levers or time, or whose capacity is not positive": (
            m.limits.rows and not m.limits.plain
        ),
    }
    if features := [feature for feature, used in beyond.items() if used]:
        raise InputError(
            f"The projected gradient cannot handle {' or '.join(features)}: it projects only onto "
            "the levers' bounds. Use Newton's method, the default."
        )
    p.least_stake = 1e-6 * typical_stake(guesses)
    cheapest = min(guesses.values(), key=lambda run: run.cost)
    worth = {k: run for k, run in guesses.items() if k not in m.long_shots() or run is cheapest}
    found = descend(p, worth, monitor, GRADIENT_AIM)

    def unscaled(iterate: Any) -> Any:
        slopes = {k: row / p.sizes[m.levers.index(k)] for k, row in iterate.gradient.items()}
        return replace(
            iterate, policy=p.unscaled(replace(found, policy=iterate.policy)), gradient=slopes
        )

    result = replace(
        found,
        problem=m,
        policy=p.unscaled(found),
        adjoint=m.named(list(found.adjoint.values())),
        iterates=tuple(map(unscaled, found.iterates)),
        basin=basin_of(p, found, guesses),
    )
    allowed = (
        run for run in given.values() if not p.hard_limit or run.peak_load <= 1 + LIMIT_TOLERANCE
    )
    return no_dearer(p, result, min(allowed, key=lambda run: run.cost, default=None))
