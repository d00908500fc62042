"""Finds a missing CRS, swapped axes, or feet in place of metres, by testing where the road lies on the terrain.

Two files are read as they declare, if that puts the road on the terrain at all. Otherwise the smallest change of CRS, unit
or axis order that does so is taken, with a warning. If two different changes fit equally well, the files are refused.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.box import Box
from roadwalls.errors import InputError, Message
from roadwalls.inputs.coordinates import declared, systems
from roadwalls.inputs.coordinates.declared import DeclaredCoordinates, Option, options_for, plain_reading
from roadwalls.inputs.coordinates.systems import Reading, mover
from roadwalls.inputs.formats.contents import Cloud, Ground, Line
from roadwalls.inputs.formats.frame import METRES_IN_A_DEGREE, unit_name
from roadwalls.settings.inputs import Inputs
from roadwalls.site.coordinates import crs_title
from roadwalls.site.road.alignment import distances_along_m

_SAME_PLACE_M = 0.02
_MIN_SAMPLE_POINTS = 200
# Terrain that reaches this far beyond the road would fit it on another datum too.
_DATUM_ERROR_M = 200.0


class _Fit(NamedTuple):
    """A CRS, unit and axis order for the road, and another for the terrain, which together put the road on the terrain."""

    departure: float  # how far it departs from what the files say
    share: float  # of the road that it puts on the terrain
    road: Reading
    terrain: Reading
    road_points: Array  # where the road then lies, in the terrain's numbers


def sample_points_along(line: Line) -> Array:
    """Return points along the line, close enough together that a short survey of a long road is not missed."""
    along = [distances_along_m(part) for part in line.parts]
    total = sum(float(distance[-1]) for distance in along) or 1.0
    count = int(np.clip(max(total / 20, sum(map(len, along))), _MIN_SAMPLE_POINTS, 20_000))
    road_points = []
    for part, distance in zip(line.parts, along):
        at = np.linspace(0, distance[-1], int(count * distance[-1] / total) + 2)
        road_points.append(np.column_stack([np.interp(at, distance, part[:, axis]) for axis in (0, 1)]))
    return np.concatenate(road_points)


def _cover_test(ground: Ground) -> Callable[[Array], Values]:
    """Return a function that says which points, in the file's own numbers, lie on or near its ground."""
    if not isinstance(ground, Cloud):
        left, bottom, right, top = ground.bounds
        return lambda xy: ((xy >= (left, bottom)) & (xy <= (right, top))).all(axis=1)
    from scipy.spatial import cKDTree

    sample = np.unique(ground.vertices[:: ground.count // 20_000 + 1, :2], axis=0)
    tree = cKDTree(sample)
    apart, _ = tree.query(sample, [min(40 if ground.lines else 9, len(sample))])
    reach = 1.5 * float(np.percentile(apart, 90))
    return lambda xy: tree.query(xy, distance_upper_bound=reach)[0] < np.inf


def _match(
    road: DeclaredCoordinates,
    road_points: Array,
    road_reading: Reading | None,
    terrain: DeclaredCoordinates,
    ground: Ground,
) -> _Fit | None:
    """Return the fit that differs least from what the two files declare, or None if none fits. Refuse if two different fits are as good."""
    covers, fits = _cover_test(ground), []
    road_options = [Option(road_reading, 0, 0)] if road_reading else options_for(road, terrain)
    # Between two files that disagree, the one with its own CRS is trusted.
    road_weight, terrain_weight = 1 + road.crs_known / 10, 1 + terrain.crs_known / 10
    for of_road, of_terrain in product(road_options, options_for(terrain, road)):
        crs_pair = (of_road.reading.crs, of_terrain.reading.crs)
        if None in crs_pair and any(crs is not None and crs.is_geographic for crs in crs_pair):
            continue
        placed = np.column_stack(mover(of_road.reading, of_terrain.reading)(*road_points.T))
        share = float(np.mean(covers(np.nan_to_num(placed, posinf=1e30, neginf=-1e30))))
        if share >= max(of_road.share_needed, of_terrain.share_needed, 1e-9):
            departure = of_road.departures * road_weight + of_terrain.departures * terrain_weight
            fits.append(_Fit(departure, share, of_road.reading, of_terrain.reading, placed))
    if not fits:
        return None
    best = min(fits, key=lambda fit: (fit.departure, -fit.share))
    for other in fits:
        if other.departure > best.departure or other.share < 0.8 * best.share:
            continue
        apart_m = np.abs(other.road_points - best.road_points).max() * best.terrain.metres_per_unit
        for one, first, second in ((road, best.road, other.road), (terrain, best.terrain, other.terrain)):
            if first.swapped != second.swapped or (apart_m > _SAME_PLACE_M and first != second):
                raise _ambiguity_error(one, first, second)
    return best


def match_files(
    line: Line, grounds: Sequence[Ground], inputs: Inputs, notes: list[str], *, one_must_fit: bool
) -> tuple[Reading, dict[Ground, Reading]]:
    """Return the CRS, unit and axis order of the centreline, and of each terrain file that it touches. Add what was assumed to `notes`."""
    road = declared.declared_by("centreline", line, inputs)
    road_points = sample_points_along(line)
    terrains = {ground: declared.declared_by("terrain", ground, inputs) for ground in grounds}
    road_reading: Reading | None = None
    readings: dict[Ground, Reading] = {}
    # Files that have a CRS come first, and fix the road's. The rest are then compared with the road.
    for ground in sorted(grounds, key=lambda ground: terrains[ground].crs is None):
        fit = _match(road, road_points, road_reading, terrains[ground], ground)
        if fit is None:
            notes.append(f"{ground.path.name} does not touch the road, and was not used.")
            continue
        _require_a_datum_shift(road, fit.road, terrains[ground], fit.terrain, notes)
        if road_reading is None:
            notes += stated_assumptions(road, fit.road)
            notes += _wide_dem_warnings(road, fit, ground)
            road = replace(road, frame=replace(road.frame, crs=fit.road.crs, unit_m=fit.road.unit_m))
        road_reading = fit.road
        readings[ground] = fit.terrain
        notes += stated_assumptions(terrains[ground], fit.terrain)
    if road_reading is None and one_must_fit:
        terrain = terrains[grounds[0]]
        _require_a_datum_shift(road, plain_reading(road), terrain, plain_reading(terrain), notes)
        raise _off_the_terrain(road, terrain)
    if road_reading is None:
        road_reading = plain_reading(road)
        notes += stated_assumptions(road, road_reading)
    if road_reading.crs is None:
        notes += _mirror_warnings(road, road_reading, [terrains[ground] for ground in readings])
    return road_reading, {ground: readings[ground] for ground in grounds if ground in readings}


def _require_a_datum_shift(
    road: DeclaredCoordinates,
    of_road: Reading,
    terrain: DeclaredCoordinates,
    of_terrain: Reading,
    notes: list[str],
) -> None:
    if of_road.crs is None or of_terrain.crs is None:
        return
    if not np.isfinite(middle := systems.middle_of(road.bounds, of_road)).all():
        return
    shift = systems.shift_between(of_road.crs, of_terrain.crs, *middle)
    if shift.is_good:
        return
    role, crs = ("centreline", of_road.crs) if shift.source_is_at_fault else ("terrain", of_terrain.crs)
    cure = systems.datum_cure(role, crs)
    said = f"{road.path.name} and {terrain.path.name} are on different datums. {shift.text}"
    if shift.is_unknown:
        raise InputError(f"{said} {cure}", *cure.settings)
    notes.append(Message(f"{said} The road may lie that far from its ground. {cure}", *cure.settings))


def _wide_dem_warnings(road: DeclaredCoordinates, fit: _Fit, ground: Ground) -> Iterator[str]:
    crs = fit.road.crs
    if road.crs_known or crs is None or fit.terrain.crs is None or isinstance(ground, Cloud):
        return
    placed = fit.road_points[np.isfinite(fit.road_points).all(axis=1)]
    spare = min(ground.bounds.width, ground.bounds.height) - float(np.ptp(placed, axis=0).min())
    unit_m = METRES_IN_A_DEGREE if fit.terrain.crs.is_geographic else fit.terrain.metres_per_unit
    if spare * unit_m < 2 * _DATUM_ERROR_M:
        return
    said = f"A fit on a wide DEM does not prove the grid or datum of {road.path.name}: a wrong one is hundreds of metres out, and fits too."
    middle = systems.middle_of(road.bounds, fit.road)
    if crs.is_projected and systems.is_in_nepal(*middle) and "MUTM" not in crs.name:
        for meridian in systems.MUTM_MERIDIANS:
            other = systems.middle_of(road.bounds, replace(fit.road, crs=systems.mutm_zone(meridian)))
            if (apart_m := systems.distance_m(middle, other)) < 5000:
                said += f" In Nepal's MUTM {meridian}, the same numbers lie {apart_m:,.0f} m away."
    yield Message(f"{said} Set inputs.centreline_crs to be sure.", "inputs.centreline_crs")


def _mirror_warnings(
    road: DeclaredCoordinates, reading: Reading, terrains: Sequence[DeclaredCoordinates]
) -> Iterator[str]:
    """Warn if the centreline seems to give the northing first. Terrain in the same order still fits it, but left and right are swapped."""
    order_is_assumed = road.swapped is None and not reading.swapped and road.frame.axes != "named"
    if order_is_assumed and _is_northing_first(road.bounds):
        keys = ["inputs.centreline_axes", *(["inputs.terrain_axes"] if terrains else [])]
        problem = "its x looks like a northing, and its y like an easting. If so, the plan is mirrored, left for right"
        yield Message(f'{problem}: set {" and ".join(keys)} to "swapped".', *keys, at=road.path.name)


def _is_northing_first(bounds: Box) -> bool:
    """Say whether x is a northing. In UTM and MUTM an easting has six figures, and a Himalayan northing has seven."""
    return 1e6 < bounds.left < 1e7 and 1e5 < bounds.bottom < 9e5


def _ambiguity_error(one: DeclaredCoordinates, first: Reading, second: Reading) -> InputError:
    if first.swapped != second.swapped:
        key = f"inputs.{one.role}_columns"
        cure = f'Head the columns, or set {key}, such as "penzd" or "pnezd" ("enz" or "nez" with no point numbers).'
        if one.frame.axes not in ("open", "usual"):
            key = f"inputs.{one.role}_axes"
            cure = f'One of the two files has its axes swapped. Set {key} to "as_given" if this one is right, or else to "swapped".'
        return one.read_log.error(
            f"easting first and northing first both put the road on the terrain. {cure}", key
        )
    if first.crs != second.crs:
        return one.read_log.error(
            f"it fits as {crs_title(first.crs)} and as {crs_title(second.crs)}. Set inputs.crs.", "inputs.crs"
        )
    names = [unit_name(reading.metres_per_unit) for reading in (first, second)]
    return one.read_log.error(
        f"it does not give its unit, and fits the other file in {names[0]} and in {names[1]}, which "
        f"put it in different places. Set inputs.{one.role}_unit to m, ft or us_ft.",
        f"inputs.{one.role}_unit",
    )


def stated_assumptions(one: DeclaredCoordinates, reading: Reading) -> list[str]:
    """Return a warning for each CRS, unit or axis order in `reading` that was assumed for the file."""
    assumed = {}  # by the setting that changes it
    if not one.crs_known and reading.crs is not None:
        assumed["inputs.crs"] = f"has no CRS. It was taken as {crs_title(reading.crs)}, where it fits"
    if reading.crs is None or not reading.crs.is_geographic:
        one.read_log.state_unit("coordinates", reading.metres_per_unit)
        said = None
        if one.frame.unit_m is None and (reading.crs is None or reading.unit_m is not None):
            said = "gives no unit"
        elif reading.unit_m != one.frame.unit_m:
            said = f"says {unit_name(one.frame.unit_m or 1)}, which does not fit"
        elif one.frame.unit_doubtful and one.frame.unit_m != 1:
            said = f"says {unit_name(one.frame.unit_m or 1)}, as a drawing's template may"
        if said:
            assumed[f"inputs.{one.role}_unit"] = f"{said}. It was taken in {unit_name(reading.metres_per_unit)}"
    if one.swapped is None and one.frame.axes in ("open", "usual"):
        order = "northing" if reading.swapped else "easting"
        assumed[f"inputs.{one.role}_columns"] = f"has no header. It was read {order} first"
    elif one.swapped is None and reading.swapped:
        assumed[f"inputs.{one.role}_axes"] = "fits only with its axes swapped, so they were swapped"
    return [
        Message(f"{one.path.name} {text}. To change this, set {key}.", key) for key, text in assumed.items()
    ]


def _off_the_terrain(road: DeclaredCoordinates, terrain: DeclaredCoordinates) -> InputError:
    def extent(one: DeclaredCoordinates) -> str:
        left, bottom, right, top = (f"{value:.7g}" for value in one.bounds)
        system = f"in {crs_title(one.crs)}" if one.crs else "with no CRS"
        return f"x {left} to {right}, y {bottom} to {top}, {system}"

    cure = "Check that the files are of the same place"
    if road.crs is None or terrain.crs is None:
        keys = ["inputs.crs"]
        cure += ", and set inputs.crs, or the unit and column order, for a file that does not give its own"
    else:
        keys = ["inputs.centreline_crs", "inputs.terrain_crs"]
        cure += f". If a file's own CRS is wrong, set {' or '.join(keys)}"
    if terrain.frame.axes in ("open", "usual"):
        cure += ". The terrain has no header, and was read as coordinates; if it is cross-sections, head it Chainage, Offset and RL"
    return road.read_log.error(
        f"the road lies outside the terrain in {terrain.path}. The road spans {extent(road)}; "
        f"the terrain spans {extent(terrain)}. {cure}.{terrain.read_log.what_was_left}",
        *keys,
    )
