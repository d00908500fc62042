"""Places the culverts (TI 22c) with their openings through the walls, lays the hill-side drain (TI 29.3), and measures both."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from roadwalls.codes.items import BODY_ITEMS
from roadwalls.codes.masonry import OVER_A_CULVERT_M
from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.common.frozen import freeze_map
from roadwalls.design.basis import DesignBasis
from roadwalls.design.corridor.need import at_either_end, spread_over_bays
from roadwalls.design.layout.building import add_notes, deduct
from roadwalls.design.layout.review import Note
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.sections.walls import number_main_panels
from roadwalls.errors import InputError
from roadwalls.mechanics.polygons import span_at
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.drainage import Drainage, Opening, PlacedCulvert
from roadwalls.results.panel import VALLEY_ROLES, Panel, wall_of
from roadwalls.results.sections import SideGround
from roadwalls.settings.project import Culvert

# An opening up to this width reduces the thrust about as much as it reduces the wall's weight.
_SMALL_OPENING_M = 1.5


def place_culverts(
    basis: DesignBasis, culverts: Sequence[Culvert], panels: Sequence[Panel]
) -> tuple[list[Panel], tuple[PlacedCulvert, ...]]:
    """Returns the panels with their openings, and the culverts that lie on the planned road."""
    corridor, opened = basis.corridor, list(panels)
    if not culverts:
        return opened, ()
    numbers = {name: number_main_panels(corridor, panels, name) for name in corridor.sides}
    placed: list[PlacedCulvert] = []
    for culvert in sorted(culverts, key=lambda culvert: culvert.at):
        contains = (corridor.chainage_m[:-1] <= culvert.at) & (culvert.at <= corridor.arriving_m[1:])
        if not contains.any():
            continue
        at = int(contains.argmax())
        if placed and culvert.at - placed[-1].chainage_m < (culvert.width_m + placed[-1].width_m) / 2:
            raise InputError(
                f"The culverts at {format_chainage(placed[-1].chainage_m)} and {format_chainage(culvert.at)} overlap. "
                "Move one, or give them as one wider opening.",
                "culvert.at",
            )
        name, past_m = f"C{len(placed) + 1}", culvert.at - float(corridor.chainage_m[at])
        out_m, openings = {}, []
        for side in corridor.sides.values():
            number = numbers[side.name][at]
            if number >= 0 and (panel := opened[number]).founded and panel.role in VALLEY_ROLES:
                invert_m = _invert_level_m(culvert, panel, at)
                opened[number], out_m[side.name] = _open_wall(basis, panel, at, culvert, name, invert_m)
                along_m = np.interp(corridor.distance_m[at] + past_m, corridor.distance_m, side.along_wall_m)
                openings.append(Opening(panel.panel, side.name, float(along_m), round(invert_m, 3)))
            else:
                out_m[side.name] = _open_end_m(basis, side, at)
        along = corridor.xy[at + 1] - corridor.xy[at]
        centre_xy = corridor.xy[at] + along / np.hypot(*along) * past_m
        ends_xy = [centre_xy + side.outward[at] * out_m[side.name] for side in corridor.sides.values()]
        placed.append(
            PlacedCulvert(
                name=name,
                remark=culvert.name,
                chainage_m=culvert.at,
                distance_m=float(corridor.distance_m[at]) + past_m,
                is_pipe=culvert.height_m is None,
                width_m=culvert.width_m,
                height_m=culvert.depth_m,
                length_m=round(sum(out_m.values()), 2),
                ends_xy=tuple((float(x), float(y)) for x, y in ends_xy),
                openings=tuple(openings),
            )
        )
    return opened, tuple(placed)


def _open_end_m(basis: DesignBasis, side: Side, at: int) -> float:
    """Returns the distance from the centreline to a culvert's end where there is no wall: the back of the drain or the fill's toe."""
    rules = side.stretch_at(at).settings.walls
    from_edge_m = np.arange(0, rules.fill_reach_m + 1e-6, 0.1)
    ground_m = basis.terrain.across_m(basis.corridor.xy[at], side.outward[at], side.edge_m[at] + from_edge_m)
    meets = ground_m >= side.formation_m[at] - from_edge_m / rules.fill_slope
    return float(max(side.wall_m[at], side.edge_m[at] + from_edge_m[meets.argmax()]))


def _footing_level_m(panel: Panel) -> float:
    wall = wall_of(panel)
    return wall.toe_level_m + wall.design.dims.get("footing_m", wall.design.dims.get("slab_m", 0.0))


def _highest_invert_m(culvert: Culvert, panel: Panel) -> float:
    return float(wall_of(panel).top_line.levels_m.min()) - OVER_A_CULVERT_M - culvert.depth_m


def _ground_at_toe_m(panel: Panel, at: int) -> float:
    wall = wall_of(panel)
    return wall.toe_level_m + float(wall.depth_m[at - panel.cross_sections.start])


def _invert_level_m(culvert: Culvert, panel: Panel, at: int) -> float:
    """Returns the outlet's invert level: the project's, or else the higher of ground and footing, lowered to leave enough wall over it."""
    if culvert.invert_level_m is not None:
        return culvert.invert_level_m
    return min(max(_ground_at_toe_m(panel, at), _footing_level_m(panel)), _highest_invert_m(culvert, panel))


def _open_wall(
    basis: DesignBasis, panel: Panel, at: int, culvert: Culvert, name: str, invert_m: float
) -> tuple[Panel, float]:
    """Returns the panel with notes on the opening and its volume deducted, and the distance from the centreline to the wall's front there."""
    wall, own = wall_of(panel), at - panel.cross_sections.start
    if invert_m + culvert.depth_m > wall.top_line.levels_m[own]:
        raise InputError(
            f"The culvert at {format_chainage(culvert.at)}: with invert_level_m = {invert_m:g} it stands above the top of "
            f"the wall, which is at {wall.top_line.levels_m[own]:.2f}. Lower it, or leave the level out.",
            "culvert.invert_level_m",
        )
    outline = wall.design.kind.shape(wall.design.dims, wall.height_at_m(own)).outline
    front_m, back_m = map(float, span_at(outline, invert_m + culvert.depth_m / 2 - wall.toe_level_m))
    area_m2 = culvert.width_m * culvert.depth_m * (1 if culvert.height_m else math.pi / 4)
    noted = add_notes(panel, _notes(panel, at, culvert, name, invert_m))
    if panel.has_footing:
        volumes_m3 = {
            max(BODY_ITEMS, key=lambda key: panel.quantities.get(key, 0.0)): area_m2 * (back_m - front_m),
            "backfill_stone_m3": area_m2 * wall.design.conditions.criteria.masonry.stone_backing_m,
        }
        noted = deduct(noted, "Less the culvert's opening", volumes_m3, basis.rates)
    return noted, abs(float(wall.toe_offset_m[own])) - front_m


def _notes(panel: Panel, at: int, culvert: Culvert, name: str, invert_m: float) -> Iterator[Note]:
    yield Note(
        f"Culvert {name} passes through it, with its invert at {invert_m:.2f}. The checks are of the wall with no opening.",
        review=False,
    )
    if panel.ties or not panel.has_footing:
        yield Note(f"Its piles, nails or anchors must be set out clear of culvert {name}.")
    if max(culvert.width_m, culvert.depth_m) > _SMALL_OPENING_M:
        yield Note(
            f"The opening for {name} is over {_SMALL_OPENING_M:g} m: design this panel as its head wall."
        )
    if not _footing_level_m(panel) - 1e-6 <= invert_m <= _highest_invert_m(culvert, panel) + 1e-6:
        yield Note(f"Culvert {name} cuts the footing, or has under {OVER_A_CULVERT_M:g} m of wall over it.")
    outfall_m = invert_m - _ground_at_toe_m(panel, at)
    if outfall_m < -0.05:
        yield Note(
            f"{name} comes out {-outfall_m:.1f} m below the ground, so a channel must be dug.", review=False
        )
    else:
        yield Note(f"{name} discharges at the toe: protect the ground there from scour.", review=False)


def lay_drains(road: FinishedRoad, ground: Mapping[str, SideGround]) -> Mapping[str, Array]:
    """Returns, by side and segment, whether there is a drain. It runs in each bay in cut with no valley wall, if the settings ask for one."""
    is_valley_wall = np.array([*(panel.role in VALLEY_ROLES for panel in road.panels), False])
    has_drain = {}
    for name, side in road.corridor.sides.items():
        wanted = side.by_segment(
            [each.settings.earthwork.hill_drain and each.has_earthwork for each in side.stretches]
        )
        in_cut = at_either_end(ground[name].at_wall_line_m > side.formation_m)
        in_cut = spread_over_bays(np.flatnonzero(side.is_node), in_cut)
        has_drain[name] = wanted & in_cut & ~is_valley_wall[road.main_panel_numbers[name]]
    return freeze_map(has_drain)


def measure_drainage(corridor: Corridor, drainage: Drainage) -> Mapping[str, float]:
    lengths_m = {"hill_drain_m": 0.0, "pipe_culvert_m": 0.0, "slab_culvert_m": 0.0}
    for name, has_drain in drainage.has_drain.items():
        if has_drain.any():
            side = corridor.sides[name]
            middle_xy = corridor.xy + side.outward * ((side.edge_m + side.wall_m) / 2)[:, None]
            lengths_m["hill_drain_m"] += float(np.hypot(*np.diff(middle_xy, axis=0).T)[has_drain].sum())
    for culvert in drainage.culverts:
        lengths_m[culvert.item] += culvert.length_m
    return {key: round(length_m, 3) for key, length_m in lengths_m.items() if length_m}
