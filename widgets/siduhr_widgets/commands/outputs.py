"""The files that a command is asked to write are checked before its work begins."""

import argparse
import os
from collections.abc import Mapping
from pathlib import Path

from siduhr_kernel import InputError

from ..render.pictures import kind_of


def add_plot(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help=f"also draw {what}, as PNG, SVG or PDF"
    )


def check_outputs(paths: Mapping[str, Path | None], source: str, what: str) -> None:
    """Each option's file must have a folder, and be neither the `source` nor another's."""
    taken = {Path(source).resolve(): what}
    for option, path in paths.items():
        if path is None:
            continue
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise InputError(
                f"{option} is {str(path)!r}, but must be a file in a folder that exists."
            )
        same = os.path.exists(path) and os.path.exists(source) and path.samefile(source)
        if lost := what if same else taken.get(path.resolve()):
            raise InputError(f"{option} is {str(path)!r}, which would overwrite {lost}.")
        if option == "--plot":
            kind_of(path)
        taken[path.resolve()] = f"the file of {option}"
