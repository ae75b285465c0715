"""How a running solver reports progress, and how it is stopped."""

from collections.abc import Callable
from dataclasses import dataclass

from .errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. `fraction` is an estimate that only rises, from 0 to 1."""

    fraction: float
    stage: str
    iteration: int
    residual: float


@dataclass
class Monitor:
    """Counts a solver's steps, reports each one, and raises `Cancelled` when asked to."""

    progress: Callable[[Progress], object] | None = None
    cancel: Callable[[], bool] | None = None
    iterations: int = 0
    fraction: float = 0.0
    stage: str = ""
    goal: float = 0.0
    steps: float = 1.0

    def begin(self, stage: str, goal: float, steps: float) -> None:
        """Start a stage that brings the fraction to `goal` in about this many steps."""
        self.stage, self.goal, self.steps = stage, max(goal, self.fraction), steps

    def step(self, residual: float) -> None:
        if self.cancel and self.cancel():
            raise Cancelled("The solve was cancelled.")
        self.iterations += 1
        self.fraction += (self.goal - self.fraction) * min(2 / self.steps, 1)
        if self.progress:
            self.progress(Progress(self.fraction, self.stage, self.iterations, residual))

    def finish(self, residual: float) -> None:
        if self.progress:
            self.progress(Progress(1.0, "done", self.iterations, residual))
