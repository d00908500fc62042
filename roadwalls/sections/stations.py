"""The cross-section at each station: its ground, and the table with a row for each side."""

from collections.abc import Mapping, Sequence

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.corridor.corridor import Corridor, Side
from roadwalls.results.panel import MAIN_ROLES, Panel
from roadwalls.results.stations import SideGround
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.strip import VALLEY_REACH_M, valley_slope_deg

# A half-section is sampled at shares of the way from centreline to edge, then at distances beyond the wall line.
INNER_SHARES = np.linspace(0, 1, 7)
OUTER_M = np.concatenate([np.arange(0, 8, 0.5), np.arange(8, 33.0)])
WALL_LINE = len(INNER_SHARES)


def half_offsets_m(side: Side, slices: Array) -> Array:
    """Distances from the centreline, (slices, points)."""
    return np.hstack([side.edge_m[slices, None] * INNER_SHARES, side.wall_m[slices, None] + OUTER_M])


def half_sections_m(corridor: Corridor, side: Side, terrain: Terrain, slices: Array) -> Array:
    ground_m = np.empty((len(slices), WALL_LINE + len(OUTER_M)), np.float32)
    for part in batches(len(slices), 4096):
        at = slices[part]
        ground_m[part] = terrain.across_m(corridor.xy[at], side.outward[at], half_offsets_m(side, at))
    return ground_m


def side_ground(corridor: Corridor, side: Side, terrain: Terrain) -> SideGround:
    return SideGround(
        terrain.levels_m(*side.wall_xy.T), half_sections_m(corridor, side, terrain, corridor.stations)
    )


def panel_by_segment(corridor: Corridor, panels: Sequence[Panel], side: str) -> Array:
    """The number of the main wall's panel on each segment, or -1."""
    owner = np.full(len(corridor.distance_m) - 1, -1)
    for number, panel in enumerate(panels):
        if panel.side == side and panel.role in MAIN_ROLES:
            owner[panel._slices.start : panel._slices.stop - 1] = number
    return owner


def panel_at(panels: Sequence[Panel], owner: Array, slices: Array) -> list[Panel | None]:
    """At a joint a slice goes with the panel ahead; at a wall's end, with its last."""
    ahead, behind = owner[np.minimum(slices, len(owner) - 1)], owner[np.maximum(slices - 1, 0)]
    return [panels[number] if number >= 0 else None for number in np.where(ahead >= 0, ahead, behind).tolist()]


def section_table(
    corridor: Corridor,
    terrain: Terrain,
    grounds: Mapping[str, SideGround],
    panels: Sequence[Panel],
    owners: Mapping[str, Array],
    earthwork: Mapping[str, Mapping[str, Array]],
) -> dict[str, Array]:
    """Columns of a table with the left and right rows of each station in turn."""
    at, halves = corridor.stations, []
    for name, side in corridor.sides.items():
        owned = panel_at(panels, owners[name], at)
        local = np.full((len(at), 4), np.nan)
        for row, (station, panel) in enumerate(zip(at.tolist(), owned)):
            if panel is not None and (built := panel._built):
                i = station - panel._slices.start
                local[row] = (
                    built.top_m[i] - built.toe_level_m,
                    built.depth_m[i],
                    built.toe_level_m,
                    built.toe_offset_m[i],
                )
        ground_m = grounds[name].at_wall_line_m[at]
        valley_m = grounds[name].at_stations_m[:, WALL_LINE:][:, OUTER_M <= VALLEY_REACH_M].astype(float)
        halves.append({
            "chainage_m": corridor.chainage_m[at],
            "side": np.array([name] * len(at), dtype=object),
            "x": side.wall_xy[at, 0],
            "y": side.wall_xy[at, 1],
            "road_level_m": corridor.level_m[at],
            "wall_offset_m": side.sign * side.wall_m[at],
            "top_level_m": side.top_m[at],
            "ground_level_m": ground_m,
            "drop_m": side.top_m[at] - ground_m,
            "valley_slope_deg": valley_slope_deg(valley_m, float(OUTER_M[1])),
            **{key: np.array([p and getattr(p, key) for p in owned], dtype=object) for key in ("panel", "role", "type", "status")},
            **dict(zip(("height_m", "foundation_depth_m", "toe_level_m", "toe_offset_m"), local.T)),
            **earthwork[name],
            "terrain_source": _sources(terrain, side.wall_xy[at], ground_m),
        })  # fmt: skip
    table = {key: np.stack([half.pop(key) for half in halves], axis=1).ravel() for key in list(halves[0])}
    for column in table.values():
        column.flags.writeable = False
    return table


def _sources(terrain: Terrain, xy: Array, ground_m: Array) -> Array:
    several = len(terrain.surfaces) > 1
    index = np.argmax(np.isfinite(terrain.levels_by_surface_m(xy)), axis=0) if several else 0
    names = np.array([*(surface.name for surface in terrain.surfaces), None], dtype=object)
    return names[np.where(np.isnan(ground_m), -1, index)]
