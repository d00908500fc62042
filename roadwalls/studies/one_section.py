"""One section with no road: planned as a straight panel on a plane slope, by the code that plans a road."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from roadwalls.common.progress import silent
from roadwalls.corridor.corridor import cut_corridor
from roadwalls.errors import InputError
from roadwalls.layout.building import Job, Verdict, built_panels, standing_of
from roadwalls.layout.cheapest import cheapest_panels
from roadwalls.layout.hillside import breast_panels
from roadwalls.layout.review import Note, OtherLegs
from roadwalls.layout.selection import MASONRY, fallback_order, standard_panels, strip_for
from roadwalls.layout.spans import Batch, Span, batch_spans
from roadwalls.planner import assembled, rates_of
from roadwalls.results.plan import Plan
from roadwalls.road.alignment import Alignment
from roadwalls.road.profile import Profile
from roadwalls.settings.base import word
from roadwalls.settings.design import Slope
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.standards.roads import half_width_m
from roadwalls.terrain.plane import Plane
from roadwalls.terrain.surface import Terrain
from roadwalls.walls.checks import failing_names
from roadwalls.walls.conditions import conditions_of
from roadwalls.walls.foundation import least_depth_m
from roadwalls.walls.protocol import Catalogue
from roadwalls.walls.registry import WALL_TYPES, catalogue, wall_type
from roadwalls.walls.siting import measure_option

PANEL_M = 8.0
TOP_LEVEL_M = 100.0


def _setting(
    settings: Settings, rates: Mapping[str, float] | None, drop_m: float, slope_deg: float
) -> tuple[Site, Batch, Job]:
    """A road heading east, with the wall on its right."""
    if settings.ground.water_level_m is not None:
        raise InputError(
            "ground.water_level_m needs a road's levels. For one section, set ground.water_depth_m."
        )
    road, rise, ends_m = settings.road, math.tan(math.radians(slope_deg)), np.array([0.0, PANEL_M])
    plane = Plane(TOP_LEVEL_M - drop_m + rise * (half_width_m(road, "right") + road.wall_margin_m), rise)
    profile = Profile(ends_m, np.full(2, TOP_LEVEL_M + road.top_below_road_m), "level")
    site = Site(
        Alignment(np.column_stack([ends_m, [0, 0]]), ends_m),
        profile,
        Terrain([plane]),
        None,
        (0, PANEL_M),
        rates,
    )
    corridor = cut_corridor(site, settings)
    span = Span(0, len(corridor.distance_m) - 1, "R1", "R1-1")
    return (
        site,
        next(batch_spans(corridor, corridor.sides["right"], site.terrain, [span])),
        Job(rates_of(site), OtherLegs(corridor)),
    )


def _on_slope(settings: Settings, rates: Mapping[str, float] | None, drop_m: float, slope_deg: float) -> Plan:
    site, batch, job = _setting(settings, rates, drop_m, slope_deg)
    panels = standard_panels(batch, job)
    if settings.walls.select == "cheapest":
        panels = cheapest_panels(batch.corridor, batch.side, site.terrain, panels, job, silent)
    return assembled(site, settings, batch.corridor, panels)


def _under_hill(settings: Settings, rates: Mapping[str, float] | None, cut_m: float, slope_deg: float) -> Plan:
    """A breast wall, where the ground stands `cut_m` above the formation and rises away from the road."""
    site, batch, job = _setting(settings, rates, -cut_m - settings.road.top_below_road_m, -slope_deg)
    batch = replace(batch, role="breast")
    return assembled(site, settings, batch.corridor, breast_panels(batch, job))


def _at_height(settings: Settings, height_m: float, slope_deg: float) -> tuple[Catalogue, int]:
    """The first allowed type that passes at this height, else the first that is built so high."""
    allowed, conditions = settings.walls.types, conditions_of(settings)
    masonry = MASONRY[::-1] if slope_deg >= settings.walls.steep_deg else MASONRY
    kinds = [WALL_TYPES[name] for name in (*masonry, *fallback_order(allowed)) if name in allowed]
    offers = []
    for kind in (kind for kind in kinds if height_m <= kind.max_height_m + 1e-9):
        front_deg = float(kind.front_slope_class_deg(np.array([slope_deg]), conditions)[0])
        sections = catalogue(kind, replace(conditions, front_slope_deg=front_deg))
        offers.append((sections, int(np.searchsorted(sections.dims["height_m"], height_m - 1e-9))))
        if sections.passing[offers[-1][1]]:
            return offers[-1]
    if not offers:
        tallest = max(kinds, key=lambda kind: kind.max_height_m)
        raise InputError(
            f"--height {height_m:g} is more than any allowed type is built to: {tallest.name} stops at {tallest.max_height_m:g} m."
        )
    return offers[0]


def _of_height(
    settings: Settings, rates: Mapping[str, float] | None, height_m: float, slope_deg: float
) -> Plan:
    """The wall stands with its toe at the least depth. If nothing passes, it is shown with its failed checks."""
    sections, entry = _at_height(settings, height_m, slope_deg)
    design, rise = sections.designs[entry], math.tan(math.radians(slope_deg))
    depth_m = max(float(least_depth_m(sections)[entry]), rise * settings.foundation.front_m)
    drop_m = design.height_m - depth_m - rise * float(design.kind.reach_m(design.dims, design.height_m))
    site, batch, job = _setting(settings, rates, drop_m, slope_deg)
    option = measure_option(sections, strip_for(batch, [sections]), np.array([entry]), job.rates)
    notes = (
        []
        if abs(design.height_m - height_m) < 1e-6
        else [Note(f"{height_m:g} m is raised to the next standard height.", False)]
    )
    verdict = Verdict(
        f"{design.kind.name.capitalize()} is the first allowed type that passes at this height.",
        slope_deg,
        {},
        tuple(notes),
    )
    (panel,) = built_panels(batch, job, standing_of(option, np.array([0])), [verdict])
    if not design.ok:
        reason = f"No allowed section passes at this height. This {design.kind.name} one fails {failing_names(design.checks)}."
        panel = replace(panel, status="unsolved", reason=reason, cost=0.0, quantities={})
        settings = settings.model_copy(update={"slope": Slope(enabled=False)})
    return assembled(site, settings, batch.corridor, [panel])


def design_section(
    settings: Settings,
    rates: Mapping[str, float] | None,
    kind: str | None,
    height_m: float | None,
    drop_m: float | None,
    slope_deg: float,
) -> Plan:
    """A plan of one panel, from its height or else its drop. Zones belong to a road, and are left out."""
    settings = settings.model_copy(
        update={"zone": (), "work": (), "road": settings.road.model_copy(update={"interval_m": PANEL_M})}
    )
    if kind and word(kind) == "breast":
        if height_m is not None:
            raise InputError(
                "A breast wall's height follows from breast.rise_m. Give --drop, the depth of the cut, and --slope."
            )
        return _under_hill(settings, rates, drop_m or 0.0, slope_deg)
    names = (
        [wall_type(word(kind), "--type").name]
        if kind
        else [wall_type(name).name for name in settings.walls.types]
    )
    walls = settings.walls.model_copy(update={"types": tuple(names), "max_panel_m": PANEL_M})
    settings = settings.model_copy(update={"walls": walls})
    if height_m is not None:
        return _of_height(settings, rates, height_m, slope_deg)
    return _on_slope(settings, rates, drop_m or 0.0, slope_deg)
