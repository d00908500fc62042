"""Designs the walls that retain the hillside itself: breast walls along the drain, and placed toe and check walls."""

from typing import NamedTuple

import numpy as np

from roadwalls.codes.masonry import HEIGHT_STEP_M
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.design.layout.building import (
    Choice,
    ChosenWalls,
    build_panels,
    leave_unbuilt,
    leave_without_ground,
)
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.spans import Batch
from roadwalls.results.panel import Panel
from roadwalls.walls.checks import failing_names
from roadwalls.walls.conditions import Conditions, embedment_m
from roadwalls.walls.foundation import NO_GROUND, extent_m, find_foundation, price_tallest
from roadwalls.walls.measuring import SitedPanels, price_measures
from roadwalls.walls.protocol import Dims, list_designs, take_rows
from roadwalls.walls.registry import catalogue
from roadwalls.walls.strip import VALLEY_REACH_M, Strip, valley_slope_deg
from roadwalls.walls.types.breast import BREAST, HILL_STEPS, BreastWall, hillside_conditions

# This is steeper than any hillside, so the ground behind a wall with no cut is refilled to its natural level.
_UNCUT_RISE = 100.0


class _Duty(NamedTuple):
    """What the walls of one batch share: their type, their conditions, the way they face, any cut above them, and their notes."""

    kind: BreastWall
    conditions: Conditions
    facing_road: bool
    cut_slope: float | None  # of the cut that starts at the wall's top, horizontal to 1 vertical
    reason: str
    notes: tuple[Note, ...] = ()
    drain_below_top_m: float = 0.0


def design_breast_walls(batch: Batch, deeper_m: float = 0.0) -> list[Panel]:
    """Returns a breast wall for each span. Its toe is at the back of the drain, and the cut starts from its top."""
    rules = batch.settings.breast
    duty = _Duty(
        kind=BREAST,
        conditions=hillside_conditions(batch.conditions, rules.gamma_kn_m3),
        facing_road=True,
        cut_slope=batch.settings.earthwork.soil_cut_slope,
        reason=f"Soil stands {rules.min_cut_m:g} m or more above the formation at the back of the drain.",
        drain_below_top_m=rules.rise_m,
    )
    formation_m = batch.side.formation_m[batch.cross_sections]
    working_m = batch.conditions.working_space_m
    strip = batch.sample_strip(working_m, VALLEY_REACH_M + 1 + working_m, facing_road=True)
    strip = strip.with_top(formation_m + rules.rise_m)
    ground_at_toe_m = strip.ground_at(np.zeros((*formation_m.shape, 1)))[..., 0]
    height_m = breast_height_m(batch, ground_at_toe_m, rules.rise_m, deeper_m)
    starting = BREAST.table_sections(height_m, duty.conditions)
    return _fit_to_hill(batch, duty, strip, starting, hill_slope_deg(strip))


def hill_slope_deg(strip: Strip) -> Array:
    """Returns the steepest best-fit slope of the 6 m of hill behind each panel that faces the road. It is negative where the ground rises."""
    behind = (strip.offsets_m >= 0) & (strip.offsets_m <= VALLEY_REACH_M)
    return valley_slope_deg(strip.ground_m[..., behind], strip.step_m).min(axis=1)


def breast_height_m(batch: Batch, ground_m: Array, rise_m: float, deeper_m: float) -> Array:
    """Returns each panel's height from toe to top, capped at the type's maximum. `ground_m` is at the wall line, (panels, cross-sections)."""
    formation_m = batch.side.formation_m[batch.cross_sections]
    top_m = formation_m.max(axis=1) + rise_m
    lowest_m = np.fmin(formation_m, ground_m).min(axis=1)
    exposed_m = np.nan_to_num(top_m - lowest_m, nan=1.0)
    # The depth that a wall needs grows with the height that the depth itself adds: H = exposed + 0.1H + 0.3.
    depth_m = np.maximum(embedment_m(exposed_m / 0.9 + 1 / 3, batch.conditions), 0.6)
    height_m = np.fmax(deeper_m + exposed_m + depth_m, top_m - batch.highest_toe_m)
    return np.minimum(round_up(height_m, HEIGHT_STEP_M), BREAST.max_height_m)


def design_placed_walls(
    batch: Batch, kind: BreastWall, *, facing_road: bool, notes: tuple[Note, ...]
) -> list[Panel]:
    """Returns the panels of toe or check walls, founded like retaining walls. `batch.side` has their line and top level, not the road's."""
    conditions = hillside_conditions(batch.conditions, batch.settings.breast.gamma_kn_m3)
    duty = _Duty(
        kind, conditions, facing_road, cut_slope=None, reason="The project places it here.", notes=notes
    )
    sections = catalogue(kind, duty.conditions)
    outside_m, inside_m = extent_m(sections)
    strip = batch.sample_strip(outside_m, inside_m + 4, facing_road=facing_road)
    entry = find_foundation(sections, strip, usable=np.ones(len(sections.passing), dtype=bool))
    slope_deg = strip.valley_slope_deg.max(axis=1)
    lacks_ground = (entry == NO_GROUND) | np.isnan(strip.top_m).any(axis=1) | np.isnan(slope_deg)

    unsolved = np.flatnonzero((entry < 0) & ~lacks_ground)
    why = f"It cannot be founded within a height of {kind.max_height_m:g} m."
    allowances = price_tallest(sections, strip.take(unsolved), batch.basis.choosing_rates).tolist()
    refusals = [Choice(why, float(slope_deg[row]), allowance=each) for row, each in zip(unsolved, allowances)]
    panels = leave_unbuilt(batch.take(unsolved), "unsolved", refusals)
    panels += leave_without_ground(batch.take(np.flatnonzero(lacks_ground)), "design this wall")
    if len(founded := np.flatnonzero((entry >= 0) & ~lacks_ground)):
        starting = take_rows(sections.dims, entry[founded])
        panels += _fit_to_hill(batch.take(founded), duty, strip.take(founded), starting, slope_deg[founded])
    return panels


def _fit_to_hill(batch: Batch, duty: _Duty, strip: Strip, starting: Dims, slope_deg: Array) -> list[Panel]:
    """Returns a panel for each span, its section widened for its hillside's highest thrust. One that fails or lacks terrain is left unbuilt."""
    kind, conditions = duty.kind, duty.conditions
    sited, back_m = _site_walls(duty, strip, starting)
    hills, known_m = _sample_hills(batch, duty, strip.top_m, back_m, starting["height_m"])
    dims, passing = kind.widen_to_hill(kind.fit_worst_hill(starting, hills, conditions), conditions)
    lacks_ground = np.isnan(slope_deg) | _lacks_ground(duty, sited, dims, known_m)
    panels = leave_without_ground(batch.take(np.flatnonzero(lacks_ground)), "find the thrust on this wall")
    if not len(rows := np.flatnonzero(~lacks_ground)):
        return panels

    batch, sited, dims = batch.take(rows), sited.take(rows), take_rows(dims, rows)
    passing, slope_deg, known_m = passing[rows], slope_deg[rows], known_m[rows]
    designs = list_designs(kind, dims, kind.check(dims, conditions), conditions)
    measures = kind.measure(take_rows(dims, np.s_[:, None]), sited, conditions)
    allowances = price_measures(measures, batch.basis.choosing_rates).tolist()
    unsolved = np.flatnonzero(~passing)
    refusals = []
    for row in unsolved:
        why = f"No width passes: it fails {failing_names(designs[row].checks)}."
        refusals.append(Choice(why, float(slope_deg[row]), allowance=allowances[row]))
    panels += leave_unbuilt(batch.take(unsolved), "unsolved", refusals)

    if len(rows := np.flatnonzero(passing)):
        passed = [designs[row] for row in rows]
        chosen = ChosenWalls(passed, take_rows(dims, rows[:, None]), sited, measures, rows)
        choices = [Choice(duty.reason, float(slope_deg[row]), notes=_notes(duty, known_m[row])) for row in rows]
        panels += build_panels(batch.take(rows), chosen, choices)
    return panels


def _site_walls(duty: _Duty, strip: Strip, starting: Dims) -> tuple[SitedPanels, Array]:
    """Returns the walls on their ground, and the distance from the wall line to the back of the top at each cross-section."""
    dims = take_rows(starting, np.s_[:, None])
    toe_level_m = strip.top_m.max(axis=1, keepdims=True) - dims["height_m"]
    reach_m = duty.kind.reach_m(dims, strip.top_m - toe_level_m)
    # A breast wall has its toe on the wall line; the others have the front of their top there.
    toe_offset_m = np.zeros_like(reach_m) if duty.kind is BREAST else -reach_m
    rise_behind = 1 / duty.cut_slope if duty.cut_slope else _UNCUT_RISE
    sited = SitedPanels(
        strip,
        toe_level_m,
        toe_offset_m,
        duty.facing_road,
        rise_behind=rise_behind,
        drain_below_top_m=duty.drain_below_top_m,
    )
    return sited, toe_offset_m + reach_m + dims["top_width_m"]


def _sample_hills(
    batch: Batch, duty: _Duty, top_m: Array, back_m: Array, height_m: Array
) -> tuple[Dims, Array]:
    """Returns the heights of the finished ground and of each layer above each wall's top. Past the terrain, natural ground is horizontal.

    Also returns the distance behind each panel at which the terrain ends, or infinity.
    """
    side, at = batch.side, batch.cross_sections
    inward = side.outward[at] * (1 if duty.facing_road else -1)
    behind_m = height_m[:, None, None] * HILL_STEPS
    ground_m = batch.basis.terrain.across_m(side.wall_xy[at], inward, back_m[..., None] + behind_m)
    natural_m = ground_m - top_m[..., None]
    known = np.logical_and.accumulate(np.isfinite(natural_m), axis=-1)
    last_known = np.maximum(known.sum(axis=-1, keepdims=True) - 1, 0)
    natural_m = np.where(known, natural_m, np.nan_to_num(np.take_along_axis(natural_m, last_known, axis=-1)))

    profile = duty.conditions.profile
    cut_m = np.inf if duty.cut_slope is None else behind_m / duty.cut_slope
    if not profile.is_all_rock:
        # Rock that stands above the top is cut steeply, so the slope through the soil starts from the top of the rock.
        cut_m = cut_m + np.maximum(natural_m[..., :1] - profile.rock_depth_m, 0)
    in_cut = np.logical_and.accumulate(natural_m > cut_m, axis=-1)
    surface_m = np.maximum(np.where(in_cut, cut_m, natural_m), 0)
    surface_m[..., 0] = 0
    hills = {"hill_m": np.stack([surface_m, *profile.section(behind_m, natural_m).tops_m[1:]], axis=-2)}
    known_m = height_m * HILL_STEPS[last_known.min(axis=(1, 2))]
    return hills, np.where(known.all(axis=(1, 2)), np.inf, known_m)


def _lacks_ground(duty: _Duty, sited: SitedPanels, dims: Dims, known_m: Array) -> Array:
    """Returns, for each panel, whether terrain is missing in its longest critical wedge, or over the width of the batch's widest trench."""
    strip = sited.strip
    lacking: Values = np.isnan(strip.top_m).any(axis=1)
    cut_short = np.isfinite(known_m)
    wedge_m = duty.kind.wedge_reach_m(take_rows(dims, cut_short), duty.conditions)
    lacking[cut_short] |= wedge_m >= known_m[cut_short]
    from_m = sited.toe_offset_m.min(initial=0) - duty.conditions.working_space_m
    to_m = dims["base_width_m"].max() + duty.conditions.dug_behind_m
    under = (strip.offsets_m > from_m - strip.step_m) & (strip.offsets_m < to_m + strip.step_m)
    return lacking | np.isnan(strip.ground_m[..., under]).any(axis=(1, 2))


def _notes(duty: _Duty, known_m: float) -> tuple[Note, ...]:
    text = f"The terrain ends {known_m:.1f} m behind it, so longer wedges were not tried."
    return duty.notes if np.isinf(known_m) else (*duty.notes, Note(text, review=False))
