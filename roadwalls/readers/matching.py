"""Settles a missing CRS, swapped axes and feet against metres, by where the road meets the terrain.

The plain reading of two files stands if it puts the road on the terrain at all. Another is taken only if it is
the one reading that does, and is then reported.
"""

from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from pyproj import CRS

from roadwalls.arrays import Array
from roadwalls.errors import InputError
from roadwalls.readers import coordinates
from roadwalls.readers.coordinates import WGS84, Reading, crs_title, crs_unit_m, mover, on_earth
from roadwalls.readers.sources import METRES_PER, Frame, Ground
from roadwalls.settings.inputs import Inputs

_UNIT_NAMES = {"m": "metres", "mm": "millimetres", "cm": "centimetres", "ft": "feet", "us_ft": "US survey feet"}
# How much of the road must lie on the terrain before a swap, or another unit, is believed.
_SHARE_FOR_SWAP = 0.3
_SHARE_FOR_UNIT = 0.9
_SAME_PLACE_M = 0.02


@dataclass(frozen=True)
class Party:
    """One file in the match, with the project's overrides applied."""

    role: str  # centreline or terrain
    path: Path
    frame: Frame
    bounds: tuple[float, float, float, float]
    crs_known: bool
    unit_set: bool

    @property
    def crs(self) -> CRS | None:
        return on_earth(self.frame.crs)


def party(
    role: str, path: Path, frame: Frame, bounds: tuple[float, float, float, float], inputs: Inputs
) -> Party:
    override, unit = getattr(inputs, f"{role}_crs"), getattr(inputs, f"{role}_unit")
    known = on_earth(frame.crs) is not None
    if override:
        frame, known = replace(frame, crs=coordinates.parse_crs(override, f"inputs.{role}_crs")), True
    elif inputs.crs and not known:
        frame, known = replace(frame, crs=coordinates.parse_crs(inputs.crs, "inputs.crs")), True
    if unit:
        frame = replace(frame, unit_m=METRES_PER[unit], unit_doubtful=False)
    elif frame.unit_m is None and frame.crs is not None and frame.crs.is_engineering:
        frame = replace(frame, unit_m=crs_unit_m(frame.crs))
    return Party(role, path, frame, bounds, known, bool(unit))


@dataclass(frozen=True)
class _Option:
    reading: Reading
    departures: int  # from the plain reading
    share_needed: float


def _crs_options(one: Party, other: Party) -> list[CRS | None]:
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


def _options(one: Party, other: Party) -> list[_Option]:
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


def plain_reading(one: Party) -> Reading:
    """How a file is taken when no other can settle it."""
    if (
        one.crs is None
        and not one.crs_known
        and coordinates.in_degrees(one.bounds)
        and one.frame.unit_m is None
        and max(one.bounds[2] - one.bounds[0], one.bounds[3] - one.bounds[1]) < 1
    ):
        return Reading(WGS84)
    return Reading(one.crs, one.frame.unit_m)


def match(
    road: Party, probes: Array, settled: Reading | None, terrain: Party, ground: Ground
) -> tuple[Reading, Reading] | None:
    """The readings of road and terrain that put one on the other, or None if there are none."""
    fits = []
    for mine, theirs in product(
        [_Option(settled, 0, 0)] if settled else _options(road, terrain), _options(terrain, road)
    ):
        crs_pair = (mine.reading.crs, theirs.reading.crs)
        if None in crs_pair and any(crs is not None and crs.is_geographic for crs in crs_pair):
            continue
        placed = np.column_stack(mover(mine.reading, theirs.reading)(*probes.T))
        share = float(np.mean(ground.covers(*np.nan_to_num(placed, posinf=1e30, neginf=-1e30).T)))
        if share >= max(mine.share_needed, theirs.share_needed, 1e-9):
            # Between two files that disagree, the one with a CRS of its own is believed.
            doubt = (mine.departures * (1 + road.crs_known / 10)) + (
                theirs.departures * (1 + terrain.crs_known / 10)
            )
            fits.append((doubt, share, mine.reading, theirs.reading, placed))
    if not fits:
        return None
    _, share, best_road, best_terrain, placed = min(fits, key=lambda fit: (fit[0], -fit[1]))
    least_doubt = min(fit[0] for fit in fits)
    for doubt, other_share, other_road, other_terrain, other_placed in fits:
        if doubt > least_doubt or other_share < 0.8 * share:
            continue
        apart = np.abs(other_placed - placed).max() * best_terrain.metres_per_unit > _SAME_PLACE_M
        for one, first, second in ((road, best_road, other_road), (terrain, best_terrain, other_terrain)):
            if first.swapped != second.swapped or (apart and first != second):
                raise _in_doubt(one, first, second)
    return best_road, best_terrain


def unit_name(unit_m: float) -> str:
    return next(
        (_UNIT_NAMES[name] for name, size in METRES_PER.items() if abs(size - unit_m) < 1e-9),
        f"units of {unit_m:g} m",
    )


def _in_doubt(one: Party, first: Reading, second: Reading) -> InputError:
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


def assumptions(one: Party, reading: Reading) -> list[str]:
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


def off_the_terrain(road: Party, terrain: Party) -> InputError:
    def extent(one: Party) -> str:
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
