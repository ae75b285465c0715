"""Your own model, from plain Python functions. docs/own-models.md is the manual."""

from .definition import Limit, Model

__all__ = ["Limit", "Model"]
