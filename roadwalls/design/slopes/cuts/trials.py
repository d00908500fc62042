"""What is known so far of each treatment at each span of a batch, and the steps that find out more.

Until a treatment is searched, its factors are the least of a few slips and its cost leaves out some of a breast wall.
It can only turn out worse than it looks, so one that already looks worse than another is never searched.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.design.cache import DesignCache
from roadwalls.design.layout.batches import batch_spans
from roadwalls.design.layout.hillside import design_breast_walls
from roadwalls.design.slopes.cuts.faces import Faces, shape_cuts
from roadwalls.design.slopes.cuts.finding import CHASING_M, CutBatch, span_key
from roadwalls.design.slopes.cuts.nailed import price_nails
from roadwalls.design.slopes.cuts.sections import CutSections
from roadwalls.design.slopes.cuts.treatments import list_treatments, offer_treatments
from roadwalls.design.slopes.findings import slope_limits
from roadwalls.design.slopes.searching import Family, Slips, critical_slips, least_factors
from roadwalls.results.cuts import Treatment
from roadwalls.results.panel import Panel
from roadwalls.results.totals import cost_of
from roadwalls.walls.strip import VALLEY_REACH_M

# Exit, entry and depth of the few circles that sift out most treatments: from the foot, half way up, and near the top.
_SIFTING = np.array(list(product((1 / 6, 3 / 6, 5 / 6), (2 / 8, 4 / 8, 6 / 8, 1), (0.12, 0.35, 0.65))))
_SECTIONS_AT_ONCE = 256

# Given sections with their rows and treatments, it finds arrays that have a value for each.
Step = Callable[[CutSections, Array, Array], tuple[Array, ...]]


class Obstacle(IntEnum):
    """Why a treatment cannot be built at a span, whatever its slips. The greatest is the one that is told."""

    NONE = 0
    NAILS_COME_OUT = 1
    WALL_FAILS = 2
    CLOSED = 3
    NO_GROUND = 4
    NOT_OFFERED = 5


class CutTrials:
    """Public arrays are (spans, treatments), or (spans, sections, treatments, ...)."""

    def __init__(self, cuts: CutBatch) -> None:
        self.cuts, self.treatments = cuts, list_treatments(cuts.stretch)
        batch = cuts.batch
        self.kinds = np.array([treatment.kind for treatment in self.treatments])
        self.nail_m = np.array([treatment.nail_m for treatment in self.treatments])
        self._cases = batch.conditions.loaded_combinations
        self.limits = slope_limits(batch.conditions)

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
        is_checked = self.cuts.depths.is_checked[batch.cross_sections]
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
        self._cell = self._row * count + np.arange(count)
        shape = (len(self._at), count)
        self._slips = np.full((*shape, len(self.limits), len(Slips._fields)), np.inf)
        self._factors = np.full(
            (*shape, len(self.limits)), np.inf
        )  # of those slips, or of a few until they are found
        self._untouched = np.full((*shape, len(self.limits)), np.nan)
        self._obstacle = np.zeros(shape, dtype=int)
        self._is_sifted, self._is_searched, self._is_cut_short = np.zeros((3, *shape), dtype=bool)
        self._spares_face = np.zeros((*shape, len(self.limits)), dtype=bool)

    def _by_span(self, by_row: Array) -> Array:
        return by_row.reshape(-1, *by_row.shape[2:]).take(self._cell, axis=0)

    def mean_over_sections(self, values: Array) -> Array:
        """Of (spans, sections, treatments). A section that is only repeated to fill its row counts once."""
        return np.asarray(values.mean(axis=1, where=np.diff(self.cuts.sections, prepend=-1)[..., None] > 0))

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

    @cached_property
    def factors(self) -> Array:
        """(spans, sections, treatments, cases)."""
        return self._by_span(self._factors).round(3)

    @cached_property
    def untouched(self) -> Array:
        """The same of the ground as it was, between the same limits. NaN where it has not been searched."""
        # A slip that comes out at the crest is one of the untouched ground's, though its search may have missed it.
        return self._by_span(
            np.where(self._spares_face, np.minimum(self._untouched, self._factors), self._untouched)
        ).round(3)

    @property
    def is_searched(self) -> Array:
        return self._by_span(self._is_searched).all(axis=1) & self._is_designed

    def slips_at(self, span: int, section: int, number: int) -> list[Slips]:
        """By case."""
        return list(map(Slips._make, self._slips[self._row[span, section, number], number].tolist()))

    def built_wall(self, span: int, number: int) -> Panel | None:
        wall = self._walls.get((span, number))
        return wall if wall and wall.founded else None

    @property
    def is_cut_short(self) -> Array:
        """The terrain ends within the reach of its slips."""
        return np.asarray(self._by_span(self._is_cut_short).any(axis=1))

    def faces_at(self, spans: Array, at: Array, numbers: Array) -> Faces:
        """At these slices of these spans, as these treatments shape them."""
        first, _ = self.cuts.batch.ends
        return self.faces.take((self.shape_of[numbers], spans, at - first[spans]))

    def sections(self, spans: Array, at: Array, numbers: Array) -> CutSections:
        return CutSections(self.cuts.batch, at, self.faces_at(spans, at, numbers))

    def families(self, sections: CutSections, spans: Array, numbers: Array) -> list[Family]:
        """Every slip that counts. The treatments are of one kind."""
        if self.kinds[numbers[0]] == "nailed":
            return sections.nailed(self.nail_m[numbers])
        built = list(filter(None, map(self.built_wall, spans.tolist(), numbers.tolist())))
        return [*sections.open_face(), *(sections.beneath_walls(built) if len(built) == len(spans) else ())]

    def _find(
        self, step: Step, wanted: Array, done: Array, by_kind: Array
    ) -> Iterator[tuple[Array, Array, list[Array]]]:
        """The rows and treatments that are wanted and not done, with what the step finds. `wanted` may be by section."""
        if wanted.ndim == 2:
            wanted = wanted[:, None]
        waiting = np.zeros_like(done)
        spans, sections, numbers = np.nonzero(wanted & ~self._by_span(done))
        waiting[self._row[spans, sections, numbers], numbers] = True

        def work(places: Sequence[list[int]]) -> Iterator[tuple[Any, ...]]:
            for part in batches(len(places), _SECTIONS_AT_ONCE):
                rows, numbers = np.transpose(places[part])
                yield from zip(*step(self.sections(self._span[rows], self._at[rows], numbers), rows, numbers))

        def key(memory: DesignCache, place: list[int]) -> Hashable:
            row, number = place
            return step.__name__, self._key(memory, self._span.item(row), number), self._at.item(row)

        for kind in np.unique(by_kind):
            places = np.argwhere(waiting & (by_kind == kind))
            if found := self.cuts.batch.basis.design_once(places.tolist(), work, key):
                yield places[:, 0], places[:, 1], list(map(np.array, zip(*found)))
                for outdated in ("factors", "untouched"):
                    vars(self).pop(outdated, None)

    def _key(self, memory: DesignCache, span: int, number: int) -> Hashable:
        return span_key(memory, self.cuts, span), self.treatments[number]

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
        found = self._find(self._sift, self._one_of_each_face(wanted), self._is_sifted, self.kinds == "nailed")
        for rows, numbers, (is_cut_short, lacks_ground, longest_nail_m, least) in found:
            place, alike_rows, alike = self._same_face(rows, numbers)
            self._is_sifted[alike_rows, alike] = True
            self._is_cut_short[alike_rows, alike] = is_cut_short[place]
            self._obstacle[alike_rows, alike] = np.select(
                [lacks_ground[place], self.nail_m[alike] >= longest_nail_m[place]],
                [Obstacle.NO_GROUND, Obstacle.NAILS_COME_OUT],
            )
            self._lower_factors(rows, numbers, least)

    def _sift(self, sections: CutSections, rows: Array, numbers: Array) -> tuple[Array, ...]:
        shares = np.broadcast_to(_SIFTING, (len(rows), *_SIFTING.shape))
        if self.kinds[numbers[0]] == "nailed":
            longest_nail_m, least = sections.longest_nail_m, self._try_every_length(sections, shares)
        else:
            longest_nail_m = np.full(len(rows), np.inf)
            least = least_factors(sections.open_face(), self._cases, shares)[:, None]
        return sections.is_cut_short, sections.lacks_ground, longest_nail_m, least

    def _try_every_length(self, sections: CutSections, shares: Array) -> Array:
        """(sections, lengths of nail, cases)."""
        by_length = [
            least_factors(sections.nailed(np.full(len(shares), length_m)), self._cases, shares)
            for length_m in self.nail_m[self.kinds == "nailed"]
        ]
        return np.stack(by_length, axis=1)

    def _lower_factors(self, rows: Array, numbers: Array, least: Array) -> None:
        """`least` is (rows, the treatments that share its face, cases)."""
        _, rows, numbers = self._same_face(rows, numbers)
        fresh = ~self._is_searched[rows, numbers]
        np.minimum.at(self._factors, (rows[fresh], numbers[fresh]), least.reshape(-1, len(self.limits))[fresh])

    def search_untouched(self, wanted: Array) -> None:
        done, wanted = ~np.isnan(self._untouched[..., 0]), self._one_of_each_face(wanted)
        for rows, numbers, (factors,) in self._find(
            self._search_untouched, wanted, done, np.zeros(len(self.kinds))
        ):
            place, alike_rows, alike = self._same_face(rows, numbers)
            self._untouched[alike_rows, alike] = factors[place]

    def _search_untouched(self, sections: CutSections, rows: Array, numbers: Array) -> tuple[Array, ...]:
        slips, _ = critical_slips(sections.untouched(), self._cases)
        return (slips.factor,)

    def design_walls(self, wanted: Array) -> None:
        """Found and widen the breast walls, which gives their true cost."""
        waiting = wanted & ~self._is_designed
        for number in np.flatnonzero(waiting.any(axis=0)).tolist():
            spans = np.flatnonzero(waiting[:, number]).tolist()
            work, key = partial(self._design_walls, self.treatments[number]), partial(self._key, number=number)
            for span, panel in zip(spans, self.cuts.batch.basis.design_once(spans, work, key)):
                self._walls[span, number] = panel
                self.support_cost[span, number] = (
                    cost_of(panel.quantities, self.cuts.batch.basis.choosing_rates) + panel.allowance
                )
                if not panel.founded:
                    obstacle = Obstacle.NO_GROUND if panel.status == "no_data" else Obstacle.WALL_FAILS
                    self._span_obstacle[span, number] = max(self._span_obstacle[span, number], obstacle)
        self._is_designed |= waiting

    def _design_walls(self, treatment: Treatment, spans: Sequence[int]) -> list[Panel]:
        batch, settings = self.cuts.batch, self.cuts.stretch.settings
        water = {}
        if (depth_m := settings.ground.water_depth_m) is not None:
            # The water table stays where it is as the wall's top rises.
            water["water_depth_m"] = depth_m + treatment.rise_m - settings.breast.rise_m
        stretch = self.cuts.stretch.with_settings(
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

    def search(self, wanted: Array) -> None:
        """Find the critical slips."""
        found = self._find(self._search, wanted, self._is_searched, self.kinds)
        for rows, numbers, (slips, spares_face, *by_length) in found:
            self._slips[rows, numbers], self._spares_face[rows, numbers] = slips, spares_face
            self._factors[rows, numbers], self._is_searched[rows, numbers] = slips[..., 0], True
            for least in by_length:
                self._lower_factors(rows, numbers, least)

    def _search(self, sections: CutSections, rows: Array, numbers: Array) -> tuple[Array, ...]:
        """The critical slips of a nailed face are tried on every other length of nail too."""
        spans = self._span[rows]
        slips, shares = critical_slips(self.families(sections, spans, numbers), self._cases)
        crest_m = self.faces_at(spans, self._at[rows], numbers).crest_m
        found = np.stack(slips, axis=-1), slips.exit_m > (crest_m - sections.cell_m)[:, None]
        return (
            (*found, self._try_every_length(sections, shares)) if self.kinds[numbers[0]] == "nailed" else found
        )
