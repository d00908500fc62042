"""The thrusts of the ground on each side of one panel of embedded wall, and the wall's equilibrium under them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes import embedded as rules
from roadwalls.common.arrays import Array, steps
from roadwalls.mechanics import embedded as statics
from roadwalls.mechanics.embedded import Balance
from roadwalls.mechanics.ground import GroundSection, Material
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.wedges import by_depth
from roadwalls.walls.conditions import Conditions

DEPTH_STEP_M = 0.125
LONGEST_M = 30.0


class PanelGround(NamedTuple):
    """The lowest and highest ground along a panel, as levels above the highest point of its top. Each line ends where the terrain does."""

    front_m: Array  # out from the wall line
    front_z_m: Array  # the lowest ground in front
    behind_m: Array
    lowest_behind_z_m: Array
    highest_behind_z_m: Array
    road_m: float  # from one wall line to the other
    top_level_m: float

    @property
    def drop_m(self) -> float:
        return max(-float(self.front_z_m[0]), 0.0)


class Thrusts(NamedTuple):
    """The thrusts on a metre of wall, summed from its top down to each depth. Arrays are (depths), or (loads, depths)."""

    depth_m: Array  # as deep as the ground is known and the passive thrust still grows
    soil_kn: Array  # active, with no traffic or earthquake
    active_kn: Array
    water_kn: Array  # that behind the wall, minus that in front
    passive_kn: Array
    wedge_run: Array  # horizontal run of the flattest active plane, per metre of rise
    retained_m: float  # from the top down to where the ground in front starts to count
    water_depth_m: float  # just behind the wall; infinite where there is none
    runs_off_terrain: bool  # the depths stop because the terrain ends


def combinations_of(conditions: Conditions) -> list[LoadCombination]:
    return [load for loads in conditions.loaded_combinations for load in loads]


def _ground_each_side(ground: PanelGround, conditions: Conditions) -> tuple[GroundSection, GroundSection]:
    """Return the ground behind the wall, with the road's fill, and the ground in front, less the top layer that is ignored.

    Beyond the road, the hillside is taken as it was before any cut.
    """
    fill, profile, water = conditions.fill, conditions.profile, conditions.profile.water
    behind_water_m, front_water_m = (
        water.levels_m(natural_m, 0.0, ground.top_level_m) if water else None
        for natural_m in (ground.highest_behind_z_m, ground.front_z_m)
    )
    surface_m = np.where(ground.behind_m > ground.road_m, np.maximum(ground.highest_behind_z_m, 0), 0)
    natural_m = np.where(surface_m > 0, surface_m, ground.lowest_behind_z_m)
    fill_is_wet = behind_water_m is not None and behind_water_m[0] > natural_m[0]
    backfill = Material(fill.phi_deg, 0, fill.saturated_kn_m3 if fill_is_wet else fill.gamma_kn_m3)
    behind = profile.section(ground.behind_m, natural_m, behind_water_m)
    behind = behind.cut_to(np.minimum(natural_m, surface_m)).under_fill(backfill, surface_m)
    natural_m = np.minimum(ground.front_z_m, 0)
    in_front = profile.section(ground.front_m, natural_m, front_water_m)
    return behind, in_front.cut_to(natural_m - rules.IGNORED_IN_FRONT_M)


def find_thrusts(ground: PanelGround, conditions: Conditions) -> Thrusts:
    retained_m, loads = ground.drop_m + rules.IGNORED_IN_FRONT_M, combinations_of(conditions)
    known_m = min(
        retained_m + ground.front_m[-1] / rules.PASSIVE_REACH_PER_DEPTH,
        ground.behind_m[-1] / rules.MIN_ACTIVE_REACH_PER_DEPTH,
    )
    depth_m = steps(0, max(min(known_m, LONGEST_M), DEPTH_STEP_M), DEPTH_STEP_M)
    behind, in_front = _ground_each_side(ground, conditions)

    reach_m = np.maximum(rules.PASSIVE_REACH_PER_DEPTH * (depth_m - retained_m), rules.PASSIVE_REACH_M)
    wedges = by_depth.wedges_by_depth(in_front, depth_m, np.minimum(reach_m, ground.front_m[-1]))
    passive_kn = np.array([by_depth.passive_thrust_kn(wedges, load) for load in loads])
    # The depths stop where passive resistance peaks. No depth is given more resistance than a weaker wedge below it.
    count = max(int(passive_kn.argmax(axis=1).min()) + 1, 2)
    passive_kn = np.maximum(np.minimum.accumulate(passive_kn[:, count - 1 :: -1], axis=1)[:, ::-1], 0)
    runs_off_terrain = known_m < LONGEST_M and count == len(depth_m)
    depth_m = depth_m[:count]

    reach_m = np.minimum(rules.ACTIVE_REACH_PER_DEPTH * depth_m, ground.behind_m[-1])
    wedges = by_depth.wedges_by_depth(behind, depth_m, reach_m, ground.road_m)
    active_kn, runs = zip(*(by_depth.active_thrust(wedges, load) for load in loads))
    return Thrusts(
        depth_m=depth_m,
        soil_kn=by_depth.active_thrust(wedges, loads[0].soil_alone)[0],
        active_kn=np.array(active_kn),
        water_kn=by_depth.water_thrust_kn(behind, depth_m) - by_depth.water_thrust_kn(in_front, depth_m),
        passive_kn=passive_kn,
        wedge_run=np.max(runs, axis=0),
        retained_m=retained_m,
        water_depth_m=np.inf if behind.water_m is None else max(-float(behind.water_m[0]), 0.0),
        runs_off_terrain=bool(runs_off_terrain or known_m < retained_m + rules.MIN_EMBEDMENT_M),
    )


def loaded_height_m(thrusts: Thrusts, anchor_rows: int) -> float:
    return max(thrusts.retained_m, rules.MIN_ANCHORED_HEIGHT_M) if anchor_rows else thrusts.retained_m


def _ground_thrust_kn(thrusts: Thrusts, load: int, anchors_m: Sequence[float]) -> Array:
    """Return the active thrust down to each depth. With anchors, the soil's part over the retained height is the apparent trapezoid.

    Over that height, the extra thrust from traffic or an earthquake is a uniform pressure. `load` is the number of a combination.
    """
    depth_m, height_m = thrusts.depth_m, loaded_height_m(thrusts, len(anchors_m))
    soil_kn, active_kn = (
        float(np.interp(height_m, depth_m, each)) for each in (thrusts.soil_kn, thrusts.active_kn[load])
    )
    if anchors_m:
        retained_kn = statics.apparent_thrust_kn(depth_m, soil_kn, height_m, anchors_m)
    else:
        retained_kn = np.minimum(thrusts.soil_kn, soil_kn)
    added_kn = (active_kn - soil_kn) * np.minimum(depth_m / height_m, 1)
    return retained_kn + added_kn + np.maximum(thrusts.active_kn[load] - active_kn, 0)


class Equilibrium(NamedTuple):
    """The forces on a wall with given anchors, under one load combination. They do not depend on the wall's length."""

    load: LoadCombination
    driving_kn: Array
    passive_kn: Array
    factors: Array  # passive moment over driving moment, at each depth
    balance: Balance | None  # at the shallowest depth that has the required factor of safety


def equilibria(
    thrusts: Thrusts, anchors_m: Sequence[float], weight_kpa: float, conditions: Conditions
) -> list[Equilibrium]:
    """The equilibrium under each load combination. `weight_kpa` is the weight of a m² of wall, which gives its inertia."""
    found, depth_m = [], thrusts.depth_m
    for number, load in enumerate(combinations_of(conditions)):
        parapet_kn = conditions.criteria.loads.parapet_kn_m * load.factors.traffic * bool(load.surcharge_kpa)
        inertia_kn = load.kh * load.factors.wall_weight * weight_kpa * depth_m
        water_kn = load.factors.water * thrusts.water_kn
        driving_kn = _ground_thrust_kn(thrusts, number, anchors_m) + water_kn + parapet_kn + inertia_kn
        loading = (depth_m, driving_kn, thrusts.passive_kn[number], anchors_m)
        factors = statics.passive_factors(*loading)
        is_below_load = depth_m >= loaded_height_m(thrusts, len(anchors_m))
        passes = (factors >= conditions.limit("embedment", load.case)) & is_below_load
        balance = statics.balance_at(*loading, end=int(passes.argmax())) if passes.any() else None
        found.append(Equilibrium(load, driving_kn, thrusts.passive_kn[number], factors, balance))
    return found


def turning_depth_m(thrusts: Thrusts, length_m: float, *, anchored: bool) -> float:
    """The depth down to which moments are taken: the toe of an anchored wall, or the pivot of a free-standing one."""
    pivot_m = thrusts.retained_m + (length_m - thrusts.retained_m) / statics.BEYOND_THE_PIVOT
    return length_m if anchored else pivot_m
