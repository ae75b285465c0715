"""Seeded random scenarios over the whole range of the planner's controls."""

from collections.abc import Mapping

import numpy as np

from siduhr_kernel import LEVERS, Scenario
from siduhr_widgets.controls.keys import KEYS
from siduhr_widgets.planner.form import BEYOND, FOLDS, MAIN

ALWAYS = (*MAIN, "horizon", *FOLDS["Other weights"])
# Each of these groups is moved in a quarter of the scenarios.
SOMETIMES = [("after_horizon",), ("icu_limit",), ("max_lockdown",), FOLDS["The disease"], BEYOND]


def random_scenario(seed: int) -> Scenario:
    """Each control at a random one of its positions. The seed also picks the optimised levers."""
    random = np.random.default_rng(seed)

    def position(key: str) -> float | str:
        values = KEYS[key].values
        if isinstance(values, Mapping):
            return list(values.values())[-1]  # the one that is not the default
        return values[random.integers(len(values))]

    moved = [key for group in SOMETIMES if random.random() < 0.25 for key in group]
    keys = {key: position(key) for key in (*ALWAYS, *moved)}
    if random.random() < 0.4:
        keys["discount"] = 0
    if random.random() < 0.15:
        later = (random.integers(10, 200), keys["icu_capacity"] * random.uniform(0.5, 2))
        keys["icu_capacity"] = [(0, keys["icu_capacity"]), later]
    for i, lever in enumerate(LEVERS):
        drawn = [(day, position(lever)) for day in np.linspace(0, keys["horizon"], 4)]
        modes = [0, 0, 0, position(lever), drawn]
        keys[lever] = "optimize" if (seed % 7 + 1) >> i & 1 else modes[random.integers(5)]
    return Scenario(**keys)


def one_step_from(scenario: Scenario) -> list[Scenario]:
    """The scenario after each move of one main slider by one position."""
    moved = []
    for key in MAIN:
        values = sorted(set(KEYS[key].values))
        if (value := getattr(scenario, key)) in values:  # a schedule of beds has no position
            i = values.index(value)
            moved += [scenario.replace(**{key: v}) for v in values[max(i - 1, 0) : i + 2]]
    return [one for one in moved if one != scenario]
