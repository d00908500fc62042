"""Thrust on a smooth vertical wall down to each depth, by trial wedge.

x runs away from the wall, into the ground that is being analysed, and levels are measured up from the top of the wall.
"""

import numpy as np

from roadwalls.common.arrays import Array, ratio
from roadwalls.mechanics.ground import GroundSection
from roadwalls.mechanics.loads import WATER_KN_M3, LoadCombination
from roadwalls.mechanics.wedges.search import ACTIVE, PASSIVE, TrialWedges, strength_along

# Planes come out at these multiples of their depth, so that every depth tries the same angles.
_EXITS_PER_DEPTH = np.geomspace(0.15, 60, 54)
_ALONG_A_PLANE = np.linspace(0, 1, 11)
_TRAPEZOID_RULE = np.array([0.5, *[1.0] * 9, 0.5]) / 10
_IN_THE_AIR_M = 0.02
_MIN_COSINE = 0.02


def water_thrust_kn(ground: GroundSection, depth_m: Array) -> Array:
    """Return the water's thrust ½ γw h² on the wall in kN, down to each depth [hydrostatics]."""
    if ground.water_m is None:
        return np.zeros_like(depth_m)
    return WATER_KN_M3 * np.maximum(min(ground.water_m[0], ground.surface_m[0]) + depth_m, 0) ** 2 / 2


def wedges_by_depth(
    ground: GroundSection, depth_m: Array, reach_m: Array, traffic_to_m: float = 0.0
) -> TrialWedges:
    """Return the trial wedges as (depths, planes), in metres and kN. Each plane meets the surface within `reach_m` of the wall [Coulomb]."""
    buried_m = np.maximum(ground.surface_m[0] + depth_m, 1e-6)
    run_m = np.clip(buried_m[:, None] * _EXITS_PER_DEPTH, 1e-9, np.maximum(reach_m, 1e-9)[:, None])
    rise_m = np.interp(run_m, ground.x_m, ground.surface_m) + depth_m[:, None]
    x_m = run_m[..., None] * _ALONG_A_PLANE
    plane_m = rise_m[..., None] * _ALONG_A_PLANE - depth_m[:, None, None]
    below_tops_m = [np.interp(x_m, ground.x_m, top_m) - plane_m for top_m in ground.tops_m]

    gains_kn_m3 = np.diff([0, *(each.gamma_kn_m3 for each in ground.materials)])
    by_layer_kpa = [gain * np.maximum(below_m, 0) for gain, below_m in zip(gains_kn_m3, below_tops_m)]
    column_kpa = np.sum(by_layer_kpa, axis=0)
    # Friction is averaged by the weight that presses on the plane, and cohesion by length.
    pressing_kpa = column_kpa[..., 1:] + column_kpa[..., :-1] + 1e-9
    friction, cohesion_kpa = strength_along(ground.materials, below_tops_m[1:])

    pore_kpa = np.zeros_like(run_m)
    if ground.water_m is not None:
        head_m = np.minimum(below_tops_m[0], np.interp(x_m, ground.x_m, ground.water_m) - plane_m)
        pore_kpa = WATER_KN_M3 * (np.maximum(head_m, 0) @ _TRAPEZOID_RULE)
    return TrialWedges(
        run_m,
        rise_m,
        weight_kn=column_kpa @ _TRAPEZOID_RULE * run_m,
        traffic_m=np.minimum(run_m, traffic_to_m),
        friction=(friction * pressing_kpa).sum(axis=-1) / pressing_kpa.sum(axis=-1),
        cohesion_kpa=np.broadcast_to(cohesion_kpa, pressing_kpa.shape).mean(axis=-1),
        is_buried=(below_tops_m[0].min(axis=-1) > -_IN_THE_AIR_M) & (buried_m > 1e-6)[:, None],
        water_up_kn=pore_kpa * run_m,
        water_toward_wall_kn=pore_kpa * rise_m - water_thrust_kn(ground, depth_m)[:, None],
    )


def active_thrust(wedges: TrialWedges, load: LoadCombination) -> tuple[Array, Array]:
    """Return, by depth, the soil's factored thrust in kN with no tension, and the critical plane's run over its rise [Coulomb]."""

    def without_tension_kn(load: LoadCombination) -> tuple[Array, Array]:
        thrust_kn, plane = wedges.critical(load, ACTIVE, _MIN_COSINE)
        return np.cumsum(np.maximum(np.diff(np.nan_to_num(thrust_kn), prepend=0), 0)), plane

    thrust_kn, plane = without_tension_kn(load)
    if load.factors.earth_pressure != 1:
        thrust_kn = thrust_kn + (load.factors.earth_pressure - 1) * without_tension_kn(load.soil_alone)[0]
    critical = np.arange(len(plane)), plane
    return thrust_kn, ratio(wedges.run_m[critical], wedges.rise_m[critical], 0)


def passive_thrust_kn(wedges: TrialWedges, load: LoadCombination) -> Array:
    """Return the soil's resistance in kN by depth. It is negative where the ground would slide away by itself [Coulomb]."""
    return np.nan_to_num(wedges.critical(load, PASSIVE, _MIN_COSINE)[0])
