"""The student's own solver: from the exercises of four lessons, through files, to a plan."""

import linecache
import re
import time

import jupytext
import numpy as np
import pytest

from siduhr_widgets import check
from siduhr_widgets.exercises.pieces import FOLDER, PIECES, gather
from siduhr_widgets.lessons import stand_ins
from siduhr_widgets.lessons.own_solver import Solver
from siduhr_widgets.lessons.valley import PRACTICE
from siduhr_widgets.serving.course import NOTEBOOKS

COST = """def cost_of_a_day(d, W, U, beds):
    return 1e5 * d + (1 - W) ** 2 + 5e4 * max(U - beds, 0)
"""
KEPT = FOLDER / "cost_of_a_day.py"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_cell(source, names):
    """As IPython does, which remembers each cell's source."""
    file = f"<cell {hash(source)}>"
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    exec(compile(source, file, "exec"), names)
    return names


def cells(lesson):
    (path,) = NOTEBOOKS.glob(f"{lesson:02}_*.py")
    return jupytext.read(path).cells


def tagged(lesson, tag):
    return "\n".join(c.source for c in cells(lesson) if tag in c.metadata.get("tags", ()))


def answer(source):
    check(4, run_cell(source, {})["cost_of_a_day"])


def whose(defined=None):
    return gather(defined or {})[1].plain


@pytest.mark.parametrize("solved", [True, False], ids=["printed solutions", "stand-ins"])
def test_the_solver_comes_close_to_the_kernel_in_seconds(solved):
    for name, lesson in PIECES.items() if solved else ():
        blocks = re.findall(r"```python\n(.*?)```", tagged(lesson, "solution"), re.DOTALL)
        check(lesson, run_cell("\n".join([tagged(lesson, "setup"), *blocks]), {})[name])
    names = {}
    for cell in cells(6):
        if cell.cell_type == "code":
            run_cell(cell.source, names)
    started = time.process_time()
    *_, (done, (_, plan, _, sources)) = names["own_solver"](rounded=True, momentum=True)
    assert done == 1 and time.process_time() - started < 15
    assert sources.plain.count("Yours, from my_solver/") == len(PIECES) * solved
    assert sources.plain.count("stand-in") == len(PIECES) * (not solved)
    assert FOLDER.exists() == solved
    own, kernel = plan.marks
    assert np.abs(own.y - np.interp(own.x, kernel.x, kernel.y)).max() < 0.05


@pytest.mark.parametrize("name", PIECES)
def test_the_solver_calls_each_piece_that_it_is_given(name):
    calls = []
    piece = {name: lambda *given: calls.append(1) or getattr(stand_ins, name)(*given)}
    list(Solver(PRACTICE, **piece).descend(np.full(120, 0.5), [(0.01, 1e-3, 1)], 0.9))
    assert calls


def test_a_piece_is_kept_with_what_it_uses():
    answer(
        "import numpy as np\nfrom numpy import square\nfrom siduhr_kernel import Scenario\n"
        "france, FINE = Scenario(), 5e4\n"
        "def excess(z):\n    return np.maximum(z, 0)\n"
        "def cost_of_a_day(d, W, U, beds):\n"
        "    return france.w_sanitary * d + square(1 - W) + FINE * excess(U - beds)\n"
    )
    assert gather({})[0]["cost_of_a_day"](1e-5, 0.5, 3e-4, 2e-4) == pytest.approx(6.25)


def test_a_piece_that_cannot_stand_alone_is_not_kept(capsys):
    answer("class Weights:\n    fine = 5e4\nw = Weights()\n" + COST.replace("5e4", "w.fine"))
    assert "'w' is not defined. To use it in lesson 6, paste it" in capsys.readouterr().out
    assert not FOLDER.exists()


def test_only_a_right_answer_is_kept():
    answer(COST.replace("** 2", ""))
    answer("def cost_of_a_day(*given):\n    return None\n")
    assert not FOLDER.exists()


def test_no_file_is_overwritten(capsys):
    answer(COST)
    answer(COST)
    assert list(FOLDER.iterdir()) == [KEPT]
    for notes in ("my notes", "more notes"):
        KEPT.write_text(notes)
        answer(COST)
    assert "earlier file is now cost_of_a_day_old2.py" in capsys.readouterr().out
    assert [path.read_text() for path in sorted(FOLDER.glob("*_old*"))] == [
        "my notes",
        "more notes",
    ]
    assert COST in KEPT.read_text()


def test_a_folder_that_cannot_be_written_is_reported(capsys):
    FOLDER.write_text("a file in the way")
    answer(COST)
    assert "could not be written" in capsys.readouterr().out
    assert "Yours" not in whose()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"def cost_of_a_day(", "SyntaxError"),
        (b"\xff\xfe", "UnicodeDecodeError"),
        (b"", "does not define cost_of_a_day"),
        (COST.replace("** 2", "").encode(), "The loss is squared"),
    ],
)
def test_a_spoilt_file_gives_way_to_the_stand_in(content, words):
    FOLDER.mkdir()
    KEPT.write_bytes(content)
    pieces, sources = gather({})
    assert pieces == {} and words in sources.plain and "lesson 4 again" in sources.plain


def test_a_pasted_piece_comes_first_if_it_is_right():
    answer(COST)
    assert "Yours, from this notebook" in whose(run_cell(COST, {}))
    wrong = run_cell(COST.replace("** 2", ""), {})
    assert "cost_of_a_day.py. The one in this notebook fails" in whose(wrong)


def test_under_voila_no_file_is_written_or_read(monkeypatch):
    with monkeypatch.context() as voila:
        voila.setenv("SERVER_SOFTWARE", "voila/0.5")
        answer(COST)
    assert not FOLDER.exists()
    answer(COST)
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    assert "Yours" not in whose()
