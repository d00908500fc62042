"""Bishop's simplified method (1955; not checked against the original paper), compiled by Numba.

    F = (Σ (c + (W + T sin i − u) tan φ) / mα + Σ T cos(α + i)) / (Σ W sin α + kh Σ W d / R)
    mα = cos α + sin α tan φ / F

W is a slice's weight with traffic and kv, u its pore pressure, α the slope of its base, and d the depth of its centroid below
the circle's centre. T is the force in a nail that crosses it and dips at i. The slices are of equal width, and every force
is divided by that width, so it is in kPa. Every moment is about the centre, and is divided by R. The slip moves toward falling x.

`find_factors` has the steps: `_cut_slices`, `_add_nails`, `_apply_loads` and `_solve_factor`. The "floor" is the top of a
stronger layer, along which a circle that reaches it runs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.slips.compiling import compiled, inner

_ABOVE_CEILING = 1e200  # stands for any factor of safety that is above the ceiling
_NEWTON_STEPS = 3
_MIN_M_ALPHA = 0.02
_BARE_ROCK_KPA = 0.2  # a slice on the rockhead that weighs less has no soil in it


class GroundTables(NamedTuple):
    """The ground as tables of (rows, edges of the cells), linear between the edges. A table that does not apply has no rows."""

    row: Array  # in the tables, of each section
    first_m: Array
    cell_m: Array
    weight: Array  # this and the next three are running sums from the first cell
    moment: Array
    traffic: Array
    traffic_moment: Array
    water_m: Array
    floor_m: Array  # the level of the floor
    tops_m: Array  # one material's rows after another's
    friction: Array  # tan φ, by material
    cohesion_kpa: Array
    gamma_kn_m3: Array
    water_kn_m3: float
    least_depth_m: float
    max_factor: float


class NailTables(NamedTuple):
    """Arrays are (sections, rows of nails), and NaN for no nail. Strengths are (cases, sections, rows)."""

    head_x_m: Array
    head_z_m: Array
    rock_from_m: Array
    floor_from_m: Array  # where it passes beneath the floor
    length_m: Array
    free_m: Array
    spacing_m: Array
    bar_kn: Array
    head_kn: Array
    soil_bond_kn_m: Array
    rock_bond_kn_m: Array
    dip_sine: float
    dip_cosine: float


class Circle(NamedTuple):
    section: int
    exit_m: float
    entry_m: float
    centre_x_m: float
    centre_z_m: float
    radius_m: float


class _Load(NamedTuple):
    surcharge_kpa: float
    kh: float
    kv: float
    case: int  # the load case's number, which picks the nails' strengths


# The table of slices. Its columns are of a fixed length, since only then can the compiler see that they do not overlap,
# and work on several slices at once.
_MAX_SLICES = 519
_COLUMNS = (
    *("sine", "cosine", "base_m"),  # sin α, cos α, and the level of the middle of the base
    "arm",  # the lever arm of the shear on the base, over R
    *("weight_kpa", "traffic", "loaded_kpa"),  # W of the ground; the share under traffic; W with traffic and kv
    *("pore_kpa", "friction", "cohesion_kpa", "strength_kpa"),  # u; tan φ; c; and c + (W − u) tan φ
    *("in_ground", "top_share"),  # the shares of the base that are in any material, and in the first
    *("nail_kpa", "nail_moment_kpa"),  # T, and T cos(α + i)
    "sampled",  # the last table that was read
)
_TABLE = np.dtype([*((name, float, (_MAX_SLICES + 1,)) for name in _COLUMNS), ("count", np.intp)], align=True)
SliceTable = Any  # one record of that type, which the functions below call `work`


@inner
def read_at(table: Array, row: int, cells: float) -> float:
    """Return a table's value at a distance that is measured in cells, by linear interpolation [geometry]."""
    cell = min(max(int(cells), 0), table.shape[1] - 2)
    return table[row, cell] + (table[row, cell + 1] - table[row, cell]) * (cells - cell)


@inner
def _read_along(table: Array, row: int, first: float, step: float, work: SliceTable) -> None:
    """Fill in `work.sampled` with one row of a table, read at `first` and then at one more `step` for each slice. Both are in cells."""
    for i in range(work.count + 1):
        work.sampled[i] = read_at(table, row, first + step * i)


@inner
def _bases_on_arc(circle: Circle, width_m: float, work: SliceTable) -> None:
    """Fill in the level and the slope α of each slice's base, on the circle."""
    for i in range(work.count):
        sine = (circle.exit_m + width_m * (i + 0.5) - circle.centre_x_m) / circle.radius_m
        cosine = math.sqrt(1 - sine * sine)
        work.sine[i], work.cosine[i], work.arm[i] = sine, cosine, 1.0
        work.base_m[i] = circle.centre_z_m - circle.radius_m * cosine


@inner
def _bases_on_floor(circle: Circle, width_m: float, work: SliceTable) -> bool:
    """Fill in each base as a chord of the arc, or of the floor in `sampled` where that is higher. Return whether the slip can rotate.

    On the floor, the normal force misses the centre. Its moment is allowed for by giving the slice's other forces an
    arm of d / (R cos α), where d is the base's depth below the centre. On the arc that arm is 1.
    """
    for i in range(work.count + 1):
        sine = (circle.exit_m + width_m * i - circle.centre_x_m) / circle.radius_m
        arc_m = circle.centre_z_m - circle.radius_m * math.sqrt(max(1 - sine * sine, 0.0))
        work.sampled[i] = max(arc_m, work.sampled[i])
    can_rotate = True
    for i in range(work.count):
        rise = (work.sampled[i + 1] - work.sampled[i]) / width_m
        cosine = 1 / math.sqrt(1 + rise * rise)
        base_m = (work.sampled[i + 1] + work.sampled[i]) / 2
        work.sine[i], work.cosine[i], work.base_m[i] = rise * cosine, cosine, base_m
        work.arm[i] = (circle.centre_z_m - base_m) / (circle.radius_m * cosine)
        # Over a ridge the floor may rise past the centre, and such a slip cannot rotate about it.
        can_rotate &= base_m < circle.centre_z_m
    return can_rotate


@inner
def _cut_slices(ground: GroundTables, circle: Circle, work: SliceTable) -> tuple[bool, float, float]:
    """Fill in each slice's W, u, c and tan φ. Return three things: whether the slip is deep enough and can rotate,
    Σ W d / R of the ground, and Σ W d / R of 1 kPa of traffic.
    """
    count, section = work.count, circle.section
    row, width_m = ground.row[section], (circle.entry_m - circle.exit_m) / count
    first = (circle.exit_m - ground.first_m[section]) / ground.cell_m[section]
    step = width_m / ground.cell_m[section]
    last, is_valid, bare_kpa = first + step * count, True, 0.0
    if len(ground.floor_m):
        _read_along(ground.floor_m, row, first, step, work)
        is_valid, bare_kpa = _bases_on_floor(circle, width_m, work), _BARE_ROCK_KPA
    else:
        _bases_on_arc(circle, width_m, work)

    # First take every slice as made of the first material.
    gamma, friction, cohesion_kpa = ground.gamma_kn_m3[0], ground.friction[0], ground.cohesion_kpa[0]
    moment = (read_at(ground.moment, row, last) - read_at(ground.moment, row, first)) / width_m
    _read_along(ground.weight, row, first, step, work)
    total_kpa, deep_slices, min_weight_kpa = 0.0, 0, gamma * ground.least_depth_m
    for i in range(count):
        base_m = work.base_m[i]
        column_kpa = (work.sampled[i + 1] - work.sampled[i]) / width_m - gamma * base_m
        weight_kpa, in_ground = max(column_kpa, 0.0), 1.0 if column_kpa > bare_kpa else 0.0
        work.weight_kpa[i], work.in_ground[i], work.top_share[i] = weight_kpa, in_ground, in_ground
        work.friction[i], work.cohesion_kpa[i] = friction, cohesion_kpa * in_ground
        # An arc that passes through the air must not get a negative weight's moment.
        moment += base_m * (weight_kpa - column_kpa - gamma / 2 * base_m)
        total_kpa += weight_kpa
        deep_slices += weight_kpa >= min_weight_kpa

    # Then correct the weight and the strength for each lower material in turn.
    for below in range(1, len(ground.gamma_kn_m3)):
        _read_along(ground.tops_m, below * len(ground.weight) + row, first + step / 2, step, work)
        gamma_change = ground.gamma_kn_m3[below] - ground.gamma_kn_m3[below - 1]
        friction_change = ground.friction[below] - ground.friction[below - 1]
        cohesion_change_kpa = ground.cohesion_kpa[below] - ground.cohesion_kpa[below - 1]
        for i in range(count):
            # A base that climbs through the top of a material takes each one's strength in proportion.
            depth_m, cosine = work.sampled[i] - work.base_m[i], work.cosine[i]
            crossed = depth_m * cosine / (abs(work.sine[i]) * width_m + 1e-3 * cosine)
            share, depth_m = min(max(crossed + 0.5, 0.0), 1.0) * work.in_ground[i], max(depth_m, 0.0)
            work.weight_kpa[i] += gamma_change * depth_m
            work.friction[i] += friction_change * share
            work.cohesion_kpa[i] += cohesion_change_kpa * share
            work.top_share[i] = min(work.top_share[i], 1 - share)
            moment += gamma_change * depth_m * (work.base_m[i] + depth_m / 2)
            total_kpa += gamma_change * depth_m

    if len(ground.water_m):
        _read_along(ground.water_m, row, first + step / 2, step, work)
        for i in range(count):
            work.pore_kpa[i] = ground.water_kn_m3 * max(work.sampled[i] - work.base_m[i], 0.0)
    traffic_moment = 0.0
    if len(ground.traffic):
        _read_along(ground.traffic, row, first, step, work)
        for i in range(count):
            work.traffic[i] = (work.sampled[i + 1] - work.sampled[i]) / width_m
        about_datum = read_at(ground.traffic_moment, row, last) - read_at(ground.traffic_moment, row, first)
        traffic_moment = ((work.sampled[count] - work.sampled[0]) * circle.centre_z_m - about_datum) / width_m
    ground_wd = (total_kpa * circle.centre_z_m - moment) / circle.radius_m
    return is_valid and deep_slices > 0, ground_wd, traffic_moment / circle.radius_m


@inner
def _bonded_kn(from_m: float, to_m: float, rock_from_m: float, soil_kn_m: float, rock_kn_m: float) -> float:
    length_m = max(to_m - from_m, 0.0)
    in_rock_m = min(max(to_m - rock_from_m, 0.0), length_m)
    return soil_kn_m * (length_m - in_rock_m) + rock_kn_m * in_rock_m


@inner
def _add_nails(nails: NailTables, case: int, circle: Circle, has_floor: bool, work: SliceTable) -> float:
    """Fill in the force T of the nails that cross each slice, and its resisting moment. Return the sum of those moments."""
    count, section, radius_m = work.count, circle.section, circle.radius_m
    span_m, sine, cosine, by_nails = circle.entry_m - circle.exit_m, nails.dip_sine, nails.dip_cosine, 0.0
    for i in range(count):
        work.nail_kpa[i], work.nail_moment_kpa[i] = 0.0, 0.0
    for row in range(nails.head_x_m.shape[1]):
        x_m = nails.head_x_m[section, row] - circle.centre_x_m
        z_m = nails.head_z_m[section, row] - circle.centre_z_m
        inside_m2, rock_from_m = radius_m**2 - x_m**2 - z_m**2, nails.rock_from_m[section, row]
        if not (nails.head_x_m[section, row] > circle.exit_m and inside_m2 > 0):
            continue
        # Find where the nail crosses the arc or the floor, and the slice in which that lies.
        ahead_m = x_m * cosine - z_m * sine
        to_arc_m = math.sqrt(ahead_m**2 + inside_m2) - ahead_m
        along_m = min(to_arc_m, nails.floor_from_m[section, row]) if has_floor else to_arc_m
        x_m, depth_m = x_m + along_m * cosine, along_m * sine - z_m
        share = (x_m + circle.centre_x_m - circle.exit_m) / span_m
        i = min(max(int(share * count), 0), count - 1)
        # cos(α + i) times the slice's arm. The part of T that presses on the base is counted with the slice's weight.
        arm = (depth_m * cosine - x_m * sine) / radius_m
        if along_m < to_arc_m:
            arm = depth_m * (cosine - work.sine[i] / work.cosine[i] * sine) / radius_m
        # A nail that the slip would shorten gives nothing.
        if not (along_m > 0 and share < 1 and arm > 0):
            continue
        # T is the lowest of the bar's strength, the bond beyond the slip, and the head plus the bond before the slip.
        free_m, length_m = nails.free_m[section, row], nails.length_m[section, row]
        own = case, section, row
        soil_kn_m, rock_kn_m = nails.soil_bond_kn_m[own], nails.rock_bond_kn_m[own]
        before_kn = _bonded_kn(free_m, along_m, rock_from_m, soil_kn_m, rock_kn_m)
        beyond_kn = _bonded_kn(max(along_m, free_m), length_m, rock_from_m, soil_kn_m, rock_kn_m)
        nail_kn = min(beyond_kn, nails.head_kn[own] + before_kn, nails.bar_kn[own])
        nail_kpa = nail_kn / nails.spacing_m[section, row] * count / span_m
        work.nail_kpa[i] += nail_kpa
        work.nail_moment_kpa[i] += nail_kpa * arm
        by_nails += nail_kpa * arm
    return by_nails


@inner
def _apply_loads(load: _Load, dip_sine: float, ground_wd: float, traffic_wd: float, work: SliceTable) -> float:
    """Fill in each slice's loaded W, and c + (W + T sin i − u) tan φ times its arm. Return the driving moment."""
    # `ground_wd` and `traffic_wd` are the two sums Σ W d / R, on which the horizontal earthquake acts.
    driving = load.kh * (ground_wd + load.surcharge_kpa * traffic_wd)
    for i in range(work.count):
        weight_kpa = (work.weight_kpa[i] + load.surcharge_kpa * work.traffic[i]) * (1 + load.kv)
        effective_kpa = max(weight_kpa + work.nail_kpa[i] * dip_sine - work.pore_kpa[i], 0.0)
        work.loaded_kpa[i] = weight_kpa
        work.strength_kpa[i] = (effective_kpa * work.friction[i] + work.cohesion_kpa[i]) * work.arm[i]
        driving += weight_kpa * work.arm[i] * work.sine[i]
    return driving


@inner
def _f_times_m_alpha(factor: float, work: SliceTable, i: int) -> float:
    """Return F mα = F cos α + sin α tan φ for one slice. mα has a lower limit, since it tends to 0 on a steep exit."""
    return max(factor * work.cosine[i] + work.sine[i] * work.friction[i], _MIN_M_ALPHA * factor)


@inner
def _is_safer_than(factor: float, driving: float, by_nails: float, work: SliceTable) -> bool:
    """Return whether the slip's factor of safety is above `factor`, which is so if it is stable with its strength divided by `factor`."""
    total = by_nails / factor
    for i in range(work.count):
        total += work.strength_kpa[i] / _f_times_m_alpha(factor, work, i)
    return total > driving


@inner
def _solve_factor(
    driving: float, by_nails: float, max_factor: float, ceiling: float, work: SliceTable
) -> float:
    """Return F from Bishop's equation, up to `max_factor`. It is 1e200 if above `ceiling`, and infinite if nothing drives the slip."""
    if not driving > 1e-3:
        return np.inf
    if ceiling < max_factor and _is_safer_than(ceiling, driving, by_nails, work):
        return _ABOVE_CEILING
    total = by_nails
    for i in range(work.count):
        total += work.strength_kpa[i]
    factor = min(max(total / driving, 0.05), max_factor)
    # F solves Σ strength / (F mα) + nail moment / F = driving moment. That sum's reciprocal is nearly straight
    # in F, so Newton's method on it converges in three steps, where repeated substitution takes a dozen.
    for _ in range(_NEWTON_STEPS):
        total, gradient = (by_nails / factor, by_nails / (factor * factor) + 1e-9) if by_nails else (0.0, 1e-9)
        for i in range(work.count):
            inverse = 1 / _f_times_m_alpha(factor, work, i)
            total += work.strength_kpa[i] * inverse
            gradient += work.strength_kpa[i] * inverse * inverse * work.cosine[i]
        factor = min(max(factor + total * (total - driving) / (driving * gradient), factor / 4), max_factor)
    return factor


def slice_table(slices: int) -> Array:
    """Return an array whose one record is an empty table for this number of slices [no formula]."""
    if not 0 < slices <= _MAX_SLICES:
        raise ValueError(f"A slip may have up to {_MAX_SLICES} slices, not {slices}.")
    table = np.zeros(1, _TABLE)
    table["count"] = slices
    return table


@inner
def find_factors(
    ground: GroundTables,
    nails: NailTables,
    circle: Circle,
    loads: Array,
    ceilings: Array,
    work: SliceTable,
    factors: Array,
    row: int,
) -> float:
    """Fill in one circle's factors of safety under each row of `Slopes.load_table`. Return the last driving moment in kPa [Bishop].

    A ceiling is the highest factor of safety that the search still needs. One above it is given as 1e200, which saves most of the time.
    """
    is_valid, ground_wd, traffic_wd = _cut_slices(ground, circle, work)
    # The columns of `loads` are q, kh, kv, the case, and the factors on tan φ, c and water.
    case, by_nails, driving = -1, 0.0, 0.0
    on_friction, on_cohesion, on_water = 1.0, 1.0, 1.0
    for k in range(len(loads)):
        if loads[k, 4] != on_friction or loads[k, 5] != on_cohesion or loads[k, 6] != on_water:
            for i in range(work.count):  # from the last combination's design values to this one's
                work.friction[i] *= on_friction / loads[k, 4]
                work.cohesion_kpa[i] *= on_cohesion / loads[k, 5]
                work.pore_kpa[i] *= loads[k, 6] / on_water
            on_friction, on_cohesion, on_water = loads[k, 4], loads[k, 5], loads[k, 6]
        load = _Load(loads[k, 0], loads[k, 1], loads[k, 2], int(loads[k, 3]))
        if nails.head_x_m.size and load.case != case:
            case, by_nails = load.case, _add_nails(nails, load.case, circle, len(ground.floor_m) > 0, work)
        driving = _apply_loads(load, nails.dip_sine, ground_wd, traffic_wd, work)
        factors[row, k] = (
            _solve_factor(driving, by_nails, ground.max_factor, ceilings[k], work) if is_valid else np.inf
        )
    return driving


@compiled
def solve(
    ground: GroundTables, nails: NailTables, circles: Array, loads: Array, table: Array, forces: Array
) -> Array:
    """Return the factors of safety as (circles, loads). `circles` has a row for each field of a Circle [Bishop].

    Unless `forces` is empty, it is filled in with each circle's SliceForces under the last load.
    """
    factors, work = np.empty((circles.shape[1], len(loads))), table[0]
    no_ceilings = np.full(len(loads), np.inf)
    for number in range(circles.shape[1]):
        own = circles[:, number]
        circle = Circle(int(own[0]), own[1], own[2], own[3], own[4], own[5])
        driving = find_factors(ground, nails, circle, loads, no_ceilings, work, factors, number)
        if len(forces):
            _tabulate(circle, min(factors[number, -1], ground.max_factor), driving, work, forces[number])
    return factors


@inner
def _tabulate(circle: Circle, factor: float, driving: float, work: SliceTable, forces: Array) -> None:
    """Fill in `forces` with a row for each field of SliceForces, in their order."""
    count = work.count
    width_m, total_kpa, seismic_moment = (circle.entry_m - circle.exit_m) / count, 1e-12, driving
    for i in range(count):
        total_kpa += work.loaded_kpa[i]
        seismic_moment -= work.loaded_kpa[i] * work.arm[i] * work.sine[i]
    for i in range(count):
        forces[0, i], forces[1, i] = circle.exit_m + width_m * (i + 0.5), work.base_m[i]
        forces[2, i], forces[3, i] = math.degrees(math.asin(work.sine[i])), work.loaded_kpa[i] * width_m
        forces[4, i], forces[5, i] = work.pore_kpa[i], work.cohesion_kpa[i]
        forces[6, i], forces[7, i] = math.degrees(math.atan(work.friction[i])), work.nail_kpa[i] * width_m
        soil_kpa = work.strength_kpa[i] * factor / _f_times_m_alpha(factor, work, i)
        forces[8, i] = (soil_kpa + work.nail_moment_kpa[i]) * width_m
        # The earthquake's moment is known for the whole mass, and is shared here by weight.
        forces[9, i] = work.loaded_kpa[i] * (work.arm[i] * work.sine[i] + seismic_moment / total_kpa) * width_m


@inner
def holding_cohesion_kpa(ground: GroundTables, circle: Circle, work: SliceTable) -> float:
    """Return the first material's cohesion in kPa at which the circle's F is 1, with no loads and no nails [Bishop]."""
    is_valid, _, _ = _cut_slices(ground, circle, work)
    shortfall, per_kpa = _apply_loads(_Load(0.0, 0.0, 0.0, 0), 0.0, 0.0, 0.0, work), 0.0
    for i in range(work.count):
        inverse = 1 / _f_times_m_alpha(1.0, work, i)
        shortfall -= work.strength_kpa[i] * inverse
        per_kpa += work.top_share[i] * work.arm[i] * inverse
    return ground.cohesion_kpa[0] + shortfall / per_kpa if is_valid and per_kpa > 1e-12 else -np.inf
