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
        # LAPACK stores each row from its diagonal onwards: where that is in a block, if it is.
        rows, offsets = np.indices((self.width, self.width))
        self.inside = 1.0 * (rows + offsets < self.width)
        self.source = np.where(self.inside, rows * (self.width + 1) + offsets, 0)
        self.last_shift = 1e-3

    def gather(self, by_window: Array) -> Array:
        """One vector from the windows' overlapping pieces."""
        return np.asarray(np.bincount(self.windows.ravel(), by_window.ravel(), self.size), float)

    def factorise(self, blocks: Array, diagonal: Array, shift_by: Array) -> bool:
        """Cholesky, adding as many `shift_by` to the diagonal as it takes. False if none do."""
        own, shared = self.stride, self.width - self.stride
        blocks[1:, :shared, :shared] += blocks[:-1, own:, own:]
        rows = blocks.reshape(len(blocks), -1).take(self.source[:own], axis=1) * self.inside[:own]
        last = blocks[-1].take(self.source[own:]) * self.inside[own:]
        band = np.concatenate([rows.reshape(-1, self.width), last])
        diagonal, shift = diagonal + band[:, 0], 0.0
        while shift < 1e12:
            band[:, 0] = diagonal + shift * shift_by
            self.factor, failed = lapack.dpbtrf(band.T, lower=1)
            if not failed:
                self.last_shift = shift or self.last_shift
                return True
            shift = 5 * shift or max(self.last_shift / 4, 1e-9)
        return False

    def solve(self, right: Array) -> Array:
        solution: Array = lapack.dpbtrs(self.factor, right, lower=1)[0]
        return solution
