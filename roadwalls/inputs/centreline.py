"""A file's line is joined up, and made into an alignment on the plan's grid. Its parts may be out of order, reversed or a little apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.errors import InputError, Message
from roadwalls.inputs.coordinates import declared, systems
from roadwalls.inputs.coordinates.systems import Reading, mover
from roadwalls.inputs.formats.contents import Line
from roadwalls.inputs.sense.grades import profile_from_z, profile_of
from roadwalls.settings.inputs import Inputs
from roadwalls.settings.project import Road
from roadwalls.site.road.alignment import MAX_LENGTH_M, Alignment, distances_along_m
from roadwalls.site.road.profile import Profile

MIN_LENGTH_M = 1.0
# Gives the levels that came with the line. They are read only if wanted.
OwnProfile = Callable[[], Profile | None]
# A part's number, and whether it is walked backward.
Step = tuple[int, bool]


class PlacedRoad(NamedTuple):
    alignment: Alignment  # running the way that the project asks
    crs: CRS | None
    range_m: tuple[float, float]  # the distances to plan between
    own_profile: OwnProfile  # of the line as it was drawn


def planning_crs_of(line: Line, reading: Reading, others: Sequence[CRS | None], inputs: Inputs) -> CRS | None:
    """Return the CRS to plan in, or None for a local site grid, which has no CRS. `others` are the CRS of the terrain files."""
    if reading.crs is None:
        return None
    centre = systems.middle_of(line.bounds, reading)
    if not (abs(centre[0]) <= 360 and abs(centre[1]) < 89):
        raise line.read_log.error(
            "its coordinates are impossible in its CRS. Set inputs.centreline_crs.", "inputs.centreline_crs"
        )
    asked = systems.on_earth(systems.parse_crs(inputs.crs, "inputs.crs")) if inputs.crs else None
    asked = asked and systems.with_intended_datum(asked, line.bounds)
    return systems.planning_crs([asked, reading.crs, *others], *centre)


def place_line(line: Line, reading: Reading, plan: Reading, inputs: Inputs) -> tuple[Alignment, OwnProfile]:
    """Return the line as an alignment on the plan's grid, joined up and not yet reversed, and a function that reads its design levels."""
    level_unit_m = declared.level_unit_m("centreline", line.frame, inputs) or reading.metres_per_unit
    raw = np.concatenate(line.parts)
    moved = np.column_stack([*mover(reading, plan)(raw[:, 0], raw[:, 1]), raw[:, 2] * level_unit_m])
    if not np.isfinite(moved[:, :2]).all():
        raise line.read_log.error(
            "its coordinates are impossible in its CRS. Set inputs.centreline_crs.", "inputs.centreline_crs"
        )
    parts = np.split(moved, np.cumsum([len(part) for part in line.parts])[:-1])

    def place(point: Array) -> str:
        (x,), (y,) = mover(plan, reading)(*point[:2, None])
        return f"({x:.10g}, {y:.10g})" if reading.crs and reading.crs.is_geographic else f"({x:.2f}, {y:.2f})"

    try:
        order = join_order(parts, inputs.max_gap_m, place)
    except InputError as error:
        settings = (*error.message.settings, *Message(line.choose_hint).settings)
        raise line.read_log.error(f"{error} {line.choose_hint}".strip(), *settings) from None
    scale = _true_scale(line, reading, parts)
    exact_m = [distance * reading.metres_per_unit * scale for distance in line.distances or ()]
    own_m = exact_m or list(map(distances_along_m, parts))
    points = [walk(parts, step) for step in order]
    lengths_m = [np.abs(np.diff(walk(own_m, step))) for step in order]
    for index in range(1, len(order)):
        points[index], lengths_m[index] = _after(points[index - 1], points[index], lengths_m[index])
    joined = np.concatenate(points)
    distance_m = np.concatenate([[0.0], np.cumsum(np.concatenate(lengths_m))])
    if len(order) > 1 and any(backward for _, backward in order):
        line.read_log.warn(
            f"its {len(order)} parts do not all run one way. The chainage starts at "
            f"{place(joined[0])}; road.reverse turns it round.",
            "road.reverse",
        )
    distinct = np.concatenate([[True], np.diff(distance_m) > 1e-9])
    equations = tuple((at_m * scale, ahead_m) for at_m, ahead_m in line.stationing.equations)
    alignment = Alignment(
        joined[distinct, :2], distance_m[distinct], line.name, replace(line.stationing, equations=equations)
    )
    if not MIN_LENGTH_M <= alignment.length_m <= MAX_LENGTH_M:
        raise line.read_log.error(
            f"the line is {alignment.length_m:,.2f} m long, outside the limits of {MIN_LENGTH_M:g} m "
            f"to {MAX_LENGTH_M / 1000:,.0f} km. Check its CRS and unit (inputs.crs, inputs.centreline_unit).",
            "inputs.crs",
            "inputs.centreline_unit",
        )

    def own_profile() -> Profile | None:
        if design := line.design_levels():
            profile = profile_of(design)
            line.read_log.include(design.read_log)
            return replace(profile, distance_m=profile.distance_m * scale)
        return profile_from_z(line, alignment, joined[distinct, 2], level_unit_m)

    return alignment, own_profile


def _true_scale(line: Line, reading: Reading, parts: Sequence[Array]) -> float:
    """Return true length / grid length for a line of exact curves. Return 1 for other lines, and where the grid is nearly true to scale."""
    if not line.distances:
        return 1.0
    on_its_grid_m, true_m = (sum(distances_along_m(part)[-1] for part in each) for each in (line.parts, parts))
    scale = float(true_m / (on_its_grid_m * reading.metres_per_unit)) if on_its_grid_m else 1.0
    if abs(scale - 1) <= systems.MAX_SCALE_ERROR:
        return 1.0
    line.read_log.warn(
        f"lengths on its grid are {1 / scale - 1:+.2%} off true here. Chainage is measured at true length, so it differs from the "
        "file's; a separate profile or zone must use true chainage."
    )
    return scale


def _after(previous: Array, part: Array, lengths_m: Array) -> tuple[Array, Array]:
    """Return a part without any points that overlap the previous part, and the distance to each of its points from the point before."""
    gap = part[0, :2] - previous[-1, :2]
    if len(part) > 1 and np.hypot(*gap) > 1e-3 and gap @ (part[1, :2] - part[0, :2]) < 0:
        ahead = np.flatnonzero((part[:, :2] - previous[-1, :2]) @ gap < 0)
        first = int(ahead[0]) if len(ahead) else len(part) - 1
        part, lengths_m = part[first:], lengths_m[first:]
        gap = part[0, :2] - previous[-1, :2]
    return part, np.concatenate([[np.hypot(*gap)], lengths_m])


def planned_range_m(alignment: Alignment, road: Road) -> tuple[float, float]:
    """Return the distances along the line at which road.from and road.to lie."""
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
                f"{format_range(stationing.start_m, last_m)}. Choose another chainage.",
                f"road.{name}",
            )
        ends.append(found[0])
    if ends[1] - ends[0] < 1:
        raise InputError(
            "road.from and road.to leave less than a metre to plan. Widen the range, or write kilometres as Km 1.2.",
            "road.from",
            "road.to",
        )
    return ends[0], ends[1]


def join_order(parts: Sequence[Array], max_gap_m: float, place: Callable[[Array], str]) -> list[Step]:
    """Return each part's number and whether to reverse it, in order along the road. The road runs the way that most of its length was drawn."""
    lengths_m = [float(distances_along_m(part)[-1]) for part in parts]
    distinct: dict[bytes, int] = {}
    for index, part in enumerate(parts):
        rounded = np.round(part[:, :2], 3)
        if lengths_m[index] > 1e-6:
            distinct.setdefault(min(rounded.tobytes(), rounded[::-1].tobytes()), index)
    kept = list(distinct.values())
    if not kept:
        raise InputError("its line has no length.")
    chains = [
        [(kept[part], backward) for part, backward in chain]
        for chain in _chains(np.array([parts[i][end, :2] for i in kept for end in (0, -1)]), max_gap_m)
    ]
    if len(chains) > 1:
        raise _why_apart(parts, chains, max_gap_m, place)
    chain = chains[0]
    forward_m = sum(-lengths_m[part] if backward else lengths_m[part] for part, backward in chain)
    against = min(chain)[1] if abs(forward_m) < 1e-3 else forward_m < 0
    return [(part, not backward) for part, backward in reversed(chain)] if against else chain


def _chains(ends: Array, max_gap_m: float) -> list[list[Step]]:
    """Join ends within `max_gap_m`, nearest first, and return each chain of joined parts. Ends 2i and 2i + 1 belong to part i."""
    points = shapely.points(ends)
    first, second = shapely.STRtree(points).query(points, "dwithin", max(max_gap_m, 1e-3))
    first, second = first[first < second], second[first < second]
    partner: dict[int, int] = {}
    far_end = {end: end ^ 1 for end in range(len(ends))}
    for pair in np.argsort(np.hypot(*(ends[first] - ends[second]).T), kind="stable"):
        a, b = int(first[pair]), int(second[pair])
        if a not in partner and b not in partner and far_end[a] != b:
            partner[a], partner[b] = b, a
            far_a, far_b = far_end[a], far_end[b]
            far_end[far_a], far_end[far_b] = far_b, far_a
    chains: list[list[Step]] = []
    for start in range(len(ends)):
        if start not in partner and start < far_end[start]:
            chain, end = [], start
            while end is not None:
                chain.append((end // 2, bool(end % 2)))
                end = partner.get(end ^ 1)  # type: ignore[assignment]
            chains.append(chain)
    return chains


def _why_apart(
    parts: Sequence[Array], chains: list[list[Step]], max_gap_m: float, place: Callable[[Array], str]
) -> InputError:
    lines = np.array(
        [shapely.LineString(np.concatenate([walk(parts, step)[:, :2] for step in c])) for c in chains]
    )
    longest = int(np.argmax(shapely.length(lines)))
    others = np.delete(lines, longest)
    link = shapely.shortest_line(lines[longest], others[np.argmin(shapely.distance(lines[longest], others))])
    here, there = shapely.get_coordinates(link)
    pieces = f"its lines form {len(chains)} separate pieces, not one road"
    if link.length <= max(max_gap_m, 1e-3):
        return InputError(f"{pieces}: there is a branch at {place(here)}. Keep only the road to plan.")
    return InputError(
        f"{pieces}: there is a gap of {link.length:.2f} m from {place(here)} to {place(there)}. "
        "Close it, or raise inputs.max_gap_m.",
        "inputs.max_gap_m",
    )


def walk(parts: Sequence[Array], step: Step) -> Array:
    return parts[step[0]][::-1] if step[1] else parts[step[0]]
