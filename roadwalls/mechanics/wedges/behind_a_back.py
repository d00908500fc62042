"""Active thrust on the back of a gravity wall, by trial wedge.

The ground is measured from the top of the back, so its x and its surface both begin at 0. The top layer has the fill's
strength, and every layer has the fill's unit weight. Planes run from the foot of the back to each point of the ground.
"""

from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, along_rows
from roadwalls.mechanics.earth_pressure import require
from roadwalls.mechanics.ground import GroundSection, Material
from roadwalls.mechanics.loads import WATER_KN_M3, Force, LoadCombination
from roadwalls.mechanics.rigid_body import Point
from roadwalls.mechanics.thrust import Fill, Thrust, lean_deg, on_plane, thrust_parts, water_forces
from roadwalls.mechanics.wedges.search import TrialWedges, strength_along

_ALONG_A_PLANE = np.linspace(0, 1, 5)
# Between the critical point of the ground and its two neighbours, 17 more planes are tried. These weights interpolate them.
_BETWEEN_POINTS = np.array([np.interp(np.arange(-8, 9) / 8, [-1, 0, 1], weights) for weights in np.eye(3)])


class CriticalWedge(NamedTuple):
    thrust_kn: Array
    distance_m: Array  # behind the top of the back, at which its plane comes out
    is_longest_tried: Array  # so a longer wedge may give a higher thrust: the hillside itself is sliding


def _level_at_m(x_m: Array, levels_m: Array, at_m: Array) -> Array:
    """Return the level of each line (..., points) at distances (..., any). A line is horizontal beyond its ends."""
    shares = (at_m[..., None] - x_m[..., None, :-1]) / np.diff(x_m)[..., None, :]
    point = np.clip(shares, 0, 1).sum(axis=-1)
    shape = np.broadcast_shapes(point.shape[:-1], levels_m.shape[:-1])
    return along_rows(*(np.broadcast_to(each, (*shape, each.shape[-1])) for each in (levels_m, point)))


class _PlanesFromFoot:
    """The trial slip planes from one point on the wall's back up to each point of the ground's surface."""

    def __init__(self, foot: Point, top: Point, ground: GroundSection, fill: Fill) -> None:
        require(0 <= fill.delta_deg <= fill.phi_deg, "Wall friction delta_deg must lie from 0 to phi_deg.")
        self.foot, self._fill = foot, fill
        self._back_m, self._height_m = (
            np.asarray(size, dtype=float)[..., None] for size in (foot[0] - top[0], top[1] - foot[1])
        )
        self._lean_deg = lean_deg(foot, top)[..., None]
        run_m, rise_m = np.broadcast_arrays(ground.x_m - self._back_m, ground.surface_m + self._height_m)
        twice_area_m2 = np.zeros(run_m.shape)
        triangles = run_m[..., 1:] * rise_m[..., :-1] - run_m[..., :-1] * rise_m[..., 1:]
        np.cumsum(triangles, axis=-1, out=twice_area_m2[..., 1:])
        strength = self._strength(ground, run_m, rise_m)
        self._sizes = [np.ascontiguousarray(each) for each in (run_m, rise_m, twice_area_m2 / 2, *strength)]
        flatness = run_m / (np.abs(run_m) + np.abs(rise_m))
        self._is_buried = (flatness >= np.maximum.accumulate(flatness, axis=-1) - 1e-12) & (rise_m > 0)
        self._to_points: dict[float, TrialWedges] = {}

    def _strength(self, ground: GroundSection, run_m: Array, rise_m: Array) -> list[Array]:
        """Return the mean tan φ and c on each plane. The list is empty where the ground has one layer."""
        if len(ground.materials) == 1:
            return []

        def below_m(top_m: Array, share: float) -> Array:
            level_m = _level_at_m(ground.x_m, top_m, self._back_m + run_m * share)
            return level_m + self._height_m - rise_m * share

        below_tops_m = [
            np.stack([below_m(top_m, share) for share in _ALONG_A_PLANE], axis=-1)
            for top_m in ground.tops_m[1:]
        ]
        materials = [Material(self._fill.phi_deg, self._fill.cohesion_kpa, 0), *ground.materials[1:]]
        return [each.mean(axis=-1) for each in strength_along(materials, below_tops_m)]

    def _wedges(self, sizes: list[Array], delta_deg: float, is_buried: Values = True) -> TrialWedges:
        fill, (run_m, rise_m, area_m2, *strength) = self._fill, sizes
        friction, cohesion_kpa = strength or (np.tan(np.radians(fill.phi_deg)), fill.cohesion_kpa)
        weight_kn, buoyancy_kn = fill.gamma_kn_m3 * area_m2, 0.0
        if fill.water_depth_m is not None:
            wet_m = np.maximum(self._height_m - fill.water_depth_m, 0)
            wet_m2 = wet_m**2 / 2 * (run_m / np.maximum(rise_m, wet_m + 1e-9) + self._back_m / self._height_m)
            weight_kn = weight_kn + (fill.saturated_kn_m3 - fill.gamma_kn_m3) * wet_m2
            buoyancy_kn = WATER_KN_M3 * wet_m2
        return TrialWedges(
            run_m,
            rise_m,
            weight_kn,
            traffic_m=run_m + self._back_m,
            friction=friction,
            cohesion_kpa=cohesion_kpa,
            is_buried=is_buried,
            thrust_dip_rad=np.radians(self._lean_deg + delta_deg),
            water_up_kn=buoyancy_kn,
        )

    def critical(self, load: LoadCombination) -> CriticalWedge:
        """Return the wedge with the highest thrust in kN: first among the ground's points, then between them [Coulomb]."""
        delta_deg, run_m = load.factors.design_angle_deg(self._fill.delta_deg), self._sizes[0]
        if delta_deg not in self._to_points:
            self._to_points[delta_deg] = self._wedges(self._sizes, delta_deg, self._is_buried)
        point, count = self._to_points[delta_deg].critical(load)[1][..., None], run_m.shape[-1]
        row_starts = count * np.arange(point.size).reshape(point.shape)
        near = np.clip(point + np.array([-1, 0, 1]), 0, count - 1) + row_starts
        closer = self._wedges([each.take(near) @ _BETWEEN_POINTS for each in self._sizes], delta_deg)
        thrust_kn, plane = closer.critical(load)
        out_m = np.take_along_axis(closer.run_m, plane[..., None], axis=-1)[..., 0]
        is_longest = (out_m > run_m[..., -1] - 1e-9) & (thrust_kn > 0)
        # Cohesion may keep the ground stable with no wall, but it cannot pull on the wall.
        return CriticalWedge(np.maximum(thrust_kn, 0), out_m + self._back_m[..., 0], is_longest)


class WedgesBehind:
    """The trial wedges behind one wall. Planes start at the foot of its back, and also where the back passes into each lower layer."""

    def __init__(self, foot: Point, top: Point, ground: GroundSection, fill: Fill) -> None:
        self.foot = foot
        self._whole = _PlanesFromFoot(foot, top, ground, fill)
        self._upper = []  # the deepest first
        back_m, height_m = np.asarray(foot[0] - top[0]), top[1] - foot[1]
        for top_m in ground.tops_m[:0:-1]:
            share = np.clip(-_level_at_m(ground.x_m, top_m, back_m[..., None])[..., 0] / height_m, 1e-3, 1)
            on_layer = (top[0] + back_m * share, top[1] - height_m * share)
            self._upper.append(_PlanesFromFoot(on_layer, top, ground, fill))

    def critical(self, load: LoadCombination) -> CriticalWedge:
        """Return the wedge with the highest thrust in kN, before the load factor on earth pressure [Coulomb]."""
        worst = self._whole.critical(load)
        for upper in (planes.critical(load) for planes in self._upper):
            is_worse = upper.thrust_kn > worst.thrust_kn
            worst = CriticalWedge._make(np.where(is_worse, *pair) for pair in zip(upper, worst))
        return worst

    def foot_of_thrust(self, load: LoadCombination) -> Point:
        """Return the lowest point (x, z) in metres of the pressure diagram on the back [roadwalls].

        It is the top of the highest lower layer above which the ground alone gives a thrust, or else the foot. A higher point is safer.
        """
        x_m, z_m = self.foot
        for planes in self._upper:
            pushes = planes.critical(load).thrust_kn > 0
            x_m, z_m = np.where(pushes, planes.foot[0], x_m), np.where(pushes, planes.foot[1], z_m)
        return x_m, z_m


def wedge_thrust(fill: Fill, ground: GroundSection) -> Thrust:
    """Return the function that gives the critical wedge's forces in kN: soil, traffic, their earthquake increments, and water [Coulomb]."""
    last: list[tuple[WedgesBehind, dict[LoadCombination, Array]]] = []

    def thrust(foot: Point, top: Point, load: LoadCombination) -> list[Force]:
        # The combinations on one back share its planes and its static thrust.
        if not last or last[0][0].foot is not foot:
            last[:] = [(WedgesBehind(foot, top, ground, fill), {})]
        wedges, known_kn = last[0]
        # A wedge does not use this factor, so combinations that differ only in it share one result.
        factors = load.factors._replace(stem_loads=0.0)

        def size_kn(*, traffic: bool, earthquake: bool) -> Array:
            loads = (load.surcharge_kpa * traffic, load.kh * earthquake, load.kv * earthquake)
            if (part := LoadCombination("", "", *loads, factors=factors)) not in known_kn:
                known_kn[part] = wedges.critical(part).thrust_kn
            return known_kn[part]

        soil_kn, seismic_kn = size_kn(traffic=False, earthquake=False), size_kn(traffic=False, earthquake=True)
        traffic_kn = size_kn(traffic=True, earthquake=False) - soil_kn
        traffic_increment_kn = size_kn(traffic=True, earthquake=True) - seismic_kn - traffic_kn
        parts = thrust_parts(soil_kn, traffic_kn, seismic_kn - soil_kn, traffic_increment_kn, load)
        low, dip_deg = wedges.foot_of_thrust(load), lean_deg(foot, top) + fill.design_values(load).delta_deg
        return [on_plane(part, low, top, dip_deg, load) for part in parts] + water_forces(foot, top, fill, load)

    return thrust
