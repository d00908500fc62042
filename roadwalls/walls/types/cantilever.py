"""RCC cantilever walls, T and L (TI 18, 19)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from roadwalls.codes.concrete import PARAPET_M, WIDEST_SPACING_MM
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics.cantilever import StemAndSlab, added_stem_knm, stem_action
from roadwalls.mechanics.concrete import bar_count, cutoff_depth_m
from roadwalls.mechanics.polygons import polygon
from roadwalls.walls.calculation import figure
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import base_slab
from roadwalls.walls.families.base_slab import cover_m, development_m, distribution_bars, end_on, run_m
from roadwalls.walls.families.slab_wall import Loading, SlabWall, envelope, frame_of
from roadwalls.walls.families.slabs import (
    Slab,
    bar_piece,
    bars_text,
    effective_depth_mm,
    layer_of,
    provided_mm2,
    spaced_bar,
)
from roadwalls.walls.measuring import Bar, SitedPanels
from roadwalls.walls.protocol import Dims, Piece

_TRIED_DEPTHS = np.linspace(0.05, 1, 20)[:, None]


def _stem_at(wall: StemAndSlab, depth_m: Values, conditions: Conditions) -> Slab:
    actions = [(load, stem_action(wall, conditions.fill, load, depth_m)) for load in conditions.combinations]
    # Half the bars stop part way up, and the rest must still be close enough.
    return Slab("stem", "stem", wall.thickness_m(depth_m), envelope(actions), widest_mm=WIDEST_SPACING_MM / 2)


class CantileverWall(SlabWall):
    def stem_slab(self, wall: StemAndSlab, conditions: Conditions) -> Slab:
        return _stem_at(wall, wall.stem_m, conditions)

    def base_slabs(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[Slab]:
        wall = frame_of(dims, conditions)
        toe_share = wall.toe_m / (wall.toe_m + wall.heel_m)
        parts = []
        for each in loadings:
            toe = base_slab.toe_cantilever(wall, each, conditions)
            heel = base_slab.heel_cantilever(wall, each, conditions)
            # What ice, swelling and compaction add to the stem goes into the toe and the heel, by their lengths.
            added_knm = added_stem_knm(wall, conditions.fill, each.load)
            toe = toe._replace(bottom=toe.bottom.plus_moment(added_knm * toe_share))
            heel = heel._replace(top=heel.top.plus_moment(added_knm * (1 - toe_share)))
            parts += [(each.load, toe), (each.load, heel)]
        return base_slab.cross_slabs(wall, parts)

    def add_details(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> dict[str, Array]:
        wall = frame_of(dims, conditions)
        needed_mm2 = _stem_at(wall, _TRIED_DEPTHS * wall.stem_m, conditions).needed_mm2(conditions)
        halved = np.logical_and.accumulate(needed_mm2 <= provided_mm2(dims, "stem") / 2).sum(axis=0)
        depth_m = _TRIED_DEPTHS[np.maximum(halved - 1, 0), 0] * wall.stem_m
        effective_mm = effective_depth_mm(wall.thickness_m(depth_m), conditions)
        stop_m = cutoff_depth_m(depth_m, effective_mm, dims["stem_bar_mm"])
        short_m = round_up(np.maximum(wall.stem_m - stop_m, development_m(dims, "stem", conditions)), 0.05)
        short_m = np.minimum(np.where(halved > 0, short_m, np.inf), wall.stem_m)
        return {"halved_above_m": depth_m, "short_bar_m": short_m}

    def detail_shares(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> Results:
        wall = frame_of(dims, conditions)
        bottom, top = self.base_slabs(dims, loadings, conditions)
        results = base_slab.slab_anchorage(dims, bottom, top, conditions)
        spacing_mm = dims["stem_spacing_mm"] * (1 + (dims["short_bar_m"] < wall.stem_m))
        upper_stem = _stem_at(wall, dims["halved_above_m"], conditions)
        anchorage = base_slab.stem_anchorage(dims, "stem", conditions)
        for case, shares in upper_stem.shares({**dims, "stem_spacing_mm": spacing_mm}, conditions).items():
            keep_worst(results, case, {"curtailment": np.maximum(*shares.values()), "anchorage": anchorage})
        return results

    def detail_lines(self, dims: Dims, loadings: Sequence[Loading], conditions: Conditions) -> list[str]:
        shared = " Toe and heel share the moment added on the stem, in proportion to their lengths."
        return [
            "The stem is taken at its foot. Toe and heel are taken wherever M and V peak, "
            "except that the toe's shear is taken at least d from the stem. "
            f"Half the stem's bars are enough down to {figure(dims['halved_above_m'])} m below the top; "
            f"the others stop {figure(dims['short_bar_m'])} m above the slab."
            + (shared if any(conditions.stem_loads) else "")
        ]

    def bars(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Bar]:
        clear_m = cover_m(conditions)
        base_m = dims["base_width_m"]
        slab_m = dims["slab_m"]
        stem_run_m = run_m(sited, dims["toe_m"] + dims["stem_m"], conditions)
        slab_run_m = run_m(sited, base_m / 2, conditions)
        foot_m = base_slab.stem_leg_m(dims, "stem", conditions)
        long_m = sited.mean(sited.height_m) + PARAPET_M - 2 * clear_m
        short_m = np.minimum(dims["short_bar_m"] + slab_m - clear_m, long_m)
        # The stem's main bars are long and short in turn.
        bar_mm, spacing_mm = layer_of(dims, "stem")
        long = spaced_bar("S1", "stem, back, long", (foot_m, long_m), (bar_mm, 2 * spacing_mm), stem_run_m)
        short_count = bar_count(stem_run_m, spacing_mm) - long.count
        stem = distribution_bars((dims["stem_m"] + dims["top_width_m"]) / 2)
        slab = distribution_bars(slab_m)
        return [
            long,
            long._replace(mark="S2", place="stem, back, short", legs_m=(foot_m, short_m), count=short_count),
            spaced_bar("S3", "stem, front", (long_m,), stem, stem_run_m),
            spaced_bar("S4", "stem, along, both faces", (stem_run_m,), stem, long_m - slab_m, times=2),
            *base_slab.across_bars(dims, sited, conditions),
            spaced_bar("B3", "slab, along, both faces", (slab_run_m,), slab, base_m - 2 * clear_m, times=2),
        ]

    def bar_pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        clear_m = cover_m(conditions)
        toe_m = dims["toe_m"]
        slab_m = dims["slab_m"]
        base_m = dims["base_width_m"]
        back_m = toe_m + dims["stem_m"] - clear_m
        top_m = height_m + PARAPET_M - clear_m
        front_m = back_m - dims["top_width_m"] + 2 * clear_m
        foot_m = float(base_slab.stem_leg_m(dims, "stem", conditions))
        stem = distribution_bars((dims["stem_m"] + dims["top_width_m"]) / 2)
        slab = distribution_bars(slab_m)
        pairs = f"{dims['stem_bar_mm']:g} at {2 * dims['stem_spacing_mm']:g}"
        short = polygon(
            (back_m - foot_m, 2.5 * clear_m),
            (back_m - clear_m, 2.5 * clear_m),
            (back_m - clear_m, slab_m + dims["short_bar_m"]),
        )
        front = polygon(
            (toe_m + clear_m, clear_m), (toe_m + clear_m, slab_m), (front_m, height_m), (front_m, top_m)
        )
        long = polygon((back_m - foot_m, 2 * clear_m), (back_m, 2 * clear_m), (back_m, top_m))
        over_slab_m, along = slab_m + clear_m, "S4, both faces,"
        return [
            bar_piece(long, f"S1 {pairs}"),
            bar_piece(short, f"S2 {pairs}, between S1, to {dims['short_bar_m']:.2f} above the slab"),
            bar_piece(front, "S3 {:g} at {:g}".format(*map(float, stem))),
            *end_on((toe_m + 1.5 * clear_m, over_slab_m), (front_m + clear_m / 2, height_m), stem, along),
            *end_on((back_m - clear_m / 2, over_slab_m), (back_m - clear_m / 2, height_m), stem, along),
            *base_slab.across_pieces(dims, conditions),
            *base_slab.along_slab_pieces(dims, base_m - 2 * clear_m, 2 * clear_m, slab, clear_m),
        ]

    def describe(self, dims: Dims) -> dict[str, str]:
        return super().describe(dims) | {
            "S1 with S2": bars_text(dims, "stem"),
            "S2 rises": f"{dims['short_bar_m']:.2f}",
            "B1": bars_text(dims, "bottom"),
            "B2": bars_text(dims, "top"),
        }


_TOES_PER_HEIGHT = (0.05, 0.1, 0.15, 0.2, 0.27, 0.35, 0.45)
CANTILEVER = CantileverWall(
    "cantilever", "RCC cantilever", "T", max_height_m=8.0, lowest_m=2.0, toes_per_height=_TOES_PER_HEIGHT
)
CANTILEVER_L = replace(
    CANTILEVER, name="cantilever_l", title="RCC cantilever, L-shaped", short_code="L", toes_per_height=(0.0,)
)
