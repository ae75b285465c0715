"""The course's notebooks: where they are, what they are called, and handing them out."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from siduhr_kernel import InputError
from siduhr_kernel.errors import unknown

HERE = Path(__file__).resolve().parents[1]
INSTALLED = HERE.parent / "siduhr_course"
BUNDLED = INSTALLED if INSTALLED.is_dir() else HERE.parents[1] / "notebooks"  # or a checkout's
NOTEBOOKS = Path(os.environ.get("SIDUHR_NOTEBOOKS") or BUNDLED).resolve()  # or a lecturer's own


@dataclass(frozen=True)
class CoursePage:
    """A lesson or an app. Its first cell opens with its title and a sentence on it."""

    name: str
    title: str
    description: str

    @property
    def file(self) -> str:
        return f"{self.name}.ipynb"

    @property
    def is_lesson(self) -> bool:
        return self.name[:2].isdigit()


def read_page(path: Path) -> CoursePage:
    try:
        opening = "".join(json.loads(path.read_text("utf-8"))["cells"][0]["source"])
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{str(path)!r} is not a notebook that opens with a title.") from None
    title, description, *_ = *opening.split("\n\n"), ""
    return CoursePage(path.stem, title.lstrip("# "), re.sub(r"\s+", " ", description).strip("*"))


def pages() -> list[CoursePage]:
    """The lessons in order, then the apps."""
    if not (paths := sorted(NOTEBOOKS.glob("*.ipynb"))):
        raise InputError(f"There are no notebooks in {str(NOTEBOOKS)!r}.")
    return [read_page(path) for path in paths]


def find_page(name: str) -> CoursePage:
    """The page with this name, or the lesson with this number."""
    everything = pages()
    for page in everything:
        number, _, words = page.name.partition("_")
        if name.removesuffix(".ipynb") in (page.name, words) or name.zfill(2) == number:
            return page
    raise unknown("page", name, [page.name for page in everything])


def edition(page: CoursePage, solutions: bool = True, paired: bool = False) -> Any:
    """A page's notebook, with or without its solutions and its tie to a .py file."""
    import nbformat

    notebook = nbformat.read(NOTEBOOKS / page.file, as_version=4)
    if not solutions:
        cells = notebook.cells
        notebook.cells = [c for c in cells if "solution" not in c.metadata.get("tags", ())]
    if not paired:
        notebook.metadata.pop("jupytext", None)
    return notebook


def clear_outputs(notebook: Any) -> None:
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


@contextmanager
def writing() -> Iterator[None]:
    """Turns a failure to write into a message that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {str(error.filename)!r}: {error.strerror}.") from None


def hand_out(
    folder: Path, solutions: bool = True, paired: bool = False
) -> tuple[list[str], list[str]]:
    """Copy each notebook to a folder; return the names that were copied and that were kept.

    A student gets single files, because a pair loses an edit that is made to its .ipynb outside
    Jupyter. If either file of a pair is there already, nothing of that lesson is touched.
    """
    import jupytext

    copied, kept = [], []
    with writing():
        folder.mkdir(parents=True, exist_ok=True)
        for page in pages():
            targets = [folder / page.file, folder / f"{page.name}.py"]
            if any(target.exists() or target.is_symlink() for target in targets):
                kept.append(page.name)
                continue
            notebook = edition(page, solutions, paired)
            forms = ["ipynb", "py:percent"][: 1 + paired]  # jupytext refuses an older text
            for target, form in zip(targets, forms):
                with target.open("x", encoding="utf-8") as file:
                    file.write(jupytext.writes(notebook, form))
            copied.append(page.name)
    return copied, kept
