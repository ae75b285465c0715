"""The epidemic in whole people, who move at random: the process that the ODE is the limit of."""

from .ensembles import Ensemble, ensemble
from .process import advance, head_counts

__all__ = ["Ensemble", "advance", "ensemble", "head_counts"]
