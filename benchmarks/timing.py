"""Measures time and memory."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

Action = Callable[[], object]


def timed(*actions: Action, repeats: int = 11) -> list[float]:
    """The median seconds of each action. They take turns, so a busy spell slows all alike."""
    times = np.zeros((repeats, len(actions)))
    for lap, i in np.ndindex(times.shape):
        started = time.perf_counter()
        actions[i]()
        times[lap, i] = time.perf_counter() - started
    return np.median(times, axis=0).tolist()


def memory(action: Action) -> int:
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
