"""What would fix an existing wall that fails. Each repair is tried alone, and one that drains or reshapes the wall is checked again."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.codes.masonry import REMEDIAL_TOE_WALLS, TOE_STEP_M
from roadwalls.common.arrays import steps
from roadwalls.errors import OutOfRangeError
from roadwalls.mechanics.polygons import span_at
from roadwalls.mechanics.rigid_body import Point
from roadwalls.walls.checks import failing_names
from roadwalls.walls.existing.assessment import Assessment, corners_of


class Remedy(NamedTuple):
    name: str
    text: str
    mends: bool  # every check then passes


def _add_block(wall: Assessment, added: list[Point], toe: Point, heel: Point) -> Assessment:
    body = wall.body
    whole = shapely.union(shapely.Polygon(body.outline), shapely.MultiPoint(added).convex_hull, grid_size=1e-4)
    outline = corners_of(max(shapely.get_parts(whole), key=lambda part: part.area)) - toe
    new_heel, new_top = (tuple(np.subtract(point, toe)) for point in (heel, body.back_top))
    return replace(wall, body=replace(body, outline=outline, heel=new_heel, back_top=new_top))


def _block_in_front(wall: Assessment, width_m: float, height_m: float) -> Assessment:
    """The wall with a block added in front. The block's underside continues the line of the base."""
    body = wall.body
    height_m = min(height_m, body.back_top[1] - 0.01)
    toe = (-width_m, -width_m * body.heel[1] / body.heel[0])
    face_m = float(span_at(body.outline, height_m)[0])
    corners = [toe, (0, 0), (face_m + 1e-3, height_m), (-width_m, max(height_m, toe[1] + 0.1))]
    return _add_block(wall, corners, toe, body.heel)


def _wider_heel(wall: Assessment, extra_m: float) -> Assessment:
    (x_m, z_m), top = wall.body.heel, wall.body.back_top
    heel = (x_m + extra_m, z_m + extra_m * z_m / x_m)
    return _add_block(wall, [(x_m / 2, z_m / 2), heel, top], (0, 0), heel)


def _smallest_passing(sizes_m: Iterable[float], changed: Callable[[float], Assessment]) -> float | None:
    """Return the first size at which the changed wall passes every check except the depth of its foundation, or None."""
    for size_m in sizes_m:
        try:
            if all(check.ok or check.name == "foundation_depth" for check in changed(size_m).checks):
                return size_m
        except OutOfRangeError:
            return None
    return None


def _outcome(name: str, text: str, changed: Assessment) -> Remedy:
    left = failing_names(changed.checks)
    outcome = f"It would still fail {left}." if left else "Every check then passes."
    return Remedy(name, f"{text} {outcome}", mends=not left)


def remedies_for(wall: Assessment) -> Iterator[Remedy]:
    if wall.ok:
        return
    body, conditions = wall.body, wall.conditions
    failed = {check.name: check for check in wall.checks if not check.ok}
    if depth := failed.pop("foundation_depth", None):
        text = f"Underpin it, or raise and protect the ground, for {depth.limit:.2f} m of cover over the toe."
        yield Remedy("depth", text, mends=not failed)
    if not failed:
        return
    if body.water_depth_m is not None:
        dry = replace(conditions, fill=conditions.fill._replace(water_depth_m=None))
        drained = replace(wall, body=replace(body, water_depth_m=None), conditions=dry)
        yield _outcome("drain", "Drain the fill, with weep holes and a filter.", drained)
    if set(failed) == {"bearing"}:
        worst = max(check.value / check.limit for check in wall.checks if check.name == "bearing")
        if math.isfinite(worst):
            needed_kpa = math.ceil(worst * conditions.ground.bearing_kpa)
            text = f"Show by test, or by improving the ground, a safe bearing of {needed_kpa} kPa."
            yield Remedy("bearing", text, mends=depth is None)
    toes_m = steps(TOE_STEP_M, conditions.criteria.foundation.max_toe_m, TOE_STEP_M).tolist()
    if toe_m := _smallest_passing(toes_m, lambda size_m: _block_in_front(wall, size_m, max(size_m, 0.3))):
        text = f"Project the toe a further {toe_m:.2f} m, {max(toe_m, 0.3):.2f} m thick (TI 16)."
        yield _outcome("toe", text, _block_in_front(wall, toe_m, max(toe_m, 0.3)))
    if heel_m := _smallest_passing(
        steps(0.1, body.back_top[1], 0.1).tolist(), lambda size_m: _wider_heel(wall, size_m)
    ):
        text = f"Widen the heel by {heel_m:.2f} m, with a straight back up to the top (TI 7.1g)."
        yield _outcome("heel", text, _wider_heel(wall, heel_m))
    row = next((row for row in REMEDIAL_TOE_WALLS if row.for_height_m >= body.back_top[1] - 1e-6), None)
    if row is None:
        yield Remedy("toe_wall", "TI Table 12 gives no remedial toe wall for a wall over 10 m.", mends=False)
    else:
        text = f"Build the remedial toe wall of TI Table 12, {row.height_m:g} m high and {row.width_m:g} m wide, bonded to the face."
        yield _outcome("toe_wall", text, _block_in_front(wall, row.width_m, row.height_m))
