"""The outputs by their --only name. Each module has write(plan, folder, progress), which returns any remarks."""

import importlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import ModuleType

from roadwalls.common.progress import Progress
from roadwalls.errors import InputError, nearest_hint
from roadwalls.results.plan import Plan
from roadwalls.writers import plan_json
from roadwalls.writers.workers import worker_pool

_MODULES = {
    "schedule": ("csv_tables", "workbook"),
    "dxf": ("drawing.dxf_files",),
    "gis": ("gis",),
    "report": ("report",),
    "pdf": ("drawing.pdf",),
}
_TITLES = {"dxf": "drawings", "gis": "GIS files", "pdf": "PDF"}
_ONLY_WHEN_NAMED = ("pdf",)
_PANELS_FOR_A_WORKER = 50


def choose_outputs(only: str | Iterable[str] | None) -> tuple[str, ...]:
    """Output names from --only. `json` alone asks for nothing but plan.json, and `all` for everything."""
    if only is None:
        return tuple(name for name in _MODULES if name not in _ONLY_WHEN_NAMED)
    given = [
        name.strip().lower() for name in (only.split(",") if isinstance(only, str) else only) if name.strip()
    ]
    for name in given:
        if name not in (*_MODULES, "json", "all"):
            raise InputError(
                f"--only: there is no output {name!r}. {nearest_hint(name, [*_MODULES, 'json', 'all'])}"
            )
    names = tuple(name for name in _MODULES if name in given or "all" in given)
    # Import now, so that a missing extra is reported before the work and not after it.
    for name in names:
        _load(name)
    return names


def _load(name: str) -> list[ModuleType]:
    return [importlib.import_module(f"roadwalls.writers.{module}") for module in _MODULES[name]]


def write_all(plan: Plan, folder: Path, names: Sequence[str], progress: Progress) -> list[str]:
    remarks: list[str] = []
    # The drawings go first, so that workers save them while the rest is written here.
    with worker_pool("dxf" in names and len(plan.panels) > _PANELS_FOR_A_WORKER):
        for name in sorted(names, key=lambda name: name != "dxf"):
            progress(f"Writing the {_TITLES.get(name, name)}", 0)
            for module in _load(name):
                remarks += module.write(plan, folder, progress) or []
        progress("Writing plan.json", 0)
        plan_json.write(plan, folder)
        if plan.optimisation:
            from roadwalls.writers import new_road

            new_road.write(plan, plan.optimisation, folder)
    return remarks
