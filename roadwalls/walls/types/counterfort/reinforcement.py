"""A ribbed wall's bars, for the schedule and for the drawing. `behind` is true of counterforts."""

import numpy as np

from roadwalls.codes.concrete import PARAPET_M
from roadwalls.common.arrays import Values
from roadwalls.mechanics.polygons import polygon
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import base_slab
from roadwalls.walls.families.base_slab import cover_m, distribution_bars, end_on, run_m
from roadwalls.walls.families.slab_wall import frame_of
from roadwalls.walls.families.slabs import bar_piece, bars_text, layer_of, spaced_bar
from roadwalls.walls.measuring import Bar, SitedPanels
from roadwalls.walls.protocol import Dims, Piece, line_piece
from roadwalls.walls.types.counterfort.ribs import RIB_BAR_MM, SPACING_M, rib_count, rib_foot_m, rib_outline


def schedule_bars(dims: Dims, sited: SitedPanels, conditions: Conditions, behind: bool) -> list[Bar]:
    wall = frame_of(dims, conditions)
    clear_m = cover_m(conditions)
    rise_m = sited.mean(sited.height_m) - wall.slab_m
    stem_run_m = run_m(sited, wall.back_m, conditions)
    slab_run_m = run_m(sited, wall.base_m / 2, conditions)
    ribbed_m, free_m = (wall.heel_m, wall.toe_m) if behind else (wall.toe_m, wall.heel_m)
    mean_stem_m = (dims["stem_m"] + dims["top_width_m"]) / 2
    ribs = rib_count(sited.length_m)

    across_m = dims["rib_m"] - 2 * clear_m
    main_m = (np.hypot(rise_m, ribbed_m) if behind else rise_m) + wall.slab_m - 2 * clear_m
    level_m = ribbed_m / 2 + mean_stem_m - 2 * clear_m
    upright_m = rise_m / 2 + wall.slab_m - 2 * clear_m
    stem_height_m = rise_m + wall.slab_m + PARAPET_M - 2 * clear_m
    starter_legs_m = (
        base_slab.stem_leg_m(dims, "stem_foot", conditions),
        np.minimum(dims["starter_m"] + wall.slab_m - clear_m, stem_height_m),
    )
    along_stem, along_slab = (stem_run_m,), (slab_run_m,)
    main_legs_m, upright_legs_m = (rib_foot_m(dims, conditions), main_m), (upright_m, across_m, upright_m)
    upper_m, unribbed_m = rise_m / 2 + PARAPET_M - clear_m, free_m + dims["stem_m"] - clear_m
    slab_bars = distribution_bars(wall.slab_m)

    def bar(mark: str, place: str, legs_m: Values, layer: str, over_m: Values, times: Values = 1) -> Bar:
        return spaced_bar(mark, place, legs_m, layer_of(dims, layer), over_m, times)

    return [
        bar("S1", "lower stem, along, back", along_stem, "stem", rise_m / 2),
        bar("S2", "lower stem, along, front", along_stem, "stem_span", rise_m / 2),
        bar("S3", "upper stem, along, both faces", along_stem, "stem_upper", upper_m, times=2),
        bar("S4", "stem, upright, both faces", (stem_height_m,), "stem_upright", stem_run_m, times=2),
        bar("S5", "stem foot, upright, back", starter_legs_m, "stem_foot", stem_run_m),
        *base_slab.across_bars(dims, sited, conditions),
        bar("B3", "slab under ribs, along, both faces", along_slab, "slab_along", ribbed_m - clear_m, times=2),
        spaced_bar("B4", "rest of slab, along, both faces", along_slab, slab_bars, unribbed_m, times=2),
        Bar("R1", "ribs, main", dims["rib_bar_mm"], 0, main_legs_m, count=ribs * dims["rib_bars"]),
        bar("R2", "ribs, level ties (mean length)", (level_m, across_m, level_m), "level_tie", rise_m, ribs),
        bar("R3", "ribs, upright ties (mean length)", upright_legs_m, "upright_tie", ribbed_m, ribs),
    ]


def draw_bars(dims: Dims, height_m: float, conditions: Conditions, behind: bool) -> list[Piece]:
    wall = frame_of(dims, conditions)
    clear_m = cover_m(conditions)
    rib = rib_outline(wall, height_m, behind)
    apex_m, _ = rib[-1]
    edge_m, toward_stem = (wall.base_m, -1) if behind else (0.0, 1)
    # At half the stem's height: the rib's sloping edge, and the bars in each face of the stem.
    middle_m = (height_m + wall.slab_m) / 2
    outer_m = (edge_m + apex_m) / 2
    back_m = wall.back_m - 1.5 * clear_m
    front_m = wall.back_m - wall.thickness_m(wall.stem_m / 2) + 1.5 * clear_m
    root_m = wall.base_m - 3 * clear_m if behind else back_m
    foot = (root_m + toward_stem * rib_foot_m(dims, conditions), 2 * clear_m)

    main = polygon(foot, (root_m, 2 * clear_m), (back_m, height_m - clear_m))
    level_tie = polygon((front_m if behind else back_m, middle_m), (outer_m + toward_stem * clear_m, middle_m))
    upright_tie = polygon((outer_m, clear_m), (outer_m, middle_m - 2 * clear_m))
    upright = polygon((wall.back_m - clear_m, clear_m), (wall.back_m - clear_m, height_m + PARAPET_M - clear_m))
    starter_m = wall.back_m - 2 * clear_m  # drawn clear of S4, though it stands between them
    starter = polygon(
        (wall.back_m - clear_m - base_slab.stem_leg_m(dims, "stem_foot", conditions), 2.5 * clear_m),
        (starter_m, 2.5 * clear_m),
        (starter_m, min(wall.slab_m + dims["starter_m"], height_m)),
    )
    ribs = f"Ribs {dims['rib_m']:.2f} thick, at most {SPACING_M:g} apart; slabs overhang 0.4 of that"
    over_slab_m = wall.slab_m + clear_m
    starters = f"S5 {bars_text(dims, 'stem_foot')}, in line with S4, to {dims['starter_m']:.2f} above the slab"
    from_m, to_m = (wall.base_m - 2 * clear_m, wall.back_m) if behind else (2 * clear_m, wall.toe_m)
    back, front, upper, slab = (
        layer_of(dims, name) for name in ("stem", "stem_span", "stem_upper", "slab_along")
    )
    return [
        line_piece("detail", [*rib, rib[0]], ribs),
        bar_piece(main, f"R1 {dims['rib_bars']:g} bars of {RIB_BAR_MM:g} in each rib"),
        bar_piece(level_tie, f"R2 ties {bars_text(dims, 'level_tie')}"),
        bar_piece(upright_tie, f"R3 ties {bars_text(dims, 'upright_tie')}"),
        *end_on((back_m, over_slab_m), (back_m, middle_m), back, "S1"),
        *end_on((front_m, middle_m), (wall.toe_m + 1.5 * clear_m, over_slab_m), front, "S2"),
        *end_on((back_m, middle_m + 2 * clear_m), (back_m, height_m), upper, "S3, both faces,"),
        bar_piece(upright, f"S4, both faces, {bars_text(dims, 'stem_upright')}"),
        bar_piece(starter, starters),
        *base_slab.across_pieces(dims, conditions),
        *base_slab.along_slab_pieces(dims, from_m, to_m, slab, clear_m),
    ]
