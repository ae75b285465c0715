"""The linear algebra of a Newton step. Ordered by time, its matrix is banded."""

import numpy as np
from numpy.typing import NDArray

from ..problem import Array
from ..support.bands import halving, lapack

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
        self.last_shift, self.sharing = 1e-3, np.bincount(self.flat)  # windows to each unknown

    def gather(self, by_window: Array) -> Array:
        """One vector from the windows' overlapping pieces."""
        return np.bincount(self.flat, by_window.ravel(), self.size)  # type: ignore[return-value]

    def factorise(self, blocks: Array, diagonal: Array, shift_by: Array) -> bool:
        """Cholesky, adding as many `shift_by` to the diagonal as it takes. False if none do."""
        own, shared, shift = self.stride, self.width - self.stride, 0.0
        blocks[1:, :shared, :shared] += blocks[:-1, own:, own:]
        blocks[:-1, own:, own:] = 0
        while shift < 1e12:
            if (self.by_lapack if lapack else self.by_halving)(blocks, diagonal + shift * shift_by):
                self.last_shift = shift or self.last_shift
                return True
            shift = 5 * shift or max(self.last_shift / 4, 1e-9)
        return False

    def by_lapack(self, blocks: Array, diagonal: Array) -> bool:
        own, shared, band = self.stride, self.width - self.stride, self.factor.T
        strides = np.add(blocks.strides, (0, 8, 0))  # so that each row starts on its diagonal
        rows = np.ndarray((len(blocks), own, self.width), float, blocks, 0, strides)
        last = np.append(blocks[-1, own:], np.zeros(self.width))[own:]
        np.multiply(rows, self.inside[:own], out=band[:-shared].reshape(rows.shape))
        band[-shared:] = np.resize(last, (shared, self.width + 1))[:, :-1] * self.inside[own:]
        band[:, 0] += diagonal
        self.factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        return not failed

    def by_halving(self, blocks: Array, diagonal: Array) -> bool:
        whole = np.where(np.tri(self.width, dtype=bool), blocks.swapaxes(1, 2), blocks)
        np.einsum("kii->ki", whole)[:] += (diagonal / self.sharing)[self.windows]
        try:
            self.halved = halving(whole, self.width - self.stride)
        except np.linalg.LinAlgError:
            return False
        return True

    def solve(self, right: Array) -> Array:
        if lapack:
            return lapack.dpbtrs(self.factor, right, lower=1)[0]
        return self.gather(self.halved((right / self.sharing)[self.windows, None])) / self.sharing
