"""A good lockdown that changes at most k times, and its price over the optimum."""

from .staircase import Staircase, best_staircase

__all__ = ["Staircase", "best_staircase"]
