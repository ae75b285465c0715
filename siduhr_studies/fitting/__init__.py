"""Fits the model to hospital counts, by least squares with priors. See docs/fitting.md."""

from .api import fit
from .result import Estimate, Fit

__all__ = ["Estimate", "Fit", "fit"]
