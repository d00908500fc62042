"""Designs one section with no road. It is planned as a straight panel on a plane slope, by the code that plans a road."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.codes.roads import half_width_m
from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.common.progress import silent
from roadwalls.design.basis import DesignBasis, basis_for
from roadwalls.design.corridor.need import Need, find_needs
from roadwalls.design.corridor.setting_out import build_corridor
from roadwalls.design.layout.building import Choice, add_notes, build_panels, choose_from
from roadwalls.design.layout.embedded import has_footed_type
from roadwalls.design.layout.founding_levels.choosing import choose_founding_levels
from roadwalls.design.layout.hillside import design_breast_walls
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.selection import select_standard, standard_types
from roadwalls.design.layout.spans import Batch, Span, batch_spans
from roadwalls.design.slopes.cuts.designing import TreatedCuts, begin_cuts
from roadwalls.design.slopes.findings import slope_checks
from roadwalls.design.stages import RoadWorks, complete_plan, finish_valley_walls
from roadwalls.errors import InputError
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.settings.base import word
from roadwalls.settings.project import Settings
from roadwalls.settings.slopes import TREATMENTS
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.profile import Profile
from roadwalls.site.site import Site
from roadwalls.site.terrain.surface import Plane, Terrain
from roadwalls.walls.checks import failing_names
from roadwalls.walls.conditions import conditions_of
from roadwalls.walls.foundation import measure_option, minimum_depth_m
from roadwalls.walls.protocol import Catalogue
from roadwalls.walls.registry import catalogue, wall_type

PANEL_M = 8.0
TOP_LEVEL_M = 100.0
_Rates = Mapping[str, float] | None


class SectionRequest(NamedTuple):
    """The section to design, by its height or else its drop: from the wall's top to the ground, or the depth of a cut, at the wall line."""

    kind: str | None
    height_m: float | None
    drop_m: float | None
    slope_deg: float


def _lay_plane(settings: Settings, rates: _Rates, drop_m: float, slope_deg: float) -> tuple[Site, Batch]:
    """Returns a short road that heads east on a plane hillside, and a batch of one panel on its right."""
    if settings.ground.water_level_m is not None:
        raise InputError(
            "ground.water_level_m needs a road's levels. For one section, set ground.water_depth_m.",
            "ground.water_level_m",
            "ground.water_depth_m",
        )
    road, ends_m = settings.road, np.array([0.0, PANEL_M])
    rise = math.tan(math.radians(slope_deg))
    wall_line_m = half_width_m(road, "right") + road.wall_margin_m
    site = Site(
        alignment=Alignment(np.column_stack([ends_m, [0, 0]]), ends_m),
        profile=Profile(ends_m, np.full(2, TOP_LEVEL_M + road.top_below_road_m), "level"),
        terrain=Terrain([Plane(level_m=TOP_LEVEL_M - drop_m + rise * wall_line_m, rise=rise)]),
        crs=None,
        range_m=(0, PANEL_M),
        rates=rates,
    )
    corridor = build_corridor(site, settings)
    span = Span(0, corridor.last_cross_section, "R1", "R1-1")
    (batch,) = batch_spans(basis_for(site, corridor), corridor.sides["right"], [span])
    return site, batch


def _design_for_drop(
    settings: Settings, rates: _Rates, drop_m: float, slope_deg: float, notes: Sequence[Note] = ()
) -> Plan:
    site, batch = _lay_plane(settings, rates, drop_m, slope_deg)
    (first,) = select_standard(batch)
    return _check_slope_and_complete(site, settings, batch.basis, first, notes)


def _check_slope_and_complete(
    site: Site, settings: Settings, basis: DesignBasis, first: Panel, notes: Sequence[Note] = ()
) -> Plan:
    """Returns the plan, with the slope checked and stabilised. If no remedy passes, the wall is shown as it was first designed."""
    stepped = choose_founding_levels(basis, [first], redo_type_sections=True, keep_types=False).panels
    (panel,) = finish_valley_walls(basis, settings, stepped, TreatedCuts())
    if first.founded and not panel.founded and panel.valley:
        lowest = panel.valley.lowest_factors
        checks = first.founded.design.checks.followed_by(slope_checks(lowest, first.founded.design.conditions))
        panel = replace(panel, founded=first.founded, checks=checks)
    return complete_plan(site, settings, basis, RoadWorks([add_notes(panel, notes)]))


def _design_for_cut(settings: Settings, rates: _Rates, cut_m: float, slope_deg: float) -> Plan:
    """Returns the plan of a cut. The ground is `cut_m` above the formation, and rises away from the road."""
    site, batch = _lay_plane(settings, rates, -cut_m - settings.road.top_below_road_m, -slope_deg)
    basis, hill_side = batch.basis, TreatedCuts()
    is_breast_wall = settings.cut.treatments == ("breast",)
    if settings.slope.enabled:
        need = find_needs(basis.corridor, batch.side, basis.terrain)
        need = np.full_like(need, Need.BREAST) if is_breast_wall else need
        with begin_cuts(basis, {"right": need}) as finish_cuts:
            hill_side = finish_cuts(silent)
    if hill_side.spans:
        return complete_plan(site, settings, basis, RoadWorks(hill_side.panels, hill_side))
    if is_breast_wall:
        (wall,) = design_breast_walls(replace(batch, role="breast"))
        return _check_slope_and_complete(site, settings, basis, wall)
    raise InputError(
        f"A cut is designed by checking its slips, so it needs slope.enabled, and a --drop over {settings.cut.min_depth_m:g} m.",
        "slope.enabled",
    )


def _pick_section(settings: Settings, height_m: float, slope_deg: float) -> tuple[Catalogue, int]:
    """Returns the catalogue and entry of the first allowed type that passes at this height, or else of the first that can be this high."""
    conditions = conditions_of(settings)
    kinds = standard_types(settings.walls.types, is_steep=slope_deg >= settings.walls.steep_deg)
    failing = []
    for kind in (kind for kind in kinds if height_m <= kind.max_height_m + 1e-9):
        front_deg = float(kind.front_slope_class_deg(np.array([slope_deg]), conditions)[0])
        sections = catalogue(kind, replace(conditions, front_slope_deg=front_deg))
        entry = int(np.searchsorted(sections.dims["height_m"], height_m - 1e-9))
        if sections.passing[entry]:
            return sections, entry
        failing.append((sections, entry))
    if not failing:
        tallest = max(kinds, key=lambda kind: kind.max_height_m)
        raise InputError(
            f"--height {height_m:g} is more than the maximum height of every allowed type: {tallest.name} stops at {tallest.max_height_m:g} m."
        )
    return failing[0]


def _design_for_height(settings: Settings, rates: _Rates, height_m: float, slope_deg: float) -> Plan:
    """Returns the plan of a wall with its toe at the minimum depth. If nothing passes, the wall is shown with its failed checks."""
    sections, entry = _pick_section(settings, height_m, slope_deg)
    # The height is given, so nails are the only remedy.
    settings = settings.with_keys(
        walls={"select": "standard", "types": (sections.kind.name,)}, slope={"max_deepening_m": 0.0}
    )
    design = sections.designs[entry]
    rise = math.tan(math.radians(slope_deg))
    depth_m = max(float(minimum_depth_m(sections)[entry]), rise * settings.foundation.front_m)
    drop_m = design.height_m - depth_m - rise * float(design.kind.reach_m(design.dims, design.height_m))
    site, batch = _lay_plane(settings, rates, drop_m, slope_deg)
    option = measure_option(sections, batch.sample_strip_for([sections]), np.array([entry]), batch.basis.rates)

    reason = f"{design.kind.name.capitalize()} is the first allowed type that passes at this height."
    raised = Note(f"{height_m:g} m is raised to the next standard height.", review=False)
    choice = Choice(reason, slope_deg, notes=(raised,) if abs(design.height_m - height_m) >= 1e-6 else ())
    (panel,) = build_panels(batch, choose_from(option, np.array([0])), [choice])
    if design.ok:
        return _check_slope_and_complete(site, settings, batch.basis, panel)
    reason = f"No allowed section passes at this height. This {design.kind.name} one fails {failing_names(design.checks)}."
    panel = replace(panel, status="unsolved", reason=reason, cost=0.0, quantities=EMPTY_MAP)
    return complete_plan(site, settings.with_keys(slope={"enabled": False}), batch.basis, RoadWorks([panel]))


def _fix_treatment(settings: Settings, kind: str) -> Settings:
    """Returns settings that allow only this treatment. The kind `cut` leaves the choice open."""
    changes: dict[str, dict[str, object]] = {"walls": {"max_panel_m": PANEL_M}}
    if kind != "cut":
        changes["cut"] = {"treatments": (kind,)}
    if kind == "breast":
        changes["breast"] = {"enabled": True}
    if kind == "nailed":
        changes["slope"] = {"design": True}
    return settings.with_keys(**changes)


def design_section(settings: Settings, rates: _Rates, request: SectionRequest) -> Plan:
    """Returns a plan of one panel, from its height or else its drop. Zones belong to a road, and are ignored."""
    kind, height_m, drop_m, slope_deg = request
    road = settings.road.model_copy(update={"interval_m": PANEL_M})
    settings = settings.model_copy(update={"zone": (), "work": (), "culvert": (), "road": road})
    if kind and word(kind) in ("cut", *TREATMENTS):
        if height_m is not None:
            raise InputError(
                "The height of a cut follows from its treatment. Give --drop, the depth of the cut, and --slope."
            )
        return _design_for_cut(_fix_treatment(settings, word(kind)), rates, drop_m or 0.0, slope_deg)
    kinds = [wall_type(word(kind), "--type")] if kind else map(wall_type, settings.walls.types)
    names = [each.name for each in kinds]
    walls = settings.walls.model_copy(update={"types": tuple(names), "max_panel_m": PANEL_M})
    settings = settings.model_copy(update={"walls": walls})
    if height_m is not None and not has_footed_type(names):
        note = Note(f"The height of {height_m:g} m is taken as that above the ground in front.", review=False)
        return _design_for_drop(settings, rates, height_m, slope_deg, [note])
    if height_m is not None:
        return _design_for_height(settings, rates, height_m, slope_deg)
    return _design_for_drop(settings, rates, drop_m or 0.0, slope_deg)
