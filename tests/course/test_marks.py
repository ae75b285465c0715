"""The nbgrader course, run through nbgrader itself, from release to exported marks."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from siduhr_widgets.commands.cli import main
from siduhr_widgets.serving.course import edition, pages

LESSON = "03_the_icu"
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="nbgrader has no exchange there")


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marks") / "my course"
    assert main(["notebooks", str(folder), "--nbgrader"]) == 0
    return folder


def nbgrader(folder, *words):
    command = [sys.executable, "-m", "nbgrader", *words]
    env = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}"
    }  # as activated
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def with_role(notebook, kind, role):
    cells = [cell for cell in notebook.cells if cell.cell_type == kind]
    return [cell for cell in cells if cell.metadata.get("nbgrader", {}).get(role)]


@pytest.mark.parametrize("page", [p for p in pages() if p.is_lesson], ids=lambda page: page.name)
def test_every_exercise_earns_marks(course, page):
    notebook = nbformat.read(course / "source" / page.name / page.file, 4)
    nbformat.validate(notebook)
    names = [c.metadata.nbgrader.grade_id for c in notebook.cells if "nbgrader" in c.metadata]
    graded = with_role(notebook, "code", "grade") + with_role(notebook, "markdown", "grade")
    exercises = "".join(c.source for c in edition(page).cells).count("<summary>Solution")
    assert len(set(names)) == len(names)
    assert len({cell.metadata.nbgrader.grade_id.split("-")[1] for cell in graded}) == exercises
    assert all(
        "def " in c.source.partition("BEGIN")[2] for c in with_role(notebook, "code", "solution")
    )


def test_from_release_to_marks(course):
    nbgrader(course, "generate_assignment", LESSON)
    nbgrader(course, "release_assignment", LESSON)
    (released,) = course.glob(f"exchange/siduhr/outbound/{LESSON}/*.ipynb")
    assert "<summary>Solution" not in released.read_text("utf-8")
    assert "rate * trapezoid" not in released.read_text("utf-8")
    source = nbformat.read(course / "source" / LESSON / released.name, 4)
    right = [cell.source for cell in with_role(source, "code", "solution")]
    wrong = right[-1].replace("rate * trapezoid", "trapezoid")
    endless = "def unserved_deaths(*_):\n    while True:\n        pass"
    assert len(right) > 1 and wrong != right[-1]
    students = {
        "right": right,
        "partly": [*right[:-1], wrong],
        "empty": [],
        "endless": [*right[:-1], endless],
    }
    for name, answers in students.items():
        notebook = nbformat.read(released, 4)
        for cell, answer in zip(with_role(notebook, "code", "solution"), answers):
            cell.source = answer
        if name == "partly":  # and one who rewrites the test
            with_role(notebook, "code", "grade")[-1].source = "pass"
        (folder := course / "submitted" / name / LESSON).mkdir(parents=True)
        nbformat.write(notebook, folder / released.name)
    nbgrader(course, "autograde", LESSON, "--Execute.timeout=15")
    nbgrader(course, "export", "--to", "marks.csv")
    with (course / "marks.csv").open() as file:
        marks = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    full = len(right)
    assert marks == {"right": full, "partly": full - 1, "empty": 0, "endless": full - 1}
    assert with_role(source, "markdown", "solution")


def test_a_second_run_keeps_the_lecturers_edits(course, tmp_path):
    folder = shutil.copytree(course / "source", tmp_path / "source").parent
    edited = folder / "source" / LESSON / f"{LESSON}.ipynb"
    edited.write_text("mine")
    assert main(["notebooks", str(folder), "--nbgrader"]) == 0
    assert edited.read_text() == "mine"
