import numpy as np


def returns_early(time, daily, alpha):
    total = 0
    for k in range(len(time) - 1):
        total += np.exp(-alpha * time[k]) * daily[k] * (time[k + 1] - time[k])
        return total


WRONG = [
    (
        "cost_of_a_day",
        lambda d, W, U, beds: 1e5 * d + (1 - W) ** 2 + 5e4 * (U - beds),
        "needs max(",
    ),
    ("expected_cost", returns_early, "return is inside the loop"),
    (
        "expected_cost",
        lambda t, c, alpha: np.exp(-alpha * t) * c,
        "one number is wanted, but this is an array of 701. Is a last step missing",
    ),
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
