"""Typical mistakes in lesson 17, with words that the verdict must hold."""

from itertools import pairwise, product


def cheapest(keep):
    """Brute force over only some of the plans."""

    def search(cost, levels, dates):
        plans = [plan for plan in product(levels, levels, dates) if keep(*plan)]
        return min(plans, key=lambda plan: cost(*plan))

    return search


def greedy(costs, fee):
    return next((k for k, (a, b) in enumerate(pairwise(costs)) if a - b <= fee), len(costs) - 1)


def lowest(total):
    return lambda costs, fee: min(range(len(costs)), key=lambda k: total(costs[k], fee, k))


WRONG = [
    ("best_single_change", lambda c, v, d: min(c(*p) for p in product(v, v, d)), "not its cost"),
    ("best_single_change", lambda c, v, d: (d[0], v[0], v[0]), "in that order"),
    ("best_single_change", cheapest(lambda a, b, day: day < 300), "more than one valley"),
    ("best_single_change", cheapest(lambda a, b, day: a >= b), "may be higher"),
    ("best_single_change", cheapest(lambda a, b, day: a != b), "no change"),
    ("how_many_changes", lowest(lambda cost, fee, k: cost + fee), "once for each change"),
    ("how_many_changes", lowest(lambda cost, fee, k: (cost + fee * k, -k)), "take the smaller"),
    ("how_many_changes", greedy, "open the way"),
]
