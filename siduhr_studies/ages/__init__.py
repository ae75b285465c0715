"""The epidemic in several age groups that share one ICU. docs/ages.md is the manual.

>>> from siduhr_kernel import Scenario, solve
>>> solve(AgeEpidemic(Scenario(), FRANCE)).success
True
"""

from .epidemic import AgeEpidemic
from .france import FRANCE
from .groups import AgeGroups

__all__ = ["FRANCE", "AgeEpidemic", "AgeGroups"]
