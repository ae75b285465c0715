"""Imports run one way, nothing of ours uses an old path, and the kernel stays compact."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

import siduhr_widgets  # noqa: F401 (it adds its own moves)
from siduhr_kernel.support.moved import new_path

ROOT = Path(__file__).parents[1]
WIDGETS = (
    "charts render controls live_figures planner fitter lessons exercises serving book commands"
)
LAYERS = ["siduhr_kernel", "siduhr_studies", *(f"siduhr_widgets.{w}" for w in WIDGETS.split())]


def files(package):
    folder = ROOT / ("widgets" if package.startswith("siduhr_widgets") else "")
    return {
        path: ".".join(path.relative_to(folder).parts[:-1])
        for path in folder.joinpath(*package.split(".")).rglob("*.py")
    }


def imported(path, package):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_none_that_stands_on_it(layer):
    above = tuple(f"{other}." for other in LAYERS[LAYERS.index(layer) + 1 :])
    names = {name for file in files(layer).items() for name in imported(*file)}
    assert names
    assert [name for name in names if name.startswith(above) or new_path(name)] == []


def test_the_projected_gradient_does_not_need_newton():
    own = files("siduhr_kernel.remedies")
    own[ROOT / "siduhr_kernel" / "projected_gradient.py"] = "siduhr_kernel"
    assert [name for file in own.items() for name in imported(*file) if ".newton" in name] == []


def test_lessons_and_docs_use_the_new_paths():
    for path in (*ROOT.glob("notebooks/*.py"), *ROOT.glob("docs/*.md"), ROOT / "README.md"):
        names = re.findall(r"siduhr_\w+\.\w+", path.read_text("utf-8"))
        assert list(filter(new_path, names)) == [], path.name


def test_the_kernel_is_compact():
    lines = {path: len(path.read_text("utf-8").splitlines()) for path in files("siduhr_kernel")}
    assert sum(lines.values()) <= 3800
    assert sum(n for path, n in lines.items() if path.parent.name == "siduhr_kernel") <= 1600
