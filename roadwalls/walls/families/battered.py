"""The battered section on a dipping footing: its outline, and widening it until it passes (TI 7.1g)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from roadwalls.codes.masonry import COURSE_M, HEEL_STEP_M, TOE_STEP_M, UPPER_FACE_M
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.mechanics.earth_pressure import max_lean_deg
from roadwalls.mechanics.gravity import course_levels_m
from roadwalls.mechanics.polygons import polygon
from roadwalls.mechanics.thrust import Thrust, coulomb_thrust
from roadwalls.walls.checks import passes
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.gravity import GravityWall, LoadedWall, base_results, body_of, course_results
from roadwalls.walls.protocol import Dims, Shape, take_rows

# Dims here: batter, lower_batter, toe_m, footing_m, top_width_m, base_dip; and footing_per_toe, where it is not 1.
Loader = Callable[[Dims, Conditions], LoadedWall]
_WIDTHS_AT_ONCE = 12
_FEW_SECTIONS = 600
_MIN_BODY_M = 0.1


def _lower_face_m(dims: Dims, height_m: Values) -> Values:
    return np.maximum(height_m - UPPER_FACE_M - dims["footing_m"], 0)


def reach_m(dims: Dims, height_m: Values) -> Values:
    """The distance from the wall line out to the toe, where the wall is `height_m` high."""
    lower_m = _lower_face_m(dims, height_m)
    upper_m = height_m - dims["footing_m"] - lower_m
    return dims["toe_m"] + lower_m / dims["lower_batter"] + upper_m / dims["batter"]


def with_width(dims: Dims, base_width_m: Array) -> dict[str, Array]:
    drop_m, lowest_m = base_width_m * dims["base_dip"], dims["footing_m"] + _MIN_BODY_M
    return {**dims, "base_width_m": base_width_m, "heel_drop_m": drop_m, "least_height_m": lowest_m}


def with_table_width(dims: Dims, width_per_height: float) -> dict[str, Array]:
    """Return the sections with a base 0.3 m wider than the larger of toe + 0.4H and `width_per_height` × H, or more if the back overhangs."""
    height_m = dims["height_m"]
    table_m = np.maximum(dims["toe_m"] + 0.4 * height_m, width_per_height * height_m) + 0.3
    return with_width(dims, round_up(np.maximum(table_m, reach_m(dims, height_m) + dims["top_width_m"]), 0.001))


def widest_m(dims: Dims, phi_deg: float) -> Array:
    """The base width at which the back leans as far as Coulomb's theory allows."""
    lean = np.tan(np.radians(max_lean_deg(phi_deg)))
    back_top_m = reach_m(dims, dims["height_m"]) + dims["top_width_m"]
    return (back_top_m + lean * dims["height_m"]) / (1 - lean * dims["base_dip"])


def _and_courses_pass(verdict: Array, dims: Dims, load: Loader, conditions: Conditions) -> Array:
    """Update and return `verdict`, failing each section whose courses fail. That check is slow, so only passing sections have it."""
    if verdict.any():
        verdict[verdict] = passes(course_results(load(take_rows(dims, verdict), conditions)), conditions)
    return verdict


def passing(dims: Dims, load: Loader, conditions: Conditions) -> Array:
    """Which sections of a one-dimensional array pass every check."""
    wall = load(dims, conditions)
    # Most sections that fail do so in the strongest earthquake, so the other loads are tried only on the rest.
    first = max(wall.loads, key=lambda each: (each.kh, each.kv))
    verdict = passes(base_results(wall._replace(loads=[first]), conditions), conditions)
    if verdict.any():
        others = [each for each in wall.loads if each is not first]
        rest = load(take_rows(dims, verdict), conditions)._replace(loads=others)
        verdict[verdict] = passes(base_results(rest, conditions), conditions)
    return _and_courses_pass(verdict, dims, load, conditions)


def _failing_only_bearing(dims: Dims, load: Loader, conditions: Conditions) -> Array:
    base = base_results(load(dims, conditions), conditions)
    verdict = passes(base, conditions, ignoring="bearing") & ~passes(base, conditions)
    return _and_courses_pass(verdict, dims, load, conditions)


def narrowest_passing_width_m(dims: Dims, load: Loader, conditions: Conditions, stride: int = 1) -> Array:
    """Return each section's narrowest base that passes, widening its heel in equal steps up to `widest_m`. It is NaN where none passes.

    With a `stride` of n, only every nth width and the widest are tried, and then those skipped just before the first that passes.
    """
    start_m = dims["base_width_m"]
    last = np.floor(np.maximum(widest_m(dims, conditions.fill.phi_deg) - start_m, 0) / HEEL_STEP_M + 1e-7)
    found = np.full(len(last), np.nan)

    def tried(rows: Array, steps: Array, wanted: Array) -> Array:
        widths_m = np.round(start_m[rows, None] + HEEL_STEP_M * steps, 6)[wanted]
        good = wanted.copy()
        sections = with_width(take_rows(dims, rows[np.nonzero(wanted)[0]]), widths_m)
        good[wanted] = passing(sections, load, conditions)
        hit: Any = good.any(axis=1)
        found[rows[hit]] = steps[hit, good[hit].argmax(axis=1)]
        return hit

    waiting, first, count = np.arange(len(last)), 0, 1
    while len(waiting := waiting[stride * (first - 1) < last[waiting]]):
        steps = stride * np.arange(first, first + count)
        hit = tried(waiting, np.minimum(steps, last[waiting, None]), steps - stride < last[waiting, None])
        waiting = waiting[~hit]
        first = first + count
        count = min(count + 3, _WIDTHS_AT_ONCE) // stride or 1
        if stride == 1 and len(waiting):  # checking hundreds takes no longer than checking a few
            count = max(count, _FEW_SECTIONS // len(waiting))
    if stride > 1 and len(rows := np.flatnonzero(found > 0)):
        steps = found[rows, None] + np.arange(1 - stride, 0)
        tried(rows, steps, steps >= 0)
    return np.round(start_m + HEEL_STEP_M * found, 6)


def project_toe(dims: Dims, extra_m: float, width_per_height: float) -> dict[str, Array]:
    """The sections with a longer toe, and a footing that is thick enough for it (TI 16)."""
    toe_m = np.round(dims["toe_m"] + extra_m, 6)
    footing_m = np.maximum(dims["footing_m"], toe_m * dims.get("footing_per_toe", 1.0))
    return with_table_width({**dims, "toe_m": toe_m, "footing_m": footing_m}, width_per_height)


def size_until_passing(
    table: Dims, width_per_height: float, load: Loader, conditions: Conditions
) -> dict[str, Array]:
    """Return the sections, enlarged until they pass. One that never passes is left as the table gives it.

    The toe is lengthened where only bearing fails, or where no width of heel passes. Otherwise the heel is widened.
    """
    final = {name: values.copy() for name, values in with_table_width(table, width_per_height).items()}
    max_toe_m = conditions.criteria.foundation.max_toe_m + 1e-9
    waiting, step = np.arange(len(final["height_m"])), 0
    while len(waiting):
        trial = project_toe(take_rows(table, waiting), step * TOE_STEP_M, width_per_height)
        longest_m = np.minimum(max_toe_m, trial["height_m"] - 2 * _MIN_BODY_M)
        can_project = trial["toe_m"] + TOE_STEP_M <= longest_m
        widen = np.flatnonzero(~(_failing_only_bearing(trial, load, conditions) & can_project))
        width_m = np.full(len(waiting), np.nan)
        width_m[widen] = narrowest_passing_width_m(take_rows(trial, widen), load, conditions)
        done = ~np.isnan(width_m)
        for name, values in with_width(trial, width_m).items():
            final[name][waiting[done]] = values[done]
        waiting, step = waiting[~done & can_project], step + 1
    return final


class BatteredWall(GravityWall):
    def thrust(self, dims: Dims, conditions: Conditions) -> Thrust:
        return coulomb_thrust(conditions.fill)

    def reach_m(self, dims: Dims, height_m: Values) -> Values:
        return reach_m(dims, height_m)

    def shape(self, dims: Dims, height_m: Values) -> Shape:
        toe_m = dims["toe_m"]
        footing_m = dims["footing_m"]
        front_m = reach_m(dims, height_m)
        lower_m = _lower_face_m(dims, height_m)
        heel = (dims["base_width_m"], -dims["heel_drop_m"])
        back_top = (front_m + dims["top_width_m"], height_m)
        has_kink = np.any(dims["batter"] != dims["lower_batter"])
        kink = [(toe_m + lower_m / dims["lower_batter"], footing_m + lower_m)] if has_kink else []
        face = [(front_m, height_m), *kink, (toe_m, footing_m)]
        return Shape(polygon((0, 0), heel, back_top, *face, (0, footing_m)), polygon(heel, back_top))

    def apply_loads(self, dims: Dims, conditions: Conditions) -> LoadedWall:
        body = body_of(self.shape(dims, dims["height_m"]), self.gamma_kn_m3(conditions), conditions)
        levels_m = course_levels_m(dims["height_m"], dims["footing_m"], COURSE_M)
        friction = conditions.criteria.masonry.course_friction
        return LoadedWall(body, self.thrust(dims, conditions), conditions.combinations, levels_m, friction)

    def describe(self, dims: Dims) -> dict[str, str]:
        face = f"1 in {dims['batter']:g}"
        if dims["lower_batter"] != dims["batter"] and _lower_face_m(dims, dims["height_m"]) > 0:
            face += f", 1 in {dims['lower_batter']:g} below {UPPER_FACE_M:g} m"
        return {
            "Top": f"{dims['top_width_m']:.2f}",
            "Face": face,
            "Toe p": f"{dims['toe_m']:.2f}",
            "Footing t": f"{dims['footing_m']:.2f}",
            "Base dip": f"1:{1 / dims['base_dip']:g}" if dims["base_dip"] else "level",
        }
