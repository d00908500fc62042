"""The finished road, from which any of its cross-sections can be taken.

Earthwork, slips, slope protection and the drawings all take their sections from here, so they cannot disagree.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import EMPTY_MAP, FrozenMap, freeze_map
from roadwalls.design.sections.half import (
    HalfSections,
    NaturalHalves,
    SideSlopes,
    half_offsets_m,
    sample_halves_m,
    shape_halves,
    side_slopes,
)
from roadwalls.design.sections.walls import number_main_panels, wall_footprint
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.cuts import CutSlopes, FaceShape
from roadwalls.results.panel import Panel, governing_cross_section
from roadwalls.results.plan import Plan, surroundings_of
from roadwalls.results.sections import SideGround, Surroundings
from roadwalls.site.road.formation import SIDES
from roadwalls.site.terrain.relief import Relief, sample_relief
from roadwalls.site.terrain.surface import Terrain

# Returns the natural ground of one side's half-sections at some cross-sections.
HalfGround = Callable[[Side, Array], Array]


class FinishedSections(NamedTuple):
    """Some whole cross-sections. Points are (offset, level), with offsets positive to the right."""

    halves: Mapping[str, HalfSections]  # by side
    panels: Mapping[str, Sequence[Panel | None]]  # by side, the main wall at each cross-section

    def surface_m(self, offsets_m: Array, natural_m: Array) -> Array:
        """Returns the finished levels at `offsets_m`, given the natural levels there. All are (sections, points). Walls are not included."""
        levels_m = natural_m.copy()
        for side, half in self.halves.items():
            half.lay_surface(SIDES[side] * offsets_m, levels_m)
        return levels_m

    def ground_line(self, row: int) -> Array:
        left, right = self.halves["left"].natural, self.halves["right"].natural
        to_left = np.column_stack([-left.out_m[row], left.ground_m[row]])
        to_right = np.column_stack([right.out_m[row], right.ground_m[row]])
        return np.concatenate([np.flipud(to_left[1:]), to_right])

    def road_line(self, row: int) -> Array:
        """Returns three points: the left edge, the centreline and the right edge."""
        left, right = self.halves["left"].natural, self.halves["right"].natural
        return np.array(
            [
                (-left.edge_m.item(row), left.formation_m.item(row)),
                (0, right.centre_m.item(row)),
                (right.edge_m.item(row), right.formation_m.item(row)),
            ]
        )

    def slope_lines(self, row: int) -> list[Array]:
        """Returns the lines of the verges, the cut slopes and the fill slopes."""
        return [line * [SIDES[side], 1] for side, half in self.halves.items() for line in half.slope_lines(row)]


@dataclass(frozen=True, eq=False)
class FinishedRoad:
    corridor: Corridor
    panels: Sequence[Panel]
    main_panel_numbers: Mapping[str, Array]  # by side and segment, as `number_main_panels` gives them
    half_ground_m: HalfGround
    cut_slopes: Mapping[str, CutSlopes]  # by side, where slopes are checked

    def main_panels(self, side: Side, cross_sections: Array) -> list[Panel | None]:
        """Returns the main panel at each cross-section, or None.

        At a joint it is the panel ahead, unless there is none, or only the panel behind supports a cut.
        """
        by_segment = self.main_panel_numbers[side.name]
        ahead = by_segment[np.minimum(cross_sections, len(by_segment) - 1)]
        behind = by_segment[np.maximum(cross_sections - 1, 0)]
        numbers = np.where(ahead >= 0, ahead, behind)
        if cuts := self.cut_slopes.get(side.name):
            at_joint = cuts.is_checked[cross_sections] & (behind >= 0) & (numbers != behind)
            for row in np.flatnonzero(at_joint).tolist():
                if self.panels[behind[row]].cut and not self.panels[ahead[row]].cut:
                    numbers[row] = behind[row]
        return [self.panels[number] if number >= 0 else None for number in numbers.tolist()]

    def natural_halves(self, side: Side, cross_sections: Array) -> NaturalHalves:
        return NaturalHalves(
            out_m=half_offsets_m(side, cross_sections),
            ground_m=self.half_ground_m(side, cross_sections),
            centre_m=self.corridor.level_m[cross_sections, None],
            formation_m=side.formation_m[cross_sections, None],
        )

    def cut_halves(
        self, side: Side, cross_sections: Array, panels: Sequence[Panel | None] | None = None
    ) -> HalfSections:
        """Returns one side's half-sections. Any `panels`, one for each cross-section, are used in place of the road's own."""
        panels = self.main_panels(side, cross_sections) if panels is None else panels
        by_stretch = np.array([side_slopes(stretch).as_row() for stretch in side.stretches])
        slopes = SideSlopes.from_row(by_stretch[side.stretch_index_at(cross_sections)].T[..., None])
        if cuts := self.cut_slopes.get(side.name):
            chosen = cuts.faces[cross_sections]
            for row, panel in enumerate(panels):
                if panel and panel.cut:
                    chosen[row] = panel.cut.treatment.face
            faces = chosen.T[..., None]
            slopes = slopes._replace(face=FaceShape._make(np.where(np.isnan(faces), slopes.face, faces)))
        footprint = wall_footprint(side, cross_sections, panels)
        return shape_halves(self.natural_halves(side, cross_sections), slopes, footprint)

    def cut_sections(self, cross_sections: Array, preferred: Sequence[Sequence[Panel]]) -> FinishedSections:
        """Returns whole cross-sections. Each has a list of `preferred` panels to show in place of the road's own."""
        sides = self.corridor.sides.items()
        panels = {name: self.main_panels(side, cross_sections) for name, side in sides}
        for row, wanted in enumerate(preferred):
            for panel in wanted:
                if panel.is_main:
                    panels[panel.side][row] = panel
        halves = {name: self.cut_halves(side, cross_sections, panels[name]) for name, side in sides}
        return FinishedSections(halves, panels)


def finish_road(
    corridor: Corridor,
    terrain: Terrain,
    panels: Sequence[Panel],
    cut_slopes: Mapping[str, CutSlopes] = EMPTY_MAP,
) -> FinishedRoad:
    """Returns the finished road during the design, when its ground is read from the terrain as it is needed."""
    numbers = freeze_map({side: number_main_panels(corridor, panels, side) for side in corridor.sides})
    return FinishedRoad(corridor, panels, numbers, partial(sample_halves_m, corridor, terrain), cut_slopes)


def stored_ground(corridor: Corridor, ground: Mapping[str, SideGround], between: HalfGround) -> HalfGround:
    """Returns a function that gives the ground of half-sections: from `ground` at a station, and from `between` at any other cross-section."""

    def half_ground_m(side: Side, at: Array) -> Array:
        rows = np.searchsorted(corridor.stations, at)
        ground_m = ground[side.name].at_stations_m[rows]
        if (is_between := corridor.stations[rows] != at).any():
            ground_m[is_between] = between(side, at[is_between])
        return ground_m

    return half_ground_m


def add_surroundings(plan: Plan, terrain: Terrain, relief: Relief | None = None) -> Plan:
    """Returns the plan with the ground that its drawings show, so that no output reads the terrain. A given `relief` is reused."""
    corridor, worst = plan.corridor, [cut.worst.at for cut in plan.cut_spans]
    shown = [*drawn_cross_sections(plan), *map(governing_cross_section, plan.panels), *worst]
    at = np.setdiff1d(np.array(shown, dtype=np.intp), corridor.stations)
    halves_m = {name: sample_halves_m(corridor, terrain, side, at) for name, side in corridor.sides.items()}
    relief = relief or sample_relief(terrain, corridor.xy)
    return replace(plan, surroundings=Surroundings(relief, at, FrozenMap(halves_m)))


def drawn_cross_sections(plan: Plan) -> list[int]:
    """Returns the cross-sections that the sheets show: wherever there are works, at the project's interval or at every station."""
    corridor, interval_m = plan.corridor, plan.project.drawings.section_interval_m
    wanted = corridor.stations.tolist()
    if interval_m:
        wanted = corridor.cross_sections_every(interval_m, 0, corridor.last_cross_section)
    has_works = np.zeros(len(corridor.xy), dtype=bool)
    for cross_sections in cross_sections_of_works(plan):
        has_works[cross_sections.start : cross_sections.stop] = True
    return [at for at in wanted if has_works[at]]


def cross_sections_of_works(plan: Plan) -> list[range]:
    """Returns the cross-sections of every panel, and of every cut except a plain one at the project's slope whose status is "ok"."""
    cuts = [span.cross_sections for span in plan.cut_spans if not span.is_ordinary]
    return [*(panel.cross_sections for panel in plan.panels), *cuts]


def road_of(plan: Plan) -> FinishedRoad:
    """Returns the finished road of a plan. It has ground only at the stations and at the cross-sections that are drawn."""

    def drawn_ground_m(side: Side, at: Array) -> Array:
        drawn = surroundings_of(plan)
        rows = np.searchsorted(drawn.drawn_at, at)
        assert (drawn.drawn_at[rows] == at).all(), "the plan holds no ground here"
        return drawn.half_sections_m[side.name][rows]

    ground = stored_ground(plan.corridor, plan.ground, drawn_ground_m)
    return FinishedRoad(plan.corridor, plan.panels, plan.main_panel_numbers, ground, plan.cut_slopes)
