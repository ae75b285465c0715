"""Runs each notebook's .py file and stores it, with its outputs, as the paired .ipynb.

python tools/sync_notebooks.py [NAME ...]
"""

import os
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def sync(source: Path) -> None:
    notebook = jupytext.read(source)
    metadata = dict(notebook.metadata)
    client = NotebookClient(
        notebook, record_timing=False, store_widget_state=False, coalesce_streams=True
    )
    client.execute(cwd=NOTEBOOKS)
    metadata["jupytext"].pop("text_representation", None)
    title = notebook.cells[0].source.splitlines()[0].lstrip("# ")  # for the browser's tab
    notebook.metadata = nbformat.from_dict(metadata | {"title": title})
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change the file on every run
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)  # useless without a running kernel
    nbformat.write(notebook, source.with_suffix(".ipynb"))


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["SIDUHR_RUN_JOBS"] = "1"  # so that a figure with a start button has a picture too
    prefixes = tuple(Path(name).stem for name in sys.argv[1:]) or ""
    for path in sorted(NOTEBOOKS.glob("*.py")):
        if path.name.startswith(prefixes):
            started = time.perf_counter()
            sync(path)
            print(f"{path.stem:<28}{time.perf_counter() - started:5.1f} s")
