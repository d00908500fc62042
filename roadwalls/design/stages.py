"""The stages of a plan, in order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress, silent
from roadwalls.design.basis import DesignBasis, DesignCache, basis_for
from roadwalls.design.cheapest import cheapen_walls
from roadwalls.design.corridor.cutting import cut_corridor
from roadwalls.design.drainage.drains import lay_drains, measure_drainage, place_culverts
from roadwalls.design.drainage.gullies import find_gullies, note_gullies
from roadwalls.design.layout.designing import (
    design_main_walls,
    in_order_of_chainage,
    letter_type_sections,
    needs_by_side,
)
from roadwalls.design.layout.founding_levels.choosing import choose_founding_levels
from roadwalls.design.layout.founding_levels.steps import review_steps
from roadwalls.design.layout.returns import add_returns
from roadwalls.design.layout.review import note_clashing_heels, note_crossing_ties
from roadwalls.design.layout.works import design_works
from roadwalls.design.sections.earthwork import earthwork_totals, measure_earthwork, tabulate_stations
from roadwalls.design.sections.finished import finish_road, held_ground
from roadwalls.design.sections.half import sample_side
from roadwalls.design.sections.limits import find_limits
from roadwalls.design.sections.walls import nearest_works
from roadwalls.design.slopes.cuts.designing import TreatedCuts, begin_cuts, cuts_at_stations
from roadwalls.design.slopes.valley.designing import hold_slopes
from roadwalls.design.slopes.valley.settling import settle_walls
from roadwalls.design.statements.assumptions import describe_sources, state_assumptions
from roadwalls.design.statements.warnings import list_warnings
from roadwalls.results.cuts import CutSpan
from roadwalls.results.drainage import Drainage, PlacedCulvert
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.totals import totals_of
from roadwalls.settings.project import Settings
from roadwalls.site.coordinates import crs_text
from roadwalls.site.site import Site

# Is told of the cuts as soon as they are designed, so that a study of them need not wait for the rest.
OnCuts = Callable[[DesignBasis, Sequence[CutSpan]], None]


class RoadWorks(NamedTuple):
    panels: Sequence[Panel]  # in order of chainage, the hill side's among them
    hill_side: TreatedCuts = TreatedCuts()
    culverts: tuple[PlacedCulvert, ...] = ()


def plan_site(
    site: Site,
    settings: Settings,
    progress: Progress = silent,
    memory: DesignCache | None = None,
    on_cuts: OnCuts | None = None,
) -> Plan:
    progress("Cutting sections", 0)
    basis = basis_for(site, cut_corridor(site, settings), memory)
    if memory:
        memory.begin(basis.corridor, settings)
    return complete_plan(site, settings, basis, design_road(basis, settings, progress, on_cuts), progress)


def design_road(
    basis: DesignBasis, settings: Settings, progress: Progress = silent, on_cuts: OnCuts | None = None
) -> RoadWorks:
    """With no search for slips, a breast wall is built wherever the rule asks for one, and cuts are left as they are."""
    corridor, needs = basis.corridor, needs_by_side(basis, settings.work)
    with begin_cuts(basis, needs if settings.slope.enabled else {}) as finish_cuts:
        walls = design_main_walls(basis, needs, progress, breast_walls=not settings.slope.enabled)
        progress("Stepping the foundations", 0)
        walls = choose_founding_levels(basis, walls, redo_type_sections=True, keep_types=False).panels
        hill_side = finish_cuts(progress)
    if on_cuts:
        on_cuts(basis, hill_side.spans)
    panels = [*settle_valley_walls(basis, settings, walls, hill_side, progress), *hill_side.panels]
    if settings.work:
        road = finish_road(corridor, basis.terrain, panels, hill_side.slopes)
        placed = [
            panel
            for side in corridor.sides.values()
            for panel in design_works(basis, side, settings.work, road)
        ]
        panels += hold_slopes(basis, road, placed, progress) if settings.slope.enabled else placed
    panels = add_returns(basis, review_steps(corridor, panels))
    panels, culverts = place_culverts(basis, settings.culvert, letter_type_sections(panels))
    return RoadWorks(in_order_of_chainage(panels), hill_side, culverts)


def settle_valley_walls(
    basis: DesignBasis,
    settings: Settings,
    stepped: Sequence[Panel],
    hill_side: TreatedCuts,
    progress: Progress = silent,
) -> list[Panel]:
    """The standard walls with their slopes held, and then the cheapest wherever a zone asks for that."""
    road = None
    if settings.slope.enabled:
        road = finish_road(basis.corridor, basis.terrain, [*stepped, *hill_side.panels], hill_side.slopes)
    return cheapen_walls(basis, road, settle_walls(basis, road, stepped, progress=progress), progress)


def complete_plan(
    site: Site, settings: Settings, basis: DesignBasis, works: RoadWorks, progress: Progress = silent
) -> Plan:
    """The stages that follow once the walls and cuts are designed."""
    corridor, terrain = basis.corridor, basis.terrain
    panels, hill_side, culverts = works
    road = finish_road(corridor, terrain, panels, hill_side.slopes)

    progress("Measuring cut and fill", 0)
    nearest = {side: nearest_works(corridor, panels, side) for side in corridor.sides}
    panels = note_crossing_ties(note_clashing_heels(panels, nearest))
    ground = FrozenMap({name: sample_side(corridor, terrain, side) for name, side in corridor.sides.items()})
    drainage = Drainage(culverts, lay_drains(road, ground), find_gullies(basis, panels, culverts))
    panels = note_gullies(panels, drainage.gullies)
    road = replace(road, panels=panels, half_ground_m=held_ground(corridor, ground))
    earthwork = measure_earthwork(road, nearest)
    roadway = {**earthwork_totals(earthwork.values()), **measure_drainage(corridor, drainage)}
    totals = totals_of(panels, hill_side.spans, roadway, basis.rates)

    cuts = cuts_at_stations(corridor, hill_side.spans)
    plan = Plan(
        crs=crs_text(site.crs),
        length_m=corridor.length_m,
        panels=tuple(panels),
        totals=totals,
        warnings=(),
        assumptions=FrozenMap(state_assumptions(site, settings, corridor, panels, totals)),
        rates=basis.rates,
        title=settings.project.name or site.alignment.name or "Road",
        project=settings,
        sources=describe_sources(site, settings, totals),
        corridor=corridor,
        ground=ground,
        main_panel_numbers=road.main_panel_numbers,
        stations=tabulate_stations(road, terrain, ground, earthwork, cuts),
        cut_spans=tuple(hill_side.spans),
        cuts=cuts,
        cut_slopes=hill_side.slopes,
        drainage=drainage,
        limits=find_limits(road, terrain, ground, hill_side.spans, culverts),
    )
    return replace(plan, warnings=list_warnings(plan, site, earthwork.values()))
