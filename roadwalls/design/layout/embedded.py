"""Designs embedded walls. Each is sized for its own panel's ground."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.common.arrays import Array
from roadwalls.design.layout.building import (
    ONLY_ROW,
    Choice,
    ChosenWalls,
    add_notes,
    build_panels,
    set_out_ties,
)
from roadwalls.design.layout.review import Note, review_nails
from roadwalls.design.layout.spans import Batch
from roadwalls.results.panel import Panel
from roadwalls.settings.project import Settings
from roadwalls.settings.walls import Walls
from roadwalls.walls.embedded.section import EmbeddedSection, Member
from roadwalls.walls.embedded.sizing import Brief, size_embedded
from roadwalls.walls.embedded.thrusts import LONGEST_M, PanelGround, Thrusts, find_thrusts
from roadwalls.walls.embedded.wall import EmbeddedType, embedded_section
from roadwalls.walls.measuring import Measure, SitedPanels, price_measures
from roadwalls.walls.protocol import Design
from roadwalls.walls.registry import EMBEDDED_TYPES, FOOTED_TYPES

_BASE_PER_DROP = 0.6  # of a wall across the road, which is not yet designed
_ACROSS_THE_ROAD = Note(
    "Its anchors pass through the wall or the face of the fill across the road: design the two sides as one."
)


class PricedDesign(NamedTuple):
    design: Design
    sited: SitedPanels
    measures: list[Measure]
    cost: float  # with the illustrative rate for whatever is unpriced


def embedded_types(allowed: Sequence[str]) -> list[EmbeddedType]:
    """Returns the allowed embedded types, in the order in which they are tried."""
    return [kind for name, kind in EMBEDDED_TYPES.items() if name in allowed]


def has_footed_type(allowed: Sequence[str]) -> bool:
    return any(name in FOOTED_TYPES for name in allowed)


class PileSite:
    """The ground at one span, on which any type of embedded wall can be designed."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        in_front_m = tables.PASSIVE_REACH_PER_DEPTH * LONGEST_M
        anchor_m = batch.conditions.criteria.embedded.max_anchor_m
        behind_m = max(tables.ACTIVE_REACH_PER_DEPTH * LONGEST_M, anchor_m)
        self._strip = batch.sample_strip(in_front_m, behind_m)

    @cached_property
    def ground(self) -> PanelGround:
        strip, at, sides = self._strip, self.batch.cross_sections[0], self.batch.basis.corridor.sides
        levels_m, offsets_m = strip.ground_m[0] - strip.top_m.max(), strip.offsets_m
        lowest_m, highest_m = levels_m.min(axis=0), levels_m.max(axis=0)

        def known(points: Array) -> Array:
            return points[np.logical_and.accumulate(np.isfinite(lowest_m[points]))]

        wall_line = int(np.abs(offsets_m).argmin())
        front, behind = known(np.arange(wall_line, -1, -1)), known(np.arange(wall_line, len(offsets_m)))
        road_m = float((sides["left"].wall_m[at] + sides["right"].wall_m[at]).max())
        return PanelGround(
            front_m=np.abs(offsets_m[front]),
            front_z_m=lowest_m[front],
            behind_m=np.abs(offsets_m[behind]),
            lowest_behind_z_m=lowest_m[behind],
            highest_behind_z_m=highest_m[behind],
            road_m=road_m,
            top_level_m=float(strip.top_m.max()),
        )

    @cached_property
    def thrusts(self) -> Thrusts:
        return find_thrusts(self.ground, self.batch.conditions)

    def _sited(self, length_m: float) -> SitedPanels:
        top_m = self._strip.top_m
        return SitedPanels(self._strip, top_m.max(axis=1, keepdims=True) - length_m, np.zeros_like(top_m))

    def _price(self, measures: list[Measure]) -> float:
        return float(price_measures(measures, self.batch.basis.choosing_rates).item())

    def _bare_cost(self, kind: EmbeddedType, member: Member, length_m: float) -> float:
        return self._price(kind.measure_parts(member, None, self._sited(length_m), self.batch.conditions))

    def cost_lower_bound(self, kind: EmbeddedType) -> float:
        """Returns a lower bound on the cost of any wall of this type here."""
        lightest = kind.members(self.batch.conditions)[0]
        return self._bare_cost(kind, lightest, self.ground.drop_m + tables.MIN_EMBEDMENT_M)

    def max_cost(self, kind: EmbeddedType) -> float:
        """Returns the cost of this type's most expensive section at its maximum length, without anchors."""
        return self._bare_cost(kind, kind.members(self.batch.conditions)[-1], kind.max_height_m)

    def cheapest(self, kind: EmbeddedType, brief: Brief) -> PricedDesign | str:
        """Returns the cheapest design that passes, or the reason why none does."""
        conditions, priced, refusals = self.batch.conditions, [], []
        for design in size_embedded(kind, self.ground, self.thrusts, brief, conditions):
            if isinstance(design, str):
                refusals.append(design)
                continue
            sited = self._sited(design.height_m)
            measures = kind.measure(design.dims, sited, conditions)
            priced.append(PricedDesign(design, sited, measures, self._price(measures)))
        why_none = f"{kind.name} {', or '.join(dict.fromkeys(refusals))}"
        return min(priced, key=lambda each: each.cost) if priced else why_none

    def design(self, kind: EmbeddedType, *, as_fallback: bool) -> PricedDesign | str:
        """Returns the cheapest passing design, or the reason why none passes.

        With `as_fallback` (no footed type passed), an anchored wall is preferred, unless the project sets the rows of anchors.
        """
        rows = self.batch.conditions.criteria.embedded.anchor_rows
        if rows is not None:
            return self.cheapest(kind, Brief((rows,)))
        if as_fallback and not isinstance(anchored := self.cheapest(kind, Brief((1, 2))), str):
            return anchored
        return self.cheapest(kind, Brief((0, 1, 2)))

    def build(self, priced: PricedDesign, choice: Choice) -> Panel:
        design, section = priced.design, embedded_section(priced.design)
        sizes = ("height_m", "base_width_m", "heel_drop_m")
        dims = {name: np.full((1, 1), design.dims[name]) for name in sizes}
        chosen = ChosenWalls([design], dims, priced.sited, priced.measures, ONLY_ROW)
        (panel,) = build_panels(self.batch, chosen, [choice])
        panel = add_notes(panel, _notes(section, self.batch.settings))
        if (anchors := section.anchors) is None:
            return panel
        basis, top_m = self.batch.basis, self.batch.side.top_m[panel.cross_sections, None]
        levels_m = top_m - np.array(anchors.depths_m)
        heads = np.stack([np.full_like(levels_m, -anchors.waling.thickness_m), levels_m], axis=-1)
        dip_deg = design.conditions.criteria.embedded.anchor_dip_deg
        ties = set_out_ties(basis, panel, heads, anchors.length_m, dip_deg, anchors.spacing_m)
        notes = review_nails(basis, panel.cross_sections, ties.heads, ties.tips, "anchors")
        return add_notes(replace(panel, ties=ties), notes)


def _anchor_ceiling_m(ground: PanelGround, rules: Walls) -> Array:
    """Returns the heights, from the wall's top, that anchors must stay below: the road, then the far side's fill slope or estimated wall base."""
    beyond_m, natural_m = ground.behind_m - ground.road_m, ground.lowest_behind_z_m
    fill_m = -np.maximum(beyond_m, 0) / rules.fill_slope
    is_near = (beyond_m >= 0) & (beyond_m <= rules.fill_reach_m)
    if (natural_m >= fill_m)[is_near].any() or not is_near.any():
        return np.maximum(natural_m, fill_m)
    base_m = _BASE_PER_DROP * -np.interp(0, beyond_m, natural_m)
    return np.where(beyond_m < -base_m, 0, natural_m - tables.COVER_OVER_BOND_M)


def _notes(section: EmbeddedSection, settings: Settings) -> Iterator[Note]:
    if anchors := section.anchors:
        behind_m, dip = section.ground.behind_m, np.radians(settings.embedded.anchor_dip_deg)
        top_row_m = -anchors.depths_m[0] - np.tan(dip) * (behind_m + anchors.waling.thickness_m)
        along_free_length = behind_m < anchors.free_m[0] * np.cos(dip)
        if (top_row_m > _anchor_ceiling_m(section.ground, settings.walls))[along_free_length].any():
            yield _ACROSS_THE_ROAD
    if (known_m := section.ground.front_m[-1]) < tables.PASSIVE_REACH_M:
        yield Note(
            f"The terrain ends {known_m:.0f} m in front of it, so longer passive wedges were not tried. Extend the survey."
        )


def pile_sites(batch: Batch, rows: Array) -> Iterator[tuple[int, PileSite]]:
    return ((row, PileSite(batch.take(np.array([row])))) for row in rows.tolist())
