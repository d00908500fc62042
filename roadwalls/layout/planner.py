"""The stages of a plan, in order."""

from collections.abc import Mapping

import numpy as np

from roadwalls.arrays import Array, runs
from roadwalls.layout import statements
from roadwalls.layout.building import Job, missing_ground_panels
from roadwalls.layout.corridor import Corridor, Side, corridor_of
from roadwalls.layout.frozen import FrozenMap
from roadwalls.layout.need import Need, needs_of
from roadwalls.layout.panel import Panel
from roadwalls.layout.plan import Plan, Survey, totals_of
from roadwalls.layout.progress import Progress, silent
from roadwalls.layout.review import OtherLegs
from roadwalls.layout.sections import SideGround, panel_by_segment, section_table, side_ground
from roadwalls.layout.selection import standard_panels
from roadwalls.layout.spans import Span, batches_of, named, reaches_of, standard_spans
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
        panels += _side_panels(corridor, side, terrain, need, job, progress)
    return assembled(site, settings, corridor, grounds, panels)


def assembled(
    site: Site, settings: Settings, corridor: Corridor, grounds: Mapping[str, SideGround], panels: list[Panel]
) -> Plan:
    terrain, rates = site.terrain, rates_of(site)
    panels = sorted(
        panels, key=lambda panel: (panel._slices.start, panel.side, panel.role != "retaining", panel.panel)
    )
    owners = {name: panel_by_segment(corridor, panels, name) for name in corridor.sides}
    totals = totals_of(panels, rates)
    middles_m = corridor.chainage_m[:-1] + np.diff(corridor.distance_m) / 2
    return Plan(
        crs=crs_text(site.crs),
        length_m=corridor.length_m,
        panels=tuple(panels),
        totals=totals,
        warnings=(*statements.warnings_of(site, corridor, totals), *idle_zone_warnings(settings, middles_m)),
        assumptions=FrozenMap(statements.assumptions_of(site, settings, corridor)),
        rates=rates,
        settings=FrozenMap(statements.resolved_settings(settings)),
        _survey=Survey(
            site, settings, corridor, grounds, owners, section_table(corridor, terrain, grounds, panels, owners)
        ),
    )


def _walls(corridor: Corridor, side: Side, flags: Array, prefix: str) -> list[Span]:
    return [
        span
        for number, run in enumerate(runs(flags), 1)
        for span in named(
            f"{prefix}{side.name[0].upper()}{number}", standard_spans(side, reaches_of(corridor, side, *run))
        )
    ]


def _side_panels(
    corridor: Corridor, side: Side, terrain: Terrain, need: Array, job: Job, progress: Progress
) -> list[Panel]:
    spans, panels = _walls(corridor, side, need == Need.RETAINING, ""), []
    for batch in batches_of(corridor, side, terrain, spans):
        progress(f"Designing walls on the {side.name}", len(panels) / len(spans))
        panels += standard_panels(batch, job)
    unknown = _walls(corridor, side, need == Need.UNKNOWN, "X")
    return panels + missing_ground_panels(corridor, side, unknown, "retaining", "tell whether a wall is needed")
