"""What every lesson must have. nbval runs the lessons; test_lesson_pages.py opens them."""

import ast
import json
import re
from importlib import import_module
from pathlib import Path

import jupytext
import pytest

from siduhr_widgets import Curve, Level, quoted
from siduhr_widgets.charts.style import color_of
from siduhr_widgets.exercises import verdict
from siduhr_widgets.render.figure import Figure
from siduhr_widgets.serving.course import NOTEBOOKS, pages

PAGES = [page.name for page in pages()]
LESSONS = [page.name for page in pages() if page.is_lesson]


def cells(name, kind=None, tag=None):
    return [
        cell.source
        for cell in jupytext.read(NOTEBOOKS / f"{name}.py").cells
        if kind in (None, cell.cell_type) and (tag is None or tag in cell.metadata.get("tags", ()))
    ]


def calls(name, function):
    nodes = ast.walk(ast.parse("\n".join(cells(name, "code"))))
    return [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == function]


def exercises(name):
    return [call.args[1].id for call in calls(name, "check")]


def defined_by(name, sources):
    """What the sources define, after the lesson's cells tagged "setup"."""
    namespace = {}
    for source in [*cells(name, "code", "setup"), *sources]:
        exec(source, namespace)
    return namespace


def test_every_notebook_has_both_halves():
    assert sorted(path.stem for path in NOTEBOOKS.glob("*.py")) == PAGES


@pytest.mark.parametrize("name", PAGES)
def test_pair_is_in_step(name):
    text, stored = (jupytext.read(NOTEBOOKS / f"{name}.{ending}") for ending in ("py", "ipynb"))
    text, stored = (
        [(c.cell_type, c.source, c.metadata.get("tags")) for c in half.cells]
        for half in (text, stored)
    )
    assert text == stored, f"Run: python tools/sync_notebooks.py {name}"


@pytest.mark.parametrize("name", PAGES)
def test_stored_outputs_are_present_small_and_clean(name):
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text("utf-8"))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    outputs = json.dumps([cell["outputs"] for cell in code])
    assert all(cell["execution_count"] for cell in code)
    assert "widgets" not in notebook["metadata"]
    assert (NOTEBOOKS / f"{name}.ipynb").stat().st_size < 500_000
    assert not re.search(r'widget-view|"stderr"|"error"|site-packages|np\.float64', outputs)
    for output in (output for cell in code for output in cell["outputs"]):
        data = output.get("data", {})
        if re.match("<(Figure|Predict|Planner|Fitter)", "".join(data.get("text/plain", ""))):
            assert "text/html" in data or output["metadata"]["image/png"]["alt"]


@pytest.mark.parametrize("name", LESSONS)
def test_lesson_has_its_parts(name):
    prose = "\n\n".join(cells(name, "markdown"))
    for heading in ("## Goals", "## Exercises", "## What to take away"):
        assert heading in prose
    assert "not policy advice" in " ".join(prose.split())
    count = len(re.findall(r"^### Exercise \d", prose, re.MULTILINE))
    assert count >= 3
    assert prose.count("<summary>Hint</summary>") >= count
    solutions = cells(name, "markdown", "solution")
    assert len(solutions) == prose.count("<summary>Solution</summary>") == count
    assert all(source.startswith("<details>") for source in solutions)
    assert calls(name, "live") and exercises(name)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_holds_no_authors_check_and_asks_for_a_prediction(name):
    nodes = ast.walk(ast.parse("\n".join(cells(name, "code"))))
    assert not calls(name, "quoted") and not any(isinstance(node, ast.Assert) for node in nodes)
    assert calls(name, "predict")
    assert "Predict first" not in "".join(cells(name, "markdown"))


@pytest.mark.parametrize("name", PAGES)
def test_no_label_looks_like_a_power(name):
    assert re.findall(r"(?:λ|\\lambda|\bN)(?:[¹²]|\^\{?[12])", "".join(cells(name))) == []


@pytest.mark.parametrize("name", [*LESSONS, "explainer"])
def test_the_prose_is_true_of_the_executed_lesson(name, monkeypatch, tmp_path):
    """Runs the lesson, and then its file in claims/ on the names that the lesson has defined."""
    prose = " ".join(" ".join(cells(name)).split()).replace("\\%", "%")
    confirmed, charts, draw = [], [], Figure.draw

    def quoted_in_the_prose(text, value):
        quoted(text, value)
        assert text.removeprefix("about ") in prose
        confirmed.append(text)

    monkeypatch.setattr(Figure, "draw", lambda *both: charts.append(both[1]) or draw(*both))
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for source in cells(name, "code"):
        exec(source, names)
    claims = Path(__file__).with_name("claims") / f"{name}.py"
    exec(
        compile(claims.read_text("utf-8"), claims, "exec"), names | {"quoted": quoted_in_the_prose}
    )
    assert confirmed
    assert [chart.title for chart in charts if len(greys(chart)) > 1] == []


def greys(chart):
    """The labels of a chart's grey lines."""
    colors = {m.label: color_of(m.color) for m in chart.marks if isinstance(m, Curve | Level)}
    return [label for label, c in colors.items() if label and c and c[1:3] == c[3:5] == c[5:]]


@pytest.mark.parametrize("name", PAGES)
def test_links_between_pages_lead_somewhere(name):
    targets = re.findall(r"\]\((?!https?://|#)([^)]+)\)", "\n".join(cells(name, "markdown")))
    assert [target for target in targets if target.removesuffix(".ipynb") not in PAGES] == []


@pytest.mark.parametrize("name", LESSONS)
def test_solutions_pass_their_checks(name):
    blocks = re.findall(r"```python\n(.*?)```", "\n".join(cells(name, tag="solution")), re.DOTALL)
    solved = defined_by(name, blocks)
    for exercise in exercises(name):
        state, words = verdict(int(name[:2]), solved[exercise])
        assert state == "right", words


@pytest.mark.parametrize("name", LESSONS)
def test_exercises_as_handed_out_do_not_pass_or_raise(name):
    blank = defined_by(name, cells(name, "code", "exercise"))
    for exercise in exercises(name):
        assert verdict(int(name[:2]), blank[exercise])[0] != "right"


@pytest.mark.parametrize("name", LESSONS)
def test_typical_wrong_answers_are_told_why(name):
    wrong = import_module(f"wrong_answers.lesson{name[:2]}").WRONG
    assert {exercise for exercise, _, _ in wrong} == set(exercises(name))
    for exercise, answer, expected_words in wrong:
        answer.__name__ = exercise
        state, words = verdict(int(name[:2]), answer)
        assert state == "wrong"
        assert expected_words in words
