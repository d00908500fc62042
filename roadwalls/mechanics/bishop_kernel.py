"""Bishop's simplified method for one circle after another, compiled by Numba.

The slip moves toward falling x. Its slices are of equal width, and their forces are per metre of that width.
"""

import math
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.compiling import compiled, inner

_NEWTON_STEPS = 3
_LEAST_M_ALPHA = 0.02
_BARE_ROCK_KPA = 0.2  # a slice on the rockhead that weighs less has no soil in it


class Ground(NamedTuple):
    """Tables are (rows, edges of the cells), and straight between the edges. One that does not apply has no rows."""

    row: Array  # in the tables, of each section
    first_m: Array
    cell_m: Array
    weight: Array  # these four are running sums
    moment: Array
    traffic: Array
    traffic_moment: Array
    water_m: Array
    floor_m: Array  # along which a circle that reaches it runs
    tops_m: Array  # (materials, rows, edges)
    friction: Array  # tan φ, by material
    cohesion_kpa: Array
    gamma_kn_m3: Array
    water_kn_m3: float
    least_depth_m: float
    greatest_factor: float


class Nails(NamedTuple):
    """Arrays are (sections, rows of nails), and NaN for no nail. Strengths are (cases, sections, rows)."""

    head_x_m: Array
    head_z_m: Array
    rock_from_m: Array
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
    case: int  # its place in the nails' strengths


# The rows of the working table, which has a column for each slice.
_SINE, _COSINE, _BASE_M, _ARM, _WEIGHT, _TRAFFIC, _PORE, _FRICTION, _COHESION = range(9)
_IN_GROUND, _TOP_SHARE, _READ, _PULL, _HELD, _LOADED, _STRENGTH = range(9, 16)
_ROWS = 16


@inner
def read_at(table: Array, row: int, cells: float) -> float:
    cell = min(max(int(cells), 0), table.shape[1] - 2)
    return table[row, cell] + (table[row, cell + 1] - table[row, cell]) * (cells - cell)


@inner
def _read(table: Array, row: int, first: float, step: float, work: Array) -> None:
    for i in range(work.shape[1]):
        work[_READ, i] = read_at(table, row, first + step * i)


@inner
def _lay_on_arc(circle: Circle, width_m: float, work: Array) -> None:
    for i in range(work.shape[1] - 1):
        sine = (circle.exit_m + width_m * (i + 0.5) - circle.centre_x_m) / circle.radius_m
        cosine = math.sqrt(1 - sine * sine)
        work[_SINE, i], work[_COSINE, i], work[_ARM, i] = sine, cosine, 1.0
        work[_BASE_M, i] = circle.centre_z_m - circle.radius_m * cosine


@inner
def _lay_on_floor(circle: Circle, width_m: float, work: Array) -> bool:
    """Each base is a chord of the arc, or of the floor, just read, where that is higher.

    A normal force then misses the centre. Its moment is allowed for by giving the slice's other forces an
    arm of d / (R cos α), where d is the base's depth below the centre. On the arc that is 1.
    """
    for i in range(work.shape[1]):
        sine = (circle.exit_m + width_m * i - circle.centre_x_m) / circle.radius_m
        arc_m = circle.centre_z_m - circle.radius_m * math.sqrt(max(1 - sine * sine, 0.0))
        work[_READ, i] = max(arc_m, work[_READ, i])
    can_turn = True
    for i in range(work.shape[1] - 1):
        rise = (work[_READ, i + 1] - work[_READ, i]) / width_m
        cosine = 1 / math.sqrt(1 + rise * rise)
        base_m = (work[_READ, i + 1] + work[_READ, i]) / 2
        work[_SINE, i], work[_COSINE, i], work[_BASE_M, i] = rise * cosine, cosine, base_m
        work[_ARM, i] = (circle.centre_z_m - base_m) / (circle.radius_m * cosine)
        # Over a ridge the floor may rise past the centre, and such a slip cannot turn about it.
        can_turn &= base_m < circle.centre_z_m
    return can_turn


@inner
def _cut(ground: Ground, circle: Circle, work: Array) -> tuple[bool, float, float]:
    """Fills in the slices. Gives whether the slip counts, and Σ W d / R for the ground and for a unit of traffic."""
    count, section = work.shape[1] - 1, circle.section
    row, width_m = ground.row[section], (circle.entry_m - circle.exit_m) / count
    first = (circle.exit_m - ground.first_m[section]) / ground.cell_m[section]
    step = width_m / ground.cell_m[section]
    last, counts, bare_kpa = first + step * count, True, 0.0
    if len(ground.floor_m):
        _read(ground.floor_m, row, first, step, work)
        counts, bare_kpa = _lay_on_floor(circle, width_m, work), _BARE_ROCK_KPA
    else:
        _lay_on_arc(circle, width_m, work)

    gamma, friction, cohesion_kpa = ground.gamma_kn_m3[0], ground.friction[0], ground.cohesion_kpa[0]
    moment = (read_at(ground.moment, row, last) - read_at(ground.moment, row, first)) / width_m
    _read(ground.weight, row, first, step, work)
    total_kpa, deep_slices, least_kpa = 0.0, 0, gamma * ground.least_depth_m
    for i in range(count):
        base_m = work[_BASE_M, i]
        column_kpa = (work[_READ, i + 1] - work[_READ, i]) / width_m - gamma * base_m
        weight_kpa, in_ground = max(column_kpa, 0.0), 1.0 if column_kpa > bare_kpa else 0.0
        work[_WEIGHT, i], work[_IN_GROUND, i], work[_TOP_SHARE, i] = weight_kpa, in_ground, in_ground
        work[_FRICTION, i], work[_COHESION, i] = friction, cohesion_kpa * in_ground
        # An arc that passes through the air must not get a negative weight's moment.
        moment += base_m * (weight_kpa - column_kpa - gamma / 2 * base_m)
        total_kpa += weight_kpa
        deep_slices += weight_kpa >= least_kpa

    for below in range(1, len(ground.gamma_kn_m3)):
        _read(ground.tops_m[below], row, first + step / 2, step, work)
        more_gamma = ground.gamma_kn_m3[below] - ground.gamma_kn_m3[below - 1]
        more_friction = ground.friction[below] - ground.friction[below - 1]
        more_cohesion_kpa = ground.cohesion_kpa[below] - ground.cohesion_kpa[below - 1]
        for i in range(count):
            # A base that climbs through the top of a material takes each one's strength in proportion.
            depth_m, cosine = work[_READ, i] - work[_BASE_M, i], work[_COSINE, i]
            crossed = depth_m * cosine / (abs(work[_SINE, i]) * width_m + 1e-3 * cosine)
            share, depth_m = min(max(crossed + 0.5, 0.0), 1.0) * work[_IN_GROUND, i], max(depth_m, 0.0)
            work[_WEIGHT, i] += more_gamma * depth_m
            work[_FRICTION, i] += more_friction * share
            work[_COHESION, i] += more_cohesion_kpa * share
            work[_TOP_SHARE, i] = min(work[_TOP_SHARE, i], 1 - share)
            moment += more_gamma * depth_m * (work[_BASE_M, i] + depth_m / 2)
            total_kpa += more_gamma * depth_m

    if len(ground.water_m):
        _read(ground.water_m, row, first + step / 2, step, work)
        for i in range(count):
            work[_PORE, i] = ground.water_kn_m3 * max(work[_READ, i] - work[_BASE_M, i], 0.0)
    traffic_moment = 0.0
    if len(ground.traffic):
        _read(ground.traffic, row, first, step, work)
        for i in range(count):
            work[_TRAFFIC, i] = (work[_READ, i + 1] - work[_READ, i]) / width_m
        about_datum = read_at(ground.traffic_moment, row, last) - read_at(ground.traffic_moment, row, first)
        traffic_moment = ((work[_READ, count] - work[_READ, 0]) * circle.centre_z_m - about_datum) / width_m
    return (
        counts and deep_slices > 0,
        (total_kpa * circle.centre_z_m - moment) / circle.radius_m,
        traffic_moment / circle.radius_m,
    )


@inner
def _bonded_kn(from_m: float, to_m: float, rock_from_m: float, soil_kn_m: float, rock_kn_m: float) -> float:
    length_m = max(to_m - from_m, 0.0)
    in_rock_m = min(max(to_m - rock_from_m, 0.0), length_m)
    return soil_kn_m * (length_m - in_rock_m) + rock_kn_m * in_rock_m


@inner
def _pull_nails(nails: Nails, case: int, circle: Circle, has_floor: bool, work: Array) -> float:
    """Fills in each slice's pull, and that pull's moment over the radius. Gives the sum of those moments."""
    count, section, radius_m = work.shape[1] - 1, circle.section, circle.radius_m
    span_m, sine, cosine, held = circle.entry_m - circle.exit_m, nails.dip_sine, nails.dip_cosine, 0.0
    for i in range(count):
        work[_PULL, i], work[_HELD, i] = 0.0, 0.0
    for row in range(nails.head_x_m.shape[1]):
        x_m = nails.head_x_m[section, row] - circle.centre_x_m
        z_m = nails.head_z_m[section, row] - circle.centre_z_m
        inside_m2, rock_from_m = radius_m**2 - x_m**2 - z_m**2, nails.rock_from_m[section, row]
        if not (nails.head_x_m[section, row] > circle.exit_m and inside_m2 > 0):
            continue
        ahead_m = x_m * cosine - z_m * sine
        to_arc_m = math.sqrt(ahead_m**2 + inside_m2) - ahead_m
        along_m = min(to_arc_m, rock_from_m) if has_floor else to_arc_m
        x_m, depth_m = x_m + along_m * cosine, along_m * sine - z_m
        share = (x_m + circle.centre_x_m - circle.exit_m) / span_m
        i = min(max(int(share * count), 0), count - 1)
        # T cos(α + dip) at the slice's arm, which is the pull's moment less that of its pressing on the slice.
        arm = (depth_m * cosine - x_m * sine) / radius_m
        if along_m < to_arc_m:
            arm = depth_m * (cosine - work[_SINE, i] / work[_COSINE, i] * sine) / radius_m
        # A nail that the slip would shorten gives nothing.
        if not (along_m > 0 and share < 1 and arm > 0):
            continue
        # The least of the bar, the bond beyond the slip, and the head with the bond before the slip.
        free_m, length_m = nails.free_m[section, row], nails.length_m[section, row]
        soil_kn_m, rock_kn_m = (
            nails.soil_bond_kn_m[case, section, row],
            nails.rock_bond_kn_m[case, section, row],
        )
        before_kn = _bonded_kn(free_m, along_m, rock_from_m, soil_kn_m, rock_kn_m)
        beyond_kn = _bonded_kn(max(along_m, free_m), length_m, rock_from_m, soil_kn_m, rock_kn_m)
        pull_kn = min(
            beyond_kn, nails.head_kn[case, section, row] + before_kn, nails.bar_kn[case, section, row]
        )
        pull_kpa = pull_kn / nails.spacing_m[section, row] * count / span_m
        work[_PULL, i] += pull_kpa
        work[_HELD, i] += pull_kpa * arm
        held += pull_kpa * arm
    return held


@inner
def _load(load: _Load, dip_sine: float, ground_arm: float, traffic_arm: float, work: Array) -> float:
    """Fills in each slice's weight, and c + (W − u) tan φ times its arm. Gives the driving moment over the radius."""
    driving = load.kh * (ground_arm + load.surcharge_kpa * traffic_arm)
    for i in range(work.shape[1] - 1):
        weight_kpa = (work[_WEIGHT, i] + load.surcharge_kpa * work[_TRAFFIC, i]) * (1 + load.kv)
        pressing_kpa = max(weight_kpa + work[_PULL, i] * dip_sine - work[_PORE, i], 0.0)
        work[_LOADED, i] = weight_kpa
        work[_STRENGTH, i] = (pressing_kpa * work[_FRICTION, i] + work[_COHESION, i]) * work[_ARM, i]
        driving += weight_kpa * work[_ARM, i] * work[_SINE, i]
    return driving


@inner
def _divisor(factor: float, work: Array, i: int) -> float:
    """F times Bishop's m."""
    return max(factor * work[_COSINE, i] + work[_SINE, i] * work[_FRICTION, i], _LEAST_M_ALPHA * factor)


@inner
def _factor(driving: float, held: float, greatest: float, work: Array) -> float:
    """Infinite where nothing drives the slip."""
    if not driving > 1e-3:
        return np.inf
    total = held
    for i in range(work.shape[1] - 1):
        total += work[_STRENGTH, i]
    factor = min(max(total / driving, 0.05), greatest)
    # F solves Σ strength / (F cos α + sin α tan φ) + nails / F = driving. That sum's reciprocal is nearly straight
    # in F, so Newton's method on it settles in three steps, where repeated substitution takes a dozen.
    for _ in range(_NEWTON_STEPS):
        total, gradient = held / factor, held / (factor * factor) + 1e-9
        for i in range(work.shape[1] - 1):
            inverse = 1 / _divisor(factor, work, i)
            total += work[_STRENGTH, i] * inverse
            gradient += work[_STRENGTH, i] * inverse * inverse * work[_COSINE, i]
        factor = min(max(factor + total * (total / driving - 1) / gradient, factor / 4), greatest)
    return factor


@inner
def working_table(slices: int) -> Array:
    return np.zeros((_ROWS, slices + 1))


@inner
def find_factors(
    ground: Ground, nails: Nails, circle: Circle, loads: Array, work: Array, factors: Array
) -> float:
    """Fills in a factor for each row of `loads`, which holds the fields of a _Load. Gives the last one's driving moment."""
    counts, ground_arm, traffic_arm = _cut(ground, circle, work)
    case, held, driving = -1, 0.0, 0.0
    for k in range(len(loads)):
        load = _Load(loads[k, 0], loads[k, 1], loads[k, 2], int(loads[k, 3]))
        if nails.head_x_m.size and load.case != case:
            case, held = load.case, _pull_nails(nails, load.case, circle, len(ground.floor_m) > 0, work)
        driving = _load(load, nails.dip_sine, ground_arm, traffic_arm, work)
        factors[k] = _factor(driving, held, ground.greatest_factor, work) if counts else np.inf
    return driving


@compiled
def solve(ground: Ground, nails: Nails, circles: Array, loads: Array, slices: int, forces: Array) -> Array:
    """The factors, as (circles, loads). `circles` has a row for each field of a Circle.

    Where `forces` has a place for each circle, it is filled in with the fields of SliceForces under the last load.
    """
    factors, work = np.empty((circles.shape[1], len(loads))), working_table(slices)
    for number in range(circles.shape[1]):
        own = circles[:, number]
        circle = Circle(int(own[0]), own[1], own[2], own[3], own[4], own[5])
        driving = find_factors(ground, nails, circle, loads, work, factors[number])
        if len(forces):
            _tabulate(circle, min(factors[number, -1], ground.greatest_factor), driving, work, forces[number])
    return factors


@inner
def _tabulate(circle: Circle, factor: float, driving: float, work: Array, forces: Array) -> None:
    count = work.shape[1] - 1
    width_m, total_kpa, shaking = (circle.entry_m - circle.exit_m) / count, 1e-12, driving
    for i in range(count):
        total_kpa += work[_LOADED, i]
        shaking -= work[_LOADED, i] * work[_ARM, i] * work[_SINE, i]
    for i in range(count):
        forces[0, i], forces[1, i] = circle.exit_m + width_m * (i + 0.5), work[_BASE_M, i]
        forces[2, i], forces[3, i] = math.degrees(math.asin(work[_SINE, i])), work[_LOADED, i] * width_m
        forces[4, i], forces[5, i] = work[_PORE, i], work[_COHESION, i]
        forces[6, i], forces[7, i] = math.degrees(math.atan(work[_FRICTION, i])), work[_PULL, i] * width_m
        forces[8, i] = (work[_STRENGTH, i] * factor / _divisor(factor, work, i) + work[_HELD, i]) * width_m
        # The earthquake's moment is known for the whole mass, and is shared here by weight.
        forces[9, i] = work[_LOADED, i] * (work[_ARM, i] * work[_SINE, i] + shaking / total_kpa) * width_m


@inner
def holding_cohesion_kpa(ground: Ground, circle: Circle, work: Array) -> float:
    """The first material's cohesion at which the circle's factor, with no loads and no nails, is 1."""
    counts, _, _ = _cut(ground, circle, work)
    lacking, gain = _load(_Load(0.0, 0.0, 0.0, 0), 0.0, 0.0, 0.0, work), 0.0
    for i in range(work.shape[1] - 1):
        inverse = 1 / _divisor(1.0, work, i)
        lacking -= work[_STRENGTH, i] * inverse
        gain += work[_TOP_SHARE, i] * work[_ARM, i] * inverse
    return ground.cohesion_kpa[0] + lacking / gain if counts and gain > 1e-12 else -np.inf
