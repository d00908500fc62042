"""Lists the assumptions of a plan by subject, and describes its sources."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from roadwalls.codes import roads
from roadwalls.codes.items import ITEMS
from roadwalls.common.frozen import FrozenMap
from roadwalls.errors import listed
from roadwalls.results.corridor import Corridor, Stretch
from roadwalls.results.panel import Panel
from roadwalls.results.sources import Globe, Sources, TerrainSource
from roadwalls.results.totals import Totals
from roadwalls.settings.estimate import Estimate
from roadwalls.settings.project import Settings
from roadwalls.settings.slopes import Nails
from roadwalls.site.coordinates import crs_title
from roadwalls.site.site import Site
from roadwalls.walls.calculation import (
    foundation_text,
    layer_rows,
    stem_loads_text,
    traffic_text,
    water_table_text,
)
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.anchors import anchor_bonds_kpa
from roadwalls.walls.families.slabs import concrete_text
from roadwalls.walls.foot_nails import describe_foot_nails
from roadwalls.walls.nailing import bonds_kpa, describe_nails

_MAX_LISTED = 5
_BOND = ", with an ultimate bond of {:g} kPa in soil and {:g} in rock"


def stretches_in_force(corridor: Corridor) -> list[Stretch]:
    return [stretch for side in corridor.sides.values() for stretch in side.stretches_in_force]


def _list_distinct(texts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MAX_LISTED:
        distinct[_MAX_LISTED:] = [f"and {len(distinct) - _MAX_LISTED} more by zone"]
    return "; ".join(distinct)


def _ground_text(conditions: Conditions) -> str:
    base = f"{conditions.ground.class_name}: {foundation_text(conditions)}"
    if len(conditions.profile.layers) == 1:
        return base
    layers = " over ".join(f"{name.lower()} ({strength})" for name, strength in layer_rows(conditions.profile))
    return f"{layers}, with foundations checked on {base}"


def _capacity_text(conditions: Conditions) -> str:
    cover = "the toe's minimum cover" if conditions.criteria.foundation.level_in_front else "no cover"
    return f"by IS 6403 (not checked against the original code), with {cover} counted and no depth factors"


def _water_text(conditions: Conditions) -> str:
    water = conditions.profile.water
    return f"water {water_table_text(water)}" if water else "fill is drained (TI 17.3d)"


def _formation_text(settings: Settings) -> str:
    road = settings.road
    width_m = roads.half_width_m(road, "left") + roads.half_width_m(road, "right")
    by_zone = ", or as zones set it" if any("road" in zone.model_fields_set for zone in settings.zone) else ""
    return f"{width_m:g} m wide{by_zone}, with sections every {road.interval_m:g} m"


def _earthwork_text(settings: Settings) -> str:
    flatter = " unless a treatment says otherwise" if settings.slope.enabled and settings.slope.design else ""
    return (
        f"cuts at {settings.earthwork.soil_cut_slope:g}H:1V in soil and {settings.earthwork.rock_cut_slope:g}H:1V in rock{flatter}, "
        f"fill at {settings.walls.fill_slope:g}H:1V"
    )


def _slips_text(settings: Settings) -> str:
    if not settings.slope.enabled:
        return "NOT CHECKED (slope.enabled is false)"
    undesigned = "" if settings.slope.design else "; slopes are NOT DESIGNED (slope.design is false)"
    return f"by Bishop, under every wall and in every cut{undesigned}"


def _nails_text(describe: Callable[[Nails], str], all_rules: Iterable[Nails]) -> str:
    return _list_distinct(
        describe(rules) + _BOND.format(*bonds_kpa(rules)) for rules in dict.fromkeys(all_rules)
    )


def _anchors_text(conditions: Conditions) -> str:
    rules = conditions.criteria.embedded
    strands = f"strands grouted under pressure in {rules.hole_mm:g} mm holes, {rules.anchor_dip_deg:g}° down"
    return strands + _BOND.format(*anchor_bonds_kpa(rules))


def _steps_text(conditions: Conditions) -> str:
    typed = f", with type sections every {conditions.type_step_m:g} m" if conditions.type_step_m else ""
    return f"{conditions.max_step_m:g} m in {conditions.ground.class_name}{typed}"


def state_assumptions(
    site: Site, settings: Settings, corridor: Corridor, panels: Sequence[Panel], totals: Totals
) -> dict[str, str]:
    stretches = stretches_in_force(corridor)
    conditions = [stretch.conditions for stretch in stretches]
    fills = [each.fill for each in conditions]
    said = {
        "Coordinates": crs_title(site.crs),
        "Terrain": _list_distinct(
            f"{each.name} ({'cells of' if each.gridded else 'points about every'} {each.spacing_m:.3g} m)"
            for each in site.terrain.surfaces
        ),
        "Road levels": site.profile.source,
        "Formation": _formation_text(settings),
        "Ground": _list_distinct(map(_ground_text, conditions)),
        "Backfill": _list_distinct(
            f"φ {fill.phi_deg:g}°, γ {fill.gamma_kn_m3:g} kN/m³, δ {fill.delta_deg:.3g}°" for fill in fills
        ),
        "Water": _list_distinct(map(_water_text, conditions)),
        "Load cases": f"{listed(conditions[0].code.case_names)}, by {conditions[0].code.title}",
        "Traffic": _list_distinct(map(traffic_text, conditions)),
        "Earthquake": _list_distinct(
            f"kh {each.kh:g}, kv ±{each.kv:g} ({each.kh_basis})" for each in conditions
        ),
    }
    if computed := [each for each in conditions if each.computes_bearing]:
        slips = "the slip checks govern the foundation"
        if not settings.slope.enabled:
            slips = "it is too high, and slips are NOT CHECKED"
        capacity = _list_distinct(map(_capacity_text, computed))
        said["Bearing"] = f"{capacity}. That is for level ground: on a hillside {slips}"
    if loaded := [each for each in conditions if any(each.stem_loads)]:
        said["Stem loads"] = _list_distinct(map(stem_loads_text, loaded))
    if units := [f"{Path(file.path).name} has {', '.join(file.units)}" for file in site.files if file.units]:
        said["Units"] = "; ".join(units[:8]) + ("; and more, which plan.json lists" if len(units) > 8 else "")
    if "steel_kg" in totals.quantities:
        said["Concrete"] = _list_distinct(map(concrete_text, conditions))
    said["Slip circles"] = _slips_text(settings)
    if any(panel.nailed for panel in panels):
        said["Nails"] = _nails_text(describe_nails, [stretch.settings.nails for stretch in stretches])
    if through_foot := [panel.foot_nails.rules for panel in panels if panel.foot_nails]:
        said["Foot nails"] = _nails_text(describe_foot_nails, through_foot)
    if "anchor_m" in totals.quantities:
        said["Anchors"] = _list_distinct(map(_anchors_text, conditions))
    if any(panel.has_footing for panel in panels):
        steps, working_m = _list_distinct(map(_steps_text, conditions)), settings.estimate.working_space_m
        space = f"{working_m:g} m of working space each side" if working_m else "no working space"
        trenches = f"Trenches have vertical sides and {space}; refill is assumed to be as firm as the ground"
        said["Foundations"] = f"toes step by at most {steps}. {trenches}"
        heights = _list_distinct(f"{stretch.settings.walls.return_above_m:g} m" for stretch in stretches)
        returns = f"a retaining wall has a return where it ends over {heights} above the ground"
        said["Wall ends"] = f"{returns}, except at the ends of the planned road"
    if settings.culvert:
        said["Culverts"] = "as the project sizes them: their flow and strength are not checked"
    said["Earthwork"] = _list_distinct(_earthwork_text(stretch.settings) for stretch in stretches)
    said["Rates"] = _rates_text(settings.estimate, totals)
    return said


def _has_illustrative_rates(estimate: Estimate, totals: Totals) -> bool:
    own = estimate.own_rates or {}
    return not (estimate.rates or (own and all(key in own for key in (*totals.quantities, *totals.earthwork))))


def _rates_text(estimate: Estimate, totals: Totals) -> str:
    if not (estimate.rates or _has_illustrative_rates(estimate, totals)):
        return "the project's own"
    text = f"from {estimate.rates}" if estimate.rates else "illustrative, not for tender"
    own = [ITEMS[key].description.lower() for key in estimate.own_rates or ()]
    return f"{text}, but the project's own for: {'; '.join(own)}" if own else text


def describe_sources(site: Site, settings: Settings, totals: Totals) -> Sources:
    shift = site.to_globe
    return Sources(
        files=site.files,
        globe=Globe() if shift is None or shift.is_good else Globe(not shift.is_unknown, shift.text),
        terrain=tuple(TerrainSource(each.name, each.spacing_m, each.gridded) for each in site.terrain.surfaces),
        crs_wkt=site.crs.to_wkt() if site.crs else None,
        levels_assumed=site.profile.assumed,
        rates_illustrative=_has_illustrative_rates(settings.estimate, totals),
        agency_items=FrozenMap(site.agency_items),
    )
