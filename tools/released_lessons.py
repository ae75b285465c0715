"""Runs a release's notebooks, as students hold them, against the present code.

python tools/released_lessons.py [COMMIT]
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "08eed08"
# That release stored no still with a figure. Every printed number and table is compared, as text.
ANY_FIGURE = "[figure]\nregex: <(Figure|Planner|Fitter).*>\nreplace: FIGURE\n"
SKIP_STILLS = """
def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)
"""

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with tempfile.TemporaryDirectory() as folder:
        archive, commit = Path(folder, "old.zip"), sys.argv[1] if sys.argv[1:] else RELEASE
        subprocess.check_call(["git", "archive", "-o", archive, commit, "notebooks"], cwd=ROOT)
        with zipfile.ZipFile(archive) as old:
            old.extractall(folder)
        Path(folder, "conftest.py").write_text(SKIP_STILLS)
        Path(folder, "figures.cfg").write_text(ANY_FIGURE)
        nbval = ["--nbval", "--nbval-current-env", "--nbval-sanitize-with", "figures.cfg"]
        nbval += ["-q", "-n", "2", "--dist", "loadscope"]
        sys.exit(subprocess.call([sys.executable, "-m", "pytest", *nbval], cwd=folder))
