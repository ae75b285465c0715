"""From the latest request to the board: a preview while dragging, then the optimum."""

import time
from collections.abc import Callable, Mapping

from siduhr_kernel import Cancelled, InputError, Run, Scenario, preview, solve
from siduhr_kernel.errors import quote

from ..charts.outcomes import scenario_of
from ..live_figures.worker import Worker
from ..render.board import Board
from .view import view

TIME_LIMIT = 20  # seconds of this thread's own computing, so a busy server does not trip it
DRAG_GAP = 0.35  # requests closer than this many seconds come from a moving hand
PREVIEW_GAP = 0.15  # between previews, which is about what the browser needs to draw one


class Updater:
    """Keeps the last good result. Every optimum is solved from cold, so none depends on history."""

    def __init__(self) -> None:
        self.board = Board(at_first=2)
        self.worker = Worker(self.board)
        self.result = solve(Scenario())
        self.guess: Run = self.result
        self.asked_at = self.previewed_at = -DRAG_GAP
        self.board.draw(view(self.result, self.result, {}, ()))
        self.board.mark("current")

    def request(
        self, scenario: Callable[[], Scenario], pins: Mapping[str, Run], options: tuple[str, ...]
    ) -> None:
        """Show this scenario next, in place of any that is still waiting."""
        now = time.monotonic()
        dragging, self.asked_at = now - self.asked_at < DRAG_GAP, now

        def job() -> None:
            try:
                wanted = scenario()
                if wanted != scenario_of(self.result):
                    if dragging and self.follow(wanted, pins, options):
                        return
                    self.solve(wanted)
            except Cancelled:
                return
            except InputError:
                self.board.draw(view(self.result, self.result, pins, options))  # over any preview
                raise
            self.board.draw(view(self.result, self.result, pins, options))

        self.worker.submit(job)

    def follow(self, scenario: Scenario, pins: Mapping[str, Run], options: tuple[str, ...]) -> bool:
        """Draw a rough optimum, and say whether the hand has moved on meanwhile."""
        time.sleep(max(self.previewed_at + PREVIEW_GAP - time.monotonic(), 0))
        self.previewed_at = time.monotonic()
        self.guess = preview(scenario, self.guess)
        self.board.draw(view(self.guess, self.result, pins, options))
        self.board.mark("stale", "Rough preview. Recomputing…")
        return self.worker.outdated()

    def solve(self, scenario: Scenario) -> None:
        deadline = time.thread_time() + TIME_LIMIT
        try:
            result = solve(
                scenario, cancel=lambda: self.worker.outdated() or time.thread_time() > deadline
            )
        except Cancelled:
            if self.worker.outdated():
                raise
            cause = f"The solve was stopped after {TIME_LIMIT} seconds."
            raise self.failure(scenario, cause) from None
        if not result.success:
            raise self.failure(scenario, result.message)
        self.result = self.guess = result

    def failure(self, scenario: Scenario, cause: str) -> InputError:
        """The cause, after the values that differ from the last ones that worked."""
        self.guess, good = self.result, scenario_of(self.result).to_dict()
        new = (
            f"{k} = {quote(v)}"
            for k, v in scenario.to_dict().items()
            if v != good[k] and k != "name"
        )
        return InputError(f"With {', '.join(new)}: {cause}")
