"""Nails through a wall's foot, and anchors, set out along their panel."""

from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import add_notes, measure_panels
from roadwalls.design.layout.review import review_nails
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of, sum_quantities
from roadwalls.results.valley import Ties
from roadwalls.results.wall import Measurement
from roadwalls.walls.beams import heads_in_a_row
from roadwalls.walls.foot_nails import FootNails, head_x_m, measure_foot_nails
from roadwalls.walls.nailing import along_dip_m


def set_out_ties(
    basis: DesignBasis, panel: Panel, heads: Array, *, length_m: Values, dip_deg: float, spacing_m: float
) -> Ties:
    """`heads` is (slices, rows from the top down, [x from the toe, level])."""
    side, wall = basis.corridor.sides[panel.side], wall_of(panel)
    wall_m = side.along_wall_m[panel.cross_sections]
    count = int(heads_in_a_row(panel.length_m, spacing_m))
    along_m = wall_m[0] + (np.arange(count) + 0.5) * panel.length_m / count
    place = np.interp(along_m, wall_m, np.arange(len(wall_m)))

    def at_columns(x_m: Array, level_m: Array) -> Array:
        xy = wall.toe_line.xy[:, None] - side.outward[panel.cross_sections][:, None] * x_m[..., None]
        lines = np.dstack([xy, level_m]).reshape(len(wall_m), -1).T
        return along_rows(lines, np.broadcast_to(place, (len(lines), count))).T.reshape(-1, 3)

    in_m, down_m = along_dip_m(length_m, dip_deg)
    x_m, level_m = heads[..., 0], heads[..., 1]
    return Ties(
        at_columns(x_m, level_m), at_columns(x_m + in_m, level_m - down_m), np.repeat(along_m, x_m.shape[1])
    )


def nail_through_foot(basis: DesignBasis, panel: Panel, nails: FootNails) -> Panel:
    """The panel with its nails set out, reviewed, measured and priced."""
    wall, rules = wall_of(panel), nails.rules
    heads_z_m = np.array(nails.heads_z_m[::-1])
    heads = np.column_stack([head_x_m(wall.section_from_toe.outline, heads_z_m), wall.toe_level_m + heads_z_m])
    ties = set_out_ties(
        basis,
        panel,
        np.broadcast_to(heads, (wall.cross_section_count, *heads.shape)),
        length_m=nails.length_m,
        dip_deg=rules.foot_dip_deg,
        spacing_m=rules.spacing_m,
    )
    measures = measure_foot_nails(
        np.array([panel.length_m]), len(heads), nails.length_m, rules, wall.design.conditions
    )
    quantities = FrozenMap(
        sum_quantities([panel.quantities, *measure_panels(measures, np.zeros(1, dtype=np.intp))])
    )
    nailed = replace(
        panel,
        quantities=quantities,
        cost=cost_of(quantities, basis.rates),
        ties=replace(ties, foot_nails=nails, measurement=Measurement(tuple(measures), 0)),
    )
    return add_notes(nailed, review_nails(basis, panel.cross_sections, ties.heads, ties.tips))
