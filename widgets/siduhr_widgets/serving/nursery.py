"""A process that has done a page's imports and its first solve, and forks into each new kernel.

It reads one request a line, and answers with the kernel's process id. It never runs a page, so no
visitor's state can reach another's. It ends when the server does, and its kernels end with it.
"""

import gc
import json
import os
import signal
import threading
from importlib import import_module
from typing import Any

FOR_EVERY_KERNEL = """
    ipykernel.kernelapp ipykernel.debugger ipykernel.comm IPython.extensions.storemagic
    IPython.core.completerlib numpy.random
""".split()  # noqa: SIM905


def warm_up() -> None:
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # which ipykernel reads as it is imported
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # as ipykernel sets it for its debugger
    import siduhr_widgets

    from ..planner.updater import opening

    for name in FOR_EVERY_KERNEL:
        import_module(name)
    for name in siduhr_widgets.__all__:
        getattr(siduhr_widgets, name)
    opening()
    gc.freeze()  # or the collector would write to these pages, and each kernel get its own copy


def become_kernel(arguments: list[str], env: dict[str, str], cwd: str | None) -> None:
    import ipywidgets
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd or ".")
    np.random.seed()  # Python's own generator is seeded afresh by the fork
    kernel = IPKernelApp.instance()
    kernel.initialize([*arguments, "--HistoryManager.enabled=False"])
    ipywidgets.register_comm_target()  # as it does by itself if it is imported in a kernel
    kernel.start()


def wait_for_requests() -> dict[str, Any] | None:
    """Returns only in a new kernel, with its request; or with nothing once the server is gone."""
    with open(os.dup(0)) as requests, open(os.dup(1), "w", buffering=1) as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)  # so that nothing that is printed passes for an answer
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # ended kernels are cleared away
        warm_up()
        if threading.active_count() > 1:  # a fork would copy the locks that they hold
            return None
        for line in requests:
            if not (pid := os.fork()):
                return json.loads(line)
            print(pid, file=answers)
    return None


if __name__ == "__main__" and (request := wait_for_requests()):
    become_kernel(**request)
