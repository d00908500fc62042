"""The toe and the heel as cantilevers from the stem: their moments and shears, their anchorage and their bars."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.concrete import BEND_DIAMETERS
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics.cantilever import Action, StemAndSlab
from roadwalls.mechanics.concrete import bar_count, choose_bars, minimum_steel_mm2
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.polygons import polygon
from roadwalls.mechanics.rigid_body import Point
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.slab_wall import Loading, envelope, frame_of
from roadwalls.walls.families.slabs import (
    BarSize,
    Slab,
    bar_piece,
    bars_text,
    effective_depth_mm,
    layer_of,
    spaced_bar,
)
from roadwalls.walls.measuring import Bar, SitedPanels
from roadwalls.walls.protocol import Dims, Piece


def cover_m(conditions: Conditions) -> float:
    return conditions.criteria.concrete.cover_mm / 1000


def development_m(dims: Dims, layer: str, conditions: Conditions) -> Values:
    return conditions.concrete_code.development_diameters * dims[f"{layer}_bar_mm"] / 1000


def _embedded_m(dims: Dims, layer: str, conditions: Conditions) -> Values:
    return dims["slab_m"] - cover_m(conditions) + BEND_DIAMETERS * dims[f"{layer}_bar_mm"] / 1000


def stem_leg_m(dims: Dims, layer: str, conditions: Conditions) -> Values:
    """The length of the bent leg of the stem's back bars, which points toward the toe at the bottom of the slab."""
    lacking_m = development_m(dims, layer, conditions) - _embedded_m(dims, layer, conditions)
    wanted_m = round_up(np.maximum(lacking_m + 1e-3, 0.3), 0.05)
    return np.minimum(wanted_m, dims["toe_m"] + dims["stem_m"] - 2 * cover_m(conditions))


def stem_anchorage(dims: Dims, layer: str, conditions: Conditions) -> Array:
    """The development length that the stem's bars need, divided by the length that they have."""
    given_m = _embedded_m(dims, layer, conditions) + stem_leg_m(dims, layer, conditions)
    return development_m(dims, layer, conditions) / given_m


def distribution_bars(thickness_m: Values) -> tuple[Array, Array]:
    """Return the diameter and spacing of the distribution bars in each face of a slab. Each face has half of the minimum steel."""
    return choose_bars(minimum_steel_mm2(1000 * thickness_m) / 2)


def run_m(sited: SitedPanels, x_m: Array, conditions: Conditions) -> Array:
    """Return each panel's length at `x_m` behind the toe, less the concrete cover at both ends."""
    return np.maximum(sited.path_m(x_m[:, None]) - 2 * cover_m(conditions), 0)


class SlabFaces(NamedTuple):
    """The moment and shear on the base slab's bottom and top bars, in one load combination."""

    bottom: Action
    top: Action


def _worst(action: Action, where: Values = True) -> Action:
    """Return the maximum moment and absolute shear along the slab, which is the first axis. Shear counts only where `where` is true."""
    return Action(action.moment_knm.max(axis=0), np.where(where, np.abs(action.shear_kn), 0).max(axis=0))


def toe_cantilever(wall: StemAndSlab, each: Loading, conditions: Conditions) -> SlabFaces:
    """Return the toe's worst moments and shears. Shear is taken no nearer the stem than the effective depth, as nearer load goes into it."""
    own_kpa = statics.slab_kpa(wall, each.load)
    outside_m = np.maximum(wall.toe_m - effective_depth_mm(wall.slab_m, conditions) / 1000, 0)
    faces_m = np.stack(np.broadcast_arrays(wall.toe_m, outside_m))
    up = statics.overhang_actions(each.base, own_kpa, faces_m, 0.0)
    moment_knm, beside_knm, shear_kn = up.moment_knm[:, 0], up.moment_knm[:, 1], up.shear_kn[:, 1]
    return SlabFaces(
        _worst(Action(moment_knm, shear_kn)), _worst(Action(-moment_knm, shear_kn), beside_knm < 0)
    )


def heel_cantilever(wall: StemAndSlab, each: Loading, conditions: Conditions) -> SlabFaces:
    load_kpa = statics.heel_load_kpa(wall, conditions.fill, each.load)
    up = statics.overhang_actions(each.base, load_kpa, wall.back_m, wall.base_m)
    return SlabFaces(_worst(up, up.moment_knm > 0), _worst(Action(-up.moment_knm, up.shear_kn)))


def cross_slabs(wall: StemAndSlab, parts: Sequence[tuple[LoadCombination, SlabFaces]]) -> list[Slab]:
    """The bottom and top layers of bars. Each runs the whole width, so it takes every moment that puts its face in tension."""
    return [
        Slab("toe", "bottom", wall.slab_m, envelope([(load, faces.bottom) for load, faces in parts])),
        Slab("heel", "top", wall.slab_m, envelope([(load, faces.top) for load, faces in parts])),
    ]


def slab_anchorage(dims: Dims, bottom: Slab, top: Slab, conditions: Conditions) -> Results:
    """Return the anchorage check of both layers of bars: the length needed at their stress, divided by the length given, with its bend."""
    wall = frame_of(dims, conditions)
    clear_m = cover_m(conditions)
    results: Results = {}
    for slab, straight_m in ((bottom, wall.toe_m), (top, wall.back_m)):
        straight_m = np.minimum(np.where(straight_m > 0, straight_m, wall.back_m), wall.heel_m)
        given_m = straight_m + wall.slab_m - 3 * clear_m + BEND_DIAMETERS * dims[f"{slab.layer}_bar_mm"] / 1000
        for case, shares in slab.shares(dims, conditions).items():
            needed_m = development_m(dims, slab.layer, conditions) * shares[f"{slab.member}_bending"]
            keep_worst(results, case, {"anchorage": needed_m / given_m})
    return results


def across_bars(dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Bar]:
    """The slab's bars at right angles to the wall, and the key's bars."""
    clear_m = cover_m(conditions)
    base_m = dims["base_width_m"]
    keyed = dims["key_m"] > 0
    legs_m = (dims["slab_m"] - 2 * clear_m, base_m - 2 * clear_m, dims["slab_m"] - 2 * clear_m)
    # On a bend the spacing is kept at the longer edge.
    longest_m = np.maximum(run_m(sited, np.zeros_like(base_m), conditions), run_m(sited, base_m, conditions))
    key_run_m = run_m(sited, dims["toe_m"], conditions)
    key_leg_m = dims["key_m"] + dims["slab_m"] - 2 * clear_m
    key_legs_m = (key_leg_m, dims["stem_m"] - 2 * clear_m, key_leg_m)
    along_key = distribution_bars(dims["stem_m"])
    return [
        spaced_bar("B1", "slab, bottom, across", legs_m, layer_of(dims, "bottom"), longest_m),
        spaced_bar("B2", "slab, top, across", legs_m, layer_of(dims, "top"), longest_m),
        spaced_bar("K1", "key, U-bars", key_legs_m, layer_of(dims, "key"), key_run_m, times=keyed),
        spaced_bar("K2", "key, along", (key_run_m,), along_key, dims["key_m"], times=2 * keyed),
    ]


def end_on(start: Point, end: Point, bars: BarSize, name: str) -> list[Piece]:
    """Return the pieces that draw bars running along the wall, as small rings evenly spaced from `start` to `end` in the section."""
    count = int(bar_count(np.hypot(*np.subtract(end, start)), bars[1]))
    ring = 0.012 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)])
    label = f"{name} {float(bars[0]):g} at {float(bars[1]):g}"
    return [
        bar_piece(point + ring, label if n == count // 3 else "")
        for n, point in enumerate(np.linspace(start, end, count))
    ]


def along_slab_pieces(dims: Dims, from_m: float, to_m: float, bars: BarSize, clear_m: float) -> list[Piece]:
    levels_m = (1.5 * clear_m, dims["slab_m"] - 1.5 * clear_m)
    return [piece for z_m in levels_m for piece in end_on((from_m, z_m), (to_m, z_m), bars, "B3, both faces,")]


def across_pieces(dims: Dims, conditions: Conditions) -> list[Piece]:
    clear_m = cover_m(conditions)
    base_m, top_m = dims["base_width_m"], dims["slab_m"] - clear_m

    def u_bar(left_m: float, right_m: float, ends_m: float, turn_m: float) -> Array:
        return polygon((left_m, ends_m), (left_m, turn_m), (right_m, turn_m), (right_m, ends_m))

    pieces = [
        bar_piece(u_bar(clear_m, base_m - clear_m, top_m, clear_m), f"B1 {bars_text(dims, 'bottom')}"),
        bar_piece(u_bar(1.5 * clear_m, base_m - 1.5 * clear_m, clear_m, top_m), f"B2 {bars_text(dims, 'top')}"),
    ]
    if dims["key_m"]:
        toe_m = dims["toe_m"]
        key = u_bar(toe_m + clear_m, toe_m + dims["stem_m"] - clear_m, top_m, clear_m - dims["key_m"])
        pieces.append(bar_piece(key, f"K1 {bars_text(dims, 'key')}, with K2 bars along"))
    return pieces
