"""From the latest request to the board: a preview or the descent, then the optimum."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from siduhr_kernel import (
    Cancelled,
    InputError,
    Progress,
    Result,
    Run,
    Scenario,
    preview,
    simulate,
    solve,
)
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.errors import quote

from ..charts.items import Item
from ..charts.outcomes import scenario_of
from ..live_figures.worker import Worker
from ..render.board import Board
from ..runtime import work_time
from .descent import Descent
from .view import view

TIME_LIMIT = 20  # seconds of this thread's own computing, so a busy server does not trip it
DRAG_GAP = 0.35  # requests closer than this many seconds come from a moving hand
PREVIEW_GAP = 0.15  # between previews, which is about what the browser needs to draw one


@cache
def opening() -> tuple[Result, list[Item]]:
    """What every planner shows first. A class's server works it out once, for all its kernels."""
    result = solve(Scenario())
    return result, view(result, result, {}, ())


class Updater:
    """Keeps the last good result.

    Newton's method starts from cold, so its answer does not depend on history. The projected
    gradient sets out from its own last plan, if that is the one on show.
    """

    def __init__(self) -> None:
        self.board = Board(at_first=2)
        self.worker = Worker(self.board)
        self.result, items = opening()
        self.guess: Run = self.result
        self.method, self.descent = "newton", Descent()  # those behind the result
        self.asked_at = self.previewed_at = -DRAG_GAP
        self.board.draw(items)
        self.board.mark("current")

    def request(
        self,
        scenario: Callable[[], Scenario],
        pins: Mapping[str, Run],
        options: tuple[str, ...],
        method: str = "newton",
    ) -> None:
        """Show this scenario next, in place of any that is still waiting or being solved."""
        now = time.monotonic()
        dragging, self.asked_at = now - self.asked_at < DRAG_GAP, now

        def job() -> None:
            try:
                wanted = scenario()
                if (wanted.to_dict(), method) == (scenario_of(self.result).to_dict(), self.method):
                    pass
                elif method != "newton":
                    self.descend(wanted, pins, options)
                elif dragging and self.follow(wanted, pins, options):
                    return
                else:
                    self.solve(wanted)
            except Cancelled:
                return
            except InputError:
                self.draw(pins, options)  # over any preview
                raise
            self.draw(pins, options)

        self.worker.submit(job)

    def draw(self, pins: Mapping[str, Run], options: tuple[str, ...]) -> None:
        descent = self.descent if self.descent.steps else None
        self.board.draw(view(self.result, self.result, pins, options, descent))

    def follow(self, scenario: Scenario, pins: Mapping[str, Run], options: tuple[str, ...]) -> bool:
        """Draw a rough optimum, and say whether the hand has moved on meanwhile."""
        time.sleep(max(self.previewed_at + PREVIEW_GAP - time.monotonic(), 0))
        self.previewed_at = time.monotonic()
        self.guess = preview(scenario, self.guess)
        self.board.draw(view(self.guess, self.result, pins, options))
        self.board.mark("stale", "Rough preview. Recomputing…")
        return self.worker.outdated()

    def descend(
        self, scenario: Scenario, pins: Mapping[str, Run], options: tuple[str, ...]
    ) -> None:
        """Solve by the projected gradient, and draw its plan on the way."""
        descent, method, problem = Descent(), "projected-gradient", Epidemic(scenario)

        def watch(progress: Progress) -> None:
            if progress.iterate:
                descent.steps.append(progress)
                if time.monotonic() > self.previewed_at + PREVIEW_GAP:
                    run = simulate(problem, progress.iterate.policy, step=4 * problem.step)
                    self.board.draw(view(run, self.result, pins, options, descent))
                    self.board.mark("stale", descent.status())
                    self.previewed_at = time.monotonic()

        start = self.result if self.method == method else None
        result = self.attempt(scenario, method=method, start=start, progress=watch)
        if not result.success:
            raise self.failure(scenario, result.message)
        with suppress(InputError):  # it ran out of time
            descent.newton = self.attempt(scenario)
        self.result = self.guess = result
        self.method, self.descent = method, descent

    def solve(self, scenario: Scenario) -> None:
        if not (result := self.attempt(scenario)).success:
            raise self.failure(scenario, result.message)
        self.result = self.guess = result
        self.method, self.descent = "newton", Descent()

    def attempt(self, scenario: Scenario, **how: Any) -> Result:
        """A solve that a newer request cancels, and that has a time limit."""
        deadline = work_time() + TIME_LIMIT

        def cancel() -> bool:
            return self.worker.outdated() or work_time() > deadline

        try:
            return solve(scenario, cancel=cancel, **how)
        except Cancelled:
            if self.worker.outdated():
                raise
            cause = f"The solve was stopped after {TIME_LIMIT} seconds."
            raise self.failure(scenario, cause) from None

    def failure(self, scenario: Scenario, cause: str) -> InputError:
        """The cause, after the values that differ from the last ones that worked."""
        self.guess, good = self.result, scenario_of(self.result).to_dict()
        new = [
            f"{k} = {quote(v)}"
            for k, v in scenario.to_dict().items()
            if k not in ("name", "warnings") and v != good[k]
        ]
        return InputError(f"With {', '.join(new)}: {cause}" if new else cause)
