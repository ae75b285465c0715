"""The lessons as an nbgrader course: one assignment each, with our checks as its tests."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .course import clear_outputs, edition, pages, writing

CHECK = re.compile(r"^check\((\d+), (\w+)\)\n?", re.MULTILINE)
HEADING = re.compile(r"^### Exercise (\d+)", re.MULTILINE)
CONFIG = '''"""nbgrader's settings for this course."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
c = get_config()
c.CourseDirectory.root = str(HERE)
c.CourseDirectory.course_id = "siduhr"
c.Exchange.root = str(HERE / "exchange")  # on a hub, name a folder that every student can write to
c.ClearSolutions.code_stub = {"python": "# Write your answer above, and check it in the next cell."}
c.Execute.timeout = 60  # seconds for a cell, after which it is stopped and earns nothing
'''


def marked(kind: str, source: str, name: str, *, answer: bool = False, points: int = 0) -> Any:
    """A cell that nbgrader knows. One that is not an answer is put back if a student changes it."""
    from nbformat import v4

    facts = {"schema_version": 3, "grade_id": name, "solution": answer, "locked": not answer}
    facts |= {"grade": bool(points), "task": False} | ({"points": points} if points else {})
    new = v4.new_code_cell if kind == "code" else v4.new_markdown_cell
    return new(source, id=name, metadata={"nbgrader": facts})


def coding(stub: str, solution: str, name: str) -> Iterator[Any]:
    """The cell to fill in, where the solution overrides the stub, and a test for each function."""
    code = "\n\n".join(re.findall(r"```python\n(.*?)```", solution, re.DOTALL))
    source = f"{CHECK.sub('', stub).rstrip()}\n\n\n### BEGIN SOLUTION\n{code}### END SOLUTION"
    yield marked("code", source, f"{name}-answer", answer=True)
    for lesson, function in CHECK.findall(stub):
        test = f"from siduhr_widgets import check\n\ncheck({lesson}, {function}, strict=True)"
        yield marked("code", test, f"{name}-{function}", points=1)


def assignment_cells(cells: list[Any]) -> Iterator[Any]:
    name, coded = "exercise", False
    solutions = [i for i, cell in enumerate(cells) if "solution" in cell.metadata.get("tags", ())]
    for i, cell in enumerate(cells):
        tags = cell.metadata.get("tags", ())
        if cell.cell_type == "markdown" and (numbers := HEADING.findall(cell.source)):
            name, coded = f"exercise-{numbers[-1]}", False
        if "exercise" in tags:
            solution = next((cells[k].source for k in solutions if k > i), "")
            yield from coding(cell.source, solution, f"{name}-{i}" if coded else name)
            coded = True
        elif "solution" in tags and not coded:
            words = re.sub(r"</?details>|<summary>.*?</summary>", "", cell.source).strip()
            yield marked("markdown", words, f"{name}-written", answer=True, points=1)
        elif "setup" in tags:
            yield marked("code", cell.source, f"setup-{i}")
        elif "solution" not in tags:
            yield cell


def relinked(text: str) -> str:
    """Each lesson has a folder of its own, and the apps are not there."""
    text = re.sub(r"\[([^\]]*)\]\([a-z]\w*\.ipynb\)", r"\1", text)
    return re.sub(r"\]\((\d\w*)\.ipynb\)", r"](../\1/\1.ipynb)", text)


def write_course(folder: Path) -> tuple[list[str], list[str]]:
    """Returns the names of the lessons that were written, and of those that were there already."""
    written, kept = [], []
    with writing():
        (folder / "exchange").mkdir(parents=True, exist_ok=True)
        if not (config := folder / "nbgrader_config.py").exists():
            config.write_text(CONFIG, "utf-8")
        for page in filter(lambda page: page.is_lesson, pages()):
            if (target := folder / "source" / page.name / page.file).exists():
                kept.append(page.name)
                continue
            notebook = edition(page)
            notebook.cells = list(assignment_cells(notebook.cells))
            clear_outputs(notebook)
            for cell in notebook.cells:
                if cell.cell_type != "code":
                    cell.source = relinked(cell.source)
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("x", encoding="utf-8") as file:
                json.dump(notebook, file, indent=1, ensure_ascii=False)
            written.append(page.name)
    return written, kept
