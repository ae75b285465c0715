"""The code of an earlier commit, so that it and today's can be timed in one run."""

import importlib.util
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType

RELEASE = "08eed08"


@contextmanager
def checkout(commit: str = RELEASE) -> Iterator[str]:
    """A temporary folder with that commit's files."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "old.zip")
        subprocess.check_call(
            ["git", "archive", "-o", archive, commit], cwd=Path(__file__).parents[1]
        )
        with zipfile.ZipFile(archive) as old:
            old.extractall(folder)
        yield folder


@cache
def kernel(commit: str = RELEASE) -> ModuleType:
    """That commit's kernel, under another name."""
    name = f"siduhr_kernel_{commit}"
    with checkout(commit) as folder:
        spec = importlib.util.spec_from_file_location(name, f"{folder}/siduhr_kernel/__init__.py")
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]
