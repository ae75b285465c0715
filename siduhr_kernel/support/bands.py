"""Banded equations go to LAPACK. Where SciPy is missing, as in a browser, `halving` stands in."""

from collections.abc import Callable

import numpy as np

from ..problem import Array

try:
    from scipy.linalg import lapack as lapack
except ImportError:
    lapack = None


def halving(blocks: Array, n: int) -> Callable[[Array], Array]:
    """A solver for a sum of blocks that overlap in n unknowns; both sides go by block, as columns.

    Cholesky removes what is inside each block, all at once. Pairs of neighbours then make a problem
    of the same kind and half the length. It raises `LinAlgError` unless the sum curves upwards.
    """
    K, width = blocks.shape[:2]
    inner, ends = (slice(n, -n), np.r_[:n, width - n : width]) if K > 1 else (slice(None), [])
    root = np.linalg.inv(np.linalg.cholesky(blocks[:, inner, inner]).swapaxes(1, 2))
    if K == 1:
        return lambda right: root @ (root.swapaxes(1, 2) @ right)
    reach = blocks[:, ends, inner] @ root
    rest = blocks[:, ends][:, :, ends] - reach @ reach.swapaxes(1, 2)
    pairs = np.zeros((K - K // 2, 3 * n, 3 * n))
    pairs[:, :-n, :-n], pairs[K // 2 :, -n:, -n:] = rest[::2], np.eye(n)  # an odd one gets a dummy
    pairs[: K // 2, n:, n:] += rest[1::2]
    deeper = halving(pairs, n)

    def solve(right: Array) -> Array:
        own, x = right[:, inner].swapaxes(1, 2) @ root, np.zeros((len(pairs), 3 * n, 1))
        passed = right[:, ends] - reach @ own.swapaxes(1, 2)
        x[:, :-n] = passed[::2]
        x[: K // 2, n:] += passed[1::2]
        x = deeper(x)
        passed[::2], passed[1::2] = x[:, :-n], x[: K // 2, n:]
        inside = root @ (own - passed.swapaxes(1, 2) @ reach).swapaxes(1, 2)
        return np.concatenate([passed[:, :n], inside, passed[:, n:]], axis=1)

    return solve
