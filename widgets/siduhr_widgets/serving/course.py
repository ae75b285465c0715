"""The course's notebooks: where they are, what they are called, and handing them out."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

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


def hand_out(folder: Path, solutions: bool = True) -> tuple[list[str], list[str]]:
    """Copy each notebook pair to a folder; return the names that were copied and that were kept.

    If either file of a pair is there already, both are left alone: jupytext would overwrite the
    learner's half with a fresh one.
    """
    import jupytext

    copied, kept = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for page in pages():
            targets = {"ipynb": folder / page.file, "py:percent": folder / f"{page.name}.py"}
            if any(target.exists() or target.is_symlink() for target in targets.values()):
                kept.append(page.name)
                continue
            notebook = jupytext.read(NOTEBOOKS / page.file)
            if not solutions:
                cells = notebook.cells
                notebook.cells = [c for c in cells if "solution" not in c.metadata.get("tags", ())]
            for form, target in targets.items():  # the text last: jupytext refuses an older one
                with target.open("x", encoding="utf-8") as file:
                    file.write(jupytext.writes(notebook, form))
            copied.append(page.name)
    except OSError as error:
        raise InputError(f"Cannot write to {str(error.filename)!r}: {error.strerror}.") from None
    return copied, kept
