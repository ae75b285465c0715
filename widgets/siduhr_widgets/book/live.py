"""Python in the browser: Pyodide, the apps' scripts, and JupyterLite for the lessons."""

import json
import shutil
import subprocess
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from . import wheels
from .bytecode import add_bytecode
from .supplies import FOR_APPS, Missing, from_npm, from_pip

LESSON_SCRIPT = Path(__file__).with_name("lesson.js")
KERNEL = "@jupyterlite/pyodide-kernel-extension"
RUNTIME = ("pyodide.mjs", "pyodide.asm.*", "python_stdlib.zip", "pyodide-lock.json")
APP_PACKAGES = [*map(wheels.name_of, FOR_APPS), "siduhr"]
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},  # seconds
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension:themes": {"adaptive-theme": True},
    "@jupyter-notebook/notebook-extension:scroll-output": {"autoScrollOutputs": False},
}


def kernel_extension() -> Path:
    folder = Path(sys.prefix, "share/jupyter/labextensions", KERNEL)
    if not (find_spec("jupyterlite_core") and folder.is_dir()):
        raise Missing("jupyterlite-core or jupyterlite-pyodide-kernel is not installed")
    return folder


def python(target: Path, scratch: Path) -> None:
    """Pyodide with every wheel that a page needs."""
    from_npm("pyodide", RUNTIME, target, scratch)
    own = kernel_extension().glob("static/pypi/*.whl")  # those of JupyterLite's kernel
    for wheel in (*from_pip(scratch / "wheels"), *own):
        if not wheel.name.startswith("widgetsnbextension"):
            wheels.trim(wheel, target, scratch)
    wheels.own_wheel(target)


def app_scripts(target: Path, scratch: Path) -> None:
    """What draws widgets on a plain page."""
    from_npm("requirejs", ["require.js"], target, scratch)
    wanted = ["dist/libembed-amd.js", "dist/*.woff2", "LICENSE"]
    from_npm("@jupyter-widgets/html-manager", wanted, target, scratch)
    for name in ("anywidget", "bqplot", "bqscales"):
        shutil.copy(scratch / "nbextensions" / name / "index.js", target / f"{name}.js")


def lite(target: Path, scratch: Path, lessons: Mapping[str, Any], packages: list[str]) -> None:
    """JupyterLite, with these notebooks as its files."""
    source = scratch / "lite"
    (source / "files").mkdir(parents=True)
    for name, notebook in lessons.items():
        nbformat.write(notebook, source / "files" / f"{name}.ipynb")
    kernel = {
        "pyodideUrl": "./../python/pyodide.mjs",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"packages": packages},
    }
    page = {
        "appName": "SIDUHR",
        "exposeAppInBrowser": True,
        "litePluginSettings": {f"{KERNEL}:kernel": kernel},
    }
    extensions = [path.parent for path in scratch.glob("labextensions/**/package.json")]
    build = {
        "apps": ["notebooks", "tree", "edit"],
        "ignore_sys_prefix": True,
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "federated_extensions": [
            str(path) for path in (kernel_extension(), *extensions) if (path / "static").is_dir()
        ],
    }
    for name, content in {
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": page},
        "jupyter_lite_config.json": {"LiteBuildConfig": build},
        "overrides.json": SETTINGS,
    }.items():
        (source / name).write_text(json.dumps(content))
    command = [sys.executable, "-m", "jupyterlite_core", "build", "--output-dir", str(target)]
    done = subprocess.run(command, cwd=source, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise Missing(f"JupyterLite failed to build ({done.stderr.strip()[-300:]})")
    script = f"const LIVE = {json.dumps(list(lessons))};\n{LESSON_SCRIPT.read_text('utf-8')}"
    (target / "lesson.js").write_text(script, "utf-8")
    (icons := target / "static" / "favicons").mkdir(parents=True, exist_ok=True)
    for name in ("notebook", "busy-1", "file"):  # which JupyterLite asks for, and lacks
        shutil.copy(target / "notebooks" / "favicon.ico", icons / f"favicon-{name}.ico")
    frame = target / "notebooks" / "index.html"
    tag = '<script type="module" src="../lesson.js"></script></head>'
    frame.write_text(frame.read_text("utf-8").replace("</head>", tag), "utf-8")


def add_python(site: Path, scratch: Path, lessons: Mapping[str, Any]) -> list[str]:
    """Add `python/`, `widgets/` and `live/` to a site, all or none. Returns any lesser lack."""
    built, lacks = scratch / "python-parts", []
    python(built / "python", scratch)
    try:
        add_bytecode(built / "python", wheels.write_lock(built / "python"))
    except Missing as error:
        lacks.append(f"Live pages will start more slowly: {error}.")
    packages = wheels.write_lock(built / "python")  # with the new checksums
    app_scripts(built / "widgets", scratch)
    lite(built / "live", scratch, lessons, packages)
    for part in built.iterdir():
        part.rename(site / part.name)
    return lacks
