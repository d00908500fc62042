"""Settles a missing CRS, swapped axes and feet against metres, by where the road meets the terrain.

The plain reading of two files stands if it puts the road on the terrain at all. Another is taken only if it is
the one reading that does, and is then reported.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from roadwalls.common.arrays import Array, Values
from roadwalls.common.box import Box
from roadwalls.errors import InputError
from roadwalls.formats.contents import Line
from roadwalls.formats.frame import METRES_PER, WGS84, Frame, unit_name
from roadwalls.formats.ground import Cloud, Ground
from roadwalls.settings.inputs import Inputs
from roadwalls.site import coordinates
from roadwalls.site.centreline import probes_of
from roadwalls.site.coordinates import Reading, crs_title, crs_unit_m, mover, on_earth

# How much of the road must lie on the terrain before a swap, or another unit, is believed.
_SHARE_FOR_SWAP = 0.3
_SHARE_FOR_UNIT = 0.9
_SAME_PLACE_M = 0.02


@dataclass(frozen=True)
class FileClaims:
    """What one file says of its own coordinates, with the project's overrides applied."""

    role: str  # centreline or terrain
    path: Path
    frame: Frame
    bounds: Box
    crs_known: bool

    @property
    def crs(self) -> CRS | None:
        return on_earth(self.frame.crs)


def claims_of(role: str, source: Line | Ground, inputs: Inputs) -> FileClaims:
    frame = source.frame
    override, unit = getattr(inputs, f"{role}_crs"), getattr(inputs, f"{role}_unit")
    known = on_earth(frame.crs) is not None
    if override:
        frame = replace(frame, crs=coordinates.parse_crs(override, f"inputs.{role}_crs"))
        known = True
    elif inputs.crs and not known:
        frame = replace(frame, crs=coordinates.parse_crs(inputs.crs, "inputs.crs"))
        known = True
    if unit:
        frame = replace(frame, unit_m=METRES_PER[unit], unit_doubtful=False)
    elif frame.unit_m is None and frame.crs is not None and frame.crs.is_engineering:
        frame = replace(frame, unit_m=crs_unit_m(frame.crs))
    return FileClaims(role=role, path=source.path, frame=frame, bounds=source.bounds, crs_known=known)


@dataclass(frozen=True)
class _Option:
    reading: Reading
    departures: int  # from the plain reading
    share_needed: float


def _crs_options(one: FileClaims, other: FileClaims) -> list[CRS | None]:
    if one.crs_known or other.crs is None:
        return [one.crs]
    if coordinates.in_degrees(one.bounds):
        return [other.crs if other.crs.is_geographic else WGS84]
    if other.crs.is_projected and not other.crs.name.endswith("Pseudo-Mercator"):
        return [other.crs]
    left, bottom, right, top = other.bounds
    corners = [coordinates.longitude_latitude(Reading(other.crs), x, (bottom + top) / 2) for x in (left, right)]
    zones = [coordinates.utm_zone(*corner) for corner in corners if np.isfinite(corner).all()]
    return list(dict.fromkeys([*zones, *([other.crs] if other.crs.is_projected else [])])) or [None]


def _options(one: FileClaims, other: FileClaims) -> list[_Option]:
    options = []
    for crs in _crs_options(one, other):
        units: dict[float | None, int] = {one.frame.unit_m: 0}
        other_has_unit = other.crs is not None or other.frame.unit_m is not None
        if crs is not None and crs.is_geographic:
            units = {None: 0}
        elif one.frame.unit_doubtful:
            units.setdefault(crs_unit_m(crs), 1)
        elif one.frame.unit_m is None and not (one.crs_known and crs is not None) and other_has_unit:
            theirs = other.frame.unit_m or crs_unit_m(other.crs)
            # Of the two feet, the one that the other file uses is the one meant.
            units = (
                {None: 0, theirs: 0, 1.0: 0} if theirs != 1 else {None: 0, 0.3048: 1, METRES_PER["us_ft"]: 1}
            )
        swaps = {"fixed": {False: 0}, "open": {False: 0, True: 0}}.get(one.frame.axes, {False: 0, True: 1})
        for (unit_m, unit_cost), (swapped, swap_cost) in product(units.items(), swaps.items()):
            needed = _SHARE_FOR_UNIT if unit_cost else _SHARE_FOR_SWAP if swap_cost else 1e-9
            options.append(_Option(Reading(crs, unit_m, swapped), unit_cost + swap_cost, needed))
    return options


def plain_reading(one: FileClaims) -> Reading:
    """How a file is taken when no other can settle it."""
    if (
        one.crs is None
        and not one.crs_known
        and coordinates.in_degrees(one.bounds)
        and one.frame.unit_m is None
        and one.bounds.span < 1
    ):
        return Reading(WGS84)
    return Reading(one.crs, one.frame.unit_m)


class _Fit(NamedTuple):
    """One pair of readings that puts the road on the terrain."""

    doubt: float  # how far it departs from what the files say
    share: float  # of the road that it puts on the terrain
    road: Reading
    terrain: Reading
    probes: Array  # where the road then lies, in the terrain's numbers


def _cover_test(ground: Ground) -> Callable[[Array], Values]:
    """A test of which points, in the file's own numbers, lie on or near its ground."""
    if not isinstance(ground, Cloud):
        left, bottom, right, top = ground.bounds
        return lambda xy: ((xy >= (left, bottom)) & (xy <= (right, top))).all(axis=1)
    from scipy.spatial import cKDTree

    sample = np.unique(ground.vertices[:: ground.count // 20_000 + 1, :2], axis=0)
    tree = cKDTree(sample)
    apart, _ = tree.query(sample, [min(40 if ground.lines else 9, len(sample))])
    reach = 1.5 * float(np.percentile(apart, 90))
    return lambda xy: tree.query(xy, distance_upper_bound=reach)[0] < np.inf


def _fits(
    road: FileClaims, probes: Array, settled: Reading | None, terrain: FileClaims, ground: Ground
) -> Iterator[_Fit]:
    covers = _cover_test(ground)
    road_options = [_Option(settled, 0, 0)] if settled else _options(road, terrain)
    for mine, theirs in product(road_options, _options(terrain, road)):
        crs_pair = (mine.reading.crs, theirs.reading.crs)
        if None in crs_pair and any(crs is not None and crs.is_geographic for crs in crs_pair):
            continue
        placed = np.column_stack(mover(mine.reading, theirs.reading)(*probes.T))
        share = float(np.mean(covers(np.nan_to_num(placed, posinf=1e30, neginf=-1e30))))
        if share >= max(mine.share_needed, theirs.share_needed, 1e-9):
            # Between two files that disagree, the one with a CRS of its own is believed.
            doubt = mine.departures * (1 + road.crs_known / 10) + theirs.departures * (
                1 + terrain.crs_known / 10
            )
            yield _Fit(doubt=doubt, share=share, road=mine.reading, terrain=theirs.reading, probes=placed)


def _match(
    road: FileClaims, probes: Array, settled: Reading | None, terrain: FileClaims, ground: Ground
) -> _Fit | None:
    """The readings of road and terrain that put one on the other, or None if there are none."""
    fits = list(_fits(road, probes, settled, terrain, ground))
    if not fits:
        return None
    best = min(fits, key=lambda fit: (fit.doubt, -fit.share))
    for rival in fits:
        if rival.doubt > best.doubt or rival.share < 0.8 * best.share:
            continue
        apart = np.abs(rival.probes - best.probes).max() * best.terrain.metres_per_unit > _SAME_PLACE_M
        for one, first, second in ((road, best.road, rival.road), (terrain, best.terrain, rival.terrain)):
            if first.swapped != second.swapped or (apart and first != second):
                raise _in_doubt(one, first, second)
    return best


def match_files(
    line: Line, grounds: Sequence[Ground], inputs: Inputs, notes: list[str], *, one_must_fit: bool
) -> tuple[Reading, dict[Ground, Reading]]:
    """How to read the centreline, and each terrain file that touches it."""
    road = claims_of("centreline", line, inputs)
    probes = probes_of(line)
    terrains = {ground: claims_of("terrain", ground, inputs) for ground in grounds}
    settled: Reading | None = None
    readings: dict[Ground, Reading] = {}
    # Files that know their CRS settle the road's; the rest are then placed against the road.
    for ground in sorted(grounds, key=lambda ground: terrains[ground].crs is None):
        fit = _match(road, probes, settled, terrains[ground], ground)
        if fit is None:
            notes.append(f"{ground.path.name} does not touch the road, and was not used.")
            continue
        if settled is None:
            notes += _assumptions(road, fit.road)
            road = replace(road, frame=replace(road.frame, crs=fit.road.crs, unit_m=fit.road.unit_m))
        settled = fit.road
        readings[ground] = fit.terrain
        notes += _assumptions(terrains[ground], fit.terrain)
    if settled is None and one_must_fit:
        raise _off_the_terrain(road, terrains[grounds[0]])
    if settled is None:
        settled = plain_reading(road)
        notes += _assumptions(road, settled)
    return settled, {ground: readings[ground] for ground in grounds if ground in readings}


def _in_doubt(one: FileClaims, first: Reading, second: Reading) -> InputError:
    if first.swapped != second.swapped:
        return InputError(
            f"{one.path}: easting first and northing first both put the road on the terrain. Head the columns, or "
            f'set inputs.{one.role}_columns, such as "penzd" or "pnezd" ("enz" or "nez" with no point numbers).'
        )
    if first.crs != second.crs:
        return InputError(
            f"{one.path}: it fits as {crs_title(first.crs)} and as {crs_title(second.crs)}. Set inputs.crs."
        )
    names = [unit_name(reading.metres_per_unit) for reading in (first, second)]
    return InputError(
        f"{one.path}: it does not give its unit, and fits the other file in {names[0]} and in {names[1]}, which "
        f"put it in different places. Set inputs.{one.role}_unit to m, ft or us_ft."
    )


def _assumptions(one: FileClaims, reading: Reading) -> list[str]:
    """What was assumed in order to read a file this way."""
    name, notes = one.path.name, []
    if not one.crs_known and reading.crs is not None:
        notes.append(
            f"{name} has no CRS. It was taken as {crs_title(reading.crs)}, where it fits; inputs.crs decides."
        )
    geographic = reading.crs is not None and reading.crs.is_geographic
    unstated = one.frame.unit_m is None and (reading.crs is None or reading.unit_m is not None)
    if not geographic and (unstated or reading.unit_m != one.frame.unit_m):
        said = "gives no unit" if unstated else f"says {unit_name(one.frame.unit_m or 1)}, which does not fit"
        notes.append(
            f"{name} {said}. It was taken in {unit_name(reading.metres_per_unit)}; inputs.{one.role}_unit decides."
        )
    if one.frame.axes in ("open", "usual"):
        order = "northing" if reading.swapped else "easting"
        notes.append(f"{name} has no header. It was read {order} first; inputs.{one.role}_columns decides.")
    elif reading.swapped:
        notes.append(f"{name} fits the other file only with its axes swapped, so they were swapped.")
    return notes


def _off_the_terrain(road: FileClaims, terrain: FileClaims) -> InputError:
    def extent(one: FileClaims) -> str:
        left, bottom, right, top = (f"{value:.7g}" for value in one.bounds)
        return f"x {left} to {right}, y {bottom} to {top}, " + (
            f"in {crs_title(one.crs)}" if one.crs else "with no CRS"
        )

    cure = "Check that the files are of the same place"
    if road.crs is None or terrain.crs is None:
        cure += ", and set inputs.crs, or the unit and column order, for a file that does not give its own"
    return InputError(
        f"{road.path}: the road lies outside the terrain in {terrain.path}. The road spans {extent(road)}; "
        f"the terrain spans {extent(terrain)}. {cure}."
    )
