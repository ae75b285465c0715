"""Typical mistakes in lesson 20, with words that the verdict must hold."""

import numpy as np


def largest(matrix):
    return max(abs(np.linalg.eigvals(matrix)))


def kept(d):
    return 1 - np.add.outer(d, d) / 2


WRONG = [
    ("reciprocal", lambda c, n: (c + c.T) / 2, "is symmetric"),
    ("reciprocal", lambda c, n: (c * n + (c * n).T) / 2 / n, "weight each row"),
    ("reciprocal", lambda c, n: c + c.T * n / n[:, None], "their mean"),
    ("r_t", lambda k, s, d: (s[:, None] * kept(d) * k).sum(axis=1).max(), "largest eigenvalue"),
    ("r_t", lambda k, s, d: largest(s[:, None] * np.outer(1 - d, 1 - d) * k), "once"),
    ("r_t", lambda k, s, d: s.mean() * largest(kept(d) * k), "its own group's"),
    ("r_t", lambda k, s, d: largest((s * (1 - d))[:, None] * k), "mean of their two"),
    ("r_t", lambda k, s, d: min(np.linalg.eigvals(s[:, None] * kept(d) * k)), "unsorted"),
]
