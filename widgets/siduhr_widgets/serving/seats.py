"""Who may have a kernel on a shared server, and when a kernel is taken back.

A page that is open keeps its kernel however long its reader just reads. A closed tab gives it back
at once, and so does a reload, even of a page that was still loading. A page whose connection
dropped (a shut laptop, bad Wi-Fi) keeps it for a while.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

AWAY_SECONDS = 45 * 60  # a page without a connection keeps its kernel this long
AWAY_SECONDS_WHEN_FULL = 3 * 60  # or this long, if a new visitor needs the seat
RELOAD_SECONDS = 3  # a reload waits this long for the old page's goodbye, which it can overtake


class Seats:
    """Counts one seat for each kernel, and for each page that is about to start one."""

    def __init__(
        self, manager: Any, limit: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.manager, self.limit, self.clock = manager, limit, clock
        self.arriving = 0
        self.away_since: dict[str, float] = {}
        self.leaving: set[str] = set()
        self.loading: dict[str, str] = {}  # whose page each kernel is for, until it connects

    async def take_back(self, patience: float = AWAY_SECONDS, most: int | None = None) -> None:
        """Shut down the kernels whose pages have been away too long, longest first."""
        now = self.clock()
        self.away_since = {
            kernel: self.away_since.get(kernel, now)
            for kernel in self.manager.list_kernel_ids()
            if not self.manager.kernel_model(kernel)["connections"]
        }
        overdue = [kernel for kernel, since in self.away_since.items() if now - since > patience]
        for kernel in sorted(overdue, key=self.away_since.__getitem__)[:most]:
            if self.away_since.pop(kernel, None) is not None:  # unless another call was quicker
                await self.release(kernel)

    async def release(self, kernel: str) -> None:
        """Free a seat now, and end its kernel."""
        self.loading.pop(kernel, None)
        if kernel in self.manager.list_kernel_ids() and kernel not in self.leaving:
            self.leaving.add(kernel)
            with suppress(Exception):  # it may have died meanwhile
                await self.manager.shutdown_kernel(kernel, now=True)
            self.leaving.discard(kernel)

    def full(self) -> bool:
        return len(set(self.manager.list_kernel_ids()) - self.leaving) + self.arriving >= self.limit

    async def admit(self, reloading: str = "") -> bool:
        """Hold a seat for a new page if there is one. The caller lowers `arriving` again.

        `reloading` names the browser and the address, if this request replaces an earlier one.
        """
        for kernel in [k for k, owner in self.loading.items() if owner == reloading][-1:]:
            await self.release(kernel)
        for _ in range(20 * RELOAD_SECONDS if reloading else 0):
            if self.full():
                await asyncio.sleep(0.05)
        if self.full():
            await self.take_back(AWAY_SECONDS_WHEN_FULL, most=1)
        admitted = not self.full()
        self.arriving += admitted
        return admitted
