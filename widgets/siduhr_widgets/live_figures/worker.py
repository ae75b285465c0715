"""Runs slow work off the interface's thread, so that controls keep moving."""

import threading
from collections.abc import Callable

from ..render.board import Board
from ..runtime import Background


class Worker:
    """Runs one job at a time, and of those that wait keeps only the latest.

    It marks the board as stale from a request until the latest job has drawn, or has failed.
    """

    def __init__(self, board: Board) -> None:
        self.board = board
        self.lock = threading.Lock()
        self.waiting: Callable[[], object] | None = None
        self.idle = threading.Event()
        self.idle.set()
        self.running: Background | None = None

    def submit(self, job: Callable[[], object]) -> None:
        with self.lock:
            self.waiting = job
            if self.idle.is_set():
                self.idle.clear()
                self.board.mark("stale", "Recomputing…")
                self.running = Background(self.work)

    def wait(self) -> None:
        """Return when every job so far is done."""
        if self.running:
            self.running.finish()

    def outdated(self) -> bool:
        """Whether a newer request has come since the running job began."""
        return self.waiting is not None

    def work(self) -> None:
        failure: Exception | None = None
        while True:
            with self.lock:
                job, self.waiting = self.waiting, None
                if job is None:
                    self.board.fail(failure) if failure else self.board.mark("current")
                    self.idle.set()
                    return
            try:
                failure = None
                job()
            except Exception as error:  # Voilà would show it nowhere
                failure = error
