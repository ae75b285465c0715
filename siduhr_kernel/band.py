"""The linear algebra of a Newton step. Ordered by time, its matrix is banded."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from .problem import Array


class Band:
    """A symmetric matrix that is the sum of dense blocks on overlapping windows of unknowns."""

    def __init__(self, windows: NDArray[np.intp]) -> None:
        self.windows = windows
        self.size, self.width = int(windows[-1, -1]) + 1, windows.shape[1]
        rows, columns = np.tril_indices(self.width)
        self.source = rows * self.width + columns
        self.target = (windows[:, columns] * self.width + rows - columns).ravel()
        self.last_shift = 1e-3

    def gather(self, by_window: Array) -> Array:
        """One vector from the windows' overlapping pieces."""
        return np.bincount(self.windows.ravel(), by_window.ravel(), self.size).astype(float)

    def factorise(self, blocks: Array, diagonal: Array, shift_by: Array) -> bool:
        """Cholesky, adding as many `shift_by` to the diagonal as it takes. False if none do."""
        entries = blocks.reshape(len(blocks), -1).take(self.source, axis=1).ravel()
        band = np.bincount(self.target, entries, self.size * self.width).reshape(-1, self.width)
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
