"""Measures time and memory."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

Action = Callable[[], object]


def timed(*actions: Action, repeats: int = 11) -> list[float]:
    """Each action's median processor time. They take turns, so a busy spell slows all alike."""
    times = np.zeros((repeats, len(actions)))
    for lap, i in np.ndindex(times.shape):
        started = time.process_time()
        actions[i]()
        times[lap, i] = time.process_time() - started
    return np.median(times, axis=0).tolist()


def memory(action: Action) -> int:
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
