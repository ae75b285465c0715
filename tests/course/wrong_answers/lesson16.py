"""Typical mistakes in lesson 16, with words that the verdict must hold."""

from functools import reduce


def blending(gain, variance):
    return lambda m, p, y, r: (m + gain(p, r) * (y - m), variance(p, r))


def best_gain(p, r):
    return p / (p + r)


def best_variance(p, r):
    return p * r / (p + r)


WRONG = [
    ("blend", lambda m, p, y, r: m + best_gain(p, r) * (y - m), "two numbers"),
    ("blend", lambda m, p, y, r: (y, r), "between the forecast and the report"),
    ("blend", blending(lambda p, r: r / (p + r), best_variance), "smaller variance"),
    ("blend", blending(lambda p, r: best_gain(p**2, r**2), best_variance), "as they are given"),
    ("blend", blending(best_gain, lambda p, r: (p + r) / 2), "below both"),
    ("blend", blending(best_gain, lambda p, r: (r / (p + r)) ** 2 * p), "square of its weight"),
    ("catch_up", lambda x, step, past, n: x, "one step for each missing day"),
    ("catch_up", lambda x, step, past, n: reduce(step, past[-n:], x), "whole list"),
    ("catch_up", lambda x, step, past, n: reduce(step, past[-1:] * n, x), "in force on each"),
    ("catch_up", lambda x, step, past, n: reduce(step, past[::-1][:n], x), "oldest first"),
    ("catch_up", lambda x, step, past, n: [step(x, u) for u in past[-n:]][-1], "last one's result"),
]
