"""Python's packages for the browser: trimmed, and listed in Pyodide's lock file."""

import hashlib
import json
import re
import zipfile
from collections.abc import Iterable
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

OURS = ("siduhr_kernel", "siduhr_studies", "siduhr_widgets")
# What the browser's Python never reads: tests, stubs, C sources, and the widgets' JavaScript.
UNUSED = re.compile(
    r"\.data/|/tests/|/(nb|lab)extension/static/|^numpy/(f2py/|.*\.(pyi|pxd|h|c|a)$)"
    r"|^bqplot/map_data/(?!World)|/django-stubs/|\.map$"
)
SHARED = re.compile(r"[^/]+\.data/data/share/jupyter/((?:nb|lab)extensions/[^.].*)")


def name_of(wheel: str) -> str:
    """A package's name as Pyodide spells it, from a wheel's name or a requirement."""
    return re.split("-|==", wheel)[0].lower().replace("_", "-")


def write_wheel(path: Path, files: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files:  # with no date, so that each build gives the same bytes
            wheel.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def trim(wheel: Path, folder: Path, extensions: Path) -> None:
    """Copy a wheel without what is unused, and unpack the JavaScript that belongs to it."""
    with zipfile.ZipFile(wheel) as whole:
        names = [name for name in whole.namelist() if not name.endswith("/") and ".." not in name]
        write_wheel(
            folder / wheel.name, ((n, whole.read(n)) for n in names if not UNUSED.search(n))
        )
        for found in filter(None, map(SHARED.fullmatch, names)):
            (extensions / found[1]).parent.mkdir(parents=True, exist_ok=True)
            (extensions / found[1]).write_bytes(whole.read(found[0]))


def own_wheel(folder: Path) -> None:
    """The course's code as it is installed here."""
    name = f"siduhr-{version('siduhr')}"
    files = {
        f"{name}.dist-info/METADATA": (
            f"Metadata-Version: 2.1\nName: siduhr\nVersion: {version('siduhr')}\n".encode()
        )
    }
    for package in OURS:
        root = Path(import_module(package).__path__[0])
        for path in sorted(root.rglob("*")):
            if path.suffix in (".py", ".js", ".css"):
                files[path.relative_to(root.parent).as_posix()] = path.read_bytes()
    write_wheel(folder / f"{name}-py3-none-any.whl", files.items())


def write_lock(folder: Path) -> list[str]:
    """List the wheels in a folder, in place of those that npm's package names but lacks."""
    path = folder / "pyodide-lock.json"
    packages = {
        name_of(wheel.name): {
            "name": name_of(wheel.name),
            "version": wheel.name.split("-")[1],
            "file_name": wheel.name,
            "sha256": hashlib.sha256(wheel.read_bytes()).hexdigest(),
            "install_dir": "site",
            "package_type": "package",
            "depends": [],
            "imports": [],
        }
        for wheel in sorted(folder.glob("*.whl"))
    }
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | {"packages": packages}))
    return list(packages)
