"""How far counts stray from the model's curves, and how long they stay away.

In each series, a count's error is a miscount that is new each day, plus a drift: the sum of
daily steps, which carries over. Miscounts scale with the count, and so do the steps, except
that for deaths, which add up, the steps scale with the day's new deaths.

Residuals understate a drift, because the fit bends to follow it. So the two sizes are not read
off the residuals, but chosen by marginal likelihood, with the parameters integrated out of the
linearised model (as in restricted maximum likelihood, REML).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, eigh
from scipy.optimize import minimize

from siduhr_kernel.problem import Array

LOG_SIZES = (-8, 1)  # the range of a relative miscount or step
Shapes = tuple[Array, Array]  # the covariances of a miscount and of a drift, each of size one


def padded(curve: Array) -> Array:
    """The scale of an error, which does not vanish where the curve does."""
    return curve + 0.05 * curve.max() + 1


def error_shapes(curve: Array, days: NDArray[np.intp], cumulative: bool) -> Shapes:
    """For the counts on these days of a daily curve, in people."""
    drift = np.cumsum(padded(np.gradient(curve) if cumulative else curve) ** 2)[days]
    return np.diag(padded(curve)[days] ** 2), np.minimum.outer(drift, drift)


def error_covariance(shapes: Sequence[Shapes], gap: Array, jacobian: Array) -> Array:
    """The likeliest covariance of e, where gap = jacobian @ z + e and z is standard normal."""
    # In this basis both shapes are diagonal, so trying new sizes takes no large factorisation.
    spectra, bases = zip(*(eigh(drift, miscount) for miscount, drift in shapes))
    basis = block_diag(*bases)
    gap, jacobian = basis.T @ gap, basis.T @ jacobian

    def deviance(log_sizes: Array) -> float:
        pairs = np.exp(2 * log_sizes).reshape(-1, 2)
        variance = np.concatenate([a + b * abs(s) for (a, b), s in zip(pairs, spectra)])
        weighted = jacobian.T / variance
        precision, pull = weighted @ jacobian + np.eye(len(weighted)), weighted @ gap
        z = np.linalg.solve(precision, pull)
        misfit = np.sum((gap - jacobian @ z) ** 2 / variance) + z @ z
        return float(misfit + np.log(variance).sum() + np.linalg.slogdet(precision)[1])

    start = np.full(2 * len(shapes), -3.0)
    best = minimize(deviance, start, bounds=[LOG_SIZES] * len(start), tol=1e-6).x
    pairs = np.exp(2 * best).reshape(-1, 2)
    return block_diag(
        *(a * miscount + b * drift for (a, b), (miscount, drift) in zip(pairs, shapes))
    )
