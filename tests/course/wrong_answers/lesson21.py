"""Typical mistakes in lesson 21, with words that the verdict must hold."""


def adding(flows):
    """An answer that adds `flows(x, risk)` to the rates."""
    return lambda change, x, risk: change | {k: change[k] + v for k, v in flows(x, risk).items()}


WRONG = [
    ("endemic", lambda r0, gamma, days: 1 - 1 / r0, "shared between I and R"),
    ("endemic", lambda r0, gamma, days: (1 - 1 / r0) / (gamma * days), "shared between I and R"),
    ("endemic", lambda r0, gamma, days: (1 - 1 / r0) / (1 + gamma * days), "dies out"),
    ("with_imports", adding(lambda x, k: {"I_minus": k * x.S}), "appear or vanish"),
    ("with_imports", adding(lambda x, k: {"S": -k, "I_minus": k}), "each susceptible person"),
    ("with_imports", adding(lambda x, k: {"S": -k * x.S, "I_plus": k * x.S}), "undetected"),
    ("with_imports", lambda change, x, k: change | {"S": -k * x.S}, "With no risk"),
    ("with_imports", lambda change, x, k: {"S": -k * x.S, "I_minus": k * x.S}, "one rate for each"),
]
