"""Where the code runs. All that is special to Python in the browser is here.

The browser has no threads, no clock for one thread, no pandas and no disk.
"""

import asyncio
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

IN_BROWSER = sys.platform == "emscripten"
OWN_SOLVER = Path("my_solver")  # where a student's right answers are kept
PAUSE = 0.005  # seconds between two steps in the browser, in which waiting messages are read
MOUNT = """(FS, folder) => {
    if (!globalThis.indexedDB) return;
    FS.mount(FS.filesystems.IDBFS, { autoPersist: true }, folder);
    FS.syncfs(true, () => {});
}"""

work_time: Callable[[], float] = time.monotonic if IN_BROWSER else time.thread_time


def under_voila() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


class Background:
    """Calls a function while the controls keep answering: in a thread, or between messages.

    The browser can read messages only when the work pauses, so there it takes any `steps`, a
    generator that does the same work, one at a time.
    """

    def __init__(self, work: Callable[[], None], steps: Iterator[None] | None = None) -> None:
        self.thread = threading.Thread(target=work, daemon=True)
        self.steps = steps or (call() for call in [work])
        self.go_on() if IN_BROWSER else self.thread.start()

    def go_on(self) -> None:
        asyncio.get_event_loop().call_later(PAUSE, self.step)

    def step(self) -> None:
        if next(self.steps, "ended") is None:
            self.go_on()

    def finish(self) -> None:
        list(self.steps) if IN_BROWSER else self.thread.join()


def import_bqplot_without_pandas() -> None:
    """bqplot imports pandas only to tell its types from arrays, so empty classes will do."""
    stand_in = ModuleType("pandas")
    vars(stand_in).update(
        {name: type(name, (), {}) for name in ("DataFrame", "Series", "Timestamp")}
    )
    sys.modules["pandas"] = stand_in
    try:
        import bqplot  # noqa: F401
    finally:
        del sys.modules["pandas"]  # so that a student's own import fails plainly


def keep_in_the_browser(folder: Path) -> None:
    """Make a folder outlast the page. JupyterLite does so itself, but not over plain HTTP."""
    if not folder.resolve().is_relative_to("/drive") and not folder.exists():
        folder.mkdir()
        mount = import_module("pyodide.code").run_js(MOUNT)
        mount(import_module("pyodide_js").FS, str(folder.resolve()))


if IN_BROWSER:
    import_bqplot_without_pandas()
    keep_in_the_browser(OWN_SOLVER)
