"""Surveyed cross-sections are made into terrain along the centreline, or along a nominal straight line if there is none."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.inputs.formats.contents import Line, SectionSurvey
from roadwalls.inputs.formats.frame import CoordinateFrame
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.surfaces import MAX_POINTS
from roadwalls.settings.project import Settings
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.stationing import Stationing
from roadwalls.site.terrain.tin import Tin

_STEP_M = 1.0
_PAST_THE_END_M = 0.3
_ALWAYS_JOINED_M = 50.0


class _Section(NamedTuple):
    distance_m: float  # along the road
    offsets_m: Array
    levels_m: Array


class _Patch(NamedTuple):
    """The ground between two sections."""

    points: Array
    faces: Array
    from_road_m: Array  # of each face


def nominal_line(survey: SectionSurvey) -> Line:
    first_m, last_m = min(survey.sections), max(survey.sections)
    survey.read_log.warn(
        "there is no centreline, so the road is a nominal straight line, with x as chainage. "
        "Bends are not allowed for, and the coordinates are not for setting out."
    )
    return Line(
        read_log=ReadLog(survey.path),
        frame=CoordinateFrame(unit_m=1.0),
        parts=[np.array([[first_m, 0, np.nan], [last_m, 0, np.nan]])],
        name=survey.path.stem,
        stationing=Stationing(first_m),
    )


def sections_surface(survey: SectionSurvey, alignment: Alignment, settings: Settings) -> Tin:
    """Return the ground through the cross-sections. It is interpolated at each offset, and so follows the road round its bends."""
    sections = [
        _Section(_distance_m(survey, alignment, chainage_m), *points.T)
        for chainage_m, points in survey.sections.items()
    ]
    sections.sort(key=lambda section: section.distance_m)
    gaps_m = np.diff([section.distance_m for section in sections])
    max_gap_m = settings.inputs.max_edge_m or max(_ALWAYS_JOINED_M, 2.5 * float(np.median(gaps_m)))
    step_m = max(_STEP_M, 2 * survey.count / len(sections) * alignment.length_m / MAX_POINTS)
    patches = [
        _patch(alignment, settings.road.direction_smoothing_m, before, after, step_m)
        for before, after, gap_m in zip(sections[:-1], sections[1:], gaps_m)
        if 0 < gap_m <= max_gap_m and before.distance_m < alignment.length_m and after.distance_m > 0
    ]
    if not patches:
        road = format_range(*alignment.stationing.chainage_m(np.array([0, alignment.length_m])))
        raise survey.read_log.error(
            f"its sections, {format_range(min(survey.sections), max(survey.sections))}, do not cover any of "
            f"the road, {road}. Check road.start_chainage, the chainage's unit, and inputs.max_edge_m.",
            "road.start_chainage",
            "inputs.max_edge_m",
        )
    survey.read_log.warn(
        f"the ground is interpolated between sections typically {np.median(gaps_m):.3g} m apart, so a "
        "gully between two is not seen. Negative offsets are to the left, facing rising chainage."
    )
    starts = np.cumsum([0, *(len(patch.points) for patch in patches)])
    faces = np.concatenate([patch.faces + start for patch, start in zip(patches, starts)])
    # Where the legs of a hairpin overlap, the first face found is then the one nearest its own centreline.
    order = np.argsort(np.concatenate([patch.from_road_m for patch in patches]), kind="stable")
    surface = Tin(survey.path.name, np.concatenate([patch.points for patch in patches]), faces[order])
    surface.spacing_m = float(np.median(gaps_m))
    return surface


def _distance_m(survey: SectionSurvey, alignment: Alignment, chainage_m: float) -> float:
    stationing = alignment.stationing
    found = stationing.distances_m(chainage_m, alignment.length_m)
    distance_m = stationing.distance_after_m(chainage_m, alignment.length_m, -np.inf)
    if distance_m is None or (found and max(found) - min(found) > 0.01):
        raise survey.read_log.error(
            f"a station equation skips or repeats chainage {format_chainage(chainage_m)}, so its "
            "section cannot be placed. Delete that section, or set road.start_chainage to drop the equations.",
            "road.start_chainage",
        )
    return distance_m


def _patch(
    alignment: Alignment, smoothing_m: float, before: _Section, after: _Section, step_m: float
) -> _Patch:
    """Triangulate the width that both sections cover. Points in plan are complex numbers: easting + i × northing."""
    left_m = max(before.offsets_m[0], after.offsets_m[0])
    right_m = min(before.offsets_m[-1], after.offsets_m[-1])
    offset_m = np.unique(np.clip([*before.offsets_m, *after.offsets_m], left_m, right_m))
    start_m = max(before.distance_m, 0)
    stop_m = min(after.distance_m, alignment.length_m)
    along_m = np.linspace(start_m, stop_m, int(np.ceil((stop_m - start_m) / step_m)) + 1)
    along_m = np.concatenate([along_m[:1], along_m, along_m[-1:]])
    ahead = np.exp(1j * alignment.headings_rad(along_m, smoothing_m))
    centre = alignment.points(along_m) @ np.array([1, 1j])
    past_m = np.where([start_m < 1e-3, stop_m > alignment.length_m - 1e-3], _PAST_THE_END_M, 1e-3)
    centre[[0, -1]] += ahead[[0, -1]] * past_m * [-1, 1]
    xy = centre[:, None] - 1j * ahead[:, None] * offset_m

    share = ((along_m - before.distance_m) / (after.distance_m - before.distance_m))[:, None]
    before_m = np.interp(offset_m, before.offsets_m, before.levels_m)
    after_m = np.interp(offset_m, after.offsets_m, after.levels_m)
    level_m = (1 - share) * before_m + share * after_m

    width = len(offset_m)
    corner = np.arange(xy.size).reshape(xy.shape)[:-1, :-1].ravel()
    faces = np.concatenate([corner[:, None] + [0, 1, width + 1], corner[:, None] + [0, width + 1, width]])
    a, b, c = xy.ravel()[faces].T
    faces = faces[((b - a).conj() * (c - a)).imag > 0]  # past a bend's centre, sections cross
    points = np.column_stack([xy.real.ravel(), xy.imag.ravel(), level_m.ravel()])
    return _Patch(points, faces, np.abs(offset_m[faces % width]).min(axis=1))
