"""Your own model, from plain Python functions. docs/own-models.md is the manual."""

from .conditions import Limit
from .definition import Model
from .solving import ModelResult

__all__ = ["Limit", "Model", "ModelResult"]
