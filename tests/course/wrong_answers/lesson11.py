"""Typical mistakes in lesson 11."""

import numpy as np

WRONG = [
    ("lockdown_price", lambda d, Q, A: (d * Q + A) ** 2, "not the cost itself"),
    ("lockdown_price", lambda d, Q, A: 2 * (d * Q + A), "chain rule"),
    ("lockdown_price", lambda d, Q, A: 2 * d * Q**2, "The absent"),
    ("best_virologic", lambda I, Q, v, w, g: np.clip(I * v / (w * Q**2), 0, 1), "brings a 2"),
    ("best_virologic", lambda I, Q, v, w, g: np.clip(I * v / (2 * w * Q), 0, 1), "second Q"),
    ("best_virologic", lambda I, Q, v, w, g: np.clip(I * v / (2 * w * Q**2), 0, 1), "hospital"),
    ("best_virologic", lambda I, Q, v, w, g: (I * v / (2 * w * Q) - g * I) / Q, "between 0 and 1"),
]
