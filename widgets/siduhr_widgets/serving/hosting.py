"""The settings that any server of the course needs: our own, Binder's or a JupyterHub's."""

import os
from pathlib import Path
from typing import Any

from traitlets.config import Config

from .course import pages

SHARE = Path(__file__).parent / "share"
TEMPLATE = SHARE / "voila" / "templates" / "siduhr"
ONLY_FOR_LAB = [  # these extensions fail outside JupyterLab
    "jupyterlab-jupytext",
    "@jupyter/nbgrader",
    "@jupyter-notebook/lab-extension",
    "@jupyterlite/pyodide-kernel-extension",
]
THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def set_cookie(request: Any, **_: object) -> None:
    """A page's request to end its kernel, sent when the tab closes, is refused without this."""
    request.xsrf_token  # noqa: B018


def configure(c: Config) -> None:
    """Call this from a `jupyter_server_config.py`, with its `c`."""
    # The matrices are small, so more BLAS threads in each kernel would only fight for the cores.
    for variable in THREADS:
        os.environ.setdefault(variable, "1")
    # Our template, and Voilà's own copy of MathJax: no request goes to another host.
    paths = [str(SHARE), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    c.VoilaConfiguration.template = "siduhr"
    c.VoilaConfiguration.prelaunch_hook = set_cookie
    c.VoilaConfiguration.progressive_rendering = True  # the text first, and then each figure
    lessons = [(page.file, page.title) for page in pages() if page.is_lesson]
    c.VoilaConfiguration.resources = {"lessons": lessons}  # for "previous" and "next"
    settings = c.ServerApp.get("tornado_settings", {})
    c.ServerApp.tornado_settings = settings | {"mathjax_url": None, "mathjax_config": None}
    c.VoilaConfiguration.extension_denylist = ONLY_FOR_LAB
