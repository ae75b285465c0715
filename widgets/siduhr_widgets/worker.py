"""Runs slow work off the interface's thread, so that controls keep moving."""

import logging
import threading
from collections.abc import Callable

Job = Callable[[Callable[[], bool]], object]  # is given a function that says if it is outdated


class Worker:
    """Runs one job at a time. Of the jobs that wait, only the latest is kept."""

    def __init__(self) -> None:
        self.lock = threading.RLock()  # holding it, a job cannot become outdated
        self.waiting: Job | None = None
        self.idle = threading.Event()
        self.idle.set()

    def submit(self, job: Job) -> None:
        with self.lock:
            self.waiting = job
            if self.idle.is_set():
                self.idle.clear()
                threading.Thread(target=self.work, daemon=True).start()

    def outdated(self) -> bool:
        return self.waiting is not None

    def work(self) -> None:
        while True:
            with self.lock:
                job, self.waiting = self.waiting, None
                if job is None:
                    self.idle.set()
                    return
            try:
                job(self.outdated)
            except Exception:  # a job shows its own errors; this keeps the next one running
                logging.getLogger(__name__).exception("A background job failed.")
