"""Chosen designs set out on the ground: their lines in plan, and the section at which each is highest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.design.layout.batches import Batch
from roadwalls.results.wall import FoundedWall, WallBatch, WallSection
from roadwalls.walls.measures import Measure
from roadwalls.walls.protocol import Design, Dims, Shape, is_type_section, take_rows
from roadwalls.walls.sited import SitedPanels
from roadwalls.walls.siting import WallOption


class ChosenWalls(NamedTuple):
    """A design of one type for each span of a batch."""

    designs: Sequence[Design]
    dims: Dims  # the same, as (spans, 1)
    sited: SitedPanels
    measures: Sequence[Measure]
    rows: Array  # each span's place in `sited` and `measures`, which may hold other panels too


def choose_from(option: WallOption, panels: Array) -> ChosenWalls:
    """The walls that an option offers to some of its panels."""
    entry = option.entry[panels]
    return ChosenWalls(
        designs=[option.catalogue.designs[number] for number in entry.tolist()],
        dims=take_rows(option.catalogue.dims, entry[:, None]),
        sited=option.sited,
        measures=option.measures,
        rows=np.cumsum(option.entry >= 0)[panels] - 1,
    )


def found_walls(batch: Batch, chosen: ChosenWalls) -> list[FoundedWall]:
    corridor, sited = batch.basis.corridor, chosen.sited
    first, last = batch.ends
    own = np.s_[chosen.rows, : batch.cross_sections.shape[1]]
    # The highest slice governs; of equal ones, that with the least ground over its toe.
    governing = np.argmax(np.round(sited.height_m[own], 6) - 1e-9 * sited.toe_depth_m[own], axis=1)
    together = _set_out(batch, chosen, governing)

    at = np.minimum(first + governing, last)
    chainages_m = np.where(at == last, np.round(corridor.arriving_m[last], 6), corridor.chainage_m[at]).tolist()
    indices = (at - first).tolist()
    counts = (last - first + 1).tolist()
    toe_levels_m = sited.toe_level_m[chosen.rows, 0].tolist()
    least_depths_m = together.depth_m.min(axis=1).tolist()
    return [
        FoundedWall(
            design=chosen.designs[row],
            toe_level_m=toe_levels_m[row],
            least_depth_m=least_depths_m[row],
            governing_index=indices[row],
            governing_chainage_m=chainages_m[row],
            cross_section_count=counts[row],
            batch=together,
            row=row,
            measure_row=measure_row,
        )
        for row, measure_row in enumerate(chosen.rows.tolist())
    ]


def _set_out(batch: Batch, chosen: ChosenWalls, governing: Array) -> WallBatch:
    side, at = batch.side, batch.cross_sections
    kind, dims, sited = chosen.designs[0].kind, chosen.dims, chosen.sited
    own = np.s_[chosen.rows, : at.shape[1]]
    toe_level_m, height_m = sited.toe_level_m[chosen.rows], sited.height_m[own]
    away = 1 if sited.facing_road else -1  # how distance from the centreline changes from toe to heel
    toe_m = side.wall_m[at] + away * sited.toe_offset_m[own]
    centre_xy, outward = batch.basis.corridor.xy[at], side.outward[at]

    def points(out_m: Array, level_m: Array) -> Array:
        return np.dstack([centre_xy + outward * out_m[..., None], np.broadcast_to(level_m, out_m.shape)])

    toe_offset_m = side.sign * toe_m
    toes = np.column_stack([toe_offset_m[np.arange(len(governing)), governing], toe_level_m])
    greatest_m = height_m.max(axis=1, keepdims=True) if is_type_section(dims) else dims["height_m"]
    return WallBatch(
        top_points=points(toe_m + away * kind.reach_m(dims, height_m), toe_level_m + height_m),
        toe_points=points(toe_m, toe_level_m),
        heel_points=points(toe_m + away * dims["base_width_m"], toe_level_m - dims["heel_drop_m"]),
        toe_offset_m=toe_offset_m,
        depth_m=sited.toe_depth_m[own],
        sections=_place_sections(kind.shape(dims, greatest_m), toes, away * side.sign),
        inward=away * side.sign,
        measures=tuple(chosen.measures),
    )


def _place_sections(shapes: Shape, toes: Array, inward: int) -> WallSection:
    """From each wall's own x and z to offsets and levels. The shapes are (panels, 1, ...)."""
    mirror = [inward, 1]
    return WallSection(
        outline=shapes.outline[:, 0] * mirror + toes[:, None],
        toe=toes,
        heel=shapes.heel[:, 0] * mirror + toes,
        back_top=shapes.back_top[:, 0] * mirror + toes,
    )
