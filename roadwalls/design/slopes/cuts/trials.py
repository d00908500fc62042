"""The trials of every treatment at each span of a batch of cuts. `slopes.trials` describes their steps.

A cut has one more step, which designs its breast walls. Until then a wall's cost is a lower bound.

Results are stored as (rows, treatments), with a row for each checked cross-section. Two spans share the row at their
joint, so that it is searched once. After each step, `_gather` copies the rows into the public arrays, by span.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.design.basis import DesignCache
from roadwalls.design.layout.hillside import design_breast_walls
from roadwalls.design.layout.spans import batch_spans
from roadwalls.design.slopes.cuts.faces import Faces, allowed_treatments, list_treatments, shape_cuts
from roadwalls.design.slopes.cuts.finding import MAX_UNCHECKED_HEIGHT_M, CutBatch, span_key
from roadwalls.design.slopes.cuts.nailed import price_nails
from roadwalls.design.slopes.cuts.sections import CutSections
from roadwalls.design.slopes.grading import grade_slips
from roadwalls.design.slopes.searching import Family, Slips, critical_slips, lowest_factors_among
from roadwalls.design.slopes.trials import SECTIONS_AT_ONCE, Trials
from roadwalls.results.cuts import Treatment
from roadwalls.results.panel import Panel
from roadwalls.results.totals import cost_of
from roadwalls.walls.strip import VALLEY_REACH_M

# The filter's circles, as shares of their exit, entry and depth. They come out at the foot, half way up and near the top.
_FEW_SLIPS = np.array(list(product((1 / 6, 3 / 6, 5 / 6), (2 / 8, 4 / 8, 6 / 8, 1), (0.12, 0.35, 0.65))))

# A step is given cross-sections, their rows and their treatments' numbers. It returns arrays that are by cross-section.
_Step = Callable[[CutSections, Array, Array], tuple[Array, ...]]
_Cells = tuple[Array, Array]  # rows, and the numbers of treatments


class Obstacle(IntEnum):
    """Why a treatment cannot be built at a span, whatever its slips. Where several apply, the highest is reported."""

    NONE = 0
    NAILS_COME_OUT = 1
    WALL_FAILS = 2
    MISSES_THE_GROUND = 3
    NO_TERRAIN = 4
    NOT_ALLOWED = 5


class CutTrials(Trials):
    """The places are spans, and the candidates are treatments. A treatment's number is its index in `treatments`."""

    def __init__(self, cuts: CutBatch) -> None:
        super().__init__(cuts.batch.conditions)
        self.cuts, self.treatments = cuts, list_treatments(cuts.stretch)
        self.kinds = np.array([treatment.kind for treatment in self.treatments])
        self.nail_m = np.array([treatment.nail_m for treatment in self.treatments])
        self.strip = cuts.batch.sample_strip(0, VALLEY_REACH_M, facing_road=True)
        self.length_m = self.strip.length_m.sum(axis=1)
        self._shape_and_price()
        self.obstacle = self._find_obstacles()
        self._make_rows()
        self._gather()

    def _shape_and_price(self) -> None:
        # Nails of every length share one shape of face, which is the last.
        shapes = list(dict.fromkeys(each._replace(nail_m=0.0) for each in self.treatments))
        self.shape_of = np.array([shapes.index(each._replace(nail_m=0.0)) for each in self.treatments])
        self.faces, earthwork_cost, wall_cost = shape_cuts(self.cuts, shapes, self.strip.length_m)
        self.nailed_face_m = face_m = np.nan_to_num(self.faces.height_m[-1]).astype(float)
        self.earthwork_cost = earthwork_cost[self.shape_of].T
        self.support_cost = wall_cost[self.shape_of].T  # of the breast wall or the nails
        for number in np.flatnonzero(self.kinds == "nailed"):
            self.support_cost[:, number] = price_nails(self.cuts.batch, self.strip, face_m, self.nail_m[number])
        self._walls: dict[tuple[int, int], Panel] = {}  # by span and treatment
        self._needs_wall_design = np.tile(self.kinds == "breast", (len(self.length_m), 1))

    def _find_obstacles(self) -> Array:
        """Return the Obstacle of each (span, treatment), as far as the settings and the shapes of the faces show it before any search."""
        batch, faces = self.cuts.batch, self.faces
        is_checked = self.cuts.depths.is_checked[batch.cross_sections]
        is_too_high = (faces.height_m - faces.foot_z_m > MAX_UNCHECKED_HEIGHT_M + 0.01) & ~is_checked
        misses_ground = (faces.misses_ground | is_too_high) & batch.settings.slope.design
        by_treatment = (flags[self.shape_of].any(axis=-1).T for flags in (faces.lacks_ground, misses_ground))
        return np.select(
            [~allowed_treatments(self.cuts, self.treatments), *by_treatment],
            [Obstacle.NOT_ALLOWED, Obstacle.NO_TERRAIN, Obstacle.MISSES_THE_GROUND],
        )

    def _make_rows(self) -> None:
        sections, numbers = self.cuts.sections, np.arange(len(self.treatments))
        self._span, self._at = np.indices(sections.shape)[0].ravel(), sections.ravel()  # of each row

        def first_row_with(keys: Array) -> Array:
            _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
            return first[alike].reshape(*sections.shape, 1)

        # (spans, sections, treatments). Each span has its own breast wall, so it shares no row for that treatment.
        in_span = self._span * (self._at.max() + 1) + self._at
        self._row = np.where(self.kinds == "breast", first_row_with(in_span), first_row_with(self._at))
        self._cell = self._row * len(numbers) + numbers
        shape, cases = (len(self._at), len(numbers)), len(self.limits)

        # These depend on the face alone. They are found once for all lengths of nail, and stored under the longest.
        self._face_number = np.where(self.kinds == "nailed", numbers[-1], numbers)
        self._is_filtered, self._terrain_ends, self._lacks_ground = np.zeros((3, *shape), dtype=bool)
        self._nails_come_out_m = np.full(shape, np.inf)
        self._natural_factors = np.full((*shape, cases), np.nan)

        self._factors = np.full((*shape, cases), np.inf)
        self._is_searched = np.zeros(shape, dtype=bool)
        self._slips = np.full((*shape, cases, len(Slips._fields)), np.inf)
        self._exits_at_crest = np.zeros((*shape, cases), dtype=bool)

    def _by_span(self, by_row: Array) -> Array:
        """Rearrange (rows, treatments, ...) as (spans, treatments, sections, ...)."""
        return by_row.reshape(-1, *by_row.shape[2:]).take(self._cell, axis=0).swapaxes(1, 2)

    def _at_any_section(self, by_face: Array) -> Array:
        return np.take(self._by_span(by_face).any(axis=2), self._face_number, axis=1)

    def _gather(self) -> None:
        natural = self._natural_factors.take(self._face_number, axis=1)
        # A slip that comes out at the crest is a slip of the natural slope too, though that search may have missed it.
        natural = np.where(self._exits_at_crest, np.minimum(natural, self._factors), natural)
        self.natural_factors = self._by_span(natural.round(3))
        self.factors = self._by_span(self._factors.round(3))
        self.static = np.where(self.obstacle == Obstacle.NONE, self.factors[..., 0].min(axis=2), 0)
        self.is_searched = self._by_span(self._is_searched).all(axis=2) & ~self._needs_wall_design
        grades = grade_slips(self.factors, self.natural_factors, self.limits)
        self.grades = grades.max(axis=2)
        self.mean_grades = grades.mean(axis=2, where=self.cuts.is_distinct[:, None])

    @property
    def cost(self) -> Array:
        return self.earthwork_cost + self.support_cost

    def terrain_ends(self) -> Array:
        """Return (spans, treatments): true where the terrain ends too soon for the longest slips to be tried."""
        return self._at_any_section(self._terrain_ends)

    def built_wall(self, span: int, number: int) -> Panel | None:
        wall = self._walls.get((span, number))
        return wall if wall and wall.founded else None

    def slips_at(self, spans: Array, sections: Array, numbers: Array) -> Array:
        """Return the stored critical slips of the treatments in `numbers`, as (cross-sections, cases, the fields of Slips)."""
        return self._slips[self._row[spans, sections, numbers], numbers]

    def faces_at(self, spans: Array, at: Array, numbers: Array) -> Faces:
        """Return the faces that these treatments give these spans, at the cross-sections `at`."""
        first, _ = self.cuts.batch.ends
        return self.faces.take((self.shape_of[numbers], spans, at - first[spans]))

    def sections(self, spans: Array, at: Array, numbers: Array) -> CutSections:
        return CutSections(self.cuts.batch, at, self.faces_at(spans, at, numbers))

    def families(self, sections: CutSections, spans: Array, numbers: Array) -> list[Family]:
        """Return every family of slips that must be searched. The treatments must be of one kind."""
        if self.kinds[numbers[0]] == "nailed":
            return sections.nailed(self.nail_m[numbers])
        built = list(filter(None, map(self.built_wall, spans.tolist(), numbers.tolist())))
        return [*sections.open_face(), *(sections.beneath_walls(built) if len(built) == len(spans) else ())]

    def filter_with_few_slips(self, wanted: Array) -> None:
        """Try a few slips on the wanted treatments, and store their factors of safety. Also mark missing terrain, and nails that come out."""
        waiting = self._rows_of(wanted, self._face_number) & ~self._is_filtered
        for cells, (*flags, come_out_m, factors) in self._run(self._filter, waiting, self.kinds == "nailed"):
            self._terrain_ends[cells], self._lacks_ground[cells] = flags
            self._nails_come_out_m[cells], self._is_filtered[cells] = come_out_m, True
            self._lower_factors(cells, factors)
            lacks_ground = self._at_any_section(self._lacks_ground)
            comes_out = self.nail_m >= self._by_span(self._nails_come_out_m).min(axis=2)[:, self._face_number]
            found = np.select([lacks_ground, comes_out], [Obstacle.NO_TERRAIN, Obstacle.NAILS_COME_OUT])
            self.obstacle = np.maximum(self.obstacle, found)

    def _filter(self, sections: CutSections, rows: Array, numbers: Array) -> tuple[Array, ...]:
        shares = np.broadcast_to(_FEW_SLIPS, (len(rows), *_FEW_SLIPS.shape))
        if self.kinds[numbers[0]] == "nailed":
            come_out_m, factors = sections.nails_come_out_m, self._try_every_length(sections, shares)
        else:
            come_out_m = np.full(len(rows), np.inf)
            factors = lowest_factors_among(sections.open_face(), self.cases, shares)[:, None]
        return sections.terrain_ends, sections.lacks_ground, come_out_m, factors

    def search_natural_slope(self, wanted: Array) -> None:
        """Search the natural slope, and store its factors of safety. `wanted` is (spans, treatments), or (spans, treatments, sections)."""
        waiting = self._rows_of(wanted, self._face_number) & np.isnan(self._natural_factors[..., 0])
        for cells, (factors,) in self._run(self._search_natural, waiting, np.zeros(len(self.kinds))):
            self._natural_factors[cells] = factors

    def _search_natural(self, sections: CutSections, rows: Array, numbers: Array) -> tuple[Array, ...]:
        slips, _ = critical_slips(sections.natural_slope(), self.cases)
        return (slips[..., 0],)

    def design_walls(self, wanted: Array) -> None:
        """Design these breast walls, which gives their true cost."""
        waiting, basis = wanted & self._needs_wall_design, self.cuts.batch.basis
        for number in np.flatnonzero(waiting.any(axis=0)).tolist():
            spans = np.flatnonzero(waiting[:, number]).tolist()
            work = partial(_design_walls, self.cuts, self.treatments[number])
            for span, panel in zip(spans, basis.design_once(spans, work, partial(self._key, number=number))):
                cell = span, number
                self._walls[cell], self._needs_wall_design[cell] = panel, False
                self.support_cost[cell] = cost_of(panel.quantities, basis.choosing_rates) + panel.allowance
                if not panel.founded:
                    obstacle = Obstacle.NO_TERRAIN if panel.status == "no_data" else Obstacle.WALL_FAILS
                    self.obstacle[cell] = max(self.obstacle[cell], obstacle)
        if waiting.any():
            self._gather()

    def search_in_full(self, wanted: Array) -> None:
        """Find the critical slips. Those of a nailed face are also tried on every other length of nail."""
        waiting = self._rows_of(wanted, np.arange(len(self.kinds))) & ~self._is_searched
        for cells, (slips, exits_at_crest, *by_length) in self._run(self._search, waiting, self.kinds):
            self._slips[cells], self._exits_at_crest[cells] = slips, exits_at_crest
            self._factors[cells], self._is_searched[cells] = slips[..., 0], True
            if by_length:
                self._lower_factors(cells, by_length[0])

    def _search(self, sections: CutSections, rows: Array, numbers: Array) -> tuple[Array, ...]:
        slips, shares = critical_slips(self.families(sections, self._span[rows], numbers), self.cases)
        by_length = [self._try_every_length(sections, shares)] if self.kinds[numbers[0]] == "nailed" else []
        return slips, sections.exits_at_crest(Slips.of(slips)), *by_length

    def _try_every_length(self, sections: CutSections, shares: Array) -> Array:
        """Return the lowest factors of these circles, as (cross-sections, lengths of nail, cases)."""
        lengths_m = self.nail_m[self.kinds == "nailed"]
        nailed = (sections.nailed(np.full(len(shares), length_m)) for length_m in lengths_m)
        return np.stack([lowest_factors_among(families, self.cases, shares) for families in nailed], axis=1)

    def _lower_factors(self, cells: _Cells, factors: Array) -> None:
        """Store `factors` (rows, treatments with the same face, cases) where they are below the stored ones and no full search has been made."""
        place, numbers = np.nonzero(self.shape_of[cells[1], None] == self.shape_of)
        rows, factors = cells[0][place], factors.reshape(-1, len(self.limits))
        is_open = ~self._is_searched[rows, numbers]
        np.minimum.at(self._factors, (rows[is_open], numbers[is_open]), factors[is_open])

    def _rows_of(self, wanted: Array, stored_under: Array) -> Array:
        """Return the flags `wanted` (spans, treatments, and perhaps sections) as (rows, treatments), in the columns that `stored_under` gives."""
        spans, numbers, sections = np.nonzero(np.broadcast_to(np.atleast_3d(wanted), self.factors.shape[:3]))
        by_row = np.zeros_like(self._is_searched)
        by_row[self._row[spans, sections, numbers], stored_under[numbers]] = True
        return by_row

    def _run(self, step: _Step, waiting: Array, groups: Array) -> Iterator[tuple[_Cells, list[Array]]]:
        """Run `step` wherever `waiting`, for one group of treatments at a time, using the cache. Yield (rows, treatments) and the results."""

        def work(cells: Sequence[list[int]]) -> Iterator[tuple[Any, ...]]:
            for part in batches(len(cells), SECTIONS_AT_ONCE):
                rows, numbers = np.transpose(cells[part])
                yield from zip(*step(self.sections(self._span[rows], self._at[rows], numbers), rows, numbers))

        def key(cache: DesignCache, cell: list[int]) -> Hashable:
            row, number = cell
            return step.__name__, self._key(cache, self._span.item(row), number), self._at.item(row)

        for group in np.unique(groups):
            cells = np.argwhere(waiting & (groups == group))
            if found := self.cuts.batch.basis.design_once(cells.tolist(), work, key):
                yield (cells[:, 0], cells[:, 1]), list(map(np.array, zip(*found)))
        if waiting.any():
            self._gather()

    def _key(self, cache: DesignCache, span: int, number: int) -> Hashable:
        return span_key(cache, self.cuts, span), self.treatments[number]


def _design_walls(cuts: CutBatch, treatment: Treatment, spans: Sequence[int]) -> list[Panel]:
    """Return the breast wall of each of these spans, designed with this treatment's rise, face slope and extra depth of foundation."""
    batch, settings, water = cuts.batch, cuts.stretch.settings, {}
    if (depth_m := settings.ground.water_depth_m) is not None:
        # The water table stays where it is as the wall's top rises.
        water["water_depth_m"] = depth_m + treatment.rise_m - settings.breast.rise_m
    stretch = cuts.stretch.with_settings(
        breast={"rise_m": treatment.rise_m},
        earthwork={"soil_cut_slope": treatment.face.soil_slope},
        ground=water,
    )
    side = replace(batch.side, stretches=(stretch,), stretch_index=np.zeros_like(batch.side.stretch_index))
    by_start = {
        panel.cross_sections.start: panel
        for alike in batch_spans(batch.basis, side, [batch.spans[span] for span in spans], "breast")
        for panel in design_breast_walls(alike, treatment.deeper_m)
    }
    return [by_start[batch.spans[span].first] for span in spans]
