import numpy as np


def clipped_only_at_the_end(slope, start, step, steps):
    u = start
    for _ in range(steps):
        u = u - step * slope(u)
    return np.clip(u, 0, 1)


def in_place(slope, start, step, steps):
    for _ in range(steps):
        start -= step * slope(start)
        np.clip(start, 0, 1, out=start)
    return start


WRONG = [
    ("projected_gradient", lambda slope, u, step, n: np.clip(u + step * slope(u), 0, 1), "uphill"),
    (
        "projected_gradient",
        lambda slope, u, step, n: np.clip(u - n * step * slope(u), 0, 1),
        "afresh",
    ),
    ("projected_gradient", clipped_only_at_the_end, "Clip after every step"),
    ("projected_gradient", in_place, "work on a copy"),
    ("distance_from_rest", lambda u, g: np.abs(g).max(), "clip the step"),
    ("distance_from_rest", lambda u, g: (u - np.clip(u - g, 0, 1)).max(), "absolute"),
    ("distance_from_rest", lambda u, g: np.abs(g * (u > 0) * (u < 1)).max(), "away from a bound"),
]
