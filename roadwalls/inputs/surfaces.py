"""Makes a DEM, points, contours, triangles or surveyed cross-sections into a ground surface on the plan's grid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.common.box import box_around
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.errors import InputError
from roadwalls.inputs.coordinates import declared, systems
from roadwalls.inputs.coordinates.systems import Move, Reading, mover
from roadwalls.inputs.formats.contents import (
    Boundaries,
    Cloud,
    Ground,
    Line,
    PointStream,
    Raster,
    SectionSurvey,
)
from roadwalls.inputs.formats.frame import CoordinateFrame, unit_name
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.inputs.sense.ground import (
    are_real_levels,
    merge_repeats,
    require_one_layer_of_faces,
    warn_of_spikes,
)
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Settings
from roadwalls.site.road.alignment import Alignment, Stationing
from roadwalls.site.terrain.grid import Grid, fit_quadratic
from roadwalls.site.terrain.surface import Surface
from roadwalls.site.terrain.tin import Bounded, Tin, densify, triangulate

_STEP_M = 1.0
_PAST_THE_END_M = 0.3
_ALWAYS_JOINED_M = 50.0


class Placement(NamedTuple):
    """How a terrain file's numbers relate to the plan's grid."""

    to_plan: Move
    from_plan: Move
    level_unit_m: float
    reprojects: bool


def place_ground(ground: Ground, reading: Reading, plan: Reading, inputs: Inputs, road_xy: Array) -> Surface:
    placement = _placement(ground, reading, plan, inputs)
    if isinstance(ground, Raster):
        return _grid_surface(ground, placement, road_xy)
    if isinstance(ground, PointStream):
        ground = _clip_to_road(ground, placement, road_xy)
    return _cloud_surface(ground, placement, road_xy, inputs.max_edge_m)


def _placement(ground: Ground, reading: Reading, plan: Reading, inputs: Inputs) -> Placement:
    level_unit_m = declared.level_unit_m("terrain", ground.frame, inputs)
    if level_unit_m is None and reading.unit_m is None and reading.metres_per_unit != 1:
        raise ground.read_log.error(
            f"its grid is in {unit_name(reading.metres_per_unit)}, and it does not say what "
            "its levels are in. Set inputs.terrain_level_unit to m, ft or us_ft.",
            "inputs.terrain_level_unit",
        )
    is_in_small_units = level_unit_m is None and ground.frame.unit_doubtful and reading.metres_per_unit <= 0.1
    if is_in_small_units and declared.has_levels_in_metres(ground):
        ground.read_log.warn_of_choice(
            "its levels are too small to be in its own unit, and were taken in metres",
            "inputs.terrain_level_unit",
        )
        level_unit_m = 1.0
    level_unit_m = level_unit_m or reading.metres_per_unit
    ground.read_log.state_unit("levels", level_unit_m)
    return Placement(
        mover(reading, plan), mover(plan, reading), level_unit_m, systems.reprojects(reading, plan)
    )


def _grid_surface(raster: Raster, placement: Placement, road_xy: Array) -> Grid:
    (column_per_x, column_per_y), (row_per_x, row_per_y) = np.linalg.inv(raster.matrix)[:2, :2]
    origin_x, origin_y = raster.matrix[:2, 2]
    rotated = bool(column_per_y or row_per_x)

    def to_cells(x: Array, y: Array) -> tuple[Array, Array]:
        east, north = placement.from_plan(x, y)
        east, north = east - origin_x, north - origin_y
        if rotated:
            return column_per_x * east + column_per_y * north - 0.5, row_per_x * east + row_per_y * north - 0.5
        return column_per_x * east - 0.5, row_per_y * north - 0.5

    # The cell's size is measured on the ground, by a metre's step east and north from the middle of the road.
    x, y = road_xy[len(road_xy) // 2]
    column, row = to_cells(np.array([x, x + 1, x]), np.array([y, y, y + 1]))
    cells_per_m = np.linalg.svd([column[1:] - column[0], row[1:] - row[0]], compute_uv=False).min()
    name = raster.member or raster.path.name
    if len(raster.tiles) > 1:
        name += f" and {len(raster.tiles) - 1} more tiles"
    return Grid(
        name=name,
        spacing_m=round(float(1 / cells_per_m), 2),
        shape=raster.shape,
        to_cells=fit_quadratic(to_cells) if placement.reprojects else to_cells,
        read_block=lambda row, column: raster.read_block(row, column, placement.level_unit_m),
    )


MAX_POINTS = 2_000_000  # near the road
CORRIDOR_M = 75.0
_CLIP_ABOVE_POINTS = 50_000
_LINE_STEP_M = 1.0


def _cloud_surface(cloud: Cloud, placement: Placement, road_xy: Array, max_edge_m: float | None) -> Surface:
    x, y, levels = cloud.vertices.T
    points = np.column_stack([*placement.to_plan(x, y), levels * placement.level_unit_m])
    real = _have_real_levels(cloud, points[:, 2])
    if cloud.faces is None:
        points, faces = _triangulated(cloud, np.where(real[:, None], points, np.nan), road_xy, max_edge_m)
    else:
        faces = cloud.faces[real[cloud.faces].all(axis=1)]
    warn_of_spikes(points, faces, cloud.read_log)
    surface = Tin(cloud.path.name, points, faces)
    if cloud.faces is not None and len(faces):
        require_one_layer_of_faces(surface, points, faces, cloud.read_log)
    return Bounded(surface, _region(cloud.limits, placement, points)) if cloud.limits else surface


def _triangulated(
    cloud: Cloud, vertices: Array, road_xy: Array, max_edge_m: float | None
) -> tuple[Array, Array]:
    spot_levels, *lines = np.split(vertices, np.cumsum([len(cloud.points), *map(len, cloud.lines)])[:-1])
    lines = [line[np.isfinite(line).all(axis=1)] for line in lines]
    points = np.concatenate([spot_levels, *densify(lines, _LINE_STEP_M, MAX_POINTS / 2)])
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) > _CLIP_ABOVE_POINTS:
        points = points[_are_near(points, road_xy)]
    if len(points) > MAX_POINTS:
        raise _too_many(cloud)
    try:
        if len(points) < 3:
            raise ValueError("fewer than three of its points lie near the road")
        points = merge_repeats(points, cloud.read_log)
        faces, longest_m = triangulate(points, max_edge_m)
    except ValueError as error:
        raise cloud.read_log.error(f"{error}. Is this the centreline, given as terrain?") from None
    if max_edge_m is None:
        cloud.read_log.warn_of_choice(
            f"a gap of over {longest_m:.0f} m between points is taken as unsurveyed", "inputs.max_edge_m"
        )
    return points, faces


def _region(limits: Boundaries, placement: Placement, points: Array) -> shapely.Geometry:
    def area(rings: Sequence[Array]) -> shapely.Geometry:
        moved = (np.column_stack(placement.to_plan(*ring.T)) for ring in rings)
        return shapely.union_all([shapely.Polygon(ring).buffer(0) for ring in moved])

    outline = area(limits.outlines) if limits.outlines else shapely.box(*box_around(points))
    return outline.buffer(0.001).difference(area(limits.voids).difference(area(limits.islands)))


def _clip_to_road(stream: PointStream, placement: Placement, road_xy: Array) -> Cloud:
    kept = []
    for points in stream.read_chunks():
        plan_xy = np.column_stack(placement.to_plan(points[:, 0], points[:, 1]))
        kept.append(points[_are_near(plan_xy, road_xy)])
        if sum(map(len, kept)) > MAX_POINTS:
            raise _too_many(stream)
    return Cloud(stream.read_log, stream.frame, np.concatenate(kept))


def _have_real_levels(cloud: Cloud, level_m: Array) -> Array:
    real = are_real_levels(level_m)
    if real.sum() < 3:
        raise cloud.read_log.error(
            "its levels are not those of any ground. Check its columns, and inputs.terrain_level_unit.",
            "inputs.terrain_level_unit",
        )
    if not real.all():
        x, y, level = cloud.vertices[np.argmin(real)]
        cloud.read_log.warn_unread(
            f"{counted(int((~real).sum()), 'point')} with no real level",
            f"One is {level:g} at ({x:.10g}, {y:.10g}).",
        )
    return real


def _are_near(points: Array, road_xy: Array) -> Array:
    from scipy.spatial import cKDTree

    return cKDTree(road_xy).query(points[:, :2], distance_upper_bound=CORRIDOR_M)[0] < np.inf


def _too_many(ground: Ground) -> InputError:
    return ground.read_log.error(
        f"it has more than the limit of {MAX_POINTS:,} points within {CORRIDOR_M:g} m of the road. "
        "Thin it, grid it to a DEM, or plan a part with road.from and road.to.",
        "road.from",
        "road.to",
    )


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
    # Where the legs of a hairpin overlap, the triangle that is used is then the one nearest its own centreline.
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
