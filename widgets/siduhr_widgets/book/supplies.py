"""The pinned pieces that a site is built from, fetched with the user's own npm and pip settings."""

import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

NPM = {
    "axe-core": "4.14.1",  # for the tests of accessibility
    "mathjax": "3.2.2",
    "pyodide": "314.0.8",
    "requirejs": "2.3.8",
    "@jupyter-widgets/html-manager": "1.0.15",
}
PLATFORM = ["--python-version", "3.14", "--platform", "pyemscripten_2026_0_wasm32"]  # Pyodide's
FOR_APPS = """
    numpy==2.6.0rc1 anywidget==0.11.0 bqplot==0.13.1 bqscales==0.3.7 ipywidgets==8.1.9
    traittypes==0.2.3 traitlets==5.16.1 comm==0.2.3 typing_extensions==4.15.0
    ipython==9.12.0 asttokens==3.0.2 decorator==5.3.2 executing==2.3.0 pure_eval==0.2.4
    ipython_pygments_lexers==1.2.0 prompt_toolkit==3.0.53 pygments==2.21.1 stack_data==0.6.3
    wcwidth==0.9.6 psygnal==0.17.0
""".split()  # noqa: SIM905
FOR_LESSONS = """
    micropip==0.11.1 jedi==0.19.2 parso==0.8.8 matplotlib_inline==0.2.2 jupyterlab_widgets==3.0.17
""".split()  # noqa: SIM905
PATIENCE = 600  # seconds for one download


class Missing(Exception):
    """A piece cannot be had. The message names it."""


def fetch(piece: str, command: list[str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=PATIENCE
        )
    except subprocess.TimeoutExpired:
        raise Missing(f"{piece} did not arrive in {PATIENCE // 60} minutes") from None
    except OSError as error:
        raise Missing(f"{piece} could not be had ({command[0]}: {error.strerror})") from None
    if done.returncode:
        errors = [line[:300] for line in done.stderr.splitlines() if "error" in line.lower()]
        cause = errors[0 if "pack" in command else -1] if errors else f"status {done.returncode}"
        raise Missing(f"{piece} could not be had ({cause.strip()})")


def from_npm(name: str, wanted: Iterable[str], target: Path, scratch: Path) -> None:
    """Unpack the files of an npm package that match some patterns. None of its scripts runs."""
    piece, folder = f"{name}@{NPM[name]}", scratch / "npm" / name
    if not (npm := shutil.which("npm")):
        raise Missing(f"{piece} comes from npm, and npm is not installed")
    retries = ["--fetch-retries=1", "--fetch-retry-mintimeout=1000"]
    fetch(f"{piece} from npm", [npm, "pack", piece, "--prefer-offline", *retries], folder)
    with tarfile.open(next(folder.glob("*.tgz"))) as archive:
        for member in archive:
            path = PurePosixPath(*PurePosixPath(member.name).parts[1:])
            if member.isfile() and ".." not in path.parts and any(map(path.match, wanted)):
                file = archive.extractfile(member)
                assert file
                (target / path).parent.mkdir(parents=True, exist_ok=True)
                (target / path).write_bytes(file.read())


def from_pip(folder: Path) -> list[Path]:
    """The wheels for Python in the browser."""
    command = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary", ":all:"]
    options = ["--disable-pip-version-check", "--retries", "1", *PLATFORM]
    fetch("A wheel from pip", [*command, *options, *FOR_APPS, *FOR_LESSONS], folder)
    return sorted(folder.glob("*.whl"))
