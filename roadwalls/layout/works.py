"""Minor works that the project places by range: toe and check walls, revetment and slope protection."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array, runs
from roadwalls.corridor.corridor import Corridor, Side
from roadwalls.errors import InputError
from roadwalls.layout.building import Job, missing_ground_panels, places_of, quantities_of
from roadwalls.layout.hillside import placed_panels
from roadwalls.layout.review import Note
from roadwalls.layout.spans import Batch, batch_spans, wall_spans
from roadwalls.results.panel import Cover, Panel
from roadwalls.results.plan import cost_of
from roadwalls.sections import earthwork
from roadwalls.sections.stations import OUTER_M, half_sections_m, panel_at
from roadwalls.settings.project import Work
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.measuring import Measure
from roadwalls.walls.types.breast import CHECK_WALL, TOE_WALL

_WALLS = {"toe_wall": TOE_WALL, "check_wall": CHECK_WALL}
# The item of each protection, its usual thickness, and the steepest slope on which it stays put (ours).
COVERS = {
    "revetment": ("revetment_m3", 0.3, 76.0),
    "pitching": ("pitching_m2", 0.3, 45.0),
    "riprap": ("riprap_m3", 0.5, 34.0),
    "gabion_mattress": ("gabion_mattress_m3", 0.3, 45.0),
    "turf": ("turf_m2", 0.1, 45.0),
}
_ACROSS = np.linspace(0, 1, 25)
_UNDER_A_WALL = Note("It holds the hillside, but not the retaining wall above it: check the two together.")


def segments_of(corridor: Corridor, side: Side, work: Work) -> Array:
    middles_m = corridor.chainage_m[:-1] + np.diff(corridor.distance_m) / 2
    return (middles_m > work.range_m[0]) & (middles_m < work.range_m[1]) & (work.side in (side.name, "both"))


def work_panels(
    corridor: Corridor,
    side: Side,
    terrain: Terrain,
    works: Sequence[Work],
    mains: Sequence[Panel],
    owner: Array,
    job: Job,
) -> Iterator[Panel]:
    for number, work in enumerate(works, 1):
        flags = segments_of(corridor, side, work)
        if work.kind == "return_wall" or not flags.any():
            continue
        name, role = f"W{number}{side.name[0].upper()}", work.kind.removesuffix("_wall")
        if work.offset_m is not None and work.offset_m < side.edge_m[:-1][flags].max():
            raise InputError(
                f"work[{number}]: offset_m = {work.offset_m:g} lies on the road. It is measured from the centreline."
            )
        line = _line_of(corridor, side, terrain, work, flags)
        spans = wall_spans(corridor, line, runs(flags), name, numbered=False)
        for batch in batch_spans(corridor, line, terrain, spans, role if work.kind in _WALLS else "protection"):
            if work.kind not in _WALLS:
                yield from _cover_panels(batch, side, work, number, mains, owner, job.rates)
                continue
            at = batch.slices
            around_m = terrain.across_m(line.wall_xy[at], line.outward[at], np.array([-2.0, 2.0]))
            rising = np.nan_to_num(np.diff(around_m, axis=-1)).sum(axis=(1, 2)) > 0
            walled = np.array([*(panel.role != "breast" for panel in mains), False])[owner[at[:, 0]]] & ~rising
            for facing_road, under in ((True, False), (False, False), (False, True)):
                if len(rows := np.flatnonzero((rising == facing_road) & (walled == under))):
                    yield from placed_panels(
                        _WALLS[work.kind], batch.take(rows), job, facing_road, [_UNDER_A_WALL] * under
                    )


def _line_of(corridor: Corridor, side: Side, terrain: Terrain, work: Work, flags: Array) -> Side:
    """The side, with its wall line moved out to the work, and its top at the work's height above the ground."""
    if work.offset_m is None:
        return side
    wall_xy, top_m = corridor.xy + side.outward * work.offset_m, np.full(len(corridor.xy), np.nan)
    used = np.append(flags, False) | np.insert(flags, 0, False)
    top_m[used] = terrain.levels_m(*wall_xy[used].T) + work.height_m
    return replace(side, wall_m=np.full(len(wall_xy), work.offset_m), wall_xy=wall_xy, top_m=top_m)


def _surface_m(batch: Batch, side: Side, out_m: Array, mains: Sequence[Panel], owner: Array) -> Array:
    """Levels of the finished slope, cut, filled or untouched, at (panels, slices, points)."""
    corridor, at = batch.corridor, batch.slices
    levels_m = batch.terrain.across_m(corridor.xy[at], side.outward[at], out_m)
    flat = at.ravel()
    half = earthwork.half_of(corridor, side, flat, half_sections_m(corridor, side, batch.terrain, flat))
    finished_m, ends_m = earthwork.finished_m(earthwork.with_walls(half, flat, panel_at(mains, owner, flat)))
    for row, index in enumerate(np.ndindex(at.shape)):
        shaped = out_m[index] <= ends_m[row]
        levels_m[index][shaped] = np.interp(out_m[index][shaped], half.out_m[row], finished_m[row])
    return levels_m


def _cover_panels(
    batch: Batch,
    side: Side,
    work: Work,
    number: int,
    mains: Sequence[Panel],
    owner: Array,
    rates: Mapping[str, float],
) -> list[Panel]:
    key, usual_m, steepest_deg = COVERS[work.kind]
    at, thickness_m = batch.slices, work.thickness_m or usual_m
    out_m = batch.side.wall_m[at, None] + work.width_m * _ACROSS
    if (out_m[..., -1] > side.wall_m[at] + OUTER_M[-1]).any():
        raise InputError(
            f"work[{number}]: it reaches more than {OUTER_M[-1]:g} m past the wall line. Lessen offset_m or width_m."
        )
    levels_m = _surface_m(batch, side, out_m, mains, owner)
    plan_xy = batch.corridor.xy[at][..., None, :] + side.outward[at][..., None, :] * out_m[..., None]
    points = np.concatenate([plan_xy, levels_m[..., None]], axis=-1)
    # Half the cross product of its diagonals is a warped quadrilateral's area.
    cells = np.cross(points[:, 1:, 1:] - points[:, :-1, :-1], points[:, 1:, :-1] - points[:, :-1, 1:])
    area_m2 = np.linalg.norm(cells, axis=-1).sum(axis=(1, 2)) / 2
    slope_deg = np.degrees(
        np.arctan(np.abs(levels_m[..., -1] - levels_m[..., 0]).max(axis=1) / work.width_m)
    ).round(2)
    by_volume, places = key.endswith("_m3"), places_of(batch)
    lengths_m = np.array([place["length_m"] for place in places])
    measures = [
        Measure(
            key,
            "On the slope",
            area_m2 * (thickness_m if by_volume else 1),
            lengths_m,
            thickness_m if by_volume else None,
        )
    ]
    known = np.flatnonzero(np.isfinite(area_m2))
    panels = missing_ground_panels(batch.take(np.flatnonzero(np.isnan(area_m2))), "measure this protection")
    for row, quantities in zip(known.tolist(), quantities_of(measures, known)):
        count, steep = len(places[row]["_slices"]), bool(slope_deg[row] > steepest_deg)
        profile = np.stack([side.sign * out_m[row, :count], levels_m[row, :count]], axis=-1)
        panels.append(
            Panel(
                **places[row],
                status="review" if steep else "ok",
                reason="The project places it here. It protects the surface, and retains nothing.",
                notes=(f"The slope is steeper than the {steepest_deg:g}° on which this stays put.",) * steep,
                valley_slope_deg=float(slope_deg[row]),
                cost=cost_of(quantities, rates),
                quantities=quantities,
                _cover=Cover(
                    work.kind,
                    thickness_m,
                    np.moveaxis(points[row, :count][:, [0, -1]], 1, 0),
                    profile,
                    measures,
                    row,
                ),
            )
        )
    return panels
