"""Compiling takes most of Python's start in the browser, so it is done when the site is built.

`collect` runs in Pyodide, under Node. `add_bytecode` runs here, and shares its result out.
"""

import importlib.util
import marshal
import shutil
import sys
import zipfile
from importlib import import_module
from pathlib import Path

from .supplies import fetch
from .wheels import write_wheel

STDLIB = "stdlib/"
UNCHECKED = (1).to_bytes(4, "little") + bytes(8)  # a header that ties the code to no date
AT_START = """
    siduhr_widgets.planner.app siduhr_widgets.live_figures.prediction siduhr_widgets.exercises
    micropip piplite pyodide_kernel numpy.random numpy.ma
""".split()  # noqa: SIM905


def collect(target: str) -> None:
    """Write the bytecode of every module that a page imports as it starts."""
    for name in AT_START:
        import_module(name)
    with zipfile.ZipFile(target, "w") as archive:
        for file, module in {getattr(m, "__file__", ""): m for m in sys.modules.values()}.items():
            if not (file or "").endswith(".py") or not module.__spec__:
                continue
            if "site-packages/" in file:
                name = importlib.util.cache_from_source(file).partition("site-packages/")[2]
                source = Path(file).read_bytes()
            elif hasattr(module.__loader__, "archive"):
                name = f"{STDLIB}{file.partition('.zip/')[2]}c"
                source = module.__loader__.get_data(file)  # type: ignore[union-attr]
            else:
                continue
            code = marshal.dumps(compile(source, file, "exec", dont_inherit=True))
            archive.writestr(name, importlib.util.MAGIC_NUMBER + UNCHECKED + code)


def add_bytecode(folder: Path, packages: list[str]) -> None:
    """Put each module's bytecode in the archive that has its source."""
    script = Path(__file__).with_name("compile.mjs")
    command = [shutil.which("node") or "node", str(script), str(folder), *packages]
    fetch("Python's bytecode, which Node.js makes,", command, folder)
    compiled = files_in(folder / "compiled.zip")
    (folder / "compiled.zip").unlink()
    for path in (folder / "python_stdlib.zip", *folder.glob("*.whl")):
        files = files_in(path)
        for name, code in compiled.items():
            inside = name.removeprefix(STDLIB)
            if (source := f"{inside.replace('__pycache__/', '').partition('.')[0]}.py") in files:
                files[inside] = code
                if name.startswith(STDLIB):  # in a zip file, bytecode does without its source
                    del files[source]
        write_wheel(path, files.items())


def files_in(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
