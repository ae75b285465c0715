"""Typical mistakes in lesson 10."""


def mix_at_equal_weights(S, w, r):
    b = r.beta * S
    tests = (b - r.gamma) / (1 + b**2)
    return b * tests, tests


WRONG = [
    ("lockdown_needed", lambda S, v, r: 1 - (r.gamma + v) / (r.beta * S), "cannot be negative"),
    ("lockdown_needed", lambda S, v, r: max(0, 1 - r.gamma / (r.beta * S)), "tests add to"),
    ("lockdown_needed", lambda S, v, r: (r.gamma + v) / (r.beta * S), "multiplied by 1 − δ"),
    ("cheapest_mix", mix_at_equal_weights, "more lockdown would be cheaper"),
    ("cheapest_mix", lambda S, w, r: (1 - r.gamma / (r.beta * S), 0), "less lockdown"),
    ("cheapest_mix", lambda S, w, r: mix_at_equal_weights(S, w, r)[::-1], "lockdown first"),
    ("cheapest_mix", lambda S, w, r: 0.1, "two numbers"),
]
