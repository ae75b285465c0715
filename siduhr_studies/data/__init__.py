"""Hospital counts: read from a file, downloaded on request, or simulated. See docs/data.md."""

from .publishers import download
from .reader import read_series
from .series import Series
from .simulated import SIMULATED_TRUTH, simulated_outbreak

__all__ = ["SIMULATED_TRUTH", "Series", "download", "read_series", "simulated_outbreak"]
