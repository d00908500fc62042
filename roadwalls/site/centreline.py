"""A file's line, once its reading is settled, as an alignment in the plan's grid."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.errors import InputError
from roadwalls.formats.contents import Line
from roadwalls.road.alignment import MAX_LENGTH_M, Alignment, distances_along_m
from roadwalls.road.profile import Profile
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Road
from roadwalls.site import coordinates
from roadwalls.site.coordinates import Reading, mover, vertical_unit_m
from roadwalls.site.joining import JoinError, join_order, walk
from roadwalls.terrain.surface import HIGHEST_GROUND_M, LOWEST_GROUND_M, ZERO_IS_A_HOLE_ABOVE_M

MIN_LENGTH_M = 1.0
_PROBES = 200


class PlacedRoad(NamedTuple):
    alignment: Alignment  # running the way that the project asks
    crs: CRS | None
    range_m: tuple[float, float]  # the distances to plan between
    # The levels that came with the line, as it was drawn. Read only if wanted.
    own_profile: Callable[[], Profile | None]


def probes_of(line: Line) -> Array:
    """Points spread along the line, closely enough that a short survey of a long road is not missed."""
    along = [distances_along_m(part) for part in line.parts]
    total = sum(float(distance[-1]) for distance in along) or 1.0
    count = int(np.clip(max(total / 20, sum(map(len, along))), _PROBES, 20_000))
    probes = []
    for part, distance in zip(line.parts, along):
        at = np.linspace(0, distance[-1], int(count * distance[-1] / total) + 2)
        probes.append(np.column_stack([np.interp(at, distance, part[:, axis]) for axis in (0, 1)]))
    return np.concatenate(probes)


def planning_crs_of(line: Line, reading: Reading, others: Sequence[CRS | None], inputs: Inputs) -> CRS | None:
    if reading.crs is None:
        return None
    left, bottom, right, top = line.bounds
    centre = coordinates.longitude_latitude(reading, (left + right) / 2, (bottom + top) / 2)
    if not (abs(centre[0]) <= 360 and abs(centre[1]) < 89):
        raise InputError(f"{line.path}: its coordinates are impossible in its CRS. Set inputs.centreline_crs.")
    asked = coordinates.on_earth(coordinates.parse_crs(inputs.crs, "inputs.crs")) if inputs.crs else None
    return coordinates.planning_crs([asked, reading.crs, *others], *centre)


def place_line(
    line: Line, reading: Reading, plan: Reading, max_gap_m: float, notes: list[str]
) -> tuple[Alignment, Callable[[], Profile | None]]:
    """The alignment, and a way to get the design profile that came with it."""
    level_unit_m = line.frame.level_unit_m or vertical_unit_m(line.frame.crs) or reading.metres_per_unit
    raw = np.concatenate(line.parts)
    moved = np.column_stack([*mover(reading, plan)(raw[:, 0], raw[:, 1]), raw[:, 2] * level_unit_m])
    if not np.isfinite(moved[:, :2]).all():
        raise InputError(f"{line.path}: its coordinates are impossible in its CRS. Set inputs.centreline_crs.")
    parts = np.split(moved, np.cumsum([len(part) for part in line.parts])[:-1])

    def place(point: Array) -> str:
        (x,), (y,) = mover(plan, reading)(*point[:2, None])
        return f"({x:.10g}, {y:.10g})" if reading.crs and reading.crs.is_geographic else f"({x:.2f}, {y:.2f})"

    try:
        order = join_order(parts, max_gap_m, place)
    except JoinError as error:
        raise InputError(f"{line.path}: {error}. {line.choose_hint}".strip()) from None
    own_m = (
        [d * reading.metres_per_unit for d in line.distances]
        if line.distances
        else list(map(distances_along_m, parts))
    )
    points = [walk(parts, step) for step in order]
    lengths_m = [np.abs(np.diff(walk(own_m, step))) for step in order]
    for index in range(1, len(order)):
        points[index], lengths_m[index] = _after(points[index - 1], points[index], lengths_m[index])
    joined = np.concatenate(points)
    distance_m = np.concatenate([[0.0], np.cumsum(np.concatenate(lengths_m))])
    if len(order) > 1 and any(backward for _, backward in order):
        notes.append(
            f"{line.path.name}: its {len(order)} parts do not all run one way. The chainage starts at "
            f"{place(joined[0])}; road.reverse turns it round."
        )
    distinct = np.concatenate([[True], np.diff(distance_m) > 1e-9])
    alignment = Alignment(joined[distinct, :2], distance_m[distinct], line.name, line.stationing)
    if not MIN_LENGTH_M <= alignment.length_m <= MAX_LENGTH_M:
        raise InputError(
            f"{line.path}: the line is {alignment.length_m:,.2f} m long, outside the limits of {MIN_LENGTH_M:g} m "
            f"to {MAX_LENGTH_M / 1000:,.0f} km. Check its CRS and unit (inputs.crs, inputs.centreline_unit)."
        )
    return alignment, lambda: line.profile() or _profile_from_z(line, alignment, joined[distinct, 2])


def _after(previous: Array, part: Array, lengths_m: Array) -> tuple[Array, Array]:
    """A part and its segment lengths, with the step from the part before. An overlap is no extra length."""
    gap = part[0, :2] - previous[-1, :2]
    if len(part) > 1 and np.hypot(*gap) > 1e-3 and gap @ (part[1, :2] - part[0, :2]) < 0:
        ahead = np.flatnonzero((part[:, :2] - previous[-1, :2]) @ gap < 0)
        first = int(ahead[0]) if len(ahead) else len(part) - 1
        part, lengths_m = part[first:], lengths_m[first:]
        gap = part[0, :2] - previous[-1, :2]
    return part, np.concatenate([[np.hypot(*gap)], lengths_m])


def _profile_from_z(line: Line, alignment: Alignment, level_m: Array) -> Profile | None:
    known = (level_m > LOWEST_GROUND_M) & (level_m < HIGHEST_GROUND_M)
    if not np.any(level_m[known]):
        return None
    if np.abs(level_m[known & (level_m != 0)]).min() > ZERO_IS_A_HOLE_ABOVE_M:
        known &= level_m != 0
    if not known.all():
        where = format_chainage(float(alignment.stationing.chainage_m(alignment.distance_m[np.argmin(known)])))
        raise InputError(
            f"{line.path}: the line has levels, but its vertex at {where} has none (or 0). Mend it, give a "
            'profile, or set road.levels = "ground".'
        )
    return Profile(alignment.distance_m, level_m, f"Z on the line in {line.path.name}")


def planned_range_m(alignment: Alignment, road: Road) -> tuple[float, float]:
    """The distances along the line that road.from and road.to stand for."""
    stationing, length_m = alignment.stationing, alignment.length_m
    last_m = float(stationing.chainage_m(length_m))
    ends = []
    for name, chainage_m, default_m in (("from", road.start, 0.0), ("to", road.end, length_m)):
        beyond = chainage_m is None or (
            chainage_m <= stationing.start_m if name == "from" else chainage_m >= last_m
        )
        found = [default_m] if beyond or chainage_m is None else stationing.distances_m(chainage_m, length_m)
        if not found or max(found) - min(found) > 0.01:
            cause = "occurs twice, at a station equation," if found else "is not"
            raise InputError(
                f"road.{name} = {format_chainage(chainage_m or 0)} {cause} on this road, which runs from "
                f"{format_range(stationing.start_m, last_m)}. Choose another chainage."
            )
        ends.append(found[0])
    if ends[1] - ends[0] < 1:
        raise InputError("road.from and road.to leave less than a metre to plan. Widen the range.")
    return ends[0], ends[1]
