"""Lists the warnings of a plan."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from roadwalls.codes.items import EMBEDDED_ITEMS, NAILING_ITEMS
from roadwalls.common.chainage import format_chainage
from roadwalls.design.corridor.setting_out import unused_zone_warnings
from roadwalls.design.layout.founding_levels.steps import list_joints
from roadwalls.design.layout.selection import unpriced_types
from roadwalls.design.sections.earthwork import SideEarthwork
from roadwalls.design.slopes.findings import TERRAIN_ENDS_NOTE
from roadwalls.design.statements.assumptions import stretches_in_force
from roadwalls.errors import Advice, Message, listed
from roadwalls.results.corridor import Corridor
from roadwalls.results.panel import Panel, wall_of, wall_types_of
from roadwalls.results.plan import Plan
from roadwalls.results.slope import CAUSES, CAUSES_IN_A_CUT
from roadwalls.results.totals import Totals
from roadwalls.results.valley import WIDER_REACH_M
from roadwalls.settings.design import GroundFigures
from roadwalls.settings.slopes import Nails
from roadwalls.settings.walls import Embedded
from roadwalls.site.site import Site
from roadwalls.site.terrain.surface import SOURCES_AGREE_M, Terrain
from roadwalls.walls.conditions import Conditions, soil_tables

_ITEMS_OF_A_CUT = (*NAILING_ITEMS, "masonry_mortar_m3", "pcc_148_m3", "excavation_soil_m3", "cut_soil_m3")
_ITEMS_OF_A_REMEDY = ("nail_m", "nail_heads", "rcc_m3", "steel_kg", "formwork_m2")


def list_warnings(plan: Plan, site: Site, earthwork: Collection[SideEarthwork]) -> tuple[str, ...]:
    return (
        *site.notes,
        *_disagreeing_terrain(site.terrain, plan.corridor),
        *_coarse_terrain(plan),
        *_left_out(plan.totals),
        *_assumed_ground(plan.corridor),
        *_pricing(plan),
        *_failing_slopes(plan.panels),
        *_remedies(plan.panels),
        *_cuts(plan),
        *_assumed_bond(plan),
        *_compared_at_illustrative_rates(plan),
        *_unmeasured_earthwork(earthwork),
        *_steps(plan),
        *_drainage(plan),
        *unused_zone_warnings(plan.project, plan.corridor.segment_chainage_m),
    )


def _steps(plan: Plan) -> Iterator[str]:
    joints = list(list_joints(plan.corridor, plan.panels))
    if over := [format_chainage(joint.ahead.from_m) for joint in joints if joint.is_too_high]:
        yield (
            f"At {len(over):,} of {len(joints):,} joints, neither a deeper toe nor a shorter panel keeps the step within its "
            f"limit: {listed(over)}. The panels there are flagged for review."
        )


def _drainage(plan: Plan) -> Iterator[str]:
    culverts = plan.drainage.culverts
    placed_m = {culvert.chainage_m for culvert in culverts}
    if idle := [format_chainage(culvert.at) for culvert in plan.project.culvert if culvert.at not in placed_m]:
        yield f"These culverts lie outside the planned road, and change nothing: {listed(idle)}."
    if gullies := dict.fromkeys(format_chainage(gully.chainage_m) for gully in plan.drainage.gullies):
        yield Message(
            f"A gully crosses a wall, with no culvert, at {listed(gullies)}.", advice=Advice.PLACE_CULVERT
        )


def _disagreeing_terrain(terrain: Terrain, corridor: Corridor) -> Iterator[str]:
    surfaces = terrain.surfaces
    if len(surfaces) == 1:
        return
    at = corridor.stations[:: max(len(corridor.stations) // 20_000, 1)]
    levels_m = terrain.levels_by_surface_m(corridor.xy[at])
    known = np.isfinite(levels_m)
    for lower in range(1, len(surfaces)):
        for upper in np.flatnonzero((known[:lower] & known[lower]).any(axis=1)):
            gap_m = levels_m[upper] - levels_m[lower]
            if np.nanpercentile(np.abs(gap_m), 90) > SOURCES_AGREE_M:
                worst = np.nanargmax(np.abs(gap_m))
                yield (
                    f"{surfaces[upper].name} and {surfaces[lower].name} disagree where they overlap: by "
                    f"{np.nanmedian(gap_m):+.2f} m typically, and {gap_m[worst]:+.2f} m at "
                    f"{format_chainage(corridor.chainage_m[at[worst]])}. The first is used, so the ground "
                    "steps where it ends. Check their datums."
                )


def _coarse_terrain(plan: Plan) -> Iterator[str]:
    for source in plan.sources.terrain:
        if source.is_too_coarse:
            yield (
                f"{source.name} is a coarse DEM, with cells of {source.spacing_m:.0f} m. Where it is used, the result is "
                "good for comparing routes and for a first budget, not for design or construction. Survey the ground first."
            )


def _left_out(totals: Totals) -> Iterator[str]:
    causes = {"unsolved": "of wall has no solution", "no_data": "of roadside has no terrain data"}
    for status, cause in causes.items():
        if length_m := totals.length_by_status_m[status]:
            yield f"{length_m:,.1f} m {cause} ({status}), and is left out of every total."
    if totals.allowance:
        yield (
            f"An allowance of {totals.allowance:,.0f} for the unsolved work is shown separately from the totals. "
            "It is the cost of the most expensive candidate tried there."
        )


def _assumed_ground(corridor: Corridor) -> Iterator[str]:
    stretches = stretches_in_force(corridor)
    if assumed := dict.fromkeys(
        name
        for stretch in stretches
        for table in soil_tables(stretch.settings.ground)
        for name in _assumed_figures(table, stretch.conditions)
    ):
        verb = "are" if len(assumed) > 1 else "is"
        yield Message(
            f"The ground's {listed(assumed)} {verb} assumed for planning.", advice=Advice.GIVE_TESTED_GROUND
        )


def _assumed_figures(ground: GroundFigures, conditions: Conditions) -> list[str]:
    known = {
        "φ": ground.phi_deg or ground.strength_preset,
        "cohesion": ground.cohesion_kpa is not None or ground.strength_preset,
        "base friction": ground.base_friction or ground.friction_preset,
        "safe bearing": ground.bearing_kpa or ground.bearing_preset or conditions.computes_bearing,
    }
    return [name for name, given in known.items() if not given]


def _pricing(plan: Plan) -> Iterator[str]:
    if plan.sources.rates_illustrative:
        yield Message("Rates are illustrative.", advice=Advice.GIVE_RATES)
    if plan.totals.unpriced:
        yield f"These items are unpriced, and are left out of the cost: {listed(plan.totals.unpriced)}."
    refused = dict.fromkeys(
        name
        for side in plan.corridor.sides.values()
        for stretch in side.stretches
        if stretch.settings.walls.select == "cheapest"
        for name in unpriced_types(stretch.settings, stretch.conditions, plan.rates)
    )
    if refused:
        yield f"Cheapest selection did not consider {listed(refused)}, whose structure is unpriced."


def _failing_slopes(panels: Sequence[Panel]) -> Iterator[str]:
    checked = [(each, each.slope, each.valley) for each in panels if each.slope and each.valley and each.billed]
    for cause, words in CAUSES.items():
        if below_m := sum(panel.length_m for panel, slope, _ in checked if slope.cause == cause):
            yield f"The factor of safety against slips is below its limit under {below_m:,.0f} m of wall. {words}."
    if wider_m := sum(panel.length_m for panel, _, valley in checked if valley.wider_case):
        yield (
            f"Under {wider_m:,.0f} m of wall, a longer slip within {WIDER_REACH_M:g} m is less safe than required, and less safe than "
            "the natural slope. The road and its traffic lower its factor of safety, and no support is designed for it."
        )


def _remedies(panels: Sequence[Panel]) -> Iterator[str]:
    slopes = [(panel.length_m, panel.slope) for panel in panels if panel.slope]
    if deepened := [(length_m, slope.deepening_cost) for length_m, slope in slopes if slope.deepened_m]:
        deepened_m, cost = map(sum, zip(*deepened))
        yield f"{deepened_m:,.0f} m of foundation is deepened against slips, which adds {cost:,.0f} to the cost."
    for caution in dict.fromkeys(kind.caution for kind in wall_types_of(panels) if kind.caution):
        length_m = sum(each.length_m for each in panels if each.wall_type and each.wall_type.caution == caution)
        yield f"{length_m:,.0f} m of wall {caution}"
    if nailed_m := sum(panel.length_m for panel in panels if panel.foot_nails):
        nails_cost = sum(slope.nailing_cost for _, slope in slopes)
        yield f"{nailed_m:,.0f} m of wall is nailed through its foot against slips, which adds {nails_cost:,.0f} to the cost."


def _lacks_a_bond(rules: Nails | Embedded, conditions: Conditions) -> bool:
    """Returns whether the bond is not given for some ground that is present. A test in rock does not apply to the soil."""
    has_soil = conditions.profile.rock_depth_m > 0
    has_rock = conditions.profile.rock_depth_m < math.inf
    return (has_soil and rules.soil_bond_kpa is None) or (has_rock and rules.rock_bond_kpa is None)


def _assumed_bond(plan: Plan) -> Iterator[str]:
    nailed = [span.stretch for span in plan.cut_spans if span.is_designed and span.treatment.kind == "nailed"]
    tied = [(panel.foot_nails, wall_of(panel).design.conditions) for panel in plan.panels if panel.ties]
    nails = [(stretch.settings.nails, stretch.conditions) for stretch in nailed]
    nails += [(foot_nails.rules, conditions) for foot_nails, conditions in tied if foot_nails]
    anchors = [(conditions.criteria.embedded, conditions) for foot_nails, conditions in tied if not foot_nails]
    for name, table, tests, uses in (
        ("nails", "nails", "pull-out tests", nails),
        ("anchors", "embedded", "tests", anchors),
    ):
        if any(_lacks_a_bond(rules, conditions) for rules, conditions in uses):
            keys = f"{table}.soil_bond_kpa", f"{table}.rock_bond_kpa"
            text = f"The bond of {name} is assumed. Confirm it by {tests}, and set {' and '.join(keys)}."
            yield Message(text, *keys)


def _compared_at_illustrative_rates(plan: Plan) -> Iterator[str]:
    lacking = [key for key in _ITEMS_OF_A_CUT if key not in plan.rates]
    if lacking and plan.project.slope.design and not all(span.is_ordinary for span in plan.cut_spans):
        yield f"Treatments of cuts were compared at the illustrative rates for {listed(lacking)}, which your rates lack."
    lacking = [key for key in _ITEMS_OF_A_REMEDY if key not in plan.rates]
    has_remedies = any(panel.valley and panel.valley.attempts for panel in plan.panels)
    if lacking and plan.project.slope.design and has_remedies:
        yield f"Remedies under walls were compared at the illustrative rates for {listed(lacking)}, which your rates lack."
    if lacking := [key for key in plan.totals.unpriced if key in EMBEDDED_ITEMS]:
        yield f"Embedded walls were sized at the illustrative rates for {listed(lacking)}, which your rates lack."


def _cuts(plan: Plan) -> Iterator[str]:
    rules, spans = plan.project.slope, plan.cut_spans
    if not (rules.enabled and rules.design):
        key = "slope.design" if rules.enabled else "slope.enabled"
        yield Message(f"The estimate includes no slope support, since {key} is false.", key)
    for cause, words in CAUSES_IN_A_CUT.items():
        if below_m := sum(span.length_m for span in spans if span.is_designed and span.worst.cause == cause):
            yield f"The factor of safety against slips is below its limit in {below_m:,.0f} m of cut. {words}."
    for status, words in (
        ("unsolved", "cannot be stabilised by any allowed treatment"),
        ("no_data", "is not checked, since the terrain ends too soon"),
    ):
        if length_m := sum(span.length_m for span in spans if span.status == status):
            yield f"{length_m:,.0f} m of cut {words}."
    if short_m := sum(span.length_m for span in spans if TERRAIN_ENDS_NOTE in span.notes):
        yield f"Above {short_m:,.0f} m of cut the terrain ends before the search for slips does, so the factors of safety may be too high."


def _unmeasured_earthwork(sides: Collection[SideEarthwork]) -> Iterator[str]:
    if open_cut_m := sum(side.open_cut_m for side in sides):
        yield (
            f"On {open_cut_m:,.0f} m of roadside the cut does not meet the ground within its reach. "
            "It is measured only that far, so its volume is too low."
        )
    if unknown_m := sum(side.unknown_m for side in sides):
        yield f"On {unknown_m:,.0f} m of roadside cut and fill are not measured, since the terrain ends before their slopes do."
    if skipped_m := sum(side.skipped_m for side in sides):
        yield Message(
            f"On {skipped_m:,.0f} m of roadside cut and fill are not measured or checked, since walls are forbidden "
            "(set earthwork.enabled in the zone).",
            "zone.earthwork.enabled",
        )
