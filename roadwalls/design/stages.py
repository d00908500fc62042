"""The stages of a plan, in order. Each number below marks its place in the code that follows.

The road
    1. Take a cross-section at every metre, and set out the wall line on each side.
    2. Find where each side needs a wall.
The works
    3. Divide each wall into panels, and give each panel the standard section that passes its checks.
    4. Choose the founding levels, so that the steps between panels are within their limit.
    5. Check each cut for slips, and choose the cheapest treatment that passes.
    6. Check the slope under each wall, and stabilise it where it fails. Find cheaper walls where a zone asks for them.
    7. Add the minor works that the project places: toe walls, check walls and slope protection.
    8. Add returns at the ends of walls, letter the type sections, and place the culverts.
The Plan
    9. Note works that clash, lay the hill-side drain, and find gullies.
    10. Measure the cut and fill, and add up the quantities and costs.
    11. Collect the results in the Plan, with its assumptions and warnings.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress, silent
from roadwalls.design.basis import DesignBasis, DesignCache, basis_for
from roadwalls.design.cheapest import cheapen_walls
from roadwalls.design.corridor.setting_out import build_corridor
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
from roadwalls.design.sections.finished import finish_road, stored_ground
from roadwalls.design.sections.half import sample_side
from roadwalls.design.sections.limits import find_limits
from roadwalls.design.sections.walls import nearest_works
from roadwalls.design.slopes.cuts.designing import TreatedCuts, begin_cuts, cuts_at_stations
from roadwalls.design.slopes.valley.designing import stabilise_and_fix_steps, stabilise_slopes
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

# This is called as soon as the cuts are designed, so that a study of them can start early.
OnCuts = Callable[[DesignBasis, Sequence[CutSpan]], None]


class RoadWorks(NamedTuple):
    panels: Sequence[Panel]  # in order of chainage, including those on the hill side
    hill_side: TreatedCuts = TreatedCuts()
    culverts: tuple[PlacedCulvert, ...] = ()


def plan_site(
    site: Site,
    settings: Settings,
    progress: Progress = silent,
    cache: DesignCache | None = None,
    on_cuts: OnCuts | None = None,
) -> Plan:
    """Returns the plan of one road."""
    # 1. Cross-sections and wall lines.
    progress("Cutting sections", 0)
    basis = basis_for(site, build_corridor(site, settings), cache)
    if cache:
        cache.begin(basis.corridor, settings)
    return complete_plan(site, settings, basis, design_road(basis, settings, progress, on_cuts), progress)


def design_road(
    basis: DesignBasis, settings: Settings, progress: Progress = silent, on_cuts: OnCuts | None = None
) -> RoadWorks:
    """Stages 2 to 8. If slips are not checked, cuts get no treatment, and a depth rule places the breast walls."""
    # 2. Where walls are needed. Worker processes then start on the cuts, while stages 3 and 4 run here.
    corridor, needs = basis.corridor, needs_by_side(basis, settings.work)
    with begin_cuts(basis, needs if settings.slope.enabled else {}) as finish_cuts:
        # 3. Panels and their sections.
        walls = design_main_walls(basis, needs, progress, breast_walls=not settings.slope.enabled)
        # 4. Founding levels.
        progress("Stepping the foundations", 0)
        walls = choose_founding_levels(basis, walls, redo_type_sections=True, keep_types=False).panels
        # 5. Cuts.
        hill_side = finish_cuts(progress)
    if on_cuts:
        on_cuts(basis, hill_side.spans)

    # 6. Slopes under walls, and cheaper walls.
    panels = [*finish_valley_walls(basis, settings, walls, hill_side, progress), *hill_side.panels]

    # 7. Minor works.
    if settings.work:
        road = finish_road(corridor, basis.terrain, panels, hill_side.slopes)
        placed = list(design_works(basis, settings.work, road))
        panels += stabilise_slopes(basis, road, placed, progress) if settings.slope.enabled else placed

    # 8. Returns, letters and culverts. Any step that is still too high is first flagged for review.
    panels = add_returns(basis, review_steps(corridor, panels))
    panels, culverts = place_culverts(basis, settings.culvert, letter_type_sections(panels))
    return RoadWorks(in_order_of_chainage(panels), hill_side, culverts)


def finish_valley_walls(
    basis: DesignBasis,
    settings: Settings,
    stepped: Sequence[Panel],
    hill_side: TreatedCuts,
    progress: Progress = silent,
) -> list[Panel]:
    """Stage 6. Returns the walls with their slopes stabilised and their steps fixed again, and made cheaper where a zone asks for that."""
    road = None
    if settings.slope.enabled:
        road = finish_road(basis.corridor, basis.terrain, [*stepped, *hill_side.panels], hill_side.slopes)
    return cheapen_walls(
        basis, road, stabilise_and_fix_steps(basis, road, stepped, progress=progress), progress
    )


def complete_plan(
    site: Site, settings: Settings, basis: DesignBasis, works: RoadWorks, progress: Progress = silent
) -> Plan:
    """Stages 9 to 11. Returns the Plan of the works that have been designed."""
    corridor, terrain, sides = basis.corridor, basis.terrain, basis.corridor.sides.items()
    panels, hill_side, culverts = works
    road = finish_road(corridor, terrain, panels, hill_side.slopes)

    # 9. Clashes and drainage.
    progress("Measuring cut and fill", 0)
    nearest = {side: nearest_works(corridor, panels, side) for side in corridor.sides}
    panels = note_crossing_ties(note_clashing_heels(panels, nearest))
    ground = FrozenMap({name: sample_side(corridor, terrain, side) for name, side in sides})
    drainage = Drainage(culverts, lay_drains(road, ground), find_gullies(basis, panels, culverts))
    panels = note_gullies(panels, drainage.gullies)

    # 10. Earthwork and totals.
    road = replace(road, panels=panels, half_ground_m=stored_ground(corridor, ground, road.half_ground_m))
    earthwork = measure_earthwork(road, nearest)
    roadway = {**earthwork_totals(earthwork.values()), **measure_drainage(corridor, drainage)}
    totals = totals_of(panels, hill_side.spans, roadway, basis.rates)

    # 11. The Plan.
    cuts = cuts_at_stations(corridor, hill_side.spans)
    limits = {name: find_limits(road, side, ground[name], hill_side.spans, drainage) for name, side in sides}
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
        limits=FrozenMap(limits),
    )
    return replace(plan, warnings=list_warnings(plan, site, earthwork.values()))
