"""A station's cross-section as shapes in (offset, level), for whatever draws it."""

from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.results.panel import MAIN_ROLES, Cover, Panel
from roadwalls.results.plan import Plan
from roadwalls.sections import earthwork
from roadwalls.sections.stations import half_offsets_m, half_sections_m, panel_at
from roadwalls.walls.protocol import Design, Piece

_COVER_MATERIALS = {
    "revetment": "mortar",
    "pitching": "dry",
    "riprap": "stone",
    "gabion_mattress": "gabion",
    "turf": "earth",
}


class WallCut(NamedTuple):
    panel: Panel
    pieces: list[Piece]
    toe: Array
    heel: Array
    front_top: Array
    height_m: float
    depth_m: float
    inward: int
    slip: Array | None  # the critical circle, where this is the section that it was found on


class CrossSection(NamedTuple):
    chainage_m: float
    road_level_m: float
    ground: Array  # NaN where it is missing
    road: Array  # left edge, centreline, right edge
    finished: list[Array]  # verges, drains, and cut and fill slopes
    walls: list[WallCut]
    unbuilt: list[tuple[Panel, Array]]  # with the point where the wall's top would be
    covers: list[tuple[Panel, Piece]]


def wall_pieces(design: Design, height_m: float, ground: Array | None) -> list[Piece]:
    """The wall with its backfill and excavation, in its own x and z. `ground` is in the same terms, x rising."""
    back = design.kind.shape(design.dims, height_m).back
    heel_x, heel_z = back[0]
    backing_m = design.conditions.criteria.masonry.stone_backing_m
    wedge = shapely.Polygon([*back, (heel_x, back[-1, 1]), back[0]]).buffer(0)
    shift = np.array([backing_m, 0])
    stone = shapely.union_all(
        [shapely.Polygon([a, a + shift, b + shift, b]).buffer(0) for a, b in zip(back, back[1:])]
    )
    fills = [("earth", wedge - stone)]
    lines = []
    if ground is not None:
        earth = shapely.Polygon([*ground, (ground[-1, 0], -100), (ground[0, 0], -100)]).buffer(0)
        stone = stone - (earth & shapely.box(heel_x, -100, 100, 100))
        at_toe, at_heel = np.interp([0, heel_x], *ground.T)
        lines = [
            Piece(
                "excavation",
                np.array([(0, max(at_toe, 0)), (0, 0), (heel_x, heel_z), (heel_x, max(at_heel, heel_z))]),
                False,
            )
        ]
    fills.append(("stone", stone))
    found = [
        Piece(material, shapely.get_coordinates(part.exterior)[:-1])
        for material, shape in fills
        for part in shapely.get_parts(shape)
        if part.area > 0.005
    ]
    return [*found, *design.kind.pieces(design.dims, height_m, design.conditions), *lines]


def _cut(panel: Panel, at: int, ground: Array) -> WallCut:
    built = panel._built
    assert built is not None
    i, design = at - panel._slices.start, built.design
    height_m, toe = (
        float(built.top_m[i] - built.toe_level_m),
        np.array([built.toe_offset_m[i], built.toe_level_m]),
    )
    flip = np.array([built.inward, 1])
    known = ((ground - toe) * flip)[np.isfinite(ground[:, 1])][:: built.inward]
    pieces = [
        piece._replace(points=piece.points * flip + toe)
        for piece in wall_pieces(design, height_m, known if len(known) > 1 else None)
        if piece.material != "bar"
    ]
    heel = toe + flip * [design.dims["base_width_m"], -design.dims["heel_drop_m"]]
    front_top = toe + flip * [float(design.kind.reach_m(design.dims, height_m)), height_m]
    circle = panel._slip.circles[panel._slip.governing] if panel._slip and i == built.governing else None
    slip = circle.arc if circle and np.isfinite(circle.factor) else None
    return WallCut(panel, pieces, toe, heel, front_top, height_m, float(built.depth_m[i]), built.inward, slip)


def _governs(panel: Panel | None, at: int) -> bool:
    return bool(panel and panel._built and panel._slices.start + panel._built.governing == at)


def cross_section(plan: Plan, at: int, focus: Panel | None = None) -> CrossSection:
    """The section at slice `at`. At a joint it shows `focus`, else the panel that is highest there, else the one ahead."""
    survey, slices = plan._survey, np.array([at])
    corridor = survey.corridor
    station = int(np.searchsorted(corridor.stations, at))
    halves, edges, shown = [], [], []
    finished: list[Array] = []
    for name, side in corridor.sides.items():
        if corridor.stations[station] == at:
            levels_m = survey.grounds[name].at_stations_m[station]
        else:
            levels_m = half_sections_m(corridor, side, survey.site.terrain, slices)[0]
        halves.append(np.column_stack([side.sign * half_offsets_m(side, slices)[0], levels_m]))
        edges.append((side.sign * side.edge_m[at], side.formation_m[at]))
        (panel,) = panel_at(plan.panels, survey.owners[name], slices)
        (behind,) = panel_at(plan.panels, survey.owners[name], np.maximum(slices - 1, 0))
        if _governs(behind, at) and not _governs(panel, at):
            panel = behind
        panel = focus if focus and focus.side == name and focus.role in MAIN_ROLES else panel
        half = earthwork.with_walls(earthwork.half_of(corridor, side, slices, levels_m[None]), slices, [panel])
        finished += [line * [side.sign, 1] for line in earthwork.finished_lines(half)]
        shown += [panel] if panel else []
    shown += {panel.wall: panel for panel in plan._works if at in panel._slices}.values()
    ground = np.concatenate([halves[0][:0:-1], halves[1]])
    unbuilt = [
        (panel, np.array([side.sign * side.wall_m[at], side.top_m[at]]))
        for panel in shown
        if not panel._built and panel.role in MAIN_ROLES and (side := corridor.sides[panel.side])
    ]
    level_m = float(corridor.level_m[at])
    walls = [_cut(panel, at, ground) for panel in shown if panel._built]
    return CrossSection(
        float(corridor.chainage_m[at]),
        level_m,
        ground,
        np.array([edges[0], (0, level_m), edges[1]]),
        finished,
        walls,
        unbuilt,
        [(panel, _cover_piece(panel._cover, at - panel._slices.start)) for panel in shown if panel._cover],
    )


def _cover_piece(cover: Cover, i: int) -> Piece:
    surface = cover.profiles[i]
    way = np.sign(surface[-1, 0] - surface[0, 0])
    layer = shapely.LineString(surface).buffer(way * cover.thickness_m, single_sided=True)
    largest = max(shapely.get_parts(layer), key=lambda part: part.area)
    return Piece(_COVER_MATERIALS[cover.kind], shapely.get_coordinates(largest.exterior)[:-1])
