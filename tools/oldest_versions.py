"""Prints each dependency at the oldest version that pyproject.toml allows, as pip constraints.

python tools/oldest_versions.py > oldest.txt
"""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    text = (Path(__file__).resolve().parents[1] / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        print(*(line.replace(">=", "==") for line in group if "=" in line), sep="\n")
