"""What the class's server answers: its front page, the course's pages, and a built site."""

import asyncio
import uuid
from contextlib import suppress
from typing import Any

from tornado import web
from tornado.websocket import WebSocketClosedError
from voila.handler import BaseVoilaHandler
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler
from voila.tornado.execution_request_handler import ExecutionRequestHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from .seats import Seats

PROTOCOL = "v1.kernel.websocket.jupyter.org"
# Windows takes these from its registry, where they are often wrong.
MEDIA_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}


class FrontPage(BaseVoilaHandler):
    def get(self) -> None:
        query = "?theme=dark" if self.get_argument("theme", "") == "dark" else ""
        facts = {"pages": self.settings["pages"], "site": bool(self.settings["site_files"])}
        self.write(self.render_template("front.html", query=query, **facts))


class NotFound(BaseVoilaHandler):
    def get(self) -> None:
        self.set_status(404)
        self.finish(self.render_template("404.html", status_code=404, status_message="Not found"))


class OneSeat:
    """The kernel manager as one request sees it, which notes the kernel that it starts."""

    def __init__(self, seats: Seats, owner: str) -> None:
        self.seats, self.owner = seats, owner
        self.kernel, self.held, self.dropped = "", True, False

    def __getattr__(self, name: str) -> Any:
        return getattr(self.seats.manager, name)

    async def start_kernel(self, **options: Any) -> str:
        self.kernel = await self.seats.manager.start_kernel(**options)
        self.seats.loading[self.kernel] = self.owner
        self.let_go()  # from here on its kernel is counted instead
        if self.dropped:
            await self.seats.release(self.kernel)
            raise web.Finish
        return self.kernel

    def let_go(self) -> None:
        self.seats.arriving -= self.held
        self.held = False

    async def drop(self) -> None:
        self.dropped = True
        self.let_go()
        await self.seats.release(self.kernel)


class RenderedPage(TornadoVoilaHandler):
    seat: OneSeat | None = None
    gone = False

    @property
    def kernel_manager(self) -> Any:
        return self.seat

    async def get(self, path: str) -> None:
        seats: Seats = self.settings["seats"]
        self.set_cookie("siduhr", browser := self.browser(), httponly=True, samesite="Lax")
        owner = f"{browser} {self.request.uri}"
        reloaded = self.request.headers.get("Cache-Control") in ("max-age=0", "no-cache")
        if not await seats.admit(owner if reloaded else ""):
            self.set_status(503)
            self.write(self.render_template("full.html", limit=seats.limit))
            return
        Execution.forget_all_but(seats.manager.list_kernel_ids())
        self.seat, whole = OneSeat(seats, owner), False
        try:
            if not self.gone:
                async for html in self.get_generator(path=path):
                    if self.gone:
                        return
                    self.write(html)
                    self.flush()
                whole = True
        finally:
            if not whole:
                await self.seat.drop()

    def browser(self) -> str:
        known = self.get_cookie("siduhr", "")
        return known if known.isascii() and known.isalnum() else uuid.uuid4().hex

    def on_connection_close(self) -> None:
        self.gone = True
        if self.seat:
            self.dropping = asyncio.ensure_future(self.seat.drop())


class Goodbye(VoilaShutdownKernelHandler):
    """A page says this as it closes, and may say it twice."""

    async def post(self, kernel_id: str) -> None:
        await self.settings["seats"].release(kernel_id)
        self.set_status(204)
        self.finish()


class Channels(VoilaKernelWebsocketHandler):
    """Speaks only the current protocol. Voilà 0.5 misreads the older one and runs out of memory."""

    async def get(self, kernel_id: str) -> None:
        offered = self.request.headers.get("Sec-WebSocket-Protocol", "")
        if PROTOCOL not in map(str.strip, offered.split(",")):
            raise web.HTTPError(400, reason=f"The websocket must use {PROTOCOL}")
        self.settings["seats"].loading.pop(kernel_id, None)
        await super().get(kernel_id)


class Execution(ExecutionRequestHandler):
    """Runs a lesson's own cells, once, and sends each figure as it is ready."""

    _executor = None

    @classmethod
    def forget_all_but(cls, kernels: list[str]) -> None:
        """Voilà would keep the notebook of each page that never connected."""
        for kernel in cls._execution_data.keys() - set(kernels):
            del cls._execution_data[kernel]

    async def on_message(self, message: str) -> None:
        with suppress(WebSocketClosedError):  # the reader has left
            await super().on_message(message)


class SiteFile(web.StaticFileHandler):
    """Hands out the files that a site was built with, and nothing else in its folder."""

    async def get(self, path: str, include_body: bool = True) -> None:
        path += "index.html" * (not path or path.endswith("/"))
        if path not in self.settings["site_files"]:
            raise web.HTTPError(404)
        await super().get(path, include_body)

    def get_content_type(self) -> str:
        ending = "." + self.path.rpartition(".")[2]
        return MEDIA_TYPES.get(ending) or super().get_content_type()
