"""What a plan assumed and what it warns of, in words that every output repeats."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from roadwalls.common.chainage import format_chainage
from roadwalls.corridor.corridor import Corridor
from roadwalls.errors import listed
from roadwalls.layout.cheapest import unpriced_types
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Totals
from roadwalls.sections.earthwork import SideEarthwork
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_title
from roadwalls.site.site import Site
from roadwalls.slopes.slips import CAUSES
from roadwalls.standards import roads
from roadwalls.walls.conditions import Conditions, conditions_of
from roadwalls.walls.families.slabs import concrete_text

COARSEST_DESIGN_GRID_M = 5.0
_SOURCES_AGREE_M = 0.5


def _in_force(corridor: Corridor) -> list[Conditions]:
    return list(
        dict.fromkeys(
            side.stretches[i].conditions for side in corridor.sides.values() for i in np.unique(side.stretch)
        )
    )


def _ground_text(conditions: Conditions) -> str:
    ground, given = conditions.ground, conditions.criteria.ground
    return (
        f"{given.kind}: φ {ground.phi_deg:g}°, c {ground.cohesion_kpa:g} kPa, γ {ground.gamma_kn_m3:g} kN/m³, "
        f"base μ {ground.base_friction:g}, safe bearing {ground.bearing_kpa:g} kPa"
        + (f", rock at {given.rock_depth_m:g} m" if given.rock_depth_m is not None else "")
    )


def _water_text(conditions: Conditions) -> str:
    ground = conditions.criteria.ground
    if ground.water_depth_m is not None:
        return f"water {ground.water_depth_m:g} m below the wall's top"
    return (
        "fill is drained (TI 17.3d)"
        if ground.water_level_m is None
        else f"water at level {ground.water_level_m:g} m"
    )


def assumptions_of(site: Site, settings: Settings, corridor: Corridor, totals: Totals) -> dict[str, str]:
    in_force, road = _in_force(corridor), settings.road

    def each(texts: Any) -> str:
        distinct = list(dict.fromkeys(texts))
        return "; ".join(distinct[:5]) + (
            f"; and {len(distinct) - 5} more by zone" if len(distinct) > 5 else ""
        )

    left_m, right_m = (roads.half_width_m(road, side) for side in ("left", "right"))
    by_zone = ", or as zones set it" if any("road" in zone.model_fields_set for zone in settings.zone) else ""
    return {
        "Coordinates": crs_title(site.crs),
        "Terrain": each(
            f"{s.name} ({'cells of' if s.gridded else 'points about every'} {s.spacing_m:.3g} m)"
            for s in site.terrain.surfaces
        ),
        "Road levels": site.profile.source,
        "Formation": f"{left_m + right_m:g} m wide{by_zone}, with sections every {road.interval_m:g} m",
        "Ground": each(map(_ground_text, in_force)),
        "Backfill": each(
            f"φ {c.fill.phi_deg:g}°, γ {c.fill.gamma_kn_m3:g} kN/m³, δ {c.fill.delta_deg:.3g}°"
            for c in in_force
        ),
        "Water": each(map(_water_text, in_force)),
        "Traffic": each(
            f"{c.criteria.loads.traffic_m:g} m of fill, {c.criteria.loads.traffic_earthquake_m:g} m in an earthquake"
            for c in in_force
        ),
        "Earthquake": each(f"kh {c.kh:g}, kv ±{c.kv:g} ({c.kh_basis})" for c in in_force),
        **({"Concrete": each(map(concrete_text, in_force))} if "steel_kg" in totals.quantities else {}),
        "Slip circles": "by Bishop, under every wall"
        if settings.slope.enabled
        else "NOT CHECKED (slope.enabled is false)",
        "Earthwork": each(
            f"cuts at {rules.earthwork.soil_cut_slope:g}H:1V in soil and {rules.earthwork.rock_cut_slope:g}H:1V in rock, "
            f"fill at {rules.walls.fill_slope:g}H:1V"
            for rules in (
                side.stretches[i].settings for side in corridor.sides.values() for i in np.unique(side.stretch)
            )
        ),
        "Rates": "illustrative, not for tender" if site.rates is None else f"from {settings.estimate.rates}",
    }


def _assumed_figures(conditions: Conditions) -> list[str]:
    ground = conditions.criteria.ground
    known = {
        "φ": ground.phi_deg or ground.strength_preset,
        "cohesion": ground.cohesion_kpa is not None or ground.strength_preset,
        "base friction": ground.base_friction or ground.friction_preset,
        "safe bearing": ground.bearing_kpa or ground.bearing_preset,
    }
    return [name for name, given in known.items() if not given]


def warnings_of(site: Site, corridor: Corridor, totals: Totals) -> list[str]:
    warnings = [*site.notes, *_terrain_warnings(site, corridor)]
    for status, cause in (
        ("unsolved", "of wall has no solution"),
        ("no_data", "of roadside has no terrain data"),
    ):
        if totals.length_by_status_m[status]:
            warnings.append(
                f"{totals.length_by_status_m[status]:,.1f} m {cause} ({status}), and is left out of every total."
            )
    if assumed := dict.fromkeys(
        name for conditions in _in_force(corridor) for name in _assumed_figures(conditions)
    ):
        warnings.append(
            f"The ground's {listed(assumed)} are assumed for planning. Set tested figures under [ground] or by zone."
        )
    if site.rates is None:
        warnings.append("Rates are illustrative. Give your own with estimate.rates.")
    if totals.unpriced:
        warnings.append(f"These items are unpriced, and are left out of the cost: {listed(totals.unpriced)}.")
    return warnings


def under_unstable_hill_m(panels: Sequence[Panel]) -> float:
    """The only wall that is billed although it fails."""
    return sum(
        p.length_m for p in panels if p._built and "hill_m" in p._built.design.dims and not p._built.design.ok
    )


def design_warnings(corridor: Corridor, panels: Sequence[Panel], rates: Mapping[str, float]) -> list[str]:
    cheap = [
        each
        for side in corridor.sides.values()
        for each in side.stretches
        if each.settings.walls.select == "cheapest"
    ]
    refused = dict.fromkeys(name for stretch in cheap for name in unpriced_types(stretch, rates))
    warnings = [f"Cheapest selection did not consider {listed(refused)}, whose structure is unpriced."] * bool(
        refused
    )
    if failing_m := under_unstable_hill_m(panels):
        warnings.append(
            f"{failing_m:,.0f} m of wall is billed but FAILS its checks, since the hillside behind it cannot stand."
        )
    for cause, words in CAUSES.items():
        if length_m := sum(panel.length_m for panel in panels if panel._slip and panel._slip.cause == cause):
            warnings.append(f"Slip circles are below their limit under {length_m:,.0f} m of wall. {words}.")
    if deepened := [(p.length_m, p._slip.deepening_cost) for p in panels if p._slip and p._slip.deepened_m]:
        length_m, cost = np.sum(deepened, axis=0)
        warnings.append(
            f"{length_m:,.0f} m of foundation is deepened to meet the slip-circle limit, which adds {cost:,.0f} to the cost."
        )
    return warnings


def earthwork_warnings(sides: Sequence[SideEarthwork]) -> list[str]:
    causes = {
        "closed_m": "the cut does not meet the ground within its reach, and is closed there: its volume is too low",
        "unknown_m": "cut and fill are not measured, since the terrain ends before their slopes do",
        "skipped_m": "cut and fill are not measured, since walls are forbidden (set earthwork.enabled in the zone)",
    }
    lengths_m = {cause: sum(getattr(side, name) for side in sides) for name, cause in causes.items()}
    return [f"On {length_m:,.0f} m of roadside {cause}." for cause, length_m in lengths_m.items() if length_m]


def _terrain_warnings(site: Site, corridor: Corridor) -> list[str]:
    surfaces, warnings = site.terrain.surfaces, []
    at = corridor.stations[:: max(len(corridor.stations) // 20_000, 1)]
    known = np.ones((1, 1), dtype=bool)
    if len(surfaces) > 1:
        levels_m = site.terrain.levels_by_surface_m(corridor.xy[at])
        known = np.isfinite(levels_m)
        for lower in range(1, len(surfaces)):
            for upper in np.flatnonzero((known[:lower] & known[lower]).any(axis=1)):
                gap_m = levels_m[upper] - levels_m[lower]
                if np.nanpercentile(np.abs(gap_m), 90) > _SOURCES_AGREE_M:
                    worst = np.nanargmax(np.abs(gap_m))
                    warnings.append(
                        f"{surfaces[upper].name} and {surfaces[lower].name} disagree where they overlap: by "
                        f"{np.nanmedian(gap_m):+.2f} m typically, and {gap_m[worst]:+.2f} m at "
                        f"{format_chainage(corridor.chainage_m[at[worst]])}. The first is used, so the ground "
                        "steps where it ends. Check their datums."
                    )
    for surface in surfaces:
        if surface.gridded and surface.spacing_m > COARSEST_DESIGN_GRID_M * 1.01:
            warnings.append(
                f"{surface.name} is a coarse DEM, with cells of {surface.spacing_m:.0f} m. Where it is used, the result is "
                "good for comparing routes and for a first budget, not for design or construction. Survey the ground first."
            )
    return warnings


def resolved_settings(settings: Settings) -> Mapping[str, Any]:
    """Every setting, with the figures that classes and presets stand for filled in."""
    resolved = settings.model_dump(mode="json", by_alias=True, exclude={"zone", "work", "roads"})
    conditions = conditions_of(settings)
    left_m, right_m = (roads.half_width_m(settings.road, side) for side in ("left", "right"))
    resolved["road"] |= {"width_m": left_m + right_m, "left_width_m": left_m, "right_width_m": right_m}
    resolved["ground"] |= conditions.ground._asdict()
    fill = conditions.fill
    resolved["backfill"] |= {
        "phi_deg": fill.phi_deg,
        "gamma_kn_m3": fill.gamma_kn_m3,
        "wall_friction_deg": fill.delta_deg,
    }
    resolved["loads"] |= {"kh": conditions.kh, "kv": conditions.kv}
    resolved["zone"] = [
        zone.model_dump(mode="json", by_alias=True, exclude_unset=True) for zone in settings.zone
    ]
    resolved["work"] = [
        work.model_dump(mode="json", by_alias=True, exclude_unset=True) for work in settings.work
    ]
    return resolved
