"""A built site's list of files. A server hands out only those, and a rebuild replaces them."""

from pathlib import Path

from siduhr_kernel import InputError

MANIFEST = "siduhr-site.txt"


def files_of(folder: Path) -> set[str]:
    try:
        names = (folder / MANIFEST).read_text("utf-8").splitlines()
    except OSError:
        raise InputError(f"{str(folder)!r} is not a site that `siduhr site` has built.") from None
    root = folder.resolve()
    return {name for name in names if name and (root / name).resolve().is_relative_to(root)}
