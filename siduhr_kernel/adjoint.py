"""Backward in time: the adjoint of any policy, and from it the gradient of the cost.

One Runge–Kutta step maps x to x⁺ and costs c. The chain rule then gives, from the last day back,

    y = ∂c/∂x + (∂x⁺/∂x)ᵀ y⁺,  y(T) = 0        ∂J/∂u = ∂c/∂u + (∂x⁺/∂u)ᵀ y⁺

which is Pontryagin's y' = −∂H/∂x and ∂H/∂u, step by step. So the gradient is exactly that of the
simulated cost. If there is a final cost, y(T) is its gradient.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .derivatives import jets
from .policy import Policy
from .problem import Array, Problem
from .result import Run
from .simulation import make_run, rk4_step, rollout, time_steps
from .support.bands import lapack


@dataclass(frozen=True)
class Sweep:
    """A pass forward and a pass back."""

    run: Run
    adjoint: Array  # ∂J/∂x at each of the run's times
    gradient: dict[str, Array]  # ∂J/∂u for each lever's value on each interval
    jacobians: Any = None  # of each step: ∂x⁺/∂x, then ∂x⁺/∂u


def backward(step_jacobians: Array, cost_gradients: Array, last: Array | float = 0) -> Array:
    """Solves y[k] = cost_gradients[k] + step_jacobians[k]ᵀ y[k + 1], from the end backwards."""
    steps, n = cost_gradients.shape
    y = np.vstack([cost_gradients, last + np.zeros(n)])
    if not lapack:
        for k in reversed(range(steps)):
            y[k] += y[k + 1] @ step_jacobians[k]
        return y
    band = np.zeros((steps + 1, n, 2 * n))  # the same, faster: as one triangular band
    for j in range(n):
        band[:-1, j, n - j : 2 * n - j] = -step_jacobians[:, :, j]
    y = lapack.dtbtrs(band.reshape(-1, 2 * n).T, y.ravel(), uplo="L", trans="T", diag="U")[0]
    return y.reshape(-1, n)


def sweep_back(run: Run, inputs: Array, rounding: float, levers: tuple[str, ...]) -> Sweep:
    """The adjoint of a run whose steps had these inputs, and the gradient in these levers."""
    # Differentiate every step at once, in its states and in the chosen levers.
    p, n, rows = run.problem, len(run.x), list(inputs)
    chosen = [p.levers.index(lever) - len(p.levers) for lever in levers]
    variables = jets.variables([*run.x[:, :-1], *inputs[chosen]], order=1)
    for row, variable in zip(chosen, variables[n:], strict=True):
        rows[row] = variable
    after, step_costs = rk4_step(p, variables[:n], rows, rounding)
    slopes = jets.jacobian([*after, sum(step_costs)], len(variables), len(run.time) - 1)
    final = sum(p.final_costs(jets.variables(run.x[:, -1], order=1)))
    y = backward(slopes[:, :n, :n], slopes[:, n, :n], jets.jacobian([final], n, 1)[0, 0])
    by_step = slopes[:, n, n:] + np.einsum("kij,ki->kj", slopes[:, :n, n:], y[1:])
    gradient = np.add.reduceat(by_step, np.searchsorted(run.time, run.policy.day[:-1])).T
    return Sweep(run, y.T, dict(zip(levers, gradient, strict=True)), slopes[:, :n])


def sweep(
    problem: Problem,
    policy: Policy,
    step: float | None = None,
    rounding: float = 0,
    levers: tuple[str, ...] | None = None,
) -> Sweep:
    """The run, adjoint and gradient of a policy, with the kink rounded over a share of capacity."""
    time, inputs = time_steps(problem, policy, step)
    run = make_run(problem, policy, time, *rollout(problem, inputs, rounding))
    return sweep_back(run, inputs, rounding, problem.levers if levers is None else levers)
