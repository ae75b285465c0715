"""The trapezoidal rule, for the lessons that run where there is no SciPy."""

import numpy as np
from numpy.typing import ArrayLike

from siduhr_kernel.problem import Array


def running_total(y: ArrayLike, x: ArrayLike) -> Array:
    """The integral of sampled values from the first x up to each x."""
    y = np.asarray(y, dtype=float)
    return np.r_[0, np.cumsum(np.diff(x) * (y[:-1] + y[1:]) / 2)]


def trapezoid(y: ArrayLike, x: ArrayLike) -> float:
    """The integral of sampled values over the whole of x."""
    return float(running_total(y, x)[-1])
