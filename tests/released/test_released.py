"""Programs written against a release keep working: its modules, names, arguments and flags."""

import inspect
import pickle
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import siduhr_kernel
from siduhr_kernel.support.moved import MOVES
from siduhr_widgets.commands.cli import main


def listed(file):
    return Path(__file__).with_name(file).read_text("utf-8").splitlines()[1:]


NAMES = {}
for line in listed("names.txt"):
    if line.startswith(" "):
        NAMES[next(reversed(NAMES))].append(line.strip())
    else:
        NAMES[line] = []


@pytest.mark.parametrize("module", NAMES)
def test_every_name_is_there_and_takes_its_arguments(module):
    for entry in NAMES[module]:
        name, _, arguments = entry.rstrip(")").partition("(")
        found = reduce(getattr, name.split("."), import_module(module))
        if arguments:
            parameters = inspect.signature(found.__init__ if inspect.isclass(found) else found)
            now = [key for key in parameters.parameters if key not in ("self", "cls", "_")]
            in_order, _, by_name = (a.replace(",", " ").split() for a in arguments.partition("*"))
            assert now[: len(in_order)] == in_order, entry
            assert set(by_name) <= set(now), entry


def test_old_paths_import_afresh_without_a_warning():
    imports = "; ".join(f"import {module}" for module in reversed(NAMES))
    code = f"{imports}; from siduhr_widgets import live; assert callable(live)"
    strict = ["-W", "error:::__main__", "-W", "error:::siduhr_kernel.support.moved"]
    done = subprocess.run([sys.executable, *strict, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("old", MOVES)
def test_an_old_path_is_the_new_module_itself(old):
    package, _, name = old.rpartition(".")
    assert import_module(old) is getattr(import_module(package), name) is import_module(MOVES[old])
    assert import_module(old).__spec__.name == MOVES[old]


def test_a_module_in_a_moved_package_is_not_loaded_twice():
    old, new = (import_module(f"siduhr_{p}.fitting.result") for p in ("kernel", "studies"))
    assert old is new
    with pytest.raises(ModuleNotFoundError):
        import_module("siduhr_kernel.fitting.nothing")


def test_a_module_that_became_a_package_still_gives_everything_to_a_star():
    names = {}
    exec("from siduhr_widgets.controls import *", names)
    assert {"slider", "Control", "set_visible"} <= set(names)


def test_a_pickle_that_names_an_old_path_loads():
    assert pickle.loads(b"csiduhr_kernel.scenario\nScenario\n.") is siduhr_kernel.Scenario
    assert pickle.loads(b"csiduhr_kernel.monitor\nProgress\n.") is siduhr_kernel.Progress


@pytest.mark.parametrize("line", listed("flags.txt"), ids=lambda line: line.split()[0])
def test_every_flag_is_there(line, capsys):
    command, *flags = line.split()
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(flags) <= set(capsys.readouterr().out.split())
