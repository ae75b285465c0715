"""A kernel provisioner that forks kernels from the nursery, and else starts them as usual."""

import asyncio
import json
import subprocess
import sys
import threading
from contextlib import suppress
from importlib.metadata import entry_points
from typing import Any

import psutil
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from traitlets.config import Config

NAME = "siduhr-forking"  # of its entry point
LAUNCHER = "ipykernel_launcher"


class Nursery:
    """The server's end of `nursery.py`."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.nursery"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            bufsize=1,
            start_new_session=True,  # Ctrl+C is for the server
        )

    def fork(self, **request: Any) -> psutil.Process | None:
        """A new kernel, or nothing if the nursery has ended."""
        with self.lock, suppress(OSError, ValueError, psutil.Error):
            assert self.process.stdin and self.process.stdout
            print(json.dumps(request), file=self.process.stdin)
            return psutil.Process(int(self.process.stdout.readline()))
        return None


class Forked:
    """As much of `subprocess.Popen` as Jupyter asks for, but with no exit status."""

    stdin = stdout = stderr = None

    def __init__(self, process: psutil.Process) -> None:
        self.process, self.pid = process, process.pid

    def poll(self) -> int | None:
        with suppress(psutil.Error):
            if self.process.is_running() and self.process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    wait = poll  # which is called only when the process has ended

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self.process.send_signal(number)

    def kill(self) -> None:
        self.send_signal(9)

    def terminate(self) -> None:
        self.send_signal(15)


class ForkingProvisioner(LocalProvisioner):
    nursery: Nursery | None = None
    process: Any

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        if self.nursery and LAUNCHER in cmd:
            cwd = str(kwargs.get("cwd") or "")
            arguments = cmd[cmd.index(LAUNCHER) + 1 :]
            request = {"arguments": arguments, "env": dict(kwargs["env"]), "cwd": cwd}
            if process := await asyncio.to_thread(self.nursery.fork, **request):
                self.process, self.pid, self.pgid = Forked(process), process.pid, process.pid
                return self.connection_info
        return await super().launch_kernel(cmd, **kwargs)


def fork_kernels(config: Config) -> None:
    """Only on Linux: Windows cannot fork, and macOS's own libraries do not survive it."""
    if sys.platform == "linux" and entry_points(
        group="jupyter_client.kernel_provisioners", name=NAME
    ):
        ForkingProvisioner.nursery = Nursery()
        config.KernelProvisionerFactory.default_provisioner_name = NAME
