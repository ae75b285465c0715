import numpy as np

WRONG = [
    (
        "cost_of_a_day",
        lambda d, W, U, beds: 1e5 * d + (1 - W) ** 2 + 5e4 * (U - beds),
        "Empty beds earn nothing",
    ),
    ("cost_of_a_day", lambda d, W, U, beds: 1e5 * d + 1 - W + 5e4 * max(U - beds, 0), "squared"),
    ("cost_of_a_day", lambda d, W, U, beds: 1e5 * d + W**2 + 5e4 * max(U - beds, 0), "1 − W"),
    ("expected_cost", lambda t, c, alpha: np.sum(np.exp(-alpha * t) * c), "length of each step"),
    ("expected_cost", lambda t, c, alpha: np.sum(c) * (t[1] - t[0]), "Late costs"),
    (
        "expected_cost",
        lambda t, c, alpha: np.sum(c * (alpha * t <= 1)) * (t[1] - t[0]),
        "no vaccine yet",
    ),
]
