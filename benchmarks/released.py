"""The kernel of an earlier commit, under another name, so that both can be timed in one run."""

import importlib.util
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path
from types import ModuleType

RELEASE = "08eed08"


@cache
def kernel(commit: str = RELEASE) -> ModuleType:
    name, root = f"siduhr_kernel_{commit}", Path(__file__).resolve().parents[1]
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "kernel.zip")
        subprocess.check_call(["git", "archive", "-o", archive, commit, "siduhr_kernel"], cwd=root)
        with zipfile.ZipFile(archive) as old:
            old.extractall(folder)
        spec = importlib.util.spec_from_file_location(name, f"{folder}/siduhr_kernel/__init__.py")
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]
