"""Backward in time: the adjoint of any policy, and from it the gradient of the cost.

One Runge–Kutta step maps x to x⁺ and costs c. The chain rule then gives, from the last day back,

    y = ∂c/∂x + (∂x⁺/∂x)ᵀ y⁺,  y(T) = 0        ∂J/∂u = ∂c/∂u + (∂x⁺/∂u)ᵀ y⁺

which is Pontryagin's y' = −∂H/∂x and ∂H/∂u, step by step. So the gradient is exactly that of the
simulated cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .derivatives import jets
from .policy import Policy
from .problem import Array, Problem
from .result import Run
from .simulation import make_run, rk4_step, rollout, time_steps


@dataclass(frozen=True)
class Sweep:
    """A pass forward and a pass back."""

    run: Run
    adjoint: Array  # ∂J/∂x at each of the run's times
    gradient: dict[str, Array]  # ∂J/∂u for each lever's value on each interval


def backward(step_jacobians: Array, cost_gradients: Array) -> Array:
    """Solves y[k] = cost_gradients[k] + step_jacobians[k]ᵀ y[k + 1] as one triangular band."""
    steps, n = cost_gradients.shape
    band = np.zeros((steps + 1, n, 2 * n))
    for j in range(n):
        band[:-1, j, n - j : 2 * n - j] = -step_jacobians[:, :, j]
    right = np.r_[cost_gradients.ravel(), np.zeros(n)]
    y: Array = lapack.dtbtrs(band.reshape(-1, 2 * n).T, right, uplo="L", trans="T", diag="U")[0]
    return y.reshape(-1, n)


def sweep(
    problem: Problem,
    policy: Policy,
    step: float | None = None,
    rounding: float = 0,
    levers: tuple[str, ...] | None = None,
) -> Sweep:
    """The run, adjoint and gradient of a policy, with the kink rounded over a share of capacity."""
    levers = problem.levers if levers is None else levers
    time, inputs = time_steps(problem, policy, step)
    x, costs = rollout(problem, inputs, rounding)
    # Differentiate every step at once, in its states and in the chosen levers.
    n, rows = len(x), list(inputs)
    chosen = [problem.levers.index(lever) - len(problem.levers) for lever in levers]
    variables = jets.variables([*x[:, :-1], *inputs[chosen]], order=1)
    for row, variable in zip(chosen, variables[n:], strict=True):
        rows[row] = variable
    after, step_costs = rk4_step(problem, variables[:n], rows, rounding)
    slopes = jets.jacobian([*after, sum(step_costs)], len(variables), len(time) - 1)
    y = backward(slopes[:, :n, :n], slopes[:, n, :n])
    by_step = slopes[:, n, n:] + np.einsum("kij,ki->kj", slopes[:, :n, n:], y[1:])
    gradient = np.add.reduceat(by_step, np.searchsorted(time, policy.day[:-1])).T
    run = make_run(problem, policy, time, x, costs)
    return Sweep(run, y.T, dict(zip(levers, gradient, strict=True)))
