"""The docs' examples run, and their links and tables keep up with the code."""

import re
from pathlib import Path

import pytest

from siduhr_kernel import Scenario, parse_scenario

ROOT = Path(__file__).parents[2]
DOCS = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [
    pytest.param(code, id=f"{doc.stem}-{i}")
    for doc in DOCS
    for i, code in enumerate(
        re.findall(r"^```python\n(.*?)^```", doc.read_text("utf-8"), re.S | re.M)
    )
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_example_runs(code):
    defined = {}
    exec(code, defined)
    assert {"solve", "simulate"} & set(defined)


@pytest.mark.parametrize("doc", DOCS, ids=lambda doc: doc.name)
def test_links_lead_to_files(doc):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", doc.read_text("utf-8"))
    assert [target for target in targets if not (doc.parent / target).exists()] == []


def test_scenario_page_has_every_key_and_a_valid_example():
    text = (ROOT / "docs" / "scenario.md").read_text("utf-8")
    assert [key for key in Scenario().to_dict() if f"`{key}`" not in text] == []
    assert parse_scenario(re.search(r"```json\n(.*?)```", text, re.S)[1]).name == "More beds"
