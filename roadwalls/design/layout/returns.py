"""Returns: where a wall ends high above the ground, it turns the corner and runs in to retain the fill (our own rule).

At a corner, x runs from the wall line toward the road, y runs from the wall's end back along the wall, and z is a level.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwalls.codes.items import BODY_ITEMS
from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.common.threads import in_threads
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import (
    ONLY_ROW,
    add_notes,
    choose_from,
    deduct,
    found_walls,
    measure_panels,
)
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.selection import standard_types
from roadwalls.design.layout.spans import Batch, Span
from roadwalls.design.sections.walls import number_main_panels
from roadwalls.mechanics.polygons import span_at
from roadwalls.results.corridor import Corridor, Side, Stretch
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.totals import cost_of
from roadwalls.results.wall import EndReturn
from roadwalls.walls.foundation import WallOption, price_option
from roadwalls.walls.measuring import Measure
from roadwalls.walls.protocol import Catalogue, Design, FootedType, Shape
from roadwalls.walls.registry import catalogue

_SHORTEST_M = 1.0
_SPACING_M = 0.5
# A return lies under the road, so it has no parapet or pitching. Its earthwork is measured at the corner instead.
_NOT_ITS_OWN = ("parapet", "toe_pitching", "excavation", "backfill")
_NO_SLIPS = "It stands in the fill and the slope, and it is not checked for slips beneath it."
_CELL_M = 0.05


class CornerSection(NamedTuple):
    """The section of a wall or of its return, at the corner. Each point is (distance behind the front of its top, level)."""

    design: Design
    shape: Shape
    toe_m: float  # negative
    toe_level_m: float

    @classmethod
    def of(cls, design: Design, top_m: float, toe_level_m: float) -> "CornerSection":
        height_m = top_m - toe_level_m
        toe_m = -float(design.kind.reach_m(design.dims, height_m))
        toe = np.array([toe_m, toe_level_m])
        shape = Shape._make(points + toe for points in design.kind.shape(design.dims, height_m))
        return cls(design, shape, toe_m, toe_level_m)

    def back_m(self, z_m: Array) -> Array:
        back_m, levels_m = self.shape.back.T
        return np.interp(z_m, levels_m + 1e-9 * np.arange(len(levels_m)), back_m)

    def is_dug(self, across_m: Array, z_m: Array) -> Array:
        """Returns whether these points lie in the wall's trench."""
        (in_front_m, behind_m), (heel_m, heel_z_m) = self.design.trench_m, self.shape.heel
        floor_m = np.interp(across_m, (self.toe_m, heel_m), (self.toe_level_m, heel_z_m))
        within = (across_m > self.toe_m - in_front_m) & (across_m < self.toe_m + behind_m)
        return np.asarray(within & (z_m > floor_m) & self.design.kind.has_footing)


def _centres(first_m: float, last_m: float) -> tuple[Array, float]:
    edges_m, size_m = np.linspace(first_m, last_m, int(np.ceil((last_m - first_m) / _CELL_M)) + 1, retstep=True)
    return edges_m[:-1] + size_m / 2, float(size_m)


def _stagger(rows: int, stride: float) -> Array:
    """Returns a shift for each row of grid points, from -0.5 to 0.5 of their spacing, so that counting errors at a flat surface cancel out."""
    return np.asarray(np.arange(rows) * stride % 1 - 0.5)


class Corner(NamedTuple):
    """The volumes, in m³, of earthwork where a return meets its wall."""

    dug_soil: float  # beyond the wall's own trench
    dug_rock: float
    stone: float
    refill: float
    share_in_wall: float  # the fraction (not m³) of the return's body that would lie inside the wall
    # The volumes that the return and its stone backing replace.
    wall_stone: float
    wall_earth: float
    roadway_fill: float


def count_corner(
    wall: CornerSection, end: CornerSection, far_m: float, ground_m: Callable[[Array, Array], Array]
) -> Corner:
    """Returns the volumes at a corner, by counting cubes of about 5 cm, so that nothing is billed twice.

    `end` is the return, which runs as far as `far_m`. `ground_m` gives levels on a grid of x and y.
    """
    conditions = end.design.conditions
    backing_m, (in_front_m, behind_m) = conditions.criteria.masonry.stone_backing_m, end.design.trench_m
    xs, x_cell_m = _centres(wall.shape.back_top[0], far_m)
    ys, y_cell_m = _centres(end.toe_m - in_front_m, end.toe_m + behind_m)
    zs, z_cell_m = _centres(end.shape.heel[1], end.shape.back_top[1])
    x = xs[:, None, None] + x_cell_m * _stagger(len(ys), np.sqrt(2))[:, None]
    y = ys[:, None] + y_cell_m * _stagger(len(xs), np.sqrt(3))[:, None, None]
    z = zs + z_cell_m * _stagger(len(ys), np.sqrt(7))[:, None]
    depth_m = ground_m(xs, ys)[..., None] - z
    in_ground, beside_wall, behind_wall = depth_m > 0, y > 0, x > wall.back_m(z)

    front_m, back_m = span_at(end.shape.outline, z)
    in_section, is_clear = (y > front_m) & (y < back_m), behind_wall | ~beside_wall
    is_body = in_section & is_clear
    is_stone = behind_wall & (y > end.back_m(z)) & (y < end.back_m(z) + backing_m)
    is_taken = is_body | is_stone
    was_dug = beside_wall & wall.is_dug(x, z) & in_ground
    is_dug = end.is_dug(y, z) & in_ground & ~was_dug & is_clear
    was_placed = beside_wall & (was_dug | ~in_ground)
    was_stone = was_placed & (x < wall.back_m(z) + backing_m)
    was_earth = was_placed & ~was_stone & (was_dug | (x < wall.shape.heel[0]))
    soil_m = conditions.profile.rock_depth_m

    def volume_m3(cells: Array) -> float:
        return float(np.count_nonzero(cells) * x_cell_m * y_cell_m * z_cell_m)

    return Corner(
        dug_soil=volume_m3(is_dug & (depth_m <= soil_m)),
        dug_rock=volume_m3(is_dug & (depth_m > soil_m)),
        stone=volume_m3(is_stone),
        refill=volume_m3(is_dug & ~is_taken),
        share_in_wall=float(1 - is_body.sum() / in_section.sum()),
        wall_stone=volume_m3(is_taken & was_stone),
        wall_earth=volume_m3(is_taken & was_earth),
        roadway_fill=volume_m3(is_taken & ~in_ground & ~was_stone & ~was_earth),
    )


class _End(NamedTuple):
    """An end of a retaining wall."""

    panel: Panel
    side: Side
    at: int
    sign: int  # +1 at its higher chainage
    drop_m: float
    clear_m: float  # from the wall line to the other side's works

    @property
    def stretch(self) -> Stretch:
        return self.side.stretch_at(self.panel.cross_sections.start)

    @property
    def top_m(self) -> float:
        return float(self.side.top_m[self.at])

    @property
    def onward(self) -> Array:
        """The unit vector along the road, pointing away from the wall."""
        east, north = self.side.outward[self.at] * self.side.sign
        return np.array([-north, east]) * self.sign

    def points(self, x_m: Array) -> Array:
        return np.asarray(self.side.wall_xy[self.at] + self.side.outward[self.at] * -x_m[:, None])


def add_returns(basis: DesignBasis, panels: Sequence[Panel]) -> list[Panel]:
    """Returns the panels, with a return at each high wall end, or a note if none can be founded. Backfill that it replaces is deducted."""
    changed, returns = {panel.panel: panel for panel in panels}, []
    ends = list(_high_ends(basis, panels))
    all_built = basis.design_once(
        ends,
        lambda ends: in_threads(_build_return, ((basis, end) for end in ends)),
        lambda cache, end: ("return", cache.panel(end.panel), end.panel.panel, end.at, end.clear_m),
    )
    for end, built in zip(ends, all_built):
        panel = changed[end.panel.panel]
        if built:
            returns.append(built[0])
            displaced_m3 = {"backfill_stone_m3": built[1].wall_stone, "backfill_earth_m3": built[1].wall_earth}
            changed[panel.panel] = deduct(panel, "Less the return", displaced_m3, basis.rates)
        else:
            text = f"It ends {end.drop_m:.1f} m above the ground, and no return can be founded there: nothing retains the fill."
            changed[panel.panel] = add_notes(panel, [Note(text)])
    return [*changed.values(), *returns]


def _high_ends(basis: DesignBasis, panels: Sequence[Panel]) -> Iterator[_End]:
    """Yields each end of a founded retaining wall that is high enough to need a return, unless another main panel or the road's end is there."""
    corridor = basis.corridor
    is_walled = {name: number_main_panels(corridor, panels, name) >= 0 for name in corridor.sides}
    for panel in panels:
        if panel.role != "retaining" or not panel.founded:
            continue
        for at, sign in ((panel.cross_sections[0], -1), (panel.cross_sections[-1], 1)):
            if not 0 < at < corridor.last_cross_section or is_walled[panel.side][at if sign > 0 else at - 1]:
                continue
            side = corridor.sides[panel.side]
            drop_m = (side.top_m[at] - basis.terrain.levels_m(*side.wall_xy[at, :, None])).item()
            if drop_m > side.stretch_at(panel.cross_sections.start).settings.walls.return_above_m + 1e-6:
                other = corridor.opposite(panel.side)
                beyond_m = 0.0 if is_walled[other.name][at - 1 : at + 1].any() else other.wall_m[at]
                yield _End(panel, side, at, sign, drop_m, clear_m=float(side.wall_m[at] + beyond_m))


def _catalogues(end: _End) -> Iterator[Catalogue]:
    """Yields the catalogues to try for a return: the wall's own type first, then each allowed type. Embedded types are left out."""
    design = wall_of(end.panel).design
    own = [design.kind] if isinstance(design.kind, FootedType) else []
    for kind in (*own, *standard_types(end.stretch.settings.walls.types, is_steep=False)):
        yield catalogue(kind, design.conditions)


def _reach_m(basis: DesignBasis, end: _End, start_m: float) -> float:
    """Returns how far a return runs in from the wall line: until the ground is within `min_drop_m` of its top.

    It stops sooner at the width of a fill slope as high as the wall's end, at the other side's works, or at the longest panel.
    It always runs at least 1 m past `start_m`.
    """
    rules = end.stretch.settings.walls
    x_m = np.arange(0, min(rules.fill_slope * end.drop_m, end.clear_m, start_m + rules.max_panel_m) + 1e-6, 0.1)
    is_retained = end.top_m - basis.terrain.levels_m(*end.points(x_m).T) <= rules.min_drop_m
    return max(float(x_m[is_retained.argmax() if is_retained.any() else -1]), start_m + _SHORTEST_M)


def _lay_across(basis: DesignBasis, end: _End, start_m: float, far_m: float, sections: Catalogue) -> Batch:
    """Returns a batch of one span that treats the return as an ordinary wall, on the centreline of a short, imaginary, horizontal road."""
    x_m = np.linspace(start_m, far_m, int(np.ceil((far_m - start_m) / _SPACING_M)) + 1)
    xy, zeros, stretch = end.points(x_m), np.zeros(len(x_m)), end.stretch
    side = Side(
        name=end.side.name,
        sign=end.sign,
        outward=np.tile(end.onward, (len(x_m), 1)),
        edge_m=zeros,
        wall_m=zeros,
        wall_xy=xy,
        formation_m=zeros + end.top_m,
        top_m=zeros + end.top_m,
        stretches=(stretch,),
        stretch_index=np.zeros(len(x_m) - 1, dtype=np.intp),
        is_node=zeros > 0,
        culvert_toe_m=np.full(len(x_m) - 1, np.inf),
    )
    road = basis.corridor
    chainage_m = zeros + (road.arriving_m if end.sign > 0 else road.chainage_m)[end.at]
    corridor = Corridor(
        distance_m=x_m,
        chainage_m=chainage_m,
        arriving_m=chainage_m,
        xy=xy,
        level_m=side.top_m,
        curvature_per_m=zeros,
        stations=np.array([0, len(x_m) - 1]),
        sides=FrozenMap({side.name: side}),
    )
    # It must not stand on the backfill of the wall's trench, so its toe is at least as low as the wall's.
    highest_toe_m = wall_of(end.panel).toe_level_m if end.panel.has_footing else np.inf
    span = Span(0, len(x_m) - 1, highest_toe_m=highest_toe_m)
    own_basis = replace(basis, corridor=corridor)
    return Batch(own_basis, side, "return", [span], stretch.settings, sections.conditions)


def _build_return(basis: DesignBasis, end: _End) -> tuple[Panel, Corner] | None:
    founded = wall_of(end.panel)
    wall = CornerSection.of(founded.design, end.top_m, founded.toe_level_m)
    start_m = float(wall.shape.back_top[0])
    far_m = _reach_m(basis, end, start_m)
    for sections in _catalogues(end):
        batch = _lay_across(basis, end, start_m, far_m, sections)
        option = price_option(sections, batch.sample_strip_for([sections]), basis.rates)
        if option.entry[0] >= 0:
            design = sections.designs[option.entry[0]]
            section = CornerSection.of(design, end.top_m, option.sited.toe_level_m.item())
            corner = count_corner(
                wall, section, far_m, lambda x_m, y_m: basis.terrain.across_m(end.points(x_m), -end.onward, y_m)
            )
            panel = _as_panel(batch, end, option, corner)
            in_wall_m3 = {key: panel.quantities.get(key, 0.0) * corner.share_in_wall for key in BODY_ITEMS}
            if design.kind.has_thin_stem:  # its blinding starts at the wall's heel
                under_wall = (float(wall.shape.heel[0]) - start_m) / (far_m - start_m)
                in_wall_m3["pcc_148_m3"] = panel.quantities["pcc_148_m3"] * min(under_wall, 1)
            return deduct(panel, "Less where it meets the wall", in_wall_m3, basis.rates), corner
    return None


def _measure(option: WallOption, corner: Corner) -> list[Measure]:
    sited = option.sited
    earthwork_m3 = (
        ("excavation_soil_m3", "Beyond the wall's trench", corner.dug_soil),
        ("excavation_rock_m3", "Beyond the wall's trench", corner.dug_rock),
        ("backfill_stone_m3", "Behind the back", corner.stone),
        ("backfill_earth_m3", "Refill", corner.refill),
    )
    measures = [measure for measure in option.measures if not measure.key.startswith(_NOT_ITS_OWN)]
    for key, part, volume_m3 in earthwork_m3:
        measures.append(Measure(key, part, np.array([volume_m3]), sited.length_m, sited.height_m[:, 0]))
    return measures


def _as_panel(batch: Batch, end: _End, option: WallOption, corner: Corner) -> Panel:
    chosen = choose_from(option, ONLY_ROW)._replace(measures=_measure(option, corner))
    (wall,), (quantities,) = found_walls(batch, chosen), measure_panels(chosen.measures, chosen.rows)
    top_width_m = CornerSection.of(wall.design, end.top_m, wall.toe_level_m).shape.back_top[0]
    ends_m = (round(wall.governing_chainage_m - end.sign * each, 3) for each in (0, float(top_width_m)))
    from_m, to_m = sorted(ends_m)
    name = end.panel.wall + ("B" if end.sign > 0 else "A")
    return Panel(
        panel=f"{name}-1",
        wall=name,
        side=end.panel.side,
        role="return",
        from_m=from_m,
        to_m=to_m,
        length_m=batch.basis.corridor.length_m,
        status="ok",
        reason=f"{end.panel.panel} ends {end.drop_m:.1f} m above the ground, so this runs in, square to the road, to retain the fill.",
        notes=(_NO_SLIPS,),
        cost=cost_of(quantities, batch.basis.rates),
        quantities=quantities,
        checks=wall.design.checks,
        cross_sections=end.panel.cross_sections[-2:] if end.sign > 0 else end.panel.cross_sections[:2],
        founded=wall,
        end_return=EndReturn(end.panel.panel, end.at, corner.roadway_fill),
    )
