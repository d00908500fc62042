"""The jobs that Python callers and the command line share."""

import contextlib
import gc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from roadwalls.common.progress import Progress, silent
from roadwalls.errors import InputError
from roadwalls.results.plan import Plan
from roadwalls.site.loading import load_site
from roadwalls.site.project import PathLike, Project, lasting_inputs, load_project
from roadwalls.studies.confidence import plan_with_confidence
from roadwalls.writers import outputs
from roadwalls.writers.folder import stage_outputs

Job = Callable[[Project, Progress], Plan]


def plan(
    project: PathLike | None = None,
    *,
    centreline: PathLike | None = None,
    terrain: PathLike | Iterable[PathLike] | None = None,
    profile: PathLike | None = None,
    settings: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    only: str | Iterable[str] | None = None,
) -> Plan:
    """Plan a road's walls, as `roadwalls plan` does.

    `settings` overrides the project file, with dotted keys or nested tables. Files are written only if `out` is
    given. Raises InputError for bad input, and OutputError if the files cannot be written.
    """
    return _done(planned, load_project(project, settings, centreline, terrain, profile), out, only)


def optimise(
    project: PathLike | None = None,
    *,
    centreline: PathLike | None = None,
    terrain: PathLike | Iterable[PathLike] | None = None,
    profile: PathLike | None = None,
    settings: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    only: str | Iterable[str] | None = None,
) -> Plan:
    """Move the road within its limits and plan the new one, as `roadwalls optimise` does. Arguments are `plan`'s."""
    return _done(optimised, load_project(project, settings, centreline, terrain, profile), out, only)


def _done(job: Job, project: Project, out: PathLike | None, only: str | Iterable[str] | None) -> Plan:
    names = outputs.choose_outputs(only)
    if project.settings.roads or project.settings.inputs.each:
        raise InputError(
            "This project holds several roads, and a Plan is one road's. Use the command line, or name one road."
        )
    result = job(project, silent)
    if out is not None:
        written(result, Path(out), names, silent)
    return result


@contextlib.contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A plan is millions of small objects that all stay alive; searching them often for garbage finds none."""
    before = gc.get_threshold()
    gc.set_threshold(100_000, 20, 100)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@_seldom_collecting()
def planned(project: Project, progress: Progress) -> Plan:
    progress("Reading the inputs", 0)
    return plan_with_confidence(load_site(project), project.settings, progress)


@_seldom_collecting()
def optimised(project: Project, progress: Progress) -> Plan:
    from roadwalls.studies.optimiser.optimising import optimise_site

    progress("Reading the inputs", 0)
    return optimise_site(load_site(project), project.settings, lasting_inputs(project), progress)


@_seldom_collecting()
def written(result: Plan, out: Path, names: Sequence[str], progress: Progress) -> tuple[list[str], list[str]]:
    """Write the outputs. Gives the files' names, and any remarks on them."""
    with stage_outputs(out) as folder:
        remarks = outputs.write_all(result, folder, names, progress)
        return sorted(file.name + "/" * file.is_dir() for file in folder.iterdir()), remarks
