"""Typical mistakes in lesson 15, with words that the verdict must hold."""


def pick(rates, rng):
    return rng.choice(len(rates), p=rates / rates.sum())


def with_error(p, count):
    return p, (p * (1 - p) / count) ** 0.5


WRONG = [
    ("next_event", lambda r, rng: rng.exponential(1 / r.sum()), "two numbers"),
    ("next_event", lambda r, rng: (pick(r, rng), rng.exponential(1 / r.sum())), "position"),
    ("next_event", lambda r, rng: (rng.exponential(r.sum()), pick(r, rng)), "one over the total"),
    ("next_event", lambda r, rng: (1 / r.sum(), pick(r, rng)), "wrong spread"),
    ("next_event", lambda r, rng: (rng.exponential(1 / r.sum()), r.argmax()), "in proportion"),
    ("overflow_risk", lambda u, b: with_error((u > b).mean(), u.shape[1]), "on any day"),
    ("overflow_risk", lambda u, b: with_error((u.max(1) > b).mean(), len(u)), "a column"),
    ("overflow_risk", lambda u, b: with_error((u.max(0) >= b).mean(), len(u.T)), "exactly full"),
    ("overflow_risk", lambda u, b: with_error((u.max(0) > b).mean(), u.size), "number of runs"),
]
