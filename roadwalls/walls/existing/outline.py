"""Any polygon as a body with a toe, a heel and a back."""

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError
from roadwalls.mechanics.gravity import Body
from roadwalls.settings.wall_file import DrawnWall

MAX_SIZE_M = 50.0
_BASE_WITHIN = 0.35  # of the height, from the bottom


def corners_of(shape: shapely.Polygon) -> Array:
    return shapely.get_coordinates(shapely.orient_polygons(shape).exterior)[:-1]


def body_from(wall: DrawnWall, gamma_kn_m3: float, water_depth_m: float | None) -> Body:
    """Moved so that its toe is the origin, and mirrored if its heel was given to the left of that."""
    shape = shapely.Polygon(wall.outline)
    if not shape.is_valid or shape.area < 0.01:
        raise InputError(
            "wall.outline crosses itself or encloses nothing. List its corners in order round the wall."
        )
    points = corners_of(shape)
    if np.ptp(points, axis=0).max() > MAX_SIZE_M:
        raise InputError(f"wall.outline is more than {MAX_SIZE_M:g} m across. Give it in metres.")
    for name in ("toe", "heel", "back_top"):
        given = getattr(wall, name)
        if given and shape.exterior.distance(shapely.Point(given)) > 0.005:
            raise InputError(f"wall.{name} = {list(given)} does not lie on wall.outline.")
    way = np.array([-1 if wall.toe and wall.heel and wall.heel[0] < wall.toe[0] else 1, 1])
    x, z = (points * way).T
    low = z <= z.min() + _BASE_WITHIN * np.ptp(z)
    found = (np.lexsort((z, x, ~low))[0], np.lexsort((z, -x, ~low))[0], np.lexsort((-x, -z))[0])
    toe, heel, top = (
        np.array(given or points[i]) * way for given, i in zip((wall.toe, wall.heel, wall.back_top), found)
    )
    if (
        heel[0] - toe[0] < 0.1
        or top[1] - max(toe[1], heel[1]) < 0.3
        or abs(heel[1] - toe[1]) > heel[0] - toe[0]
    ):
        raise InputError(
            "The wall's base and back cannot be told from its outline. Set wall.toe, wall.heel and wall.back_top."
        )
    outline = corners_of(shapely.Polygon(points * way - toe))
    return Body(
        outline,
        heel=tuple(heel - toe),
        back_top=tuple(top - toe),
        gamma_kn_m3=gamma_kn_m3,
        water_depth_m=water_depth_m,
    )
