"""The stages of a plan, in order."""

from collections.abc import Mapping

import numpy as np

from roadwalls.arrays import Array, runs
from roadwalls.layout import statements
from roadwalls.layout.building import Job, missing_ground_panels
from roadwalls.layout.corridor import Corridor, Side, corridor_of
from roadwalls.layout.earthwork import earthwork_totals, side_earthwork
from roadwalls.layout.frozen import FrozenMap
from roadwalls.layout.hillside import breast_panels
from roadwalls.layout.need import Need, needs_of
from roadwalls.layout.panel import MAIN_ROLES, Panel
from roadwalls.layout.plan import Plan, Survey, totals_of
from roadwalls.layout.progress import Progress, silent
from roadwalls.layout.review import OtherLegs, heel_offsets_m, with_clashes_noted
from roadwalls.layout.sections import SideGround, panel_by_segment, section_table, side_ground
from roadwalls.layout.selection import standard_panels
from roadwalls.layout.spans import Batch, batches_of, wall_spans
from roadwalls.layout.works import segments_of, work_panels
from roadwalls.layout.zones import idle_zone_warnings
from roadwalls.readers.coordinates import crs_text
from roadwalls.readers.site import Site
from roadwalls.settings.project import Settings
from roadwalls.standards.items import ITEMS
from roadwalls.terrain.surface import Terrain


def rates_of(site: Site) -> Mapping[str, float]:
    illustrative = {key: float(item.illustrative_rate) for key, item in ITEMS.items()}
    return FrozenMap(illustrative if site.rates is None else site.rates)


def plan_site(site: Site, settings: Settings, progress: Progress = silent) -> Plan:
    progress("Cutting sections", 0)
    corridor, terrain = corridor_of(site, settings), site.terrain
    job = Job(rates_of(site), OtherLegs(corridor))
    grounds, panels = {}, []
    for name, side in corridor.sides.items():
        grounds[name] = side_ground(corridor, side, terrain)
        need = needs_of(corridor, side, terrain, grounds[name].at_wall_line_m)
        panels += _side_panels(corridor, side, terrain, need, settings, job, progress)
    return assembled(site, settings, corridor, grounds, panels)


def assembled(
    site: Site, settings: Settings, corridor: Corridor, grounds: Mapping[str, SideGround], panels: list[Panel]
) -> Plan:
    terrain, rates = site.terrain, rates_of(site)
    panels = sorted(
        panels, key=lambda panel: (panel._slices.start, panel.side, panel.role not in MAIN_ROLES, panel.panel)
    )
    heels_m = heel_offsets_m(corridor, panels)
    panels = with_clashes_noted(panels, heels_m)
    owners = {name: panel_by_segment(corridor, panels, name) for name in corridor.sides}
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
    middles_m = corridor.chainage_m[:-1] + np.diff(corridor.distance_m) / 2
    return Plan(
        crs=crs_text(site.crs),
        length_m=corridor.length_m,
        panels=tuple(panels),
        totals=totals,
        warnings=(
            *statements.warnings_of(site, corridor, totals),
            *statements.earthwork_warnings(list(earthwork.values())),
            *idle_zone_warnings(settings, middles_m),
        ),
        assumptions=FrozenMap(statements.assumptions_of(site, settings, corridor, totals)),
        rates=rates,
        settings=FrozenMap(statements.resolved_settings(settings)),
        _survey=Survey(site, settings, corridor, grounds, owners, table),
    )


def _side_panels(
    corridor: Corridor,
    side: Side,
    terrain: Terrain,
    need: Array,
    settings: Settings,
    job: Job,
    progress: Progress,
) -> list[Panel]:
    for work in (work for work in settings.work if work.kind == "return_wall"):
        need[segments_of(corridor, side, work)] = Need.RETURN
    panels: list[Panel] = []
    for kind, prefix, role, design in _STAGES:
        spans = wall_spans(corridor, side, runs(need == kind), prefix + side.name[0].upper())
        done = len(panels)
        for batch in batches_of(corridor, side, terrain, spans, role):
            progress(f"Designing {role} walls on the {side.name}", (len(panels) - done) / len(spans))
            panels += design(batch, job)
    owner = panel_by_segment(corridor, panels, side.name)
    return [*panels, *work_panels(corridor, side, terrain, settings.work, panels, owner, job)]


def _undecided_panels(batch: Batch, job: Job) -> list[Panel]:
    return missing_ground_panels(batch, "tell whether a wall is needed")


# What each need is called, and what designs it.
_STAGES = (
    (Need.RETAINING, "", "retaining", standard_panels),
    (Need.RETURN, "RT", "return", standard_panels),
    (Need.BREAST, "B", "breast", breast_panels),
    (Need.UNKNOWN, "X", "retaining", _undecided_panels),
)
