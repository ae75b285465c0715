"""Voilà, set up for a classroom: a front page, a limit on visitors, and no way to reach files."""

import errno
import logging
import os
import re
import socket
import sys
import tempfile
import threading
import webbrowser
from typing import Any
from urllib.parse import quote

from jupyter_client.kernelspec import KernelSpecManager
from tornado import ioloop, web
from traitlets.config import Config
from voila.app import Voila
from voila.handler import BaseVoilaHandler
from voila.static_file_handler import TemplateStaticFileHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from siduhr_kernel import InputError

from .course import NOTEBOOKS, CoursePage, pages
from .hosting import configure
from .seats import Seats

DEFAULT_PORT = 8866
PROTOCOL = "v1.kernel.websocket.jupyter.org"
CLOSED_ROUTES = (
    "/voila/files/",
    "/voila/api/contents",
    "/voila/tree",
    "/voila/render/",
    "/voila/templates/",
)


class OwnKernel(KernelSpecManager):
    """Runs pages in this Python, whatever other kernels the user has registered."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class FrontPage(BaseVoilaHandler):
    def get(self) -> None:
        query = "?theme=dark" if self.get_argument("theme", "") == "dark" else ""
        self.write(self.render_template("front.html", pages=self.settings["pages"], query=query))


class NotFound(BaseVoilaHandler):
    def get(self) -> None:
        self.set_status(404)
        self.finish(self.render_template("404.html", status_code=404, status_message="Not found"))


class RenderedPage(TornadoVoilaHandler):
    async def get(self, path: str) -> None:
        seats: Seats = self.settings["seats"]
        if not await seats.admit():
            self.set_status(503)
            self.write(self.render_template("full.html", limit=seats.limit))
            return
        arriving = True
        try:
            # The page's request to end its kernel, sent when the tab closes, needs this cookie.
            self.xsrf_token  # noqa: B018
            async for html in self.get_generator(path=path):
                seats.arriving -= arriving  # from here on its kernel is counted instead
                arriving = False
                self.write(html)
                self.flush()
        finally:
            seats.arriving -= arriving


class Channels(VoilaKernelWebsocketHandler):
    """Speaks only the current protocol. Voilà 0.5 misreads the older one and runs out of memory."""

    async def get(self, kernel_id: str) -> None:
        offered = self.request.headers.get("Sec-WebSocket-Protocol", "")
        if PROTOCOL not in map(str.strip, offered.split(",")):
            raise web.HTTPError(400, reason=f"The websocket must use {PROTOCOL}")
        await super().get(kernel_id)


class CourseServer(Voila):
    """Serves the course's pages and nothing else."""

    page: CoursePage | None = None
    max_visitors: int
    show: bool

    def init_handlers(self) -> list[Any]:
        settings, shared = self.app.settings, {"voila_configuration": self.voila_configuration}
        settings["pages"], settings["seats"] = (
            pages(),
            Seats(self.kernel_manager, self.max_visitors),
        )
        names = "|".join(re.escape(quote(page.name)) for page in settings["pages"])
        rendering = shared | {"template_paths": self.template_paths, "config": self.config}
        ioloop.PeriodicCallback(settings["seats"].take_back, 15_000).start()
        return [
            ("/", FrontPage, shared),
            (r"/api/kernels/(?P<kernel_id>[^/]+)/channels", Channels),
            (r"/voila/templates/(siduhr/static/\w[\w.-]*)", TemplateStaticFileHandler),
            (rf"/voila/render/((?:{names})\.ipynb)", RenderedPage, rendering),
            (
                rf"/(?:voila/)?files/((?:{names})\.ipynb)",
                web.RedirectHandler,
                {"url": "/voila/render/{0}"},
            ),
            *(route for route in super().init_handlers() if not route[0].startswith(CLOSED_ROUTES)),
            (".*", NotFound, shared),
        ]

    def launch_browser(self) -> None:
        """Voilà calls this once it is listening."""
        host = socket.gethostname() if self.ip in ("0.0.0.0", "::") else self.ip
        path = f"voila/render/{self.page.file}" if self.page else ""
        url = f"http://{f'[{host}]' if ':' in host else host}:{self.port}/{path}"
        print(url, flush=True)
        print("The course is running. Press Ctrl+C to stop it.", file=sys.stderr)
        if self.show:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def free_port(host: str, port: int | None) -> int:
    """The wanted port; or, if none was named, the usual one or any that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server(
            (host, DEFAULT_PORT if port is None else port), family=family
        ) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return free_port(host, 0)
        cause = os.strerror(code) if (code := error.errno or 0) > 0 else "no such address here"
        raise InputError(
            f"Cannot listen on {host!r}, port {port or DEFAULT_PORT}: {cause}."
        ) from None


def serve(
    page: CoursePage | None, host: str, port: int | None, browser: bool, max_visitors: int
) -> None:
    """Run the server until it is interrupted."""
    logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of every websocket
    config = Config()
    configure(config)
    config.Voila.update(
        root_dir=str(NOTEBOOKS),
        ip=host,
        port=free_port(host, port),
        port_retries=0,
        open_browser=True,
        log_level="ERROR",
        tornado_settings={"compress_response": True},
    )
    config.VoilaConfiguration.update(
        allow_template_override="NO",
        resources=config.VoilaConfiguration.resources | {"front_page": True},
        kernel_spec_manager_class=OwnKernel,
    )
    if sys.platform == "linux":  # sockets as files: private, and a class cannot race for ports
        config.KernelManager.transport = "ipc"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["IPYTHONDIR"] = scratch  # no start-up files of the host, and no shared history
        server = CourseServer(config=config)
        server.page, server.show, server.max_visitors = page, browser, max_visitors
        server.initialize([])
        server.start()
