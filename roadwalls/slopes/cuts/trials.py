"""What is known so far of each treatment at each span of a batch, and the steps that find out more.

Until a treatment is searched, its factors are the least of a few slips and its cost leaves out some of a breast wall.
It can only turn out worse than it looks, so one that already looks worse than another is never searched.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import IntEnum
from itertools import product
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.layout.batches import batch_spans
from roadwalls.layout.hillside import design_breast_walls
from roadwalls.results.cuts import Treatment
from roadwalls.results.panel import Panel
from roadwalls.results.slope import CASES
from roadwalls.results.totals import cost_of
from roadwalls.slopes.cuts.faces import shape_cuts
from roadwalls.slopes.cuts.finding import CHASING_M, CutBatch
from roadwalls.slopes.cuts.nailed import price_nails
from roadwalls.slopes.cuts.sections import CutSections
from roadwalls.slopes.cuts.treatments import list_treatments, offer_treatments
from roadwalls.slopes.searching import Family, Slips, critical_slips, least_factors, slip_cases
from roadwalls.walls.strip import VALLEY_REACH_M

# Exit, entry and depth of the few circles that sift out most treatments: from the foot, half way up, and near the top.
_SIFTING = np.array(list(product((1 / 6, 3 / 6, 5 / 6), (2 / 8, 4 / 8, 6 / 8, 1), (0.12, 0.35, 0.65))))
_SECTIONS_AT_ONCE = 256


class Obstacle(IntEnum):
    """Why a treatment cannot be built at a span, whatever its slips. The greatest is the one that is told."""

    NONE = 0
    NAILS_COME_OUT = 1
    WALL_FAILS = 2
    CLOSED = 3
    NO_GROUND = 4
    NOT_OFFERED = 5


class Trials:
    """Public arrays are (spans, treatments), or (spans, sections, treatments, ...)."""

    def __init__(self, cuts: CutBatch) -> None:
        self.cuts, self.treatments = cuts, list_treatments(cuts.stretch)
        batch = cuts.batch
        self.kinds = np.array([treatment.kind for treatment in self.treatments])
        self.nail_m = np.array([treatment.nail_m for treatment in self.treatments])
        self._cases = slip_cases(batch.conditions)
        self.limits = np.array([batch.conditions.limit("global_slope", case) for case in CASES])

        # Nails of every length share one face.
        shapes = list(dict.fromkeys(each._replace(nail_m=0.0) for each in self.treatments))
        self.shape_of = np.array([shapes.index(each._replace(nail_m=0.0)) for each in self.treatments])
        self.strip = batch.sample_strip(0, VALLEY_REACH_M, facing_road=True)
        self.length_m = self.strip.length_m.sum(axis=1)
        self.faces, earthwork_cost, wall_cost = shape_cuts(cuts, shapes, self.strip.length_m)
        self.earthwork_cost = earthwork_cost[self.shape_of].T
        self.support_cost = wall_cost[self.shape_of].T
        for number in np.flatnonzero(self.kinds == "nailed"):
            self.support_cost[:, number] = price_nails(
                batch, self.strip, self.nailed_face_m, self.nail_m[number]
            )
        self._walls: dict[tuple[int, int], Panel] = {}
        self._is_designed = np.broadcast_to(self.kinds != "breast", self.support_cost.shape).copy()
        self._span_obstacle = self._find_obstacles()
        self._keep_by_section()

    def _find_obstacles(self) -> Array:
        """Those that the shape of a face shows."""
        batch, faces = self.cuts.batch, self.faces
        is_checked = self.cuts.depths.is_checked[batch.slices]
        chases_unchecked = (faces.height_m - faces.foot_z_m > CHASING_M + 0.01) & ~is_checked
        is_closed = (faces.is_closed | chases_unchecked) & batch.settings.slope.design
        by_treatment = (flags[self.shape_of].any(axis=-1).T for flags in (faces.lacks_ground, is_closed))
        return np.select(
            [~offer_treatments(self.cuts, self.treatments), *by_treatment],
            [Obstacle.NOT_OFFERED, Obstacle.NO_GROUND, Obstacle.CLOSED],
        )

    def _keep_by_section(self) -> None:
        """A row for each section of each span. Neighbours share the row at their joint, unless each has its own wall."""
        sections, count = self.cuts.sections, len(self.treatments)
        self._span = np.repeat(np.arange(len(sections)), sections.shape[1])
        self._at = sections.ravel()

        def first_alike(keys: Array) -> Array:
            _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
            return first[alike].reshape(*sections.shape, 1)

        in_span = self._span * (self._at.max() + 1) + self._at
        self._row = np.where(self.kinds == "breast", first_alike(in_span), first_alike(self._at))
        shape = (len(self._at), count)
        self._slips = np.full((*shape, len(CASES), len(Slips._fields)), np.inf)
        self._untouched = np.full((*shape, len(CASES)), np.nan)
        self._obstacle = np.zeros(shape, dtype=int)
        self._is_sifted, self._is_searched, self._is_cut_short = np.zeros((3, *shape), dtype=bool)
        self._spares_face = np.zeros((*shape, len(CASES)), dtype=bool)

    def _by_span(self, by_row: Array) -> Array:
        return by_row[self._row, np.arange(len(self.treatments))]

    @property
    def nailed_face_m(self) -> Array:
        """(spans, slices): its height. It is the last of the shapes, wherever nails are on offer."""
        return np.nan_to_num(self.faces.height_m[-1]).astype(float)

    @property
    def cost(self) -> Array:
        return self.earthwork_cost + self.support_cost

    @property
    def obstacle(self) -> Array:
        return np.maximum(self._span_obstacle, self._by_span(self._obstacle).max(axis=1))

    @property
    def factors(self) -> Array:
        """(spans, sections, treatments, cases)."""
        return self._by_span(self._slips[..., 0]).round(3)

    @property
    def untouched(self) -> Array:
        """The same of the ground as it was, between the same limits. NaN where it has not been searched."""
        # A slip that comes out at the crest is one of the untouched ground's, though its search may have missed it.
        return self._by_span(
            np.where(self._spares_face, np.minimum(self._untouched, self._slips[..., 0]), self._untouched)
        ).round(3)

    @property
    def is_searched(self) -> Array:
        return self._by_span(self._is_searched).all(axis=1) & self._is_designed

    def slips_at(self, span: int, section: int, number: int) -> list[Slips]:
        """By case."""
        return list(map(Slips._make, self._slips[self._row[span, section, number], number]))

    def built_wall(self, span: int, number: int) -> Panel | None:
        wall = self._walls.get((span, number))
        return wall if wall and wall.founded else None

    @property
    def is_cut_short(self) -> Array:
        """The terrain ends within the reach of its slips."""
        return np.asarray(self._by_span(self._is_cut_short).any(axis=1))

    def sections(self, spans: Array, at: Array, numbers: Array) -> CutSections:
        """At these slices of these spans, as these treatments shape them."""
        first, _ = self.cuts.batch.ends
        return CutSections(
            self.cuts.batch, at, self.faces.take((self.shape_of[numbers], spans, at - first[spans]))
        )

    def families(self, sections: CutSections, spans: Array, numbers: Array) -> list[Family]:
        """Every slip that counts. The treatments are of one kind."""
        if self.kinds[numbers[0]] == "nailed":
            return sections.nailed(self.nail_m[numbers])
        built = list(filter(None, map(self.built_wall, spans.tolist(), numbers.tolist())))
        return [*sections.open_face(), *(sections.beneath_walls(built) if len(built) == len(spans) else ())]

    def _run(
        self, step: Callable[[CutSections, Array, Array], None], wanted: Array, done: Array, by_kind: Array
    ) -> None:
        """On each wanted section that is not done, a few alike at a time. `wanted` may be by section as well."""
        if wanted.ndim == 2:
            wanted = wanted[:, None]
        waiting = np.zeros_like(done)
        spans, sections, numbers = np.nonzero(wanted & ~self._by_span(done))
        waiting[self._row[spans, sections, numbers], numbers] = True

        for kind in np.unique(by_kind):
            all_rows, all_numbers = np.nonzero(waiting & (by_kind == kind))
            for part in batches(len(all_rows), _SECTIONS_AT_ONCE):
                rows, numbers = all_rows[part], all_numbers[part]
                step(self.sections(self._span[rows], self._at[rows], numbers), rows, numbers)

    def _same_face(self, rows: Array, numbers: Array) -> tuple[Array, Array, Array]:
        """Every treatment that shares the face of one of these: that one's place among them, its row, and the treatment."""
        place, alike = np.nonzero(self.shape_of[numbers, None] == self.shape_of)
        return place, rows[place], alike

    def _one_of_each_face(self, wanted: Array) -> Array:
        is_nailed = self.kinds == "nailed"
        once = wanted & ~is_nailed
        once[..., -1] |= wanted[..., is_nailed].any(axis=-1)
        return once

    def sift(self, wanted: Array) -> None:
        """Try a few slips."""
        self._run(self._sift, self._one_of_each_face(wanted), self._is_sifted, self.kinds == "nailed")

    def _sift(self, sections: CutSections, rows: Array, numbers: Array) -> None:
        place, alike_rows, alike = self._same_face(rows, numbers)
        self._is_sifted[alike_rows, alike] = True
        self._is_cut_short[alike_rows, alike] = sections.is_cut_short[place]
        self._obstacle[alike_rows, alike] = np.where(
            sections.lacks_ground[place], Obstacle.NO_GROUND, Obstacle.NONE
        )
        shares = np.broadcast_to(_SIFTING, (len(rows), *_SIFTING.shape))
        if self.kinds[numbers[0]] != "nailed":
            self._lower_factors(sections.open_face(), shares, rows, numbers)
            return
        comes_out = self.nail_m[alike] >= sections.longest_nail_m[place]
        self._obstacle[alike_rows, alike] = np.maximum(
            self._obstacle[alike_rows, alike], comes_out * Obstacle.NAILS_COME_OUT
        )
        self._try_every_length(sections, shares, rows)

    def _try_every_length(self, sections: CutSections, shares: Array, rows: Array) -> None:
        for number in np.flatnonzero(self.kinds == "nailed").tolist():
            self._lower_factors(
                sections.nailed(np.full(len(rows), self.nail_m[number])),
                shares,
                rows,
                np.full(len(rows), number),
            )

    def _lower_factors(self, families: list[Family], shares: Array, rows: Array, numbers: Array) -> None:
        least = least_factors(families, self._cases, shares)
        fresh = ~self._is_searched[rows, numbers]
        place: Any = (rows[fresh], numbers[fresh], slice(None), 0)
        self._slips[place] = np.minimum(self._slips[place], least[fresh])

    def search_untouched(self, wanted: Array) -> None:
        done = ~np.isnan(self._untouched[..., 0])
        self._run(self._search_untouched, self._one_of_each_face(wanted), done, np.zeros(len(self.kinds)))

    def _search_untouched(self, sections: CutSections, rows: Array, numbers: Array) -> None:
        slips, _ = critical_slips(sections.untouched(), self._cases)
        place, alike_rows, alike = self._same_face(rows, numbers)
        self._untouched[alike_rows, alike] = slips.factor[place]

    def design_walls(self, wanted: Array) -> None:
        """Found and widen the breast walls, which gives their true cost."""
        waiting = wanted & ~self._is_designed
        for number in np.flatnonzero(waiting.any(axis=0)).tolist():
            for span, panel in self._design_walls(np.flatnonzero(waiting[:, number]), self.treatments[number]):
                self._walls[span, number] = panel
                self.support_cost[span, number] = (
                    cost_of(panel.quantities, self.cuts.batch.basis.choosing_rates) + panel.allowance
                )
                if not panel.founded:
                    obstacle = Obstacle.NO_GROUND if panel.status == "no_data" else Obstacle.WALL_FAILS
                    self._span_obstacle[span, number] = max(self._span_obstacle[span, number], obstacle)
        self._is_designed |= waiting

    def _design_walls(self, spans: Array, treatment: Treatment) -> Iterator[tuple[int, Panel]]:
        batch, settings = self.cuts.batch, self.cuts.stretch.settings
        water = {}
        if (depth_m := settings.ground.water_depth_m) is not None:
            # The water table stays where it is as the wall's top rises.
            water["water_depth_m"] = depth_m + treatment.rise_m - settings.breast.rise_m
        stretch = self.cuts.stretch.with_settings(
            breast={"rise_m": treatment.rise_m},
            earthwork={"soil_cut_slope": treatment.soil_slope},
            ground=water,
        )
        side = replace(batch.side, stretches=(stretch,), stretch_index=np.zeros_like(batch.side.stretch_index))
        by_start = {batch.spans[span].first: span for span in spans.tolist()}
        for alike in batch_spans(batch.basis, side, batch.take(spans).spans, "breast"):
            for panel in design_breast_walls(alike, treatment.deeper_m):
                yield by_start[panel.slices.start], panel

    def search(self, wanted: Array) -> None:
        """Find the critical slips."""
        self._run(self._search, wanted, self._is_searched, self.kinds)

    def _search(self, sections: CutSections, rows: Array, numbers: Array) -> None:
        spans = self._span[rows]
        slips, shares = critical_slips(self.families(sections, spans, numbers), self._cases)
        self._slips[rows, numbers] = np.stack(slips, axis=-1)
        self._is_searched[rows, numbers] = True
        first, _ = self.cuts.batch.ends
        crest_m = self.faces.crest_m[self.shape_of[numbers], spans, self._at[rows] - first[spans]]
        self._spares_face[rows, numbers] = slips.exit_m > (crest_m - sections.cell_m)[:, None]
        if self.kinds[numbers[0]] == "nailed":
            self._try_every_length(sections, shares, rows)
