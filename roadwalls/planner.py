"""The stages of a plan, in order."""

from collections.abc import Mapping

import numpy as np

from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress, silent
from roadwalls.corridor.corridor import Corridor, cut_corridor
from roadwalls.corridor.zones import idle_zone_warnings
from roadwalls.layout.building import Job
from roadwalls.layout.designing import design_panels
from roadwalls.layout.review import OtherLegs, heel_offsets_m, with_clashes_noted
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, Survey, totals_of
from roadwalls.sections.earthwork import earthwork_totals, side_earthwork
from roadwalls.sections.stations import panel_by_segment, section_table, side_ground
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_text
from roadwalls.site.site import Site
from roadwalls.slopes.slip_sections import Road
from roadwalls.slopes.slips import with_slips
from roadwalls.standards.items import ITEMS
from roadwalls.statements import assumptions as statements


def rates_of(site: Site) -> Mapping[str, float]:
    illustrative = {key: float(item.illustrative_rate) for key, item in ITEMS.items()}
    return FrozenMap(illustrative if site.rates is None else site.rates)


def plan_site(site: Site, settings: Settings, progress: Progress = silent) -> Plan:
    progress("Cutting sections", 0)
    corridor = cut_corridor(site, settings)
    panels = design_panels(corridor, site.terrain, settings.work, rates_of(site), progress)
    return assembled(site, settings, corridor, panels, progress)


def assembled(
    site: Site, settings: Settings, corridor: Corridor, panels: list[Panel], progress: Progress = silent
) -> Plan:
    terrain, rates = site.terrain, rates_of(site)
    owners = {name: panel_by_segment(corridor, panels, name) for name in corridor.sides}
    if settings.slope.enabled:
        panels = with_slips(
            Road(corridor, terrain, panels, owners), settings.slope, Job(rates, OtherLegs(corridor)), progress
        )
    progress("Measuring cut and fill", 0)
    heels_m = heel_offsets_m(corridor, panels)
    panels = with_clashes_noted(panels, heels_m)
    grounds = {name: side_ground(corridor, side, terrain) for name, side in corridor.sides.items()}
    earthwork = {
        name: side_earthwork(
            corridor, side, grounds[name].at_stations_m, panels, owners[name], np.maximum(-heels_m[other], 0)
        )
        for (name, side), other in zip(corridor.sides.items(), reversed(heels_m))
    }
    totals = totals_of(panels, earthwork_totals(list(earthwork.values())), rates)
    table = section_table(
        corridor, terrain, grounds, panels, owners, {name: each.columns for name, each in earthwork.items()}
    )
    return Plan(
        crs=crs_text(site.crs),
        length_m=corridor.length_m,
        panels=tuple(panels),
        totals=totals,
        warnings=(
            *statements.warnings_of(site, corridor, totals),
            *statements.design_warnings(corridor, panels, rates),
            *statements.earthwork_warnings(list(earthwork.values())),
            *idle_zone_warnings(settings, corridor.chainage_m[:-1] + np.diff(corridor.distance_m) / 2),
        ),
        assumptions=FrozenMap(statements.assumptions_of(site, settings, corridor, totals)),
        rates=rates,
        settings=FrozenMap(statements.resolved_settings(settings)),
        _survey=Survey(site, settings, corridor, grounds, owners, table),
    )
