"""Typical mistakes in lesson 9, with words that the verdict must hold."""

from math import exp


def efficient(plans, weights):
    return {i for i, (e, d) in enumerate(plans) if not any(x < e and y < d for x, y in plans)}


WRONG = [
    ("suppression_cost", lambda r0, T, a: (1 - 1 / r0) * T, "square"),
    ("suppression_cost", lambda r0, T, a: (1 - 1 / r0) ** 2 * T * exp(-a * T), "integrate"),
    (
        "suppression_cost",
        lambda r0, T, a: (1 - 1 / r0) ** 2 * min(T, 1 / a),
        "stops at the horizon",
    ),
    ("winners", efficient, "ever the cheapest"),
    ("winners", lambda plans, weights: {plans.index(min(plans))}, "for every weight"),
]
