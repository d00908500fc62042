"""Lists the outputs by the names that --only takes, and writes the chosen ones."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from roadwalls.common.progress import Progress, silent
from roadwalls.common.workers import SharedJobs
from roadwalls.errors import InputError, nearest_hint
from roadwalls.outputs import plan_json
from roadwalls.results.plan import Plan, max_copies


class _Output(NamedTuple):
    title: str
    modules: tuple[str, ...]  # each is one job: write(plan, folder, progress) returns any remarks
    split_modules: tuple[str, ...] = ()  # each is several jobs: list_jobs(plan, folder) returns them
    shows_ground: bool = False  # it shows ground beyond the stations, so the Plan needs its surroundings
    by_default: bool = True
    is_paged: bool = False  # it is written in this process, and reports its own progress page by page


_OUTPUTS = {
    "schedule": _Output("schedule", ("csv_tables", "workbook")),
    "dxf": _Output("drawings", ("walls_3d",), split_modules=("drawing.files.dxf_files",), shows_ground=True),
    "gis": _Output("GIS files", ("gis",)),
    "report": _Output("report", ("report",), shows_ground=True, is_paged=True),
    "pdf": _Output("PDF", ("drawing.files.pdf",), shows_ground=True, by_default=False, is_paged=True),
    "calculations": _Output(
        "calculations", ("calculations",), shows_ground=True, by_default=False, is_paged=True
    ),
}


def choose_outputs(only: str | Iterable[str] | None) -> tuple[str, ...]:
    """Return the output names that --only asks for, or the defaults for None. `json` adds no name, since plan.json is always written."""
    if only is None:
        return tuple(name for name, output in _OUTPUTS.items() if output.by_default)
    typed = only if isinstance(only, Iterable) and not isinstance(only, str) else str(only).split(",")
    given = [name for each in typed if (name := str(each).strip().lower())]
    for name in given:
        if name not in (*_OUTPUTS, "json", "all"):
            raise InputError(
                f"--only: there is no output {name!r}. {nearest_hint(name, [*_OUTPUTS, 'json', 'all'])}"
            )
    names = tuple(name for name in _OUTPUTS if name in given or "all" in given)
    # Import now, so that a missing extra is reported before the work and not after it.
    for name in names:
        if not _OUTPUTS[name].by_default:
            for module in _OUTPUTS[name].modules:
                _load(module)
    return names


def show_ground(names: Iterable[str]) -> bool:
    """Return whether any of these outputs shows the ground around the road."""
    return any(_OUTPUTS[name].shows_ground for name in names)


def _load(module: str) -> ModuleType:
    return importlib.import_module(f"roadwalls.outputs.{module}")


def write_all(plan: Plan, folder: Path, names: Sequence[str], progress: Progress) -> list[str]:
    """Write the named outputs, plan.json and any optimised road, and return any remarks. Outputs with `is_paged` stay in this process."""
    outputs = [_OUTPUTS[name] for name in names]
    # Split outputs take longest, so they go first.
    jobs: list[tuple[str, Callable[[Plan], list[str]]]] = [
        (f"the {output.title}", job)
        for output in outputs
        for module in output.split_modules
        for job in _load(module).list_jobs(plan, folder)
    ]
    for output in (output for output in outputs if not output.is_paged):
        jobs += [(f"the {output.title}", partial(_write, module, folder, silent)) for module in output.modules]
    jobs.append(("plan.json", partial(_write_plan_json, folder)))

    def report(share: float) -> None:
        progress(f"Writing {jobs[round(share * len(jobs))][0]}", share)

    later_remarks: list[str] = []
    with SharedJobs(plan, [job for _, job in jobs], max_workers=max_copies(plan)) as shared:
        for output in (output for output in outputs if output.is_paged):
            progress(f"Writing the {output.title}", 0)
            for module in output.modules:
                later_remarks += _write(module, folder, progress, plan)
        return [*(remark for remarks in shared.finish(report) for remark in remarks), *later_remarks]


def _write(module: str, folder: Path, progress: Progress, plan: Plan) -> list[str]:
    return _load(module).write(plan, folder, progress) or []


def _write_plan_json(folder: Path, plan: Plan) -> list[str]:
    plan_json.write(plan, folder)
    if plan.optimisation:
        from roadwalls.outputs import new_road

        new_road.write(plan, plan.optimisation, folder)
    return []
