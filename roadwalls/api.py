"""The functions that plan or optimise a road and write its outputs. Python callers, the command line and the app all use them."""

import contextlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from roadwalls.common.progress import Progress, silent
from roadwalls.common.speed_ups import collect_seldom
from roadwalls.common.workers import stop_workers
from roadwalls.design.basis import DesignBasis, DesignCache, basis_for
from roadwalls.design.sections.finished import add_surroundings
from roadwalls.design.stages import plan_site
from roadwalls.errors import InputError, listed
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import PathLike, Project, input_paths, lasting_inputs, load_project, require_path
from roadwalls.outputs import registry as outputs
from roadwalls.outputs.folder import stage_outputs
from roadwalls.results.cuts import CutSpan
from roadwalls.results.plan import Plan
from roadwalls.results.studies import SoilTest
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.studies.confidence import add_confidence
from roadwalls.studies.soil_tests import begin_soil_tests

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries
    from pandas import DataFrame
    from rasterio.io import DatasetReader
    from shapely import LineString, MultiLineString

    Centreline: TypeAlias = PathLike | GeoDataFrame | GeoSeries | LineString | MultiLineString
    TerrainInput: TypeAlias = PathLike | DatasetReader | DataFrame

# Plans a project for the outputs that are named.
Planner = Callable[[Project, Sequence[str], Progress], Plan]
_LONG_ROAD_M = 200_000.0


def plan(
    project: PathLike | None = None,
    *,
    centreline: "Centreline | None" = None,
    terrain: "TerrainInput | Iterable[TerrainInput] | None" = None,
    profile: "PathLike | DataFrame | None" = None,
    settings: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    only: str | Iterable[str] | None = None,
) -> Plan:
    """Plan a road's walls, as `roadwalls plan` does.

    In place of a path, `centreline` may be a GeoDataFrame, a GeoSeries or a shapely line; `profile` a DataFrame; and
    `terrain` an open rasterio dataset or a DataFrame of points. They are not changed or closed.

    `settings` overrides the project file, with dotted keys or nested tables. Files are written only if `out` is
    given. Raises InputError for bad input, and OutputError if the files cannot be written.
    """
    return _run(plan_project, load_project(project, settings, centreline, terrain, profile), out, only)


def optimise(
    project: PathLike | None = None,
    *,
    centreline: "Centreline | None" = None,
    terrain: "TerrainInput | Iterable[TerrainInput] | None" = None,
    profile: "PathLike | DataFrame | None" = None,
    settings: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    only: str | Iterable[str] | None = None,
) -> Plan:
    """Move the road within its limits and plan the new one, as `roadwalls optimise` does. Arguments are `plan`'s."""
    return _run(optimise_project, load_project(project, settings, centreline, terrain, profile), out, only)


def _run(planner: Planner, project: Project, out: PathLike | None, only: str | Iterable[str] | None) -> Plan:
    names = outputs.choose_outputs(only)
    folder = None if out is None else Path(require_path(out, "out"))
    if project.settings.roads or project.settings.inputs.each:
        raise InputError(
            "This project holds several roads, and a Plan is one road's. Use the command line, or name one road."
        )
    if folder is None:
        # The report's own study is slow, and nothing else shows it.
        return planner(project, [name for name in names if name != "report"], silent)
    result = planner(project, names, silent)
    remarks = write_outputs(result, folder, names, silent, input_paths(project)).folder_remarks
    return replace(result, warnings=(*result.warnings, *remarks)) if remarks else result


@collect_seldom()
def plan_project(project: Project, output_names: Sequence[str], progress: Progress) -> Plan:
    progress("Reading the inputs", 0)
    site = load_site(project)
    if not project.settings.slope.enabled and site.range_m[1] - site.range_m[0] > _LONG_ROAD_M:
        stop_workers()  # they have no cuts to design, and would use too much memory for the little that they would write
    return plan_for_outputs(site, project.settings, output_names, progress)


def plan_for_outputs(
    site: Site,
    settings: Settings,
    output_names: Sequence[str],
    progress: Progress,
    cache: DesignCache | None = None,
) -> Plan:
    """Plan the site, and add the confidence study if the settings ask for it. Add the surroundings and soil tests if an output shows them."""
    with _Extras(site, settings, output_names) as extras:
        result = plan_site(site, settings, progress, cache, on_cuts=extras.begin)
        return extras.add_to(add_confidence(site, result, progress), progress)


@collect_seldom()
def optimise_project(project: Project, output_names: Sequence[str], progress: Progress) -> Plan:
    from roadwalls.studies.optimiser.optimising import optimise_site

    progress("Reading the inputs", 0)
    site = load_site(project)
    result = optimise_site(site, project.settings, lasting_inputs(project), progress)
    if unsaved := [name for name in project.settings.inputs.terrain if name in project.in_memory]:
        warning = f"To plan from optimised.toml, save {listed(unsaved)} as a file, and name it there in inputs.terrain."
        result = replace(result, warnings=(*result.warnings, warning))
    with _Extras(site, result.project, output_names) as extras:
        extras.begin(basis_for(site, result.corridor), result.cut_spans)
        return extras.add_to(result, progress)


class _Extras(contextlib.ExitStack):
    """The parts of a plan that are made only if an output shows them: the surroundings and the soil-test study."""

    def __init__(self, site: Site, settings: Settings, output_names: Sequence[str]) -> None:
        super().__init__()
        self._terrain = site.terrain if outputs.show_ground(output_names) else None
        self._wants_soil_tests = "report" in output_names and settings.slope.design
        self._finish_soil_tests: Callable[[], tuple[SoilTest, ...]] | None = None

    def begin(self, basis: DesignBasis, spans: Sequence[CutSpan]) -> None:
        if self._wants_soil_tests:
            # The study's ground is not the project's, so it cannot use the cache.
            self._finish_soil_tests = self.enter_context(begin_soil_tests(replace(basis, cache=None), spans))

    def add_to(self, result: Plan, progress: Progress) -> Plan:
        if self._terrain:
            result = add_surroundings(result, self._terrain)
        if self._finish_soil_tests:
            progress("Finding where a soil test could save most", 0)
            result = replace(result, soil_tests=self._finish_soil_tests())
        return result


class WrittenOutputs(NamedTuple):
    files: list[str]
    remarks: list[str]  # about the outputs themselves
    folder_remarks: list[str]  # about the files that were already in the folder


@collect_seldom()
def write_outputs(
    result: Plan, out: Path, names: Sequence[str], progress: Progress, inputs: Collection[Path] = ()
) -> WrittenOutputs:
    with stage_outputs(out, inputs) as staging:
        remarks = outputs.write_all(result, staging.folder, names, progress)
        files = sorted(f"{file.name}/" if file.is_dir() else file.name for file in staging.folder.iterdir())
    return WrittenOutputs(files, remarks, staging.remarks)
