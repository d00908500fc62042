"""The nails of a nailed face: their layout along the cut, their quantities, and their setting out."""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.design.layout.spans import Batch
from roadwalls.results.cuts import Cut
from roadwalls.results.wall import Measurement, NailedFace, WallLine, WallSection
from roadwalls.walls.measuring import Measure, SitedPanels, price_measures
from roadwalls.walls.nailing import along_dip_m, facing_outline, head_heights_m
from roadwalls.walls.strip import Strip


class NailGrid(NamedTuple):
    """The nails of a batch's spans."""

    face_m: Array  # (spans, cross-sections): the height of the face
    along_m: Array  # (spans, columns), on the wall line
    place: Array  # (spans, columns), counted in cross-sections from the start of the span
    head_z_m: Array  # (spans, columns, rows), above the formation; NaN for no nail


def price_nails(batch: Batch, strip: Strip, face_m: Array, length_m: float) -> Array:
    """Return the approximate cost of each span's nails and facing. The exact count of nails depends on which neighbours are nailed too."""
    rules = batch.settings.nails
    rows, columns = np.isfinite(head_heights_m(face_m, rules)).sum(axis=-1), strip.length_m / rules.spacing_m
    count, column_count = (rows * columns).sum(axis=1), ((rows > 0) * columns).sum(axis=1)
    measures = _measure(batch, strip, face_m, count, column_count, length_m)
    return price_measures(measures, batch.basis.choosing_rates)


def lay_nails(batch: Batch, face_m: Array, is_nailed: Array) -> NailGrid:
    """Return the places of the nails. Columns are equally spaced along each continuous nailed face, no further apart than `spacing_m`."""
    rules, wall_m = batch.settings.nails, batch.side.along_wall_m
    first, last = batch.ends
    starts = ~(is_nailed & np.roll(is_nailed, 1) & (first == np.roll(last, 1)))
    face = np.cumsum(starts) - 1
    start_m = wall_m[first[starts]][face]
    stop_m = np.maximum.reduceat(wall_m[last], np.flatnonzero(starts))[face]
    spacing_m = (stop_m - start_m) / np.ceil((stop_m - start_m) / rules.spacing_m - 1e-6).clip(1)
    first_column = np.ceil((wall_m[first] - start_m) / spacing_m - 0.5 - 1e-6)
    past_column = np.ceil((wall_m[last] - start_m) / spacing_m - 0.5 - 1e-6)
    column = first_column[:, None] + np.arange(max((past_column - first_column).max(), 1))
    along_m = start_m[:, None] + (column + 0.5) * spacing_m[:, None]
    place = np.interp(along_m, wall_m, np.arange(len(wall_m))) - first[:, None]
    at_columns_m = np.where(column < past_column[:, None], along_rows(face_m, place), 0)
    return NailGrid(face_m, along_m, place, head_heights_m(at_columns_m, rules))


def measure_nails(batch: Batch, strip: Strip, grid: NailGrid, length_m: Array) -> list[Measure]:
    """Return the quantities of each span, whose nails are `length_m` long."""
    has_nail = np.isfinite(grid.head_z_m)
    count, columns = has_nail.sum(axis=(1, 2)) * 1.0, has_nail.any(axis=2).sum(axis=1) * 1.0
    return _measure(batch, strip, grid.face_m, count, columns, length_m)


def _measure(
    batch: Batch, strip: Strip, face_m: Array, count: Array, columns: Array, length_m: Values
) -> list[Measure]:
    slope = batch.settings.nails.face_slope
    sited = SitedPanels(strip, np.zeros((len(count), 1)), np.zeros_like(face_m), facing_road=True)
    return [
        Measure("nail_m", "Nails", count * length_m, length_m=length_m, count=count),
        Measure("nail_heads", "On the face", count, count=count),
        sited.surface("sprayed_facing_m2", "On the face", face_m * np.hypot(1, slope), face_m * slope / 2),
        Measure("weep_holes", "At the foot of each strip drain", columns, count=columns),
    ]


def set_out_nails(batch: Batch, grid: NailGrid, row: int, worst: Cut, measurement: Measurement) -> NailedFace:
    """Return one span's face and nails in true coordinates. Its section is drawn at the `worst` cross-section."""
    side, rules, span = batch.side, batch.settings.nails, batch.spans[row]
    own = np.arange(span.first, span.last + 1)
    face_m = grid.face_m[row, : len(own)]
    column, level = np.nonzero(np.isfinite(grid.head_z_m[row]))
    head_z_m = grid.head_z_m[row, column, level]

    # By cross-section: a point on the wall line, and the way out from it.
    lines = np.column_stack([side.wall_xy[own], side.formation_m[own], side.outward[own], np.zeros(len(own))])
    at_heads = along_rows(lines.T, np.broadcast_to(grid.place[row, column], (lines.shape[1], len(column)))).T

    def points(at: Array, x_m: Array, z_m: Array) -> Array:
        found = at[:, :3] + at[:, 3:] * x_m[:, None]
        found[:, 2] += z_m
        return found

    in_m, down_m = along_dip_m(worst.treatment.nail_m, rules.dip_deg)
    foot = (side.sign * side.wall_m[worst.at], side.formation_m[worst.at])
    outline = facing_outline(float(face_m[worst.at - span.first]), rules) * (side.sign, 1) + foot
    toe, heel, back_top, _ = outline
    return NailedFace(
        foot_line=WallLine(points(lines, 0 * face_m, 0 * face_m)),
        crest_line=WallLine(points(lines, face_m * rules.face_slope, face_m)),
        heads=points(at_heads, head_z_m * rules.face_slope, head_z_m),
        tips=points(at_heads, head_z_m * rules.face_slope + in_m, head_z_m - down_m),
        along_m=grid.along_m[row, column],
        section=WallSection(outline, toe, heel, back_top),
        measurement=measurement,
    )
