"""Reads a project's files and plans its road after each change, repeating only the work that the change affects."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from roadwalls.api import plan_for_outputs
from roadwalls.app.roles import files_by_role
from roadwalls.codes.items import ILLUSTRATIVE_RATES
from roadwalls.common.chainage import format_range
from roadwalls.common.progress import Progress
from roadwalls.common.speed_ups import collect_seldom
from roadwalls.design.basis import DesignCache
from roadwalls.design.corridor.setting_out import build_corridor
from roadwalls.design.sections.finished import add_surroundings
from roadwalls.design.stages import plan_site
from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.common.choosing import NamesFound, collecting_names
from roadwalls.inputs.inspection import inspect_file
from roadwalls.inputs.loading import read_site, with_chainage_warnings
from roadwalls.inputs.pricing import read_rates
from roadwalls.inputs.project import Project, input_paths, load_project, locate
from roadwalls.outputs.pictures.road import Hillshade, road_data, shade_terrain
from roadwalls.results.corridor import Corridor
from roadwalls.results.plan import Plan
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_title
from roadwalls.site.site import Site
from roadwalls.site.terrain.relief import Relief, sample_relief

_MAX_FACTS = 6


class Survey(NamedTuple):
    """The road and its ground, before any wall is designed."""

    site: Site
    corridor: Corridor
    relief: Relief


def stamp_inputs(project: Project) -> Hashable:
    """Return a value that changes with the size or date of any input file, or of its sidecar files, such as a .prj."""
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
        given = [table.model_dump_json(exclude_unset=True) for table in tables]
        key = (*given, project.notes, stamp_inputs(project))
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


class FileReading(NamedTuple):
    facts: list[str]
    problems: list[str]


class FilesAsRead(NamedTuple):
    files: Mapping[str, FileReading]  # by the name that the project has for each
    problem: str  # what stops the road from being planned
    base_rates: Mapping[str, float]  # before the project's own
    inspections: Mapping[Hashable, FileReading]  # kept, since a large file is slow to inspect
    survey: Survey | None = None
    shade: Hillshade | None = None

    @property
    def picture(self) -> dict[str, Any] | None:
        return road_data(self.survey.corridor, self.shade) if self.survey and self.shade else None

    @property
    def road_facts(self) -> list[tuple[str, str]]:
        if not self.survey:
            return []
        site, corridor, _ = self.survey
        chainages = format_range(*corridor.chainages_of(0, corridor.last_cross_section))
        terrains = (f"{each.name}, at about {each.spacing_m:.3g} m" for each in site.terrain.surfaces)
        return [
            ("Road", f"{corridor.length_m:,.0f} m, {chainages}"),
            ("Grid", crs_title(site.crs)),
            ("Road levels", site.profile.source),
            ("Terrain", listed(terrains)),
        ]


def inspect(path: Path, inputs: Inputs) -> dict[str, Any]:
    """Return what a file holds, as `roadwalls inspect` lists it. A read error is listed under "problems". A folder counts as terrain."""
    nothing = {"format": "", "crs": "", "alignments": [], "surfaces": [], "account": [], "problems": []}
    if path.is_dir():
        return {**nothing, "format": "Folder", "surfaces": [{"name": path.name}]}
    try:
        return inspect_file(path, inputs)
    except InputError as error:
        return {**nothing, "problems": [error.message]}


def _read_log_lines(used: Iterable[str], left: Iterable[str], units: Iterable[str]) -> list[str]:
    lists = {"Used": used, "Left": left, "Units": units}
    return [f"{title}: {text}." for title, texts in lists.items() if (text := listed(texts, 12))]


def _crs_name(text: str | None) -> str:
    """Return a short name for a CRS: its code, or the first quoted name in its WKT definition."""
    return (text.split('"')[1] if '"' in text else text)[:60] if text else "not given"


def _as_inspected(found: Mapping[str, Any]) -> FileReading:
    facts = [
        f"Line {each['name'] or 'with no name'}: {each['length_m']:,.0f} m." for each in found["alignments"]
    ]
    facts += [
        f"Ground {each['name']}: {each['points']:,} points." for each in found["surfaces"] if "points" in each
    ]
    more = [f"And {len(facts) - _MAX_FACTS:,} more."] if len(facts) > _MAX_FACTS else []
    kind = [f"Kind: {found['format']}. CRS: {_crs_name(found['crs'])}."] if found["format"] else []
    read_logs = [
        line for each in found["account"] for line in _read_log_lines(each["used"], each["left"], each["units"])
    ]
    return FileReading(
        [*kind, *facts[:_MAX_FACTS], *more, *dict.fromkeys(read_logs)], found["problems"][:_MAX_FACTS]
    )


def _inspection_of(folder: Path, name: str, inputs: Inputs) -> FileReading:
    try:
        return _as_inspected(inspect(locate(folder, name), inputs))
    except InputError as error:
        return FileReading([], [error.message])


def _survey(path: Path, settings: Settings, replanner: Replanner, progress: Progress) -> Survey | str:
    if not settings.inputs.terrain:
        lacking = "the terrain" if settings.inputs.centreline else "the road's centreline and its terrain"
        return f"Add {lacking}, or say what each file is."
    try:
        return replanner.survey(load_project(path), progress)
    except InputError as error:
        return error.message


def read_project(
    path: Path,
    settings: Settings,
    spare: Iterable[str],
    replanner: Replanner,
    names_found: NamesFound,
    progress: Progress,
    earlier: FilesAsRead | None,
) -> FilesAsRead:
    """Read a project's files for the Files screen. `spare` are files that were added, whether or not the project now uses them."""
    folder = path.parent
    with collecting_names(names_found):
        survey = _survey(path, settings, replanner, progress)
    used = {} if isinstance(survey, str) else {file.path: file for file in survey.site.files}
    inspections: dict[Hashable, FileReading] = {}
    files, known = {}, earlier.inspections if earlier else {}
    for name in dict.fromkeys(chain(*files_by_role(settings).values(), spare)):
        progress(f"Reading {Path(name).name}", 0)
        if file := used.get(name):
            facts = _read_log_lines(file.used, file.left, file.units) or ["Used: all of it."]
            files[name] = FileReading(facts, [])
        else:
            # The key changes with the file, with its sidecar files, and with the settings for reading.
            alone = Project(Settings(inputs=Inputs(terrain=(name,))), folder)
            key = name, stamp_inputs(alone), settings.inputs.model_dump_json()
            files[name] = inspections[key] = known.get(key) or _inspection_of(folder, name, settings.inputs)
        # Inspection tries a file in every role. In the one that it has, the survey has said what matters.
        if isinstance(survey, str) and Path(name).name in survey:
            files[name] = files[name]._replace(problems=[])
    if isinstance(survey, str):
        return FilesAsRead(files, survey, _base_rates(settings, folder), inspections)
    # A marked stretch leaves the survey as it was, and with it the rates and the hillshade.
    if earlier and earlier.survey and earlier.survey.relief is survey.relief:
        return earlier._replace(files=files, inspections=inspections, survey=survey)
    shade = shade_terrain(survey.relief, survey.corridor.xy)
    return FilesAsRead(files, "", _base_rates(settings, folder), inspections, survey, shade)


def _base_rates(settings: Settings, folder: Path) -> Mapping[str, float]:
    try:
        filed = read_rates(Project(settings, folder))
    except InputError:  # the survey has said why
        return {}
    return filed.by_item if filed else ILLUSTRATIVE_RATES
