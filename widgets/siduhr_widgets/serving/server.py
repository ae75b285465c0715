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
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from nbclient.exceptions import DeadKernelError
from tornado import ioloop, web
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.static_file_handler import TemplateStaticFileHandler

from siduhr_kernel import InputError

from .course import NOTEBOOKS, CoursePage, pages
from .forking import fork_kernels
from .handlers import PROTOCOL as PROTOCOL
from .handlers import Channels as Channels
from .handlers import Execution, Goodbye, SiteFile
from .handlers import FrontPage as FrontPage
from .handlers import NotFound as NotFound
from .handlers import RenderedPage as RenderedPage
from .hosting import configure
from .seats import Seats
from .site import files_of
from .templates import compile_once

DEFAULT_PORT = 8866
OPEN_FILES = 10_000
OPEN_ROUTES = (  # of Voilà's own, so that one that it adds later stays closed
    r"/api/kernels/(?P<kernel_id>\w+-\w+-\w+-\w+-\w+)",
    "/voila/static/(.*)",
    "/voila/api/themes/(.*)",
    "/voila/labextensions/(.*)",
)
# Kept for programs that import it. The server goes by OPEN_ROUTES alone.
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


class Kernels(AsyncMappingKernelManager):
    """Does not read every message for signs of life, since a seat goes by its connection."""

    def start_watching_activity(self, kernel_id: str) -> None:
        kernel: Any = self.get_kernel(kernel_id)
        kernel.execution_state = "idle"  # as it is when its page connects


class CourseServer(Voila):
    """Serves the course's pages and nothing else."""

    page: CoursePage | None = None
    site: Path | None = None
    max_visitors: int
    show: bool

    def load_config_file(self, *_: object, **__: object) -> None:
        """Voilà's own files would override the command's options and the course's guards."""
        for folder in self.config_file_paths:
            for path in (Path(folder, name) for name in ("voila.json", "voila.py")):
                if path.is_file():
                    print(f"The course's server does not read {path}.", file=sys.stderr)

    def init_handlers(self) -> list[Any]:
        settings, shared = self.app.settings, {"voila_configuration": self.voila_configuration}
        settings["pages"] = pages()
        settings["seats"] = Seats(self.kernel_manager, self.max_visitors)
        settings["site_files"] = files_of(self.site) if self.site else set()
        ioloop.PeriodicCallback(settings["seats"].take_back, 15_000).start()
        names = "|".join(re.escape(quote(page.name)) for page in settings["pages"])
        return [
            ("/", FrontPage, shared),
            *map(self.route_to, settings["pages"]),
            (
                rf"/(?:voila/)?files/((?:{names})\.ipynb)",
                web.RedirectHandler,
                {"url": "/voila/render/{0}"},
            ),
            (r"/api/kernels/(?P<kernel_id>[^/]+)/channels", Channels),
            (r"/voila/execution/([\w-]+)", Execution),
            (r"/voila/api/shutdown/([\w-]+)", Goodbye),
            (r"/voila/templates/(siduhr/static/\w[\w.-]*)", TemplateStaticFileHandler),
            *(route for route in super().init_handlers() if route[0] in OPEN_ROUTES),
            ("/site", web.RedirectHandler, {"url": "/site/"}),
            ("/site/(.*)", SiteFile, {"path": str(self.site)}),
            (".*", NotFound, shared),
        ]

    def route_to(self, page: CoursePage) -> tuple[Any, ...]:
        """A lesson's text is sent first, and then each figure. An app is one figure anyway."""
        configuration = VoilaConfiguration(parent=self, progressive_rendering=page.is_lesson)
        options = {"template_paths": self.template_paths, "config": self.config}
        pattern = rf"/voila/render/({re.escape(quote(page.file))})"
        return pattern, RenderedPage, options | {"voila_configuration": configuration}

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


def allow_many_sockets() -> None:
    """Each page takes many, and a laptop's usual limit is 256 or 1,024 open files."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def is_news(record: logging.LogRecord) -> bool:
    """A kernel that is ended in the middle of a cell is only a reader who has left."""
    return not (record.exc_info and isinstance(record.exc_info[1], DeadKernelError))


def serve(
    page: CoursePage | None,
    host: str,
    port: int | None,
    browser: bool,
    max_visitors: int,
    site: Path | None = None,
) -> None:
    """Run the server until it is interrupted."""
    logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of every websocket
    if site:
        files_of(site)  # which refuses any other folder
    config = Config()
    configure(config)
    compile_once()
    allow_many_sockets()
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
        multi_kernel_manager_class=Kernels,
    )
    if sys.platform == "linux":  # sockets as files: private, and a class cannot race for ports
        config.KernelManager.transport = "ipc"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["IPYTHONDIR"] = scratch  # no start-up files of the host, and no shared history
        fork_kernels(config)
        server = CourseServer(config=config)
        server.site = site
        server.page, server.show, server.max_visitors = page, browser, max_visitors
        server.initialize([])
        for log in (
            server.log,
            logging.getLogger("tornado.application"),
            logging.getLogger("asyncio"),
        ):
            log.addFilter(is_news)
        server.start()
