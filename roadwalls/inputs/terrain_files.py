"""The terrain that a project names: files, folders and archives. They are kept in the project's order, the most trusted first."""

from collections.abc import Sequence
from itertools import combinations, groupby
from pathlib import Path

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import Advice, InputError, listed
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.common import surface_names
from roadwalls.inputs.formats.common.choosing import ground_files
from roadwalls.inputs.formats.contents import Ground, Raster, SectionSurvey
from roadwalls.inputs.formats.other_formats import refuse_other_formats
from roadwalls.inputs.formats.read_log import InMemory, ReadLog, Source
from roadwalls.inputs.project import Project
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.surface import SOURCES_AGREE_M, TILES_OVERLAP, Surface

_BESIDE_THE_ROAD_M = np.array([(0, 0), (10, 10), (-10, 10), (10, -10), (-10, -10)])


def list_files(project: Project, name: str) -> tuple[list[str], ReadLog | None]:
    """Return ([name], None) for a file. For a folder, return its terrain files (only the rasters, if it has any) and its read log."""
    path = project.find(name)
    if isinstance(path, InMemory) or not path.is_dir() or path.suffix.lower() == ".gdb":
        return [name], None
    known = sorted(
        file for file in path.iterdir() if file.is_file() and registry.is_known(file) and file.name[0] != "."
    )
    files = [file for file in known if registry.format_of(file) == "raster"] or known
    if not files:
        refuse_other_formats(sorted(path.iterdir()))
        raise InputError("this folder holds no terrain files. Name the folder that has the tiles.", at=path)
    read_log = ReadLog(path)
    folders = filter(Path.is_dir, sorted(path.iterdir()))
    if inner := [f"folder {each.name}" for each in folders if any(map(registry.is_known, each.iterdir()))]:
        read_log.warn_unread(listed(inner, 12), "If it holds more tiles, give it as terrain too.")
    if others := [file.name for file in known if file not in files]:
        read_log.warn_unread(
            listed(others, 12),
            "Where a folder has rasters, only those are read. Give any other file as terrain too.",
        )
    return [
        (Path(name) / file).as_posix() for file in ground_files([file.name for file in files], read_log)
    ], read_log


def read_terrain(sources: Sequence[Source], inputs: Inputs) -> list[Ground | SectionSurvey]:
    grounds: list[Ground | SectionSurvey] = []
    for is_raster, group in groupby(sources, lambda source: registry.format_of(source) == "raster"):
        if is_raster:
            grounds += registry.reader("raster").read_rasters(list(group), inputs)
        else:
            grounds += [registry.read_ground(source, inputs) for source in group]
    for ground in grounds:
        if isinstance(ground, Raster):
            _warn_if_not_named_as_ground(ground)
    return grounds


def _warn_if_not_named_as_ground(raster: Raster) -> None:
    name = Path(raster.member).stem or raster.path.stem
    if surface_names.is_above_ground(name):
        raster.read_log.warn(
            "by its name it is a surface model, in which trees and roofs are taken for the ground. A DTM is better."
        )
    elif surface_names.is_design(name) or (surface_names.is_derived(name) and "slope" not in name.lower()):
        raster.read_log.warn(
            "by its name it is not the levels of the existing ground, but it was taken for them."
        )


def require_one_surface(where: str, surfaces: Sequence[Surface], road_xy: Array) -> None:
    """Refuse files in one folder or archive that disagree about a place, since nothing says which to trust."""
    if len(surfaces) < 2:
        return
    x, y = (road_xy[:: len(road_xy) // 2000 + 1, None] + _BESIDE_THE_ROAD_M).reshape(-1, 2).T
    levels_m = np.array([surface.levels_m(x, y) for surface in surfaces])
    counts = np.isfinite(levels_m).sum(axis=1)
    for first, second in combinations(np.flatnonzero(counts).tolist(), 2):
        gap_m = np.abs(levels_m[first] - levels_m[second])
        gap_m = gap_m[np.isfinite(gap_m)]
        overlap_widely = len(gap_m) > TILES_OVERLAP * counts[[first, second]].min()
        if overlap_widely and np.percentile(gap_m, 95) > SOURCES_AGREE_M:
            raise InputError(
                f"{surfaces[first].name} and {surfaces[second].name} cover the same ground, and differ by up to "
                f"{gap_m.max():,.1f} m.",
                at=where,
                advice=Advice.GIVE_BARE_GROUND,
            )
