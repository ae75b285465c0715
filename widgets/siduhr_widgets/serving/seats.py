"""Who may have a kernel on a shared server, and when a kernel is taken back.

A page that is open keeps its kernel however long its reader just reads. A closed tab gives it back
at once. A page whose connection dropped (a shut laptop, bad Wi-Fi) keeps it for a while.
"""

import time
from collections.abc import Callable
from typing import Any

AWAY_SECONDS = 45 * 60  # a page without a connection keeps its kernel this long
AWAY_SECONDS_WHEN_FULL = 3 * 60  # or this long, if a new visitor needs the seat


class Seats:
    """Counts one seat for each kernel, and for each page that is about to start one."""

    def __init__(
        self, manager: Any, limit: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.manager, self.limit, self.clock = manager, limit, clock
        self.arriving = 0
        self.away_since: dict[str, float] = {}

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
                await self.manager.shutdown_kernel(kernel, now=True)

    def full(self) -> bool:
        return len(self.manager.list_kernel_ids()) + self.arriving >= self.limit

    async def admit(self) -> bool:
        """Hold a seat for a new page if there is one. The caller lowers `arriving` again."""
        if self.full():
            await self.take_back(AWAY_SECONDS_WHEN_FULL, most=1)
        admitted = not self.full()
        self.arriving += admitted
        return admitted
