"""One road planned again and again, reading and designing only what each change touches."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

from roadwalls.api import plan_for_outputs
from roadwalls.common.progress import Progress
from roadwalls.common.speed_ups import collect_seldom
from roadwalls.design.basis import DesignCache
from roadwalls.design.corridor.setting_out import build_corridor
from roadwalls.design.sections.finished import add_surroundings
from roadwalls.design.stages import plan_site
from roadwalls.inputs.loading import read_site, with_chainage_warnings
from roadwalls.inputs.project import Project, input_paths
from roadwalls.results.corridor import Corridor
from roadwalls.results.plan import Plan
from roadwalls.site.site import Site
from roadwalls.site.terrain.relief import Relief, sample_relief


class Survey(NamedTuple):
    """The road and its ground, before any wall is designed."""

    site: Site
    corridor: Corridor
    relief: Relief


def stamp_inputs(project: Project) -> Hashable:
    """Return a value that changes when any file that the project names does, or one of its side files, such as a .prj."""
    named = [path for path in input_paths(project) if path != project.file]
    stems = {(path.parent, path.name.partition(".")[0]) for path in named}
    beside = (
        path
        for folder in {folder for folder, _ in stems}
        if folder.is_dir()
        for path in folder.iterdir()
        if (folder, path.name.partition(".")[0]) in stems and path != project.file
    )
    return frozenset(map(_stamp, {*named, *beside}))


def _stamp(path: Path) -> Hashable:
    try:
        found = path.stat()
    except OSError:
        return path
    return (path, found.st_size, found.st_mtime_ns) if path.is_file() else path


class Replanner:
    """Plans one road repeatedly. Each plan is the same as a full run would give."""

    def __init__(self) -> None:
        self._read: tuple[Hashable, Survey] | None = None
        self._cache = DesignCache()

    def survey(self, project: Project, progress: Progress) -> Survey:
        settings = project.settings
        tables = (settings.inputs, settings.road, settings.estimate)
        key = (
            *(table.model_dump_json(exclude_unset=True) for table in tables),
            project.notes,
            stamp_inputs(project),
        )
        if self._read is None or self._read[0] != key:
            progress("Reading the inputs", 0)
            site = read_site(project)
            corridor = build_corridor(site, settings)
            self._read = key, Survey(site, corridor, sample_relief(site.terrain, corridor.xy))
            self._cache = DesignCache()
        survey = self._read[1]
        return survey._replace(site=with_chainage_warnings(survey.site, settings))

    @collect_seldom()
    def plan(self, project: Project, progress: Progress) -> Plan:
        """Return a plan to show on the page, without the slow studies that only the outputs need."""
        site, _, relief = self.survey(project, progress)
        return add_surroundings(plan_site(site, project.settings, progress, self._cache), site.terrain, relief)

    @collect_seldom()
    def plan_for_outputs(self, project: Project, output_names: Sequence[str], progress: Progress) -> Plan:
        site = self.survey(project, progress).site
        return plan_for_outputs(site, project.settings, output_names, progress, self._cache)
