"""Figures, controls and apps for the SIDUHR course. docs/widgets.md shows how they fit together.

Each layer imports only those above it: `charts`, `render`, `controls`, `live_figures`, then the
apps (`planner`, `fitter`) and what single lessons need (`lessons`, `exercises`), then `serving`,
`book` and `commands`. `runtime` knows where the code runs.

Each name loads on first use, so the `siduhr` command starts without importing bqplot.
"""

from importlib import import_module
from typing import Any

from siduhr_kernel.support.moved import moved, old_name

from . import runtime  # noqa: F401 (in the browser it has to come first)

MODULES = {
    "charts.any_model": ("model_charts",),
    "charts.chart": ("Band", "Chart", "Curve", "Level", "Marker", "Points", "Span"),
    "charts.formats": ("number", "percent"),
    "charts.panels": ("cost_bars", "curve", "nine_panels", "panel", "phase_diagram", "summary"),
    "charts.text": ("bars", "quoted", "table", "tiles"),
    "controls.drawing": ("sketch",),
    "controls.inputs": ("choice", "slider", "steps", "switch", "ticks"),
    "controls.keys": ("control",),
    "exercises": ("check",),
    "fitter.app": ("Fitter",),
    "fitter.data_picker": ("DataPicker",),
    "live_figures.explorer": ("explore",),
    "live_figures.live": ("live", "show"),
    "live_figures.prediction": ("predict",),
    "live_figures.progress": ("job",),
    "live_figures.story": ("Story",),
    "planner.app": ("Planner",),
    "planner.share_link": ("planner_link",),
    "render.pictures": ("save_picture",),
}
__all__ = [name for names in MODULES.values() for name in names]

for folder, modules in {
    "charts": "chart formats outcomes panels report style text",
    "render": "axis board figure page",
    "controls": "drawing keys",
    "live_figures": "explorer live_figure:live progress story worker",
    "fitter": "data_picker",
    "serving": "course hosting links seats server",
    "commands": "cli",
}.items():
    moved(f"{__name__}.{folder}", modules, __name__)


def __getattr__(name: str) -> Any:
    for module, names in MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    return old_name(__name__, name)


def __dir__() -> list[str]:
    return __all__
