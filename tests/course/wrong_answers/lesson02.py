"""Typical mistakes in lesson 2, with words that the verdict must hold."""

import math

WRONG = [
    ("never_infected", lambda r0, S, I: 1 / r0, "herd threshold"),
    ("never_infected", lambda r0, S, I: S + I, "two roots"),
    ("never_infected", lambda r0, S, I: S * math.exp(-r0 * (S + I)), "iteration settle"),
    ("leaky_r", lambda b, g, tests, leak: b / g, "while it is hidden"),
    ("leaky_r", lambda b, g, tests, leak: b / (tests + g) + leak * b / g, "Only some cases"),
    ("leaky_r", lambda b, g, tests, leak: b / ((1 - leak) * tests + g), "in proportion"),
]
