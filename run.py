"""Sets the project up in .venv, if that is not done yet, and runs it. Needs only Python.

python run.py               opens the course
python run.py solve ...     any other `siduhr` command
python run.py test ...      runs the tests; further arguments go to pytest
python run.py lint          runs ruff and mypy
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "siduhr-installed.txt"
EXTRAS = {"test": "[dev]", "lint": "[dev]", "site": "[site]", "--nbgrader": "[marks]"}


def set_up(extra: str) -> None:
    """Install the project with this extra, unless this pyproject.toml is installed here already."""
    state = f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text('utf-8')}"
    installed = STAMP.read_text("utf-8") if STAMP.exists() and PYTHON.exists() else ""
    extras = installed.removeprefix(state) if installed.startswith(state) else None
    if extras is not None and (extra in extras or "[dev]" in extras):
        return
    print("Setting up in .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not installed and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv first.")
    install = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--disable-pip-version-check",
        "-e",
        f".{extra}",
    ]
    if subprocess.call([*install, "--quiet"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. Check the network, and run the same command again.")
    STAMP.write_text(state + (extras or "") + extra, "utf-8")


def module(*words: str) -> int:
    return subprocess.call([str(PYTHON), "-m", *words], cwd=ROOT)


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"SIDUHR needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    flags = [word for word in words if word.startswith("--")]
    set_up(next((EXTRAS[word] for word in (*words[:1], *flags) if word in EXTRAS), ""))
    if words[:1] == ["test"]:
        return module(
            "pytest", "--nbval", "--nbval-current-env", "-n", "2", "--dist", "loadscope", *words[1:]
        )
    if words[:1] == ["lint"]:
        return max(module("ruff", "check"), module("ruff", "format", "--check"), module("mypy"))
    command = [str(PYTHON), "-m", "siduhr_widgets", *words]
    if os.name == "posix":
        os.execv(PYTHON, command)  # so that signals reach the server
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
