"""Finds how far the road may move, builds the moved road as a site of its own, and converts the project's chainages to it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d

from roadwalls.common.arrays import Array
from roadwalls.results.corridor import Stretch
from roadwalls.settings.project import Reach, Road, Settings
from roadwalls.site.road.alignment import Alignment, Stationing, distances_along_m
from roadwalls.site.road.profile import Profile
from roadwalls.site.site import Site
from roadwalls.studies.optimiser.planned_road import PlannedRoad

# Where the old road exceeds a limit, the new one may match its worst value within this distance.
NEAR_M = 10.0
_GRADE_OVER_M = 10.0
_POINT_M = 2.0
_PROFILE_WITHIN_M = 0.001
_OLD_LINE_KEYS = ("from", "to", "reverse", "start_chainage", "levels")
_Reach = TypeVar("_Reach", bound=Reach)


class MoveLimits(NamedTuple):
    """Each array has a value for each cross-section of the old road."""

    distance_m: Array
    shift_m: Array
    lift_m: Array
    curvature_per_m: Array
    grade: Array
    cut_m: Array


def limits_of(road: PlannedRoad) -> MoveLimits:
    """Returns the limits in the settings. Those on curvature, grade and cut height are relaxed where the old road exceeds them.

    No move is allowed at the road's ends, in a fixed zone (by default, one that forbids walls), or where levels or terrain are missing.
    """
    corridor = road.corridor
    distance_m = corridor.distance_m

    def tightest(limit_of: Callable[[Stretch], float]) -> Array:
        """Returns, at each cross-section, the lowest limit of the segments that meet there on either side."""
        by_side = (side.by_segment(list(map(limit_of, side.stretches))) for side in corridor.sides.values())
        by_segment = np.minimum(*by_side)
        return np.minimum(np.append(by_segment, by_segment[-1]), np.insert(by_segment, 0, by_segment[0]))

    def no_worse(limit: Array, existing: Array) -> Array:
        return np.maximum(limit, maximum_filter1d(existing, 2 * round(NEAR_M) + 1))

    may_move = tightest(_may_move) & ~np.isnan(corridor.level_m)
    for panel in road.plan.panels:
        if panel.status == "no_data":
            may_move[panel.cross_sections] = False
    may_move[[0, -1]] = False
    old_curvature = np.abs(corridor.curvature_per_m)
    old_grade = np.nan_to_num(np.abs(grades(road.site, distance_m)))
    old_cut_m = np.interp(distance_m, distance_m[corridor.stations], road.cut_heights_m)
    return MoveLimits(
        distance_m=distance_m,
        shift_m=np.where(may_move, tightest(lambda zone: zone.settings.optimise.max_shift_m), 0.0),
        lift_m=np.where(may_move, tightest(lambda zone: zone.settings.optimise.max_level_change_m), 0.0),
        curvature_per_m=no_worse(tightest(lambda zone: 1 / zone.settings.optimise.min_radius_m), old_curvature),
        grade=no_worse(tightest(lambda zone: zone.settings.optimise.max_grade), old_grade),
        cut_m=no_worse(tightest(lambda zone: zone.settings.optimise.max_cut_m), old_cut_m),
    )


def _may_move(stretch: Stretch) -> bool:
    fixed = stretch.settings.optimise.fixed
    # Earthwork is not measured on a bridge or in a tunnel, so a move there would look free.
    return stretch.wall != "forbid" if fixed is None else not fixed


def grades(site: Site, distance_m: Array) -> Array:
    """Returns the mean grade over 10 m of road at each distance."""
    behind_m, ahead_m = (np.clip(distance_m + way * _GRADE_OVER_M / 2, *site.range_m) for way in (-1, 1))
    return (site.profile.levels_m(ahead_m) - site.profile.levels_m(behind_m)) / (ahead_m - behind_m)


class LineViolations(NamedTuple):
    """The distances along the old road at which a new road is too sharp or too steep, and the excess at each."""

    old_m: Array
    curvature_per_m: Array
    grade: Array


class MovedRoad(NamedTuple):
    site: Site
    settings: Settings
    old_m: Array  # the old road's distance at each of the new one's vertices

    def on_old_road_m(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.site.alignment.distance_m, self.old_m)


def move_road(
    site: Site, settings: Settings, shift_m: Callable[[Array], Array], lift_m: Callable[[Array], Array]
) -> MovedRoad:
    """Moves the planned range of the road. The new road starts at the same chainage, and has no station equations."""
    line = site.alignment
    xy, old_m = _shift_line(site, settings.road.direction_smoothing_m, shift_m)
    start_m = round(float(line.stationing.chainage_m(site.range_m[0])), 4)
    alignment = Alignment(xy, distances_along_m(xy), line.name, Stationing(start_m))
    notes = site.notes
    if line.stationing.equations:
        notes += ("The new road's chainage runs on without the old one's station equations.",)
    profile = _lift_profile(site, old_m, alignment.distance_m, lift_m)
    moved = replace(site, alignment=alignment, profile=profile, range_m=(0.0, alignment.length_m), notes=notes)

    def new_chainage_m(chainage_m: float) -> float:
        distance_m = line.stationing.distance_after_m(chainage_m, line.length_m, -1.0)
        if distance_m is None:
            distance_m = chainage_m - line.stationing.start_m
        beyond_m = distance_m - np.clip(distance_m, *site.range_m)
        return round(float(start_m + np.interp(distance_m, old_m, alignment.distance_m) + beyond_m), 3)

    return MovedRoad(moved, _carry_settings(settings, new_chainage_m), old_m)


def _shift_line(site: Site, smoothing_m: float, shift_m: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Returns the new line's vertices, and the old road's distance at each. Extra vertices are added between the old ones."""
    line = site.alignment
    own_m = np.unique(np.clip(line.distance_m, *site.range_m))
    even_m = np.arange(*site.range_m, _POINT_M)
    after = np.searchsorted(own_m, even_m).clip(1, len(own_m) - 1)
    from_own_m = np.minimum(even_m - own_m[after - 1], own_m[after] - even_m)
    old_m = np.union1d(own_m, even_m[from_own_m > _POINT_M / 4])
    right = line.rightward(old_m, smoothing_m)
    xy = (line.points(old_m) + shift_m(old_m)[:, None] * right).round(4)
    apart = np.append(True, np.hypot(*np.diff(xy, axis=0).T) > 0.01)
    return xy[apart], old_m[apart]


def _lift_profile(site: Site, old_m: Array, new_m: Array, lift_m: Callable[[Array], Array]) -> Profile:
    at_m = np.union1d(old_m, np.clip(site.profile.distance_m, *site.range_m))
    at_m = at_m[np.append(np.diff(at_m) > 0.01, True)]
    levels_m = site.profile.levels_m(at_m) + lift_m(at_m)
    points = np.column_stack([np.interp(at_m, old_m, new_m), levels_m]).round(4)
    if np.isfinite(levels_m).all():
        points = shapely.get_coordinates(shapely.simplify(shapely.linestrings(points), _PROFILE_WITHIN_M))
    distance_m, level_m = points.T
    return Profile(distance_m, level_m, f"{site.profile.source}, then optimised", site.profile.assumed)


def _carry_settings(settings: Settings, new_chainage_m: Callable[[float], float]) -> Settings:
    """Returns the settings with zones, works and culverts at their new chainages."""

    def carry(reach: _Reach) -> _Reach:
        ends = {"start": reach.start, "end": reach.end}
        moved = {name: new_chainage_m(end) for name, end in ends.items() if end is not None}
        return reach.model_copy(update=moved)

    road = {key: value for key, value in settings.road.given().items() if key not in _OLD_LINE_KEYS}
    culverts = tuple(each.model_copy(update={"at": new_chainage_m(each.at)}) for each in settings.culvert)
    zones, works = tuple(map(carry, settings.zone)), tuple(map(carry, settings.work))
    changes = {"road": Road.model_validate(road), "zone": zones, "work": works, "culvert": culverts}
    return settings.model_copy(update=changes)
