"""Typical mistakes in lesson 8, with words that the verdict must hold."""

WRONG = [
    ("shadow_price", lambda v, u: (v(1.01 * u) - v(0.99 * u)) / (0.02 * u), "minus the slope"),
    ("shadow_price", lambda v, u: (v(u) - v(u + 0.01)) / 0.01, "too large"),
    ("shadow_price", lambda v, u: (v(u) - v(u + 1e-12)) / 1e-12, "noise"),
    ("shadow_price", lambda v, u: (v(u) - v(1.05 * u)) / (0.05 * u), "both sides"),
    ("shadow_price", lambda v, u: (v(0.99 * u) - v(1.01 * u)) / (0.01 * u), "whole distance"),
    ("best_capacity", lambda today, b, c: (b / c) ** 0.5, "no refund"),
    ("best_capacity", lambda today, b, c: max(today, b / (c * today)), "has fallen to the cost"),
]
