"""The moved road as a site of its own, with the project's chainages carried over to it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.results.plan import Plan
from roadwalls.road.alignment import Alignment, distances_along_m
from roadwalls.road.profile import Profile
from roadwalls.road.stationing import Stationing
from roadwalls.settings.project import Reach, Road, Settings
from roadwalls.site.site import Site

_POINT_M = 2.0
_PROFILE_WITHIN_M = 0.001
_Reach = TypeVar("_Reach", bound=Reach)


class Moved(NamedTuple):
    site: Site
    settings: Settings
    old_m: Array  # the old road's distance at each of the new one's vertices

    def on_old_road_m(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.site.alignment.distance_m, self.old_m)


def moved_road(plan: Plan, shift_m: Callable[[Array], Array], lift_m: Callable[[Array], Array]) -> Moved:
    """The planned range alone. It starts at the same chainage, and runs on with no station equations."""
    site, settings = plan._survey.site, plan._survey.settings
    line, (first_m, last_m) = site.alignment, site.range_m
    own_m = np.unique(np.clip(line.distance_m, first_m, last_m))
    even_m = np.arange(first_m, last_m, _POINT_M)
    after = np.searchsorted(own_m, even_m).clip(1, len(own_m) - 1)
    old_m = np.union1d(
        own_m, even_m[np.minimum(even_m - own_m[after - 1], own_m[after] - even_m) > _POINT_M / 4]
    )
    heading = line.headings_rad(old_m, settings.road.direction_smoothing_m)
    xy = (
        line.points(old_m) + shift_m(old_m)[:, None] * np.column_stack([np.sin(heading), -np.cos(heading)])
    ).round(4)
    apart = np.append(True, np.hypot(*np.diff(xy, axis=0).T) > 0.01)
    xy, old_m = xy[apart], old_m[apart]
    new_m, start_m = distances_along_m(xy), round(float(line.stationing.chainage_m(first_m)), 4)
    at_m = np.union1d(old_m, np.clip(site.profile.distance_m, first_m, last_m))
    at_m = at_m[np.append(np.diff(at_m) > 0.01, True)]
    levels_m = site.profile.levels_m(at_m) + lift_m(at_m)
    points = np.column_stack([np.interp(at_m, old_m, new_m), levels_m]).round(4)
    if np.isfinite(levels_m).all():
        points = shapely.get_coordinates(shapely.simplify(shapely.linestrings(points), _PROFILE_WITHIN_M))
    profile = Profile(
        points[:, 0], points[:, 1], f"{site.profile.source}, then optimised", site.profile.assumed
    )

    def carried(chainage_m: float | None) -> float | None:
        if chainage_m is None:
            return None
        distance_m = line.stationing.distance_after_m(chainage_m, line.length_m, -1.0)
        distance_m = chainage_m - line.stationing.start_m if distance_m is None else distance_m
        beyond_m = distance_m - np.clip(distance_m, first_m, last_m)
        return round(float(start_m + np.interp(distance_m, old_m, new_m) + beyond_m), 3)

    def moved(reach: _Reach) -> _Reach:
        return reach.model_copy(
            update={
                end: carried(getattr(reach, end)) for end in ("start", "end") if getattr(reach, end) is not None
            }
        )

    road = Road.model_validate(
        {
            k: v
            for k, v in settings.road.given().items()
            if k not in ("from", "to", "reverse", "start_chainage", "levels")
        }
    )
    notes = ["The new road's chainage runs on without the old one's station equations."] * bool(
        line.stationing.equations
    )
    return Moved(
        replace(
            site, alignment=Alignment(xy, new_m, line.name, Stationing(start_m)), profile=profile,
            range_m=(0.0, float(new_m[-1])), notes=(*site.notes, *notes),
        ),
        settings.model_copy(update={"road": road, "zone": tuple(map(moved, settings.zone)), "work": tuple(map(moved, settings.work))}),
        old_m,
    )  # fmt: skip
