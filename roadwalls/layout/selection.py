"""Standard selection: the masonry section that suits the valley slope, then the other, then the fallbacks."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.layout.building import (
    Job,
    Verdict,
    built_panels,
    missing_ground_panels,
    standing_of,
    unbuilt_panels,
)
from roadwalls.layout.spans import Batch
from roadwalls.results.panel import Panel
from roadwalls.walls.foundation import NO_GROUND
from roadwalls.walls.protocol import Catalogue
from roadwalls.walls.registry import WALL_TYPES, catalogue
from roadwalls.walls.siting import WallOption, explain_refusals, extent_m, price_option
from roadwalls.walls.strip import Strip

MASONRY = ("conventional", "modified")


def strip_for(batch: Batch, catalogues: Iterable[Catalogue]) -> Strip:
    return batch.strip(*np.max([extent_m(each) for each in catalogues], axis=0))


def fallback_order(allowed: Iterable[str]) -> list[str]:
    return [name for name in WALL_TYPES if name in allowed and name not in MASONRY]


def masonry_costs(options: dict[str, WallOption]) -> list[FrozenMap]:
    costs = np.round([options[name].cost for name in MASONRY], 2).T.tolist()
    return [
        FrozenMap({name: cost if cost < np.inf else None for name, cost in zip(MASONRY, row)}) for row in costs
    ]


def standard_panels(batch: Batch, job: Job) -> list[Panel]:
    rules = batch.stretch.settings.walls
    catalogues = {name: catalogue(WALL_TYPES[name], batch.conditions) for name in MASONRY}
    strip = strip_for(batch, catalogues.values())
    options = {name: price_option(each, strip, job.rates) for name, each in catalogues.items()}
    slope_deg, costs = strip.valley_slope_deg.max(axis=1), masonry_costs(options)
    steep = slope_deg >= rules.steep_deg
    lacking = np.isnan(slope_deg) | np.isnan(strip.top_m).any(axis=1)
    waiting = ~lacking
    refusals: list[list[str]] = [[] for _ in batch.spans]
    panels: list[Panel] = []

    def reason(row: int, name: str) -> str:
        if refusals[row]:
            return f"{name.capitalize()}, since {'; '.join(refusals[row])}."
        if name not in MASONRY or not set(MASONRY) <= set(rules.types):
            return f"{name.capitalize()} is the first type that the project allows here."
        side = f"{rules.steep_deg:g}° or more" if steep[row] else f"under {rules.steep_deg:g}°"
        return f"{name.capitalize()}, since the valley slope of {slope_deg[row]:.1f}° is {side}."

    def offer(option: WallOption, ground: Strip, rows: Array, within: Array) -> None:
        """Give a trial's walls to `rows` of the batch, which are `within` the trial's own panels."""
        name, entry = option.catalogue.kind.name, option.entry[within]
        lacking[rows[entry == NO_GROUND]] = True
        waiting[rows[(entry >= 0) | (entry == NO_GROUND)]] = False
        if (entry >= 0).any():
            verdicts = [
                Verdict(reason(row, name), float(slope_deg[row]), costs[row])
                for row in rows[entry >= 0].tolist()
            ]
            panels.extend(
                built_panels(
                    batch.take(rows[entry >= 0]), job, standing_of(option, within[entry >= 0]), verdicts
                )
            )
        for row, why in zip(
            rows[waiting[rows]], explain_refusals(option.catalogue, ground.take(within[waiting[rows]]))
        ):
            refusals[row].append(why)

    for wanted, name in ((steep, "modified"), (True, "conventional"), (~steep, "modified")):
        rows = np.flatnonzero(waiting & wanted)
        if name in rules.types and len(rows):
            offer(options[name], strip, rows, rows)
    for name in fallback_order(rules.types):
        for each, rows in fallback_catalogues(name, batch, strip, np.flatnonzero(waiting)):
            ground = strip_for(batch.take(rows), [each])
            offer(price_option(each, ground, job.rates), ground, rows, np.arange(len(rows)))
    rows = np.flatnonzero(waiting)
    verdicts = [
        Verdict(f"No allowed section serves: {'; '.join(refusals[row])}.", float(slope_deg[row]), costs[row])
        for row in rows
    ]
    panels += unbuilt_panels(batch.take(rows), "unsolved", verdicts)
    return panels + missing_ground_panels(batch.take(np.flatnonzero(lacking)), "design this wall")


def fallback_catalogues(name: str, batch: Batch, strip: Strip, rows: Array) -> list[tuple[Catalogue, Array]]:
    """A type's catalogue for these rows: one for each class of front slope, if the type leans on that ground."""
    kind = WALL_TYPES[name]
    classes = kind.front_slope_class_deg(strip.take(rows).steepest_fall_deg, batch.conditions)
    return [
        (catalogue(kind, replace(batch.conditions, front_slope_deg=float(each))), rows[classes == each])
        for each in np.unique(classes)
    ]
