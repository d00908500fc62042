"""One finished cross-section as shapes in (offset, level), for whatever draws it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.corridor.corridor import Side
from roadwalls.results.panel import MAIN_ROLES, Panel, governing_slice, wall_of
from roadwalls.results.plan import Plan
from roadwalls.results.wall import Protection
from roadwalls.sections.surroundings import drawn_slices, road_of
from roadwalls.standards.protection import PROTECTIONS
from roadwalls.views.wall_pieces import wall_pieces
from roadwalls.walls.protocol import Piece


class WallInSection(NamedTuple):
    panel: Panel
    pieces: list[Piece]
    toe: Array
    heel: Array
    front_top: Array
    depth_m: float  # of ground over the toe
    inward: int  # the way that offsets run from toe to heel
    slip: Array | None  # the critical circle, where this is the section that it was found on


class CrossSection(NamedTuple):
    chainage_m: float
    road_level_m: float
    ground: Array  # NaN where it is missing
    road: Array  # left edge, centreline, right edge
    slopes: list[Array]  # verges, drains, and cut and fill slopes
    walls: list[WallInSection]
    unbuilt: list[tuple[Panel, Array]]  # with the point where the wall's top would be
    protections: list[tuple[Panel, Piece]]


class CrossSections:
    """Cuts a plan's road wherever it holds the ground."""

    def __init__(self, plan: Plan) -> None:
        self.drawn_slices = drawn_slices(plan)
        self._road = road_of(plan)
        self._works = [panel for panel in plan.panels if panel.role not in MAIN_ROLES]

    def cut(self, at: int, focus: Panel | None = None) -> CrossSection:
        """At a joint it shows `focus`, else the panel that is highest there, else the one ahead."""
        corridor = self._road.corridor
        preferred = [*self._highest_behind(at), *([focus] if focus else [])]
        finished = self._road.cut_sections(np.array([at]), [preferred])
        ground = finished.ground_line(0)
        main_panels = [panel for (panel,) in finished.panels.values() if panel]
        works = list({panel.wall: panel for panel in self._works if at in panel.slices}.values())
        return CrossSection(
            chainage_m=float(corridor.chainage_m[at]),
            road_level_m=float(corridor.level_m[at]),
            ground=ground,
            road=finished.road_line(0),
            slopes=finished.slope_lines(0),
            walls=[_place_wall(panel, at, ground) for panel in (*main_panels, *works) if panel.founded],
            unbuilt=[
                (panel, _top_of_wall(corridor.sides[panel.side], at))
                for panel in main_panels
                if not panel.founded
            ],
            protections=[
                (panel, _protection_piece(panel.protection, at - panel.slices.start))
                for panel in works
                if panel.protection
            ],
        )

    def _highest_behind(self, at: int) -> Iterator[Panel]:
        """The panels that end at this slice and are highest here, unless the one ahead is too."""
        for side in self._road.corridor.sides.values():
            behind, ahead = self._road.main_panels(side, np.array([max(at - 1, 0), at]))
            if behind and _governs(behind, at) and not (ahead and _governs(ahead, at)):
                yield behind


def _governs(panel: Panel, at: int) -> bool:
    return panel.founded is not None and governing_slice(panel) == at


def _top_of_wall(side: Side, at: int) -> Array:
    return np.array([side.sign * side.wall_m[at], side.top_m[at]])


def _place_wall(panel: Panel, at: int, ground: Array) -> WallInSection:
    wall, own = wall_of(panel), at - panel.slices.start
    design = wall.design
    height_m = wall.height_at_m(own)
    toe = np.array([wall.toe_offset_m[own], wall.toe_level_m])
    mirror = np.array([wall.inward, 1])
    own_ground = ((ground - toe) * mirror)[np.isfinite(ground[:, 1])][:: wall.inward]
    pieces = [
        piece._replace(points=piece.points * mirror + toe)
        for piece in wall_pieces(design, height_m, own_ground if len(own_ground) > 1 else None)
        if piece.material != "bar"
    ]
    slip = None
    if panel.slope and _governs(panel, at) and np.isfinite(panel.slope.governing_circle.factor):
        slip = panel.slope.governing_circle.arc
    return WallInSection(
        panel=panel,
        pieces=pieces,
        toe=toe,
        heel=toe + mirror * [design.base_width_m, -design.dims["heel_drop_m"]],
        front_top=toe + mirror * [float(design.kind.reach_m(design.dims, height_m)), height_m],
        depth_m=float(wall.depth_m[own]),
        inward=wall.inward,
        slip=slip,
    )


def _protection_piece(protection: Protection, own_slice: int) -> Piece:
    surface = protection.profiles[own_slice]
    way = np.sign(surface[-1, 0] - surface[0, 0])
    layer = shapely.LineString(surface).buffer(way * protection.thickness_m, single_sided=True)
    largest = max(shapely.get_parts(layer), key=lambda part: part.area)
    return Piece(PROTECTIONS[protection.kind].material, shapely.get_coordinates(largest.exterior)[:-1])
