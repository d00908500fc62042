"""Takes from the terrain what the drawings and the report will show, so that no writer needs its files."""

from dataclasses import replace

import numpy as np

from roadwalls.common.frozen import FrozenMap
from roadwalls.design.sections.finished import FinishedRoad, held_ground
from roadwalls.design.sections.ground import sample_halves_m
from roadwalls.results.panel import governing_cross_section
from roadwalls.results.plan import Plan
from roadwalls.results.sections import Surroundings
from roadwalls.site.terrain.relief import Relief, sample_relief
from roadwalls.site.terrain.surface import Terrain


def add_surroundings(plan: Plan, terrain: Terrain, relief: Relief | None = None) -> Plan:
    """`relief` spares sampling it again for the same road."""
    corridor = plan.corridor
    shown = [
        *drawn_cross_sections(plan),
        *map(governing_cross_section, plan.panels),
        *(cut.worst.at for cut in plan.cut_spans),
    ]
    cross_sections = np.setdiff1d(np.array(shown, dtype=np.intp), corridor.stations)
    halves_m = {
        name: sample_halves_m(corridor, terrain, side, cross_sections) for name, side in corridor.sides.items()
    }
    return replace(
        plan,
        surroundings=Surroundings(
            relief or sample_relief(terrain, corridor.xy), cross_sections, FrozenMap(halves_m)
        ),
    )


def drawn_cross_sections(plan: Plan) -> list[int]:
    """Where the sheets show a cross-section: at the project's interval or at every station, wherever there are works."""
    corridor, interval_m = plan.corridor, plan.project.drawings.section_interval_m
    wanted = (
        corridor.cross_sections_every(interval_m, 0, corridor.last_slice)
        if interval_m
        else corridor.stations.tolist()
    )
    has_works = np.zeros(len(corridor.xy), dtype=bool)
    for cross_sections in cross_sections_of_works(plan):
        has_works[cross_sections.start : cross_sections.stop] = True
    return [at for at in wanted if has_works[at]]


def cross_sections_of_works(plan: Plan) -> list[range]:
    """Of every panel, and of every cut that is flatter than the project's or not ok."""
    cuts = [span.cross_sections for span in plan.cut_spans if not span.is_ordinary]
    return [*(panel.cross_sections for panel in plan.panels), *cuts]


def road_of(plan: Plan) -> FinishedRoad:
    """A finished plan's road. It can be cut wherever the plan holds the ground."""
    ground = held_ground(plan.corridor, plan.ground, plan.surroundings)
    return FinishedRoad(plan.corridor, plan.panels, plan.main_panel_numbers, ground, plan.cut_slopes)
