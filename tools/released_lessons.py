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

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with tempfile.TemporaryDirectory() as folder:
        archive, commit = Path(folder, "old.zip"), sys.argv[1] if sys.argv[1:] else RELEASE
        subprocess.check_call(["git", "archive", "-o", archive, commit, "notebooks"], cwd=ROOT)
        with zipfile.ZipFile(archive) as old:
            old.extractall(folder)
        nbval = ["--nbval", "--nbval-current-env", "-q", "-n", "2", "--dist", "loadscope"]
        sys.exit(subprocess.call([sys.executable, "-m", "pytest", *nbval], cwd=folder))
