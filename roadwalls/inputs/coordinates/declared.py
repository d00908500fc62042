"""What a file says of its own coordinates, and the ways in which it could be read."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from roadwalls.common.box import Box
from roadwalls.inputs.coordinates import systems
from roadwalls.inputs.coordinates.systems import Reading, crs_unit_m, on_earth
from roadwalls.inputs.formats.contents import Cloud, Ground, Line
from roadwalls.inputs.formats.frame import METRES_PER, WGS84, CoordinateFrame, could_be_degrees, vertical_unit_m
from roadwalls.inputs.formats.read_log import FromFile
from roadwalls.settings.inputs import Inputs
from roadwalls.site.coordinates import crs_title
from roadwalls.site.terrain.surface import HIGHEST_GROUND_M

# How much of the road must lie on the terrain before swapped axes, or another unit, are accepted.
_SHARE_FOR_SWAP = 0.3
_SHARE_FOR_UNIT = 0.9
# For each kind of CoordinateFrame.axes: the penalty for reading the axes as given, and swapped.
_SWAPS = {
    "fixed": {False: 0.0},
    "open": {False: 0.0, True: 0.0},
    "lettered": {False: 0.0, True: 0.8},
    "usual": {False: 0.0, True: 0.8},
    "named": {False: 0.0, True: 1.0},
}
_NO_ROAD_BEYOND_LATITUDE = 72


@dataclass(frozen=True, eq=False)
class DeclaredCoordinates(FromFile):
    """What one file says of its coordinates, with the project's overrides applied."""

    role: str  # centreline or terrain
    frame: CoordinateFrame
    bounds: Box
    crs_known: bool
    swapped: bool | None = None  # where the project says
    unit_is_from_template: bool = False

    @property
    def crs(self) -> CRS | None:
        return on_earth(self.frame.crs)

    @property
    def is_bare_degrees(self) -> bool:
        unit_is_open = self.frame.unit_m is None or self.frame.unit_doubtful
        return not self.crs_known and unit_is_open and are_degrees(self.bounds)


class Option(NamedTuple):
    reading: Reading
    departures: float  # a penalty for differing from what the file says
    share_needed: float


def level_unit_m(role: str, frame: CoordinateFrame, inputs: Inputs) -> float | None:
    """Return the unit of a file's levels, if the project, the file or a compound CRS gives it."""
    if unit := inputs.terrain_level_unit if role == "terrain" else inputs.road_level_unit:
        return METRES_PER[unit]
    override = getattr(inputs, f"{role}_crs")
    overridden_m = override and vertical_unit_m(systems.parse_crs(override, f"inputs.{role}_crs"))
    takes_default = not override and not on_earth(frame.crs)
    default = systems.parse_crs(inputs.crs, "inputs.crs") if inputs.crs and takes_default else None
    return overridden_m or frame.level_unit_m or vertical_unit_m(frame.crs) or vertical_unit_m(default)


def declared_by(role: str, source: Line | Ground, inputs: Inputs) -> DeclaredCoordinates:
    """Return what a file and the project say of the file's coordinates. `role` is centreline or terrain."""
    frame, bounds = source.frame, source.bounds
    override, unit, axes = (getattr(inputs, f"{role}_{name}") for name in ("crs", "unit", "axes"))
    own = on_earth(frame.crs)
    if own and own.is_geographic and max(map(abs, bounds)) > 361 and not override:
        # GDAL takes a GeoJSON that names no CRS to be in degrees.
        source.read_log.left.append(f"its CRS, {own.name}, since its numbers are not degrees")
        frame, own = replace(frame, crs=None), None
    if override:
        frame = replace(frame, crs=systems.parse_crs(override, f"inputs.{role}_crs"))
    elif inputs.crs and not own:
        frame = replace(frame, crs=systems.parse_crs(inputs.crs, "inputs.crs"))
    if (given := on_earth(frame.crs)) and (meant := systems.with_intended_datum(given, bounds)) is not given:
        if given.datum and meant.datum and given.datum.name.replace("_", " ") != meant.datum.name:
            source.read_log.warn_of_choice(
                f"its CRS, {given.name}, gives its datum as {given.datum.name!r}. It was taken as "
                f"{crs_title(meant)}",
                f"inputs.{role}_crs",
            )
        frame = replace(frame, crs=meant)
    if unit:
        frame = replace(frame, unit_m=METRES_PER[unit], unit_doubtful=False)
    elif frame.unit_m is None and frame.crs is not None and frame.crs.is_engineering:
        frame = replace(frame, unit_m=crs_unit_m(frame.crs))
    return DeclaredCoordinates(
        read_log=source.read_log,
        role=role,
        frame=frame,
        bounds=bounds,
        crs_known=bool(override or inputs.crs or own),
        swapped=None if axes is None or frame.axes == "fixed" else axes == "swapped",
        unit_is_from_template=frame.unit_doubtful and is_template_unit(frame.unit_m or 1.0, source),
    )


def plain_reading(one: DeclaredCoordinates) -> Reading:
    """Return the CRS, unit and axis order to take for a file when there is no other file to compare it with."""
    if one.is_bare_degrees:
        return Reading(WGS84, swapped=next(iter(_swaps(one, WGS84))))
    return Reading(one.crs, 1.0 if one.unit_is_from_template else one.frame.unit_m, bool(one.swapped))


def options_for(one: DeclaredCoordinates, other: DeclaredCoordinates) -> list[Option]:
    """Return every CRS, unit and axis order that one file could have, given what the other declares."""
    options = []
    for crs, crs_cost in _crs_options(one, other).items():
        for (unit_m, unit_cost), (swapped, swap_cost) in product(
            _units(one, other, crs).items(), _swaps(one, crs).items()
        ):
            needed = _SHARE_FOR_UNIT if unit_cost or crs_cost else _SHARE_FOR_SWAP if swap_cost else 1e-9
            options.append(Option(Reading(crs, unit_m, swapped), crs_cost + unit_cost + swap_cost, needed))
    return options


def _crs_options(one: DeclaredCoordinates, other: DeclaredCoordinates) -> dict[CRS | None, float]:
    # If both are on one MUTM zone, and only the other gives its own datum shift, that shift is used for both.
    if one.crs and other.crs and other.crs.is_bound and not one.crs.is_bound:
        meridian, theirs = systems.mutm_meridian(one.crs), other.crs.source_crs
        if meridian:
            return {other.crs if theirs and systems.mutm_meridian(theirs) == meridian else one.crs: 0}
    if one.crs_known:
        return {one.crs: 0}
    if other.crs is None:
        return {WGS84 if one.is_bare_degrees and other.is_bare_degrees else None: 0}
    if could_be_degrees(one.bounds):
        return {other.crs if other.crs.is_geographic else WGS84: 0}
    left, bottom, right, top = other.bounds
    ends = [systems.longitude_latitude(Reading(other.crs), x, (bottom + top) / 2) for x in (left, right)]
    ends = [end for end in ends if np.isfinite(end).all()]
    zones: list[CRS | None] = [other.crs] if other.crs.is_projected else []
    if not zones or other.crs.name.endswith("Pseudo-Mercator"):
        zones = [*(systems.utm_zone(*end) for end in ends), *zones]
    in_nepal = any(systems.is_in_nepal(*end) for end in ends)
    mutm: dict[CRS | None, float] = {
        systems.mutm_zone(meridian): 0.5 for meridian in systems.MUTM_MERIDIANS if in_nepal
    }
    return mutm | dict.fromkeys(zones or [None], 0)


def _units(one: DeclaredCoordinates, other: DeclaredCoordinates, crs: CRS | None) -> dict[float | None, float]:
    if crs is not None and crs.is_geographic:
        return {None: 0}
    if one.frame.unit_doubtful:
        if one.unit_is_from_template:
            return {one.frame.unit_m: 2.5, crs_unit_m(crs): 0}
        return {crs_unit_m(crs): 1, one.frame.unit_m: 0}
    other_has_unit = other.crs is not None or other.frame.unit_m is not None
    if one.frame.unit_m is None and not (one.crs_known and crs is not None) and other_has_unit:
        theirs = 1.0 if other.unit_is_from_template else other.frame.unit_m or crs_unit_m(other.crs)
        # Of the two feet, the one that the other file uses is the one meant.
        return {None: 0, theirs: 0, 1.0: 0} if theirs != 1 else {None: 0, 0.3048: 1, METRES_PER["us_ft"]: 1}
    return {one.frame.unit_m: 0}


def _swaps(one: DeclaredCoordinates, crs: CRS | None) -> dict[bool, float]:
    if one.swapped is not None:
        return {one.swapped: 0}
    in_degrees = crs is not None and crs.is_geographic and one.frame.axes != "fixed"
    y_is_a_longitude = abs(one.bounds.top) > _NO_ROAD_BEYOND_LATITUDE > abs(one.bounds.right)
    if in_degrees and y_is_a_longitude and not one.crs_known:
        return {True: 0}
    return _SWAPS[one.frame.axes]


_SHORTEST_ROAD_M = 20.0
_WIDEST_SURVEY_M = 50_000.0


def are_degrees(bounds: Box) -> bool:
    """Say whether coordinates look like degrees: under 8 across, and within 180. If x or y starts near 0, they are a local site grid."""
    return could_be_degrees(bounds) and min(abs(bounds.left), abs(bounds.bottom)) > 0.5


def has_levels_in_metres(source: Line | Ground) -> bool:
    """Say whether the source is points or contours with levels small enough to be metres. In millimetres they would be far larger."""
    return isinstance(source, Cloud) and bool(np.abs(source.vertices[:, 2]).max() < HIGHEST_GROUND_M)


def is_template_unit(unit_m: float, source: Line | Ground) -> bool:
    """Say whether a drawing's unit, such as inches or mm, is only its CAD template's: in that unit the site would be too small or too low."""
    span = source.bounds.span
    return unit_m <= 0.1 and (
        span * unit_m < _SHORTEST_ROAD_M or (has_levels_in_metres(source) and span < _WIDEST_SURVEY_M)
    )
