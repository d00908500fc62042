"""Walls that hold the hillside itself: breast walls along the drain, and toe and check walls where placed."""

from collections.abc import Sequence

import numpy as np

from roadwalls.common.arrays import Array, round_up
from roadwalls.common.frozen import FrozenMap
from roadwalls.layout.building import (
    Job,
    Standing,
    Verdict,
    built_panels,
    missing_ground_panels,
    unbuilt_panels,
)
from roadwalls.layout.review import Note
from roadwalls.layout.spans import Batch
from roadwalls.results.panel import Panel
from roadwalls.standards.masonry import HEIGHT_STEP_M
from roadwalls.walls.checks import failing_names
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.foundation import NO_GROUND, embedment_m, find_foundation
from roadwalls.walls.measuring import SitedPanels
from roadwalls.walls.protocol import Dims, list_designs, take_rows
from roadwalls.walls.registry import catalogue
from roadwalls.walls.siting import extent_m
from roadwalls.walls.strip import VALLEY_REACH_M, Strip, valley_slope_deg
from roadwalls.walls.types.breast import BREAST, HILL_M, BreastWall, hillside_conditions

_NO_ALTERNATIVES = FrozenMap()
_HILL_FAILS = Note(
    "No section passes, because the hillside behind it cannot stand with these figures. A breast wall does not hold a "
    "landslide: the starting section is billed, and the slope needs testing, a flatter cut or support of its own."
)


def breast_panels(batch: Batch, job: Job, deeper_m: float = 0.0) -> list[Panel]:
    """The toe is at the back of the drain, and the cut starts from the top of the wall."""
    rules, side, at = batch.stretch.settings, batch.side, batch.slices
    conditions = hillside_conditions(batch.conditions, rules.breast.gamma_kn_m3)
    top_m = side.formation_m[at] + rules.breast.rise_m
    strip = batch.strip(0, VALLEY_REACH_M + 1, facing_road=True).with_top(top_m)
    floor_m = np.fmin(side.formation_m[at], strip.ground_at(np.zeros((*at.shape, 1)))[..., 0])
    standing_m = np.nan_to_num(top_m.max(axis=1) - floor_m.min(axis=1), nan=1.0)
    # The depth that a wall needs grows with the height that the depth itself adds.
    height_m = deeper_m + standing_m + np.maximum(embedment_m(standing_m / 0.9 + 1 / 3, conditions), 0.6)
    dims = BREAST.table_sections(np.minimum(round_up(height_m, HEIGHT_STEP_M), BREAST.max_height_m), conditions)
    slope_deg = valley_slope_deg(
        strip.ground_m[..., (strip.offsets_m >= 0) & (strip.offsets_m <= VALLEY_REACH_M)], strip.step_m
    )
    reason = f"Soil stands {rules.breast.min_cut_m:g} m or more above the formation at the back of the drain."
    cut_rise_m = HILL_M / rules.earthwork.soil_cut_slope
    return _fitted(BREAST, batch, job, conditions, strip, dims, cut_rise_m, slope_deg.min(axis=1), reason)


def placed_panels(
    kind: BreastWall, batch: Batch, job: Job, facing_road: bool, notes: Sequence[Note]
) -> list[Panel]:
    """The batch's side is the wall's own line and top. It is founded like a retaining wall."""
    conditions = hillside_conditions(batch.conditions, batch.stretch.settings.breast.gamma_kn_m3)
    sections = catalogue(kind, conditions)
    outside_m, inside_m = extent_m(sections)
    strip = batch.strip(outside_m, inside_m + 4, facing_road)
    entry = find_foundation(sections, strip, usable=np.ones(len(sections.passing), dtype=bool))
    slope_deg = strip.valley_slope_deg.max(axis=1)
    lacking = (entry == NO_GROUND) | np.isnan(strip.top_m).any(axis=1) | np.isnan(slope_deg)
    founded, lost = np.flatnonzero((entry >= 0) & ~lacking), np.flatnonzero((entry < 0) & ~lacking)
    why = [
        Verdict(f"It finds no foundation within {kind.max_height_m:g} m.", slope, _NO_ALTERNATIVES)
        for slope in slope_deg[lost].tolist()
    ]
    panels = unbuilt_panels(batch.take(lost), "unsolved", why)
    panels += missing_ground_panels(batch.take(np.flatnonzero(lacking)), "design this wall")
    if len(founded):
        panels += _fitted(
            kind, batch.take(founded), job, conditions, strip.take(founded), take_rows(sections.dims, entry[founded]),
            np.full(len(HILL_M), np.inf), slope_deg[founded], "The project places it here.", facing_road, notes,
        )  # fmt: skip
    return panels


def _hills_m(
    batch: Batch, strip: Strip, back_m: Array, cut_rise_m: Array, facing_road: bool
) -> tuple[Array, Array]:
    """The finished ground above each slice's top, and how far back it is known. Beyond that it is held level."""
    side, at = batch.side, batch.slices
    inward = side.outward[at] * (1 if facing_road else -1)
    rise_m = (
        batch.terrain.across_m(side.wall_xy[at], inward, back_m[..., None] + HILL_M) - strip.top_m[..., None]
    )
    known = np.logical_and.accumulate(np.isfinite(rise_m), axis=-1)
    count = known.sum(axis=-1, keepdims=True)
    if not known.all():
        rise_m = np.where(
            known, rise_m, np.nan_to_num(np.take_along_axis(rise_m, np.maximum(count - 1, 0), axis=-1))
        )
    in_cut = np.logical_and.accumulate(rise_m > cut_rise_m, axis=-1)
    rise_m = np.maximum(np.where(in_cut, cut_rise_m, rise_m), 0)
    rise_m[..., 0] = 0
    return rise_m, HILL_M[np.maximum(count.min(axis=(1, 2)) - 1, 0)]


def _fitted(
    kind: BreastWall,
    batch: Batch,
    job: Job,
    conditions: Conditions,
    strip: Strip,
    starting: Dims,
    cut_rise_m: Array,
    slope_deg: Array,
    reason: str,
    facing_road: bool = True,
    notes: Sequence[Note] = (),
) -> list[Panel]:
    """Widen each starting section against the worst of its own hillside, and build those that stand."""
    upright = take_rows(starting, np.s_[:, None])
    toe_level_m = strip.top_m.max(axis=1, keepdims=True) - upright["height_m"]
    reach_m = kind.reach_m(upright, strip.top_m - toe_level_m)
    toe_offset_m = 0 * reach_m if kind is BREAST else -reach_m
    hills_m, known_m = _hills_m(
        batch, strip, toe_offset_m + reach_m + upright["top_width_m"], cut_rise_m, facing_road
    )
    dims, passing, by_hill = kind.widen_to_hill(
        {**starting, "hill_m": kind.worst_hill(starting, hills_m, conditions)}, conditions
    )
    designs = list_designs(kind, dims, kind.check(dims, conditions), conditions)
    short = known_m < HILL_M[-1]
    lacking = np.isnan(slope_deg) | np.isnan(strip.top_m).any(axis=1)
    lacking[short] |= kind.wedge_reach_m(take_rows(dims, short), conditions) >= known_m[short]
    under = (strip.offsets_m >= toe_offset_m.min(initial=0)) & (
        strip.offsets_m <= dims["base_width_m"].max() + 1
    )
    lacking |= np.isnan(strip.ground_m[..., under]).any(axis=(1, 2))

    lost = np.flatnonzero(~passing & ~by_hill & ~lacking)
    why = [
        Verdict(
            f"No width passes: it fails {failing_names(designs[row].checks)}.",
            float(slope_deg[row]),
            _NO_ALTERNATIVES,
        )
        for row in lost
    ]
    panels = unbuilt_panels(batch.take(lost), "unsolved", why)
    panels += missing_ground_panels(batch.take(np.flatnonzero(lacking)), "find the thrust on this wall")
    rows = np.flatnonzero((passing | by_hill) & ~lacking)
    if not len(rows):
        return panels
    verdicts = []
    for row in rows.tolist():
        said = [*notes, *[_HILL_FAILS] * bool(by_hill[row])]
        said += [
            Note(f"The terrain ends {known_m[row]:g} m behind it, so longer wedges were not tried.", False)
        ] * bool(short[row])
        verdicts.append(Verdict(reason, float(slope_deg[row]), _NO_ALTERNATIVES, tuple(said)))
    sited, own = (
        SitedPanels(strip.take(rows), toe_level_m[rows], toe_offset_m[rows], facing_road),
        take_rows(dims, rows[:, None]),
    )
    standing = Standing(
        [designs[row] for row in rows], own, sited, kind.measure(own, sited, conditions), np.arange(len(rows))
    )
    return panels + built_panels(batch.take(rows), job, standing, verdicts)
