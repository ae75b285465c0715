import csv
import json
import socket

import jupytext
import pytest

from peer import integrate
from siduhr_kernel import LEVERS, Scenario
from siduhr_widgets.commands.cli import main
from siduhr_widgets.serving.course import find_page, pages


@pytest.fixture
def siduhr(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


def test_list(siduhr):
    status, out, _ = siduhr("list")
    assert status == 0
    assert len(out.splitlines()) == 27
    assert all(len(line.split()) > 2 for line in out.splitlines())


def test_solve_prints_a_table(siduhr):
    status, out, err = siduhr("solve", "vaccine-500")
    assert (status, err) == (0, "")
    assert all(words in out for words in ("Mitigation", "187.9", "Runner-up: suppression", "190.4"))


def test_json_policy_costs_what_it_says(siduhr, tmp_path):
    keys = {"r0": 2.4, "horizon": 300, "virologic": [[0, 0], [100, 0.05]]}
    (tmp_path / "mine.json").write_text(json.dumps(keys), "utf-16")
    status, out, _ = siduhr("solve", "mine.json", "--json")
    report = json.loads(out)
    policy = report["policy"]
    assert (status, report["success"]) == (0, True)
    assert all(len(policy[lever]) == len(policy["day"]) - 1 for lever in LEVERS)
    states, costs = integrate(Scenario(**keys), policy["day"], [policy[lever] for lever in LEVERS])
    assert report["cost"] == pytest.approx(costs.sum(), rel=5e-5)
    assert report["final_dead"] == pytest.approx(states[7, -1], rel=1e-4)


def test_csv_has_each_day_and_keeps_the_name_as_text(siduhr, tmp_path):
    (tmp_path / "s.json").write_text('{"name": " =1+1;=2", "lockdown": 0, "horizon": 100}')
    assert siduhr("solve", "s.json", "--csv", "out.csv")[0] == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [rows[0][key] for key in ("run", "date", "S")] == ["'=1+1,=2", "2020-03-17", "0.995"]
    assert [int(row["day"]) for row in rows] == list(range(101))


def test_an_impossible_limit_exits_with_1(siduhr, tmp_path):
    (tmp_path / "s.json").write_text('{"icu_limit": "hard", "initial_infected": 0.06}')
    status, out, _ = siduhr("solve", "s.json", "--json")
    assert status == 1
    assert "1.024" in json.loads(out)["message"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["solve", "lockdwn"], "did you mean 'lockdown'"),
        (["solve", "missing.json"], "Cannot read 'missing.json'"),
        (["solve", "bad.json"], "lockdown is 80"),
        (["solve", "."], "Cannot read"),
        (["solve", "--csv", "no/folder.csv"], "folder that exists"),
        (["solve", "good.json", "--csv", "good.json"], "overwrite"),
        (["app", "planer"], "did you mean 'planner'"),
        (["notebooks", "bad.json"], "Cannot write"),
        (["links", "not a url"], "https://github.com/OWNER/REPO"),
        (["links", "https://github.com/a/b", "--hub", "x)y"], "--hub is"),
    ],
)
def test_bad_input_exits_with_2(siduhr, tmp_path, words, cause):
    (tmp_path / "bad.json").write_text('{"lockdown": 80}')
    (tmp_path / "good.json").write_text("{}")
    status, out, err = siduhr(*words)
    assert (status, out) == (2, "")
    assert cause in err and err.count("\n") == 1


def test_a_port_in_use_is_named(siduhr):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        status, _, err = siduhr("app", "planner", "--port", port)
    assert status == 2
    assert f"port {port}" in err


def test_lessons_are_found_by_number_or_name():
    assert find_page("7") == find_page("optimal_lockdown") == find_page("07_optimal_lockdown.ipynb")


def test_handing_out_never_touches_a_learners_work(siduhr, tmp_path):
    mine = tmp_path / "mes leçons"
    mine.mkdir()
    (mine / "01_the_model.ipynb").write_text("my work")
    status, out, _ = siduhr("notebooks", str(mine), "--copy-only", "--paired")
    assert status == 0 and "01_the_model" in out
    assert (mine / "01_the_model.ipynb").read_text() == "my work"
    assert not (mine / "01_the_model.py").exists()  # it would replace the learner's half
    assert len(list(mine.iterdir())) == 2 * len(pages()) - 1
    assert "<summary>Solution" in (mine / "03_the_icu.py").read_text("utf-8")


def test_student_edition_has_hints_but_no_solutions(siduhr, tmp_path):
    assert siduhr("notebooks", "class", "--student", "--copy-only", "--paired")[0] == 0
    for page in (page for page in pages() if page.is_lesson):
        halves = [
            jupytext.read(tmp_path / "class" / f"{page.name}.{end}") for end in ("py", "ipynb")
        ]
        text, stored = ("\n".join(cell.source for cell in half.cells) for half in halves)
        assert text == stored
        assert "<summary>Hint" in text and "<summary>Solution" not in text


@pytest.mark.parametrize(
    ("url", "binder"),
    [
        ("https://github.com/owner/course", "gh/owner/course/main"),
        ("git@github.com:owner/course.git", "gh/owner/course/main"),
        ("https://github.com/owner/course/tree/spring/", "gh/owner/course/spring"),
        ("https://gitlab.com/a/b/course", "gl/a%2Fb%2Fcourse/main"),
        ("https://git.example.edu/course", "git/https%3A%2F%2Fgit.example.edu%2Fcourse/main"),
    ],
)
def test_links(siduhr, url, binder):
    status, out, _ = siduhr("links", url, "--hub", "https://hub.example.edu/")
    rows = out.splitlines()[2:]
    assert (status, len(rows)) == (0, len(pages()))
    file = "notebooks%2F00_start_here.ipynb"
    assert f"(https://mybinder.org/v2/{binder}?urlpath=voila%2Frender%2F{file})" in rows[0]
    assert f"?urlpath=lab%2Ftree%2F{file})" in rows[0]
    assert "(https://hub.example.edu/hub/user-redirect/git-pull?repo=https%3A%2F%2F" in rows[0]
    assert f"&urlpath=lab%2Ftree%2Fcourse%2F{file})" in rows[0]


def test_an_edit_made_outside_jupyter_survives_opening_and_saving(siduhr, tmp_path):
    assert siduhr("notebooks", "mine", "--copy-only")[0] == 0
    path = tmp_path / "mine" / "02_reproduction_numbers.ipynb"
    path.write_text(path.read_text("utf-8").replace("# your answer", "# my own"), "utf-8")
    jupyter = jupytext.TextFileContentsManager(root_dir=str(path.parent))
    jupyter.save(jupyter.get(path.name), path.name)
    assert "# my own" in path.read_text("utf-8")
    assert not list(path.parent.glob("*.py"))
