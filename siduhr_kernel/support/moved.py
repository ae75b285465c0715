"""Keeps every released import path working. An old path gives the very module that it became."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

KERNEL = "siduhr_kernel"
MOVES: dict[str, str] = {}


def moved(folder: str, names: str, package: str = KERNEL) -> None:
    """Note that these modules of a package went to a folder. "old:new" is a renaming."""
    for name in names.split():
        MOVES[f"{package}.{name.split(':')[0]}"] = f"{folder}.{name.split(':')[-1]}"


def new_path(old: str) -> str | None:
    """Where a module is now, if it or its package has moved."""
    parts = old.split(".")
    moved = MOVES.get(".".join(parts[:2]))
    return moved and ".".join([moved, *parts[2:]])


class Redirect:
    """Python's import system asks this first. It is both a finder and a loader."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if new_path(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(new_path(module.__name__)))


def old_name(package: str, name: str, former_self: str = "") -> Any:
    """For a package's `__getattr__`: a module that left it, or a name from its time as a module."""
    if f"{package}.{name}" in MOVES:
        return import_module(f"{package}.{name}")
    if former_self:
        names = vars(import_module(f"{package}.{former_self}"))
        public = {key: value for key, value in names.items() if not key.startswith("_")}
        if name in public or name == "__all__":
            return public.get(name, list(public))
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


moved("siduhr_studies", "ages chance custom data feedback few_changes fitting multipliers")
moved(KERNEL, "completion:policy monitor:result")
moved(f"{KERNEL}.support", "mesh timing")
moved(f"{KERNEL}.scenario", "catalogue rules schedule scenario_file:files")
moved(f"{KERNEL}.derivatives", "jets unroll")
moved(f"{KERNEL}.newton", "band collocation coordinates descent equations interior_point peak")
sys.meta_path.insert(0, Redirect())
