"""Builds the whole site aside, and only then puts it in its folder."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from copy import deepcopy
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from siduhr_kernel import InputError

from ..serving import course
from ..serving.site import MANIFEST, files_of
from .chapters import APPS, Chapter, code_of
from .contents import front_page, reference
from .live import add_python
from .needs import lacking
from .supplies import Missing, from_npm

HERE = Path(__file__).parent
INSTALLED = course.INSTALLED.with_name("siduhr_manual")
MANUAL = INSTALLED if INSTALLED.is_dir() else course.BUNDLED.with_name("docs")
FIRST_IN_MANUAL = ("teaching", "hosting", "site", "paper", "scenario", "command", "python")
MATHJAX = ("es5/tex-chtml-full.js", "es5/output/chtml/fonts/woff-v2/*", "LICENSE")
TOOLS = ("sphinx", "myst_parser", "furo", "sphinx_copybutton")


def check(folder: Path) -> None:
    if absent := [tool for tool in TOOLS if not find_spec(tool)]:
        raise InputError(
            f"The site needs {', '.join(absent)}. In a clone, use `python run.py site DIR`; "
            "or install the course with its extra, as in `pip install '.[site]'`."
        )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{str(folder)!r} is a file, but must be a folder.")
    visible = folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir())
    if visible and not (folder / MANIFEST).is_file():
        raise InputError(f"{str(folder)!r} holds other files. Name a new or an empty folder.")
    folder.mkdir(parents=True, exist_ok=True)


def to_run(notebook: Any) -> Any:
    """A lesson as JupyterLite opens it: with no outputs, since it runs at once."""
    fresh = deepcopy(notebook)
    fresh.metadata.kernelspec = {"name": "python", "display_name": "Python", "language": "python"}
    course.clear_outputs(fresh)
    return fresh


def write_book(site: Path, source: Path, notebooks: dict[str, Any], why: dict[str, str]) -> str:
    """Run Sphinx, and return its warnings."""
    shutil.copytree(MANUAL, source / "docs")
    names = sorted(path.stem for path in MANUAL.glob("*.md"))
    manual = [f"docs/{name}" for name in dict.fromkeys([*FIRST_IN_MANUAL, *names])]
    texts = {"index.md": front_page(course.pages(), manual)}
    texts |= {f"api/{name}": text for name, text in reference().items()}
    for folder in (site / "pictures", source / "api"):
        folder.mkdir()
    for name, notebook in notebooks.items():
        texts[f"{name}.md"] = Chapter(name, notebook, why[name], site / "pictures").markdown()
    for name, text in texts.items():
        (source / name).write_text(text, "utf-8")
    options = ["-q", "--no-color", "-c", HERE, "-d", source / ".trees", source, site]
    done = subprocess.run(
        [sys.executable, "-m", "sphinx", *map(str, options)], stderr=subprocess.PIPE, text=True
    )
    if done.returncode:
        raise InputError(f"Sphinx could not build the book: {done.stderr.strip()}")
    return done.stderr.replace(f"{source}/", "").strip()


def put_in_place(site: Path, folder: Path) -> None:
    """Replace the files of an earlier build. Others, such as .git or CNAME, stay."""
    for name in files_of(folder) if (folder / MANIFEST).exists() else ():
        (folder / name).unlink(missing_ok=True)
    names = sorted(path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file())
    (folder / MANIFEST).write_text("\n".join(names) + "\n", "utf-8")
    shutil.copytree(site, folder, dirs_exist_ok=True)


def build_site(
    folder: Path, solutions: bool = True, say: Callable[[str], object] = print
) -> list[str]:
    """Write the site, and return what it lacks, in sentences. The book is always built."""
    check(folder)
    notebooks = {page.name: course.edition(page, solutions) for page in course.pages()}
    needs = lacking({name: code_of(notebook) for name, notebook in notebooks.items()})
    why = {
        name: need and f"This page needs {need}, which the course's Python in the browser lacks."
        for name, need in needs.items()
    }
    live = [name for name, book in notebooks.items() if code_of(book) and not why[name]]
    lessons, lacks = {name: to_run(notebooks[name]) for name in live if name not in APPS}, []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        (site := scratch / "site").mkdir()
        say("Fetching MathJax and Python for the browser…")
        try:
            from_npm("mathjax", MATHJAX, site / "_static" / "mathjax", scratch)
        except Missing as error:
            lacks.append(f"Formulas show as plain LaTeX: {error}.")
            (site / "_static/mathjax/es5").mkdir(parents=True)
            (site / "_static/mathjax" / MATHJAX[0]).touch()  # which the pages ask for
        try:
            lacks += add_python(site, scratch, lessons)
        except Missing as error:
            lacks.append(f"No page runs live: {error}.")
            why = dict.fromkeys(why, "This copy of the site was built without Python.")
        say("Writing the book…")
        if warnings := write_book(site, scratch / "source", notebooks, why):
            lacks.append(warnings)
        put_in_place(site, folder)
    return lacks
