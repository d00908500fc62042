"""Bishop's simplified method for one circle after another, compiled by Numba.

The slip moves toward falling x. Its slices are of equal width, and their forces are per metre of that width.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.mechanics.slips.compiling import compiled, inner

_ABOVE_CEILING = 1e200  # in place of a factor
_NEWTON_STEPS = 3
_LEAST_M_ALPHA = 0.02
_BARE_ROCK_KPA = 0.2  # a slice on the rockhead that weighs less has no soil in it


class GroundTables(NamedTuple):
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
    tops_m: Array  # one material's rows after another's
    friction: Array  # tan φ, by material
    cohesion_kpa: Array
    gamma_kn_m3: Array
    water_kn_m3: float
    least_depth_m: float
    greatest_factor: float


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
    case: int  # its place in the nails' strengths


# The working table has a value for each slice. Its columns are of a fixed length, since only then can the compiler
# see that they do not overlap, and work on several slices at once.
_MOST_SLICES = 519
_COLUMNS = (
    *("sine", "cosine", "base_m", "arm", "weight_kpa", "traffic", "pore_kpa", "friction", "cohesion_kpa"),
    *("in_ground", "top_share", "read", "pull_kpa", "held_kpa", "loaded_kpa", "strength_kpa"),
)
_TABLE = np.dtype([*((name, float, (_MOST_SLICES + 1,)) for name in _COLUMNS), ("count", np.intp)], align=True)
Slices = Any  # one record of that type


@inner
def read_at(table: Array, row: int, cells: float) -> float:
    cell = min(max(int(cells), 0), table.shape[1] - 2)
    return table[row, cell] + (table[row, cell + 1] - table[row, cell]) * (cells - cell)


@inner
def _read(table: Array, row: int, first: float, step: float, work: Slices) -> None:
    for i in range(work.count + 1):
        work.read[i] = read_at(table, row, first + step * i)


@inner
def _lay_on_arc(circle: Circle, width_m: float, work: Slices) -> None:
    for i in range(work.count):
        sine = (circle.exit_m + width_m * (i + 0.5) - circle.centre_x_m) / circle.radius_m
        cosine = math.sqrt(1 - sine * sine)
        work.sine[i], work.cosine[i], work.arm[i] = sine, cosine, 1.0
        work.base_m[i] = circle.centre_z_m - circle.radius_m * cosine


@inner
def _lay_on_floor(circle: Circle, width_m: float, work: Slices) -> bool:
    """Each base is a chord of the arc, or of the floor, just read, where that is higher.

    A normal force then misses the centre. Its moment is allowed for by giving the slice's other forces an
    arm of d / (R cos α), where d is the base's depth below the centre. On the arc that is 1.
    """
    for i in range(work.count + 1):
        sine = (circle.exit_m + width_m * i - circle.centre_x_m) / circle.radius_m
        arc_m = circle.centre_z_m - circle.radius_m * math.sqrt(max(1 - sine * sine, 0.0))
        work.read[i] = max(arc_m, work.read[i])
    can_turn = True
    for i in range(work.count):
        rise = (work.read[i + 1] - work.read[i]) / width_m
        cosine = 1 / math.sqrt(1 + rise * rise)
        base_m = (work.read[i + 1] + work.read[i]) / 2
        work.sine[i], work.cosine[i], work.base_m[i] = rise * cosine, cosine, base_m
        work.arm[i] = (circle.centre_z_m - base_m) / (circle.radius_m * cosine)
        # Over a ridge the floor may rise past the centre, and such a slip cannot turn about it.
        can_turn &= base_m < circle.centre_z_m
    return can_turn


@inner
def _cut(ground: GroundTables, circle: Circle, work: Slices) -> tuple[bool, float, float]:
    """Fills in the slices. Gives whether the slip counts, and Σ W d / R for the ground and for a unit of traffic."""
    count, section = work.count, circle.section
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
        base_m = work.base_m[i]
        column_kpa = (work.read[i + 1] - work.read[i]) / width_m - gamma * base_m
        weight_kpa, in_ground = max(column_kpa, 0.0), 1.0 if column_kpa > bare_kpa else 0.0
        work.weight_kpa[i], work.in_ground[i], work.top_share[i] = weight_kpa, in_ground, in_ground
        work.friction[i], work.cohesion_kpa[i] = friction, cohesion_kpa * in_ground
        # An arc that passes through the air must not get a negative weight's moment.
        moment += base_m * (weight_kpa - column_kpa - gamma / 2 * base_m)
        total_kpa += weight_kpa
        deep_slices += weight_kpa >= least_kpa

    for below in range(1, len(ground.gamma_kn_m3)):
        _read(ground.tops_m, below * len(ground.weight) + row, first + step / 2, step, work)
        more_gamma = ground.gamma_kn_m3[below] - ground.gamma_kn_m3[below - 1]
        more_friction = ground.friction[below] - ground.friction[below - 1]
        more_cohesion_kpa = ground.cohesion_kpa[below] - ground.cohesion_kpa[below - 1]
        for i in range(count):
            # A base that climbs through the top of a material takes each one's strength in proportion.
            depth_m, cosine = work.read[i] - work.base_m[i], work.cosine[i]
            crossed = depth_m * cosine / (abs(work.sine[i]) * width_m + 1e-3 * cosine)
            share, depth_m = min(max(crossed + 0.5, 0.0), 1.0) * work.in_ground[i], max(depth_m, 0.0)
            work.weight_kpa[i] += more_gamma * depth_m
            work.friction[i] += more_friction * share
            work.cohesion_kpa[i] += more_cohesion_kpa * share
            work.top_share[i] = min(work.top_share[i], 1 - share)
            moment += more_gamma * depth_m * (work.base_m[i] + depth_m / 2)
            total_kpa += more_gamma * depth_m

    if len(ground.water_m):
        _read(ground.water_m, row, first + step / 2, step, work)
        for i in range(count):
            work.pore_kpa[i] = ground.water_kn_m3 * max(work.read[i] - work.base_m[i], 0.0)
    traffic_moment = 0.0
    if len(ground.traffic):
        _read(ground.traffic, row, first, step, work)
        for i in range(count):
            work.traffic[i] = (work.read[i + 1] - work.read[i]) / width_m
        about_datum = read_at(ground.traffic_moment, row, last) - read_at(ground.traffic_moment, row, first)
        traffic_moment = ((work.read[count] - work.read[0]) * circle.centre_z_m - about_datum) / width_m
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
def _pull_nails(nails: NailTables, case: int, circle: Circle, has_floor: bool, work: Slices) -> float:
    """Fills in each slice's pull, and that pull's moment over the radius. Gives the sum of those moments."""
    count, section, radius_m = work.count, circle.section, circle.radius_m
    span_m, sine, cosine, held = circle.entry_m - circle.exit_m, nails.dip_sine, nails.dip_cosine, 0.0
    for i in range(count):
        work.pull_kpa[i], work.held_kpa[i] = 0.0, 0.0
    for row in range(nails.head_x_m.shape[1]):
        x_m = nails.head_x_m[section, row] - circle.centre_x_m
        z_m = nails.head_z_m[section, row] - circle.centre_z_m
        inside_m2, rock_from_m = radius_m**2 - x_m**2 - z_m**2, nails.rock_from_m[section, row]
        if not (nails.head_x_m[section, row] > circle.exit_m and inside_m2 > 0):
            continue
        ahead_m = x_m * cosine - z_m * sine
        to_arc_m = math.sqrt(ahead_m**2 + inside_m2) - ahead_m
        along_m = min(to_arc_m, nails.floor_from_m[section, row]) if has_floor else to_arc_m
        x_m, depth_m = x_m + along_m * cosine, along_m * sine - z_m
        share = (x_m + circle.centre_x_m - circle.exit_m) / span_m
        i = min(max(int(share * count), 0), count - 1)
        # T cos(α + dip) at the slice's arm, which is the pull's moment less that of its pressing on the slice.
        arm = (depth_m * cosine - x_m * sine) / radius_m
        if along_m < to_arc_m:
            arm = depth_m * (cosine - work.sine[i] / work.cosine[i] * sine) / radius_m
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
        work.pull_kpa[i] += pull_kpa
        work.held_kpa[i] += pull_kpa * arm
        held += pull_kpa * arm
    return held


@inner
def _load(load: _Load, dip_sine: float, ground_arm: float, traffic_arm: float, work: Slices) -> float:
    """Fills in each slice's weight, and c + (W − u) tan φ times its arm. Gives the driving moment over the radius."""
    driving = load.kh * (ground_arm + load.surcharge_kpa * traffic_arm)
    for i in range(work.count):
        weight_kpa = (work.weight_kpa[i] + load.surcharge_kpa * work.traffic[i]) * (1 + load.kv)
        pressing_kpa = max(weight_kpa + work.pull_kpa[i] * dip_sine - work.pore_kpa[i], 0.0)
        work.loaded_kpa[i] = weight_kpa
        work.strength_kpa[i] = (pressing_kpa * work.friction[i] + work.cohesion_kpa[i]) * work.arm[i]
        driving += weight_kpa * work.arm[i] * work.sine[i]
    return driving


@inner
def _divisor(factor: float, work: Slices, i: int) -> float:
    """F times Bishop's m."""
    return max(factor * work.cosine[i] + work.sine[i] * work.friction[i], _LEAST_M_ALPHA * factor)


@inner
def _exceeds(factor: float, driving: float, held: float, work: Slices) -> bool:
    """Whether the slip's own factor is greater: with its strength divided by this one, it would still stand."""
    total = held / factor
    for i in range(work.count):
        total += work.strength_kpa[i] / _divisor(factor, work, i)
    return total > driving


@inner
def _factor(driving: float, held: float, greatest: float, ceiling: float, work: Slices) -> float:
    """Infinite where nothing drives the slip."""
    if not driving > 1e-3:
        return np.inf
    if ceiling < greatest and _exceeds(ceiling, driving, held, work):
        return _ABOVE_CEILING
    total = held
    for i in range(work.count):
        total += work.strength_kpa[i]
    factor = min(max(total / driving, 0.05), greatest)
    # F solves Σ strength / (F cos α + sin α tan φ) + nails / F = driving. That sum's reciprocal is nearly straight
    # in F, so Newton's method on it settles in three steps, where repeated substitution takes a dozen.
    for _ in range(_NEWTON_STEPS):
        total, gradient = (held / factor, held / (factor * factor) + 1e-9) if held else (0.0, 1e-9)
        for i in range(work.count):
            inverse = 1 / _divisor(factor, work, i)
            total += work.strength_kpa[i] * inverse
            gradient += work.strength_kpa[i] * inverse * inverse * work.cosine[i]
        factor = min(max(factor + total * (total - driving) / (driving * gradient), factor / 4), greatest)
    return factor


def working_table(slices: int) -> Array:
    """Its one record is the table."""
    if not 0 < slices <= _MOST_SLICES:
        raise ValueError(f"A slip may have up to {_MOST_SLICES} slices, not {slices}.")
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
    work: Slices,
    factors: Array,
    row: int,
) -> float:
    """Fills in one row of `factors`, from `loads`, as `Slopes.load_table` makes them. Gives the last one's driving moment.

    A factor that is above its load's ceiling is not worked out, which saves most of a search's time.
    """
    counts, ground_arm, traffic_arm = _cut(ground, circle, work)
    case, held, driving = -1, 0.0, 0.0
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
            case, held = load.case, _pull_nails(nails, load.case, circle, len(ground.floor_m) > 0, work)
        driving = _load(load, nails.dip_sine, ground_arm, traffic_arm, work)
        factors[row, k] = (
            _factor(driving, held, ground.greatest_factor, ceilings[k], work) if counts else np.inf
        )
    return driving


@compiled
def solve(
    ground: GroundTables, nails: NailTables, circles: Array, loads: Array, table: Array, forces: Array
) -> Array:
    """The factors, as (circles, loads). `circles` has a row for each field of a Circle.

    Where `forces` has a place for each circle, it is filled in with the fields of SliceForces under the last load.
    """
    factors, work = np.empty((circles.shape[1], len(loads))), table[0]
    no_ceilings = np.full(len(loads), np.inf)
    for number in range(circles.shape[1]):
        own = circles[:, number]
        circle = Circle(int(own[0]), own[1], own[2], own[3], own[4], own[5])
        driving = find_factors(ground, nails, circle, loads, no_ceilings, work, factors, number)
        if len(forces):
            _tabulate(circle, min(factors[number, -1], ground.greatest_factor), driving, work, forces[number])
    return factors


@inner
def _tabulate(circle: Circle, factor: float, driving: float, work: Slices, forces: Array) -> None:
    count = work.count
    width_m, total_kpa, shaking = (circle.entry_m - circle.exit_m) / count, 1e-12, driving
    for i in range(count):
        total_kpa += work.loaded_kpa[i]
        shaking -= work.loaded_kpa[i] * work.arm[i] * work.sine[i]
    for i in range(count):
        forces[0, i], forces[1, i] = circle.exit_m + width_m * (i + 0.5), work.base_m[i]
        forces[2, i], forces[3, i] = math.degrees(math.asin(work.sine[i])), work.loaded_kpa[i] * width_m
        forces[4, i], forces[5, i] = work.pore_kpa[i], work.cohesion_kpa[i]
        forces[6, i], forces[7, i] = math.degrees(math.atan(work.friction[i])), work.pull_kpa[i] * width_m
        forces[8, i] = (work.strength_kpa[i] * factor / _divisor(factor, work, i) + work.held_kpa[i]) * width_m
        # The earthquake's moment is known for the whole mass, and is shared here by weight.
        forces[9, i] = work.loaded_kpa[i] * (work.arm[i] * work.sine[i] + shaking / total_kpa) * width_m


@inner
def holding_cohesion_kpa(ground: GroundTables, circle: Circle, work: Slices) -> float:
    """The first material's cohesion at which the circle's factor, with no loads and no nails, is 1."""
    counts, _, _ = _cut(ground, circle, work)
    lacking, gain = _load(_Load(0.0, 0.0, 0.0, 0), 0.0, 0.0, 0.0, work), 0.0
    for i in range(work.count):
        inverse = 1 / _divisor(1.0, work, i)
        lacking -= work.strength_kpa[i] * inverse
        gain += work.top_share[i] * work.arm[i] * inverse
    return ground.cohesion_kpa[0] + lacking / gain if counts and gain > 1e-12 else -np.inf
