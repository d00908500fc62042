"""The forces on a rigid block, resolved on its base."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.loads import WATER_KN_M3, Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import Area

Point = tuple[Values, Values]


class Resultant(NamedTuple):
    vertical_kn: Array
    horizontal_kn: Array
    resisting_knm: Array
    overturning_knm: Array
    normal_kn: Array
    shear_kn: Array
    base_m: Array
    uplift_kn: Values = 0.0  # of the water under the base; it is included in the sums above

    @property
    def from_toe_m(self) -> Array:
        """Return the distance in metres from the toe to the resultant, along the base [TI 15.1]."""
        return ratio(self.resisting_knm - self.overturning_knm, self.normal_kn, -np.inf)

    @property
    def eccentricity_m(self) -> Array:
        """Return the eccentricity e in metres from the base's centre, positive toward the toe [TI 15.1]."""
        return self.base_m / 2 - self.from_toe_m

    @property
    def eccentricity(self) -> Array:
        """Return |e| / B, which is 1/6 at the edge of the middle third [TI 15.4]."""
        return ratio(np.abs(self.eccentricity_m), self.base_m, np.inf)

    @property
    def overturning(self) -> Array:
        """Return the factor of safety against overturning about the toe: resisting over overturning moment [TI 15.2.2]."""
        return ratio(self.resisting_knm, self.overturning_knm, np.inf)

    @property
    def pressures_kpa(self) -> tuple[Array, Array]:
        """Return the base pressure at the toe and at the heel, in kPa [TI 15.1]."""
        return base_pressures_kpa(self.normal_kn, self.base_m, self.eccentricity_m)

    def sliding(self, friction: Values, passive_kn: Values = 0.0) -> Array:
        """Return the factor of safety against sliding, (μ N + any passive force) / T. It is 0 if the block lifts [TI 15.2.1]."""
        factor = ratio(friction * self.normal_kn + passive_kn, self.shear_kn, np.inf)
        return np.where(self.normal_kn > 0, factor, 0.0)


def weight(name: str, kind: LoadKind, body: Area, gamma_kn_m3: Values, load: LoadCombination) -> Force:
    """Return a body's factored weight W (1 + kv) and its earthquake inertia kh W, in kN, at its centroid [TI Example 5]."""
    own_kn = body.area_m2 * gamma_kn_m3
    return load.factored(Force(name, kind, own_kn * load.kh, own_kn * (1 + load.kv), *body.centroid))


def uplift(toe: Point, heel: Point, head_m: Values, load: LoadCombination) -> Force:
    """Return the factored uplift in kN. The head of water falls linearly from `head_m` at the heel to 0 at the toe [hydrostatics]."""
    mean_kpa = WATER_KN_M3 * np.maximum(head_m, 0) / 2
    run, rise = heel[0] - toe[0], heel[1] - toe[1]
    x_m, z_m = toe[0] + run * 2 / 3, toe[1] + rise * 2 / 3
    return load.factored(Force("Uplift", LoadKind.UPLIFT, mean_kpa * rise, -mean_kpa * run, x_m, z_m))


def moments_knm(force: Force, toe: Point = (0.0, 0.0)) -> tuple[Array, Array]:
    """Return a force's resisting and overturning moments about the toe, in kNm. Uplift counts as overturning [statics]."""
    vertical = force.downward_kn * (force.x_m - toe[0])
    horizontal = force.outward_kn * (force.z_m - toe[1])
    lifts = force.kind == LoadKind.UPLIFT
    return (np.zeros_like(vertical), horizontal - vertical) if lifts else (vertical, horizontal)


def resolve(forces: Iterable[Force], heel: Point, toe: Point = (0.0, 0.0)) -> Resultant:
    """Return the sum of some forces, in kN and kNm, on the straight base from toe to heel, which may dip [statics]."""
    vertical = horizontal = resisting = overturning = uplift_kn = np.zeros(())
    for force in forces:
        resists, overturns = moments_knm(force, toe)
        vertical, horizontal = vertical + force.downward_kn, horizontal + force.outward_kn
        resisting, overturning = resisting + resists, overturning + overturns
        if force.kind == LoadKind.UPLIFT:
            uplift_kn = uplift_kn - force.downward_kn
    run, fall = heel[0] - toe[0], toe[1] - heel[1]
    base_m = np.hypot(run, fall)
    cosine, sine = run / base_m, fall / base_m
    normal = vertical * cosine + horizontal * sine
    shear = horizontal * cosine - vertical * sine
    return Resultant(vertical, horizontal, resisting, overturning, normal, shear, base_m, uplift_kn)


def base_pressures_kpa(normal_kn: Values, base_m: Values, eccentricity_m: Values) -> tuple[Array, Array]:
    """Return the pressures in kPa at toe and heel: a trapezoid in the middle third, and a triangle beyond it [TI 15.1]."""
    share = np.minimum(np.abs(eccentricity_m) / base_m, 0.5)
    mean_kpa = normal_kn / base_m
    peak = np.where(share <= 1 / 6, mean_kpa * (1 + 6 * share), ratio(2 * mean_kpa, 3 * (0.5 - share), np.inf))
    lowest = np.where(share <= 1 / 6, mean_kpa * (1 - 6 * share), 0.0)
    toward_toe = np.asarray(eccentricity_m) >= 0
    return np.where(toward_toe, peak, lowest), np.where(toward_toe, lowest, peak)
