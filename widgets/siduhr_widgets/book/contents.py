"""The book's front page, its contents, and the pages of the API reference."""

from collections.abc import Sequence
from importlib import import_module

from ..serving.course import CoursePage
from ..serving.hosting import TEMPLATE
from .chapters import fenced, raw

FIRST_BEYOND = "13"  # the lesson
PACKAGES = [
    "siduhr_kernel",
    *(
        f"siduhr_studies.{name}"
        for name in ("data", "fitting", "chance", "feedback", "few_changes", "custom", "ages")
    ),
    "siduhr_widgets",
]
FRONT = """# Learn optimal control by steering an epidemic

How hard should a country lock down, and how much should it test, when intensive care has only so
many beds? This course finds the best answer while you move the sliders, and teaches you how.

{picture}

{ways}

The model is that of Charpentier, Elie, Laurière and Tran (2020). It is a teaching model, not policy
advice.
"""
WAYS = {
    "explainer": "**New here?** Start with the [ten-minute explainer](explainer.md).",
    "00_start_here": "**Taking the course?** Begin with [lesson 0](00_start_here.md).",
    "planner": "**Have a scenario in mind?** Solve it in the [planner](planner.md).",
    "docs/teaching": "**Teaching it?** Read the [instructor's guide](docs/teaching.md).",
    "docs/python": "**Programming?** See [Python](docs/python.md) and the [API](api/index.md).",
}


def toctree(caption: str, names: Sequence[str], *options: str) -> str:
    lines = [f":caption: {caption}", ":maxdepth: 1", *options, "", *names]
    return fenced("{toctree}", "\n".join(lines)) if names else ""


def front_page(pages: Sequence[CoursePage], manual: Sequence[str]) -> str:
    lessons = [page.name for page in pages if page.is_lesson]
    others = [page.name for page in pages if not page.is_lesson]
    others.sort(key=lambda name: name not in WAYS)
    picture = (TEMPLATE / "optimum.html").read_text("utf-8").partition("-#}")[2]
    ways = [f"- {words}" for name, words in WAYS.items() if name in (*lessons, *others, *manual)]
    return "\n\n".join(
        [
            FRONT.format(picture=raw(picture), ways="\n".join(ways)),
            toctree("Apps and glossary", others, ":hidden:"),
            toctree("Lessons", [name for name in lessons if name < FIRST_BEYOND]),
            toctree("Beyond the paper", [name for name in lessons if name >= FIRST_BEYOND]),
            toctree("Manual", [*manual, "api/index"], ":hidden:"),
        ]
    )


def reference() -> dict[str, str]:
    """The text of each file in api/."""
    files = {"index.md": f"# API reference\n\n{toctree('Packages', PACKAGES)}\n"}
    for package in PACKAGES:
        module = import_module(package)
        public = [name for name in module.__all__ if callable(getattr(module, name))]
        files[f"{package}.rst"] = (
            f"{package}\n{'=' * len(package)}\n\n.. automodule:: {package}\n\n"
            + "".join(entry(name, getattr(module, name)) for name in public)
        )
    return files


def entry(name: str, thing: object) -> str:
    if isinstance(thing, type):
        return f".. autoclass:: {name}\n   :members:\n\n"
    return f".. autofunction:: {name}\n\n"
