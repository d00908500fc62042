"""The stages of a plan, in order."""

from collections.abc import Sequence
from dataclasses import replace

from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress, silent
from roadwalls.corridor.cutting import cut_corridor
from roadwalls.layout.basis import DesignBasis, basis_for
from roadwalls.layout.designing import design_panels
from roadwalls.layout.review import nearest_base_m, note_clashing_heels
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.totals import totals_of
from roadwalls.sections.earthwork import earthwork_totals, measure_earthwork
from roadwalls.sections.finished import FinishedRoad, finish_road, held_ground
from roadwalls.sections.ground import sample_side
from roadwalls.sections.stations import tabulate_stations
from roadwalls.settings.design import Slope
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_text
from roadwalls.site.site import Site
from roadwalls.slopes.deepening import deepen_foundations
from roadwalls.slopes.slips import check_slopes
from roadwalls.statements.assumptions import describe_sources, state_assumptions
from roadwalls.statements.warnings import list_warnings


def plan_site(site: Site, settings: Settings, progress: Progress = silent) -> Plan:
    progress("Cutting sections", 0)
    basis = basis_for(site, cut_corridor(site, settings))
    panels = design_panels(basis, settings.work, progress)
    return complete_plan(site, settings, basis, panels, progress)


def complete_plan(
    site: Site, settings: Settings, basis: DesignBasis, panels: Sequence[Panel], progress: Progress = silent
) -> Plan:
    """The stages that follow once the walls are designed."""
    corridor, terrain = basis.corridor, basis.terrain
    road = finish_road(corridor, terrain, panels)
    if settings.slope.enabled:
        panels = _check_and_deepen(basis, road, settings.slope, progress)

    progress("Measuring cut and fill", 0)
    base_m = {side: nearest_base_m(corridor, panels, side) for side in corridor.sides}
    panels = note_clashing_heels(panels, base_m)
    ground = FrozenMap({name: sample_side(corridor, terrain, side) for name, side in corridor.sides.items()})
    road = replace(road, panels=panels, half_ground_m=held_ground(corridor, ground))
    earthwork = {
        "left": measure_earthwork(road, corridor.sides["left"], opposite_base_m=base_m["right"]),
        "right": measure_earthwork(road, corridor.sides["right"], opposite_base_m=base_m["left"]),
    }
    totals = totals_of(panels, earthwork_totals(earthwork.values()), basis.rates)

    plan = Plan(
        crs=crs_text(site.crs),
        length_m=corridor.length_m,
        panels=tuple(panels),
        totals=totals,
        warnings=(),
        assumptions=FrozenMap(state_assumptions(site, settings, corridor, totals)),
        rates=basis.rates,
        title=settings.project.name or site.alignment.name or "Road",
        project=settings,
        sources=describe_sources(site),
        corridor=corridor,
        ground=ground,
        main_panel_numbers=road.main_panel_numbers,
        stations=tabulate_stations(road, terrain, ground, earthwork),
    )
    return replace(plan, warnings=list_warnings(plan, site, earthwork.values()))


def _check_and_deepen(basis: DesignBasis, road: FinishedRoad, rules: Slope, progress: Progress) -> list[Panel]:
    checked = check_slopes(road, basis.terrain, [panel for panel in road.panels if panel.founded], progress)
    if rules.deepen:
        checked |= deepen_foundations(basis, road, checked.values(), rules.max_deepening_m, progress)
    return [checked.get(panel.panel, panel) for panel in road.panels]
