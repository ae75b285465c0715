"""Steering an outbreak that cannot be seen: model predictive control from hospital counts.

Each week the hospitals send a late and noisy `Report`. The `Controller` corrects its estimate of
the states and R₀, predicts across the delay, optimises the days that remain, and acts for one week.
`steer` plays that against a true outbreak, and `compare` does so for many.
"""

from .controller import Controller, Decision
from .loop import Steered, steer
from .reports import Report
from .trials import Trial, compare

__all__ = ["Controller", "Decision", "Report", "Steered", "Trial", "compare", "steer"]
