"""The linear algebra of a Newton step. Ordered by time, its matrix is banded."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ..problem import Array

# Freeing one large block makes glibc keep smaller ones. Otherwise it hands back, and asks again
# for, the same few megabytes at every Newton step.
np.empty(2**21)


class Band:
    """A symmetric matrix that is the sum of dense blocks on overlapping windows of unknowns."""

    def __init__(self, windows: NDArray[np.intp]) -> None:
        self.windows = windows
        self.size, self.width = int(windows[-1, -1]) + 1, windows.shape[1]
        self.stride = (self.size - self.width) // (len(windows) - 1)
        # LAPACK stores each row from its diagonal onwards. In a block, that row ends early.
        self.inside = 1.0 * (np.indices((self.width, self.width)).sum(axis=0) < self.width)
        self.factor, self.flat = np.empty((self.size, self.width)).T, windows.ravel()
        self.last_shift = 1e-3

    def gather(self, by_window: Array) -> Array:
        """One vector from the windows' overlapping pieces."""
        return np.bincount(self.flat, by_window.ravel(), self.size)  # type: ignore[return-value]

    def factorise(self, blocks: Array, diagonal: Array, shift_by: Array) -> bool:
        """Cholesky, adding as many `shift_by` to the diagonal as it takes. False if none do."""
        own, shared = self.stride, self.width - self.stride
        blocks[1:, :shared, :shared] += blocks[:-1, own:, own:]
        rows = np.ndarray(  # a view in which each row starts on its diagonal
            (len(blocks), own, self.width), float, blocks, 0, np.add(blocks.strides, (0, 8, 0))
        )
        last = np.append(blocks[-1, own:], np.zeros(self.width))[own:]
        band, shift = self.factor.T, 0.0
        while shift < 1e12:
            np.multiply(rows, self.inside[:own], out=band[:-shared].reshape(rows.shape))
            band[-shared:] = np.resize(last, (shared, self.width + 1))[:, :-1] * self.inside[own:]
            band[:, 0] += diagonal + shift * shift_by
            self.factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
            if not failed:
                self.last_shift = shift or self.last_shift
                return True
            shift = 5 * shift or max(self.last_shift / 4, 1e-9)
        return False

    def solve(self, right: Array) -> Array:
        solution: Array = lapack.dpbtrs(self.factor, right, lower=1)[0]
        return solution
