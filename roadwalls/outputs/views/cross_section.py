"""Makes each finished cross-section as shapes for the drawings, the report and the app. Points are (offset, level)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import eq
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.codes.items import PROTECTIONS
from roadwalls.common.arrays import Array, batches
from roadwalls.design.sections.finished import FinishedSections, drawn_cross_sections, road_of
from roadwalls.design.sections.half import measure_areas
from roadwalls.mechanics.ground import GroundProfile
from roadwalls.outputs.views.drainage import culverts_between
from roadwalls.outputs.views.wall_pieces import nailed_pieces, wall_pieces
from roadwalls.results.corridor import Side
from roadwalls.results.cuts import Cut, CutSpan
from roadwalls.results.drainage import PlacedCulvert
from roadwalls.results.panel import VALLEY_ROLES, Panel, governing_cross_section, wall_of
from roadwalls.results.plan import Plan
from roadwalls.results.slope import SlopeCheck
from roadwalls.results.wall import NailedFace, Protection
from roadwalls.walls.protocol import Piece

_AT_ONCE = 100


class SectionPlace(NamedTuple):
    at: int  # the number of a cross-section
    focus: Panel | None = None


class WallInSection(NamedTuple):
    panel: Panel
    pieces: list[Piece]
    toe: Array
    heel: Array
    front_top: Array
    depth_m: float  # of ground over the toe
    inward: int  # the way that offsets run from toe to heel


class NailsInSection(NamedTuple):
    panel: Panel
    pieces: list[Piece]
    foot: Array
    crest: Array


class SlipInSection(NamedTuple):
    """A critical slip surface, as points of (offset, level) in the cross-section that was analysed."""

    panel: str | None
    side: str
    slope: SlopeCheck
    points: Array


class EarthworkShapes(NamedTuple):
    """The roadway's areas of cut and fill, without the walls' own trenches and backfill. They are NaN where they are not measured."""

    cut_m2: float
    fill_m2: float


class Ordinate(NamedTuple):
    offset_m: float
    ground_m: float
    design_m: float  # of the road, a slope, or a wall's toe or top; else NaN


class CrossSection(NamedTuple):
    chainage_m: float
    road_level_m: float
    ground: Array  # NaN where it is missing
    profiles: dict[str, GroundProfile]  # by side
    road: Array  # left edge, centreline, right edge
    slopes: list[Array]  # verges, drains, and cut and fill slopes
    walls: list[WallInSection]
    nailed: list[NailsInSection]
    cuts: list[Cut]
    slips: list[SlipInSection]
    unbuilt: list[tuple[Panel, Array]]  # with the point where the wall's top would be, or the face of its cut
    protections: list[tuple[Panel, Piece]]
    earthwork: EarthworkShapes  # of what is shown
    billed: EarthworkShapes  # it differs where a joint shows the panel behind, since the one ahead is billed
    drains: list[Array]  # the two lips of each
    culverts: list[PlacedCulvert]  # that the section passes through


class CrossSections:
    """Makes the finished cross-sections of a plan's road, wherever the plan has stored the ground."""

    def __init__(self, plan: Plan) -> None:
        self.drawn_cross_sections = drawn_cross_sections(plan)
        self._plan, self._road = plan, road_of(plan)
        self._works: dict[int, dict[str, Panel]] = {}  # placed works, by cross-section and wall
        for panel in plan.panels:
            if not panel.is_main and not panel.end_return:
                for at in panel.cross_sections:
                    self._works.setdefault(at, {})[panel.wall] = panel
        self._billed_m2 = np.column_stack(
            [plan.stations.by_station(name).sum(axis=1) for name in ("cut_area_m2", "fill_area_m2")]
        )
        self._cuts = {(cut.at, cut.side, cut.panel): cut for span in plan.cut_spans for cut in span.sections}

    def cut(self, at: int, focus: Panel | None = None) -> CrossSection:
        """Returns one cross-section. At a joint it shows the panel `focus`, or else the panel that it governs, or else the panel ahead."""
        return next(self.cut_each([SectionPlace(at, focus)]))

    def cut_each(self, places: Sequence[SectionPlace]) -> Iterator[CrossSection]:
        """Yields the cross-section at each place, in order. They are made many at a time, which is much faster than one by one."""
        stations = self._road.corridor.stations
        for part in batches(len(places), _AT_ONCE):
            cross_sections = np.array([place.at for place in places[part]])
            # The plan stores the ground at stations separately from the ground between them.
            kinds = (stations[np.searchsorted(stations, cross_sections)] == cross_sections).tolist()
            by_kind = {
                kind: self._cut_together(
                    [place for place, own in zip(places[part], kinds) if own == kind], at_stations=kind
                )
                for kind in set(kinds)
            }
            yield from (next(by_kind[kind]) for kind in kinds)

    def _cut_together(self, places: Sequence[SectionPlace], at_stations: bool) -> Iterator[CrossSection]:
        cross_sections = np.array([place.at for place in places])
        preferred = [
            [*behind, *([place.focus] if place.focus else [])]
            for place, behind in zip(places, self._governing_behind(cross_sections))
        ]
        finished = self._road.cut_sections(cross_sections, preferred)
        earthworks = (self._at_stations if at_stations else self._between_stations)(cross_sections, finished)
        for row, (at, (shown, billed)) in enumerate(zip(cross_sections.tolist(), earthworks)):
            yield self._section(at, finished, row, shown, billed)

    def _section(
        self, at: int, finished: FinishedSections, row: int, earthwork: EarthworkShapes, billed: EarthworkShapes
    ) -> CrossSection:
        corridor = self._road.corridor
        by_side = {side: panels[row] for side, panels in finished.panels.items()}
        ground = finished.ground_line(row)
        main_panels = [panel for panel in by_side.values() if panel]
        works = list(self._works.get(at, {}).values())
        walls = [_place_wall(panel, at, ground) for panel in (*main_panels, *works) if panel.founded]
        names = {side: panel.panel if panel and panel.cut else None for side, panel in by_side.items()}
        cuts = [self._cuts[key] for side, name in names.items() if (key := (at, side, name)) in self._cuts]
        slopes = [(cut.panel, cut.side, cut.slope) for cut in cuts]
        slopes += [
            (panel.panel, panel.side, section.slope)
            for panel, *_ in walls
            for section in (panel.valley.sections if panel.valley else ())
            if section.at == at
        ]
        return CrossSection(
            chainage_m=float(corridor.chainage_m[at]),
            road_level_m=float(corridor.level_m[at]),
            ground=ground,
            profiles={name: _profile(corridor.sides[name], at, panel) for name, panel in by_side.items()},
            road=finished.road_line(row),
            slopes=finished.slope_lines(row),
            walls=walls,
            nailed=[
                _place_nails(panel, panel.nailed, panel.cut, corridor.sides[panel.side], at)
                for panel in main_panels
                if panel.nailed and panel.cut
            ],
            cuts=cuts,
            slips=[
                SlipInSection(name, side, slope, _slip_surface(slope, ground))
                for name, side, slope in slopes
                if slope and np.isfinite(slope.governing_circle.factor)
            ],
            unbuilt=[
                (panel, _place_unbuilt(panel, finished, row, corridor.sides[panel.side], at))
                for panel in main_panels
                if not (panel.founded or panel.nailed)
            ],
            protections=[
                (panel, _protection_piece(panel.protection, at - panel.cross_sections.start))
                for panel in works
                if panel.protection
            ],
            earthwork=earthwork,
            billed=billed,
            drains=list(self._drains(at, finished, row)),
            culverts=culverts_between(self._plan, at, at),
        )

    def cut_plain(self, span: CutSpan) -> CrossSection:
        """Returns the worst cross-section of a cut that has no panel. At a joint, it shows this cut and not its neighbour."""
        cut = span.worst
        section, sign = self.cut(cut.at), self._road.corridor.sides[cut.side].sign

        def stays(panel: Panel) -> bool:
            return not (panel.cut and panel.side == cut.side)

        edge = section.road[1 + sign]
        slope = cut.slope if cut.slope and np.isfinite(cut.slope.governing_circle.factor) else None
        return section._replace(
            slopes=[*(line for line in section.slopes if line[-1, 0] * sign < 0), np.vstack([edge, cut.face])],
            walls=[wall for wall in section.walls if stays(wall.panel)],
            nailed=[face for face in section.nailed if stays(face.panel)],
            unbuilt=[each for each in section.unbuilt if stays(each[0])],
            cuts=[cut],
            profiles={**section.profiles, cut.side: span.stretch.conditions.profile},
            slips=[SlipInSection(None, cut.side, slope, _slip_surface(slope, section.ground))] if slope else [],
        )

    def _drains(self, at: int, finished: FinishedSections, row: int) -> Iterator[Array]:
        """Yields the two top edges of each side drain at this cross-section, as (offset, level). Only a side that is in cut shows a drain."""
        for name, side in self._road.corridor.sides.items():
            panel = finished.panels[name][row]
            lies_in_cut = finished.halves[name].in_cut.item(row) and not (panel and panel.role in VALLEY_ROLES)
            if lies_in_cut and self._plan.drainage.has_drain[name][max(at - 1, 0) : at + 1].any():
                yield np.array(
                    [(side.sign * out_m[at], side.formation_m[at]) for out_m in (side.edge_m, side.wall_m)]
                )

    def _at_stations(
        self, cross_sections: Array, finished: FinishedSections
    ) -> Iterator[tuple[EarthworkShapes, EarthworkShapes]]:
        """Yields two sets of areas for each station: as drawn, and as billed. They differ where a joint is drawn with the panel behind it."""
        corridor = self._road.corridor
        billed_m2 = self._billed_m2[np.searchsorted(corridor.stations, cross_sections)].tolist()
        ahead = zip(*(self._road.main_panels(side, cross_sections) for side in corridor.sides.values()))
        as_billed = list(map(eq, ahead, zip(*finished.panels.values())))
        measured = [] if all(as_billed) else _measure(finished)
        for row, billed in enumerate(map(EarthworkShapes._make, billed_m2)):
            yield billed if as_billed[row] or math.isnan(sum(billed)) else measured[row], billed

    def _between_stations(
        self, cross_sections: Array, finished: FinishedSections
    ) -> Iterator[tuple[EarthworkShapes, EarthworkShapes]]:
        """Yields the areas as drawn, for cross-sections between stations. These are not billed, so the same areas are also given as `billed`."""
        sides = self._road.corridor.sides.values()
        for at, measured in zip(cross_sections.tolist(), _measure(finished)):
            is_measured = all(side.stretch_at(at).has_earthwork for side in sides)
            shown = measured if is_measured else EarthworkShapes(np.nan, np.nan)
            yield shown, shown

    def _governing_behind(self, cross_sections: Array) -> list[list[Panel]]:
        """Returns, for each cross-section, the panels that end there and that it governs, unless it also governs the panel ahead."""
        governing: list[list[Panel]] = [[] for _ in cross_sections]
        previous = np.maximum(cross_sections - 1, 0)
        for side in self._road.corridor.sides.values():
            either_side = (self._road.main_panels(side, each) for each in (previous, cross_sections))
            for panels, at, behind, ahead in zip(governing, cross_sections.tolist(), *either_side):
                if behind and _governs(behind, at) and not (ahead and _governs(ahead, at)):
                    panels.append(behind)
        return governing


def _profile(side: Side, at: int, panel: Panel | None) -> GroundProfile:
    """Returns the ground's layers on one side. Where two zones meet, they are those of the panel that is shown."""
    last_segment = panel.cross_sections[-2] if panel else len(side.stretch_index) - 1
    return side.stretch_at(min(at, last_segment)).conditions.profile


def layer_tops(section: CrossSection) -> Iterator[tuple[str, Array]]:
    """Yields a label and a line for the top of each layer below the surface. The two sides may be in different zones."""
    (left, right), offsets_m = section.profiles.values(), section.ground[:, 0]
    halves = [(left, section.ground)]
    if left.layers != right.layers:
        halves = [(left, section.ground[offsets_m <= 0]), (right, section.ground[offsets_m >= 0])]
    for profile, surface in halves:
        for number, (depth_m, material) in enumerate(profile.layers[1:], 2):
            yield f"Layer {number}, {material.class_name}", surface - (0, depth_m)


def _measure(finished: FinishedSections) -> list[EarthworkShapes]:
    left, right = finished.halves.values()
    by_side_m2 = [
        measure_areas(half, opposite.wall.trench_from_m, opposite.wall.heel_m).area_m2
        for half, opposite in ((left, right), (right, left))
    ]
    return [
        EarthworkShapes(soil_m2 + rock_m2, fill_m2)
        for soil_m2, rock_m2, fill_m2 in np.sum(by_side_m2, axis=0).T.tolist()
    ]


def ordinates(section: CrossSection, round_offsets_m: Iterable[float]) -> list[Ordinate]:
    """Returns the offsets and levels for setting out: first at the road, the walls and the slopes' ends, and then at `round_offsets_m`."""
    left_edge, centre, right_edge = section.road
    unbuilt_sides = {panel.side for panel, _ in section.unbuilt}
    slopes = [line for line in section.slopes if _side_of(line[-1, 0]) not in unbuilt_sides]
    points = [
        centre,
        left_edge,
        right_edge,
        *(wall.toe for wall in section.walls),
        *(line[-1] for line in slopes[::-1]),
        *(wall.front_top for wall in section.walls),
        *((offset_m, _level_on([section.road, *slopes], offset_m)) for offset_m in round_offsets_m),
    ]
    offsets_m, design_m = np.array(points).T
    ground_m = np.interp(offsets_m, section.ground[:, 0], section.ground[:, 1], left=np.nan, right=np.nan)
    rows = np.column_stack([offsets_m, ground_m, design_m]).tolist()
    return [Ordinate(*row) for row in rows if math.isfinite(row[1]) or math.isfinite(row[2])]


def _level_on(lines: Iterable[Array], offset_m: float) -> float:
    for line in lines:
        offsets_m, levels_m = (line if line[0, 0] < line[-1, 0] else line[::-1]).T
        if offsets_m[0] <= offset_m <= offsets_m[-1]:
            return float(np.interp(offset_m, offsets_m, levels_m))
    return np.nan


def _side_of(offset_m: float) -> str:
    return "left" if offset_m < 0 else "right"


def _governs(panel: Panel, at: int) -> bool:
    return bool(panel.founded or panel.cut) and governing_cross_section(panel) == at


def _place_unbuilt(panel: Panel, finished: FinishedSections, row: int, side: Side, at: int) -> Array:
    half = finished.halves[side.name]
    if panel.role == "breast" and half.in_cut.item(row):
        return half.slope_lines(row)[-1] * (side.sign, 1)
    return np.array([(side.sign * side.wall_m[at], side.top_m[at])])


def _slip_surface(slope: SlopeCheck, ground: Array) -> Array:
    circle = slope.governing_circle
    offsets_m, levels_m = circle.arc.T
    if circle.rock_depth_m is not None:
        ground_m = np.interp(offsets_m, ground[:, 0], ground[:, 1], left=np.nan, right=np.nan)
        levels_m = np.maximum(levels_m, ground_m - circle.rock_depth_m)
    return np.column_stack([offsets_m, levels_m])


def _place_nails(panel: Panel, face: NailedFace, span: CutSpan, side: Side, at: int) -> NailsInSection:
    rules, face_m = span.stretch.settings.nails, face.heights_m.item(at - panel.cross_sections.start)
    foot, mirror = np.array([side.sign * side.wall_m[at], side.formation_m[at]]), np.array([side.sign, 1])
    from_foot = nailed_pieces(face_m, span.treatment.nail_m, rules)
    pieces = [piece._replace(points=piece.points * mirror + foot) for piece in from_foot]
    return NailsInSection(panel, pieces, foot, crest=foot + mirror * (face_m * rules.face_slope, face_m))


def _place_wall(panel: Panel, at: int, ground: Array) -> WallInSection:
    wall, own = wall_of(panel), at - panel.cross_sections.start
    design = wall.design
    height_m = wall.height_at_m(own)
    toe = np.array([wall.toe_offset_m[own], wall.toe_level_m])
    mirror = np.array([wall.inward, 1])
    own_ground = ((ground - toe) * mirror)[np.isfinite(ground[:, 1])][:: wall.inward]
    from_toe = wall_pieces(design, height_m, own_ground if len(own_ground) > 1 else None, panel.foot_nails)
    pieces = [each._replace(points=each.points * mirror + toe) for each in from_toe if each.material != "bar"]
    return WallInSection(
        panel=panel,
        pieces=pieces,
        toe=toe,
        heel=toe + mirror * [design.base_width_m, -design.dims["heel_drop_m"]],
        front_top=toe + mirror * [float(design.kind.reach_m(design.dims, height_m)), height_m],
        depth_m=float(wall.depth_m[own]),
        inward=wall.inward,
    )


def _protection_piece(protection: Protection, own_cross_section: int) -> Piece:
    surface = protection.profiles[own_cross_section]
    way = np.sign(surface[-1, 0] - surface[0, 0])
    layer = shapely.LineString(surface).buffer(way * protection.thickness_m, single_sided=True)
    largest = max(shapely.get_parts(layer), key=lambda part: part.area)
    return Piece(PROTECTIONS[protection.kind].material, shapely.get_coordinates(largest.exterior)[:-1])
