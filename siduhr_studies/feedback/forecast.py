"""The model run forward from any day, under levers that change once a week."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.problem import Array

WEEK = 7


def advance(problem: Epidemic, x: Array, weeks: Sequence[Array], start: float, end: float) -> Array:
    """The states on day `end`, from those on day `start`. `weeks[k]` has the levers of week k.

    `x` may have a column for each of several epidemics, which then share their time steps.
    """

    def slopes(t: float, flat: Array, levers: Array) -> Array:
        states = flat.reshape(x.shape)
        excess = np.maximum(problem.load(states) - problem.capacity(np.array(t)), 0)
        return np.ravel(problem.dynamics(t, states, levers, excess))

    changes = [day for day in range(0, WEEK * len(weeks), WEEK) if start < day < end]
    for span in pairwise(np.unique([start, *changes, end])):
        levers = weeks[int(span[0] // WEEK)]
        path = solve_ivp(slopes, span, x.ravel(), args=(levers,), rtol=1e-5, atol=1e-12)
        x = path.y[:, -1].reshape(x.shape)
    return x
