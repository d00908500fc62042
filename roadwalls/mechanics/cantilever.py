"""A concrete wall on a base slab: its stability, with Rankine's thrust on a vertical plane at the heel, and its moments and shears."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics.earth_pressure import rankine_passive, require
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.polygons import area_of, polygon, rectangle
from roadwalls.mechanics.rigid_body import Resultant, resolve, uplift, weight
from roadwalls.mechanics.thrust import NO_STEM_LOADS, Fill, StemLoads, carried_fill, rankine_thrust, stem_forces

# A slab between ribs also bends square to the edge at which it is built into another slab. These coefficients are upper bounds
# on thin-plate solutions for a long slab under an even load, with and without a free overhang beyond the end rib.
EDGE_MOMENT = 0.07  # of wl²: 0.057 between ribs, and 0.068 at the end of an overhang
REVERSE_MOMENT = 0.015  # of wl², on the other face, further from the edge
EDGE_SHEAR = 0.47  # of wl
# A moment applied along the edge dies out within about half a span, and that takes shear.
_SHEAR_PER_EDGE_MOMENT = 2.0


class StemAndSlab(NamedTuple):
    """The sizes of a wall on a slab. The stem is vertical on the fill side, and battered in front."""

    height_m: Values
    base_m: Values
    slab_m: Values
    toe_m: Values
    stem_base_m: Values
    stem_top_m: Values
    gamma_kn_m3: float
    parapet_m: float = 0.0
    parapet_kn: float = 0.0  # acts with traffic, at the parapet's top
    stem_loads: StemLoads = NO_STEM_LOADS

    @property
    def back_m(self) -> Values:
        """Return the distance in metres from the toe to the back of the stem [geometry]."""
        return self.toe_m + self.stem_base_m

    @property
    def heel_m(self) -> Values:
        """Return the length in metres of the slab behind the stem [geometry]."""
        return self.base_m - self.back_m

    @property
    def stem_m(self) -> Values:
        """Return the height in metres of the stem above the slab [geometry]."""
        return self.height_m - self.slab_m

    def thickness_m(self, depth_m: Values) -> Values:
        """Return the stem's thickness in metres at a depth below its top [geometry]."""
        return self.stem_top_m + (self.stem_base_m - self.stem_top_m) * depth_m / self.stem_m


class Action(NamedTuple):
    moment_knm: Array
    shear_kn: Array

    def plus_moment(self, moment_knm: Values) -> "Action":
        """Return the same shear, with a further moment in kNm added [statics]."""
        return self._replace(moment_knm=self.moment_knm + moment_knm)


def outline(wall: StemAndSlab, key_depth_m: Values = 0.0, key_width_m: Values = 0.0) -> Array:
    """Return the wall's corners in metres, without the parapet. The key lies under the stem, flush with its front [geometry]."""
    toe_m, back_m, key_m = wall.toe_m, wall.back_m, wall.toe_m + key_width_m
    return polygon(
        (0, 0), (toe_m, 0), (toe_m, -key_depth_m), (key_m, -key_depth_m), (key_m, 0), (wall.base_m, 0),
        (wall.base_m, wall.slab_m), (back_m, wall.slab_m), (back_m, wall.height_m),
        (back_m - wall.stem_top_m, wall.height_m), (toe_m, wall.slab_m), (0, wall.slab_m),
    )  # fmt: skip


def _above(wall: StemAndSlab, fill: Fill, load: LoadCombination, depth_m: Values) -> list[Force]:
    """Return the weights of the parapet and of the stem above a depth, with their inertia, and traffic's horizontal load on the parapet."""
    back_m, top_m, level_m = wall.back_m, wall.height_m, wall.height_m - depth_m
    front_m, lower_front_m = back_m - wall.stem_top_m, back_m - wall.thickness_m(depth_m)
    stem = polygon((lower_front_m, level_m), (back_m, level_m), (back_m, top_m), (front_m, top_m))
    forces = [weight("Stem", LoadKind.WALL_WEIGHT, area_of(stem), wall.gamma_kn_m3, load)]
    if wall.parapet_m:
        parapet = area_of(rectangle(front_m, top_m, back_m, top_m + wall.parapet_m))
        forces.append(weight("Parapet", LoadKind.WALL_WEIGHT, parapet, wall.gamma_kn_m3, load))
    if wall.parapet_kn and load.surcharge_kpa:
        push_kn = wall.parapet_kn * load.factors.traffic
        forces.append(Force("Parapet load", LoadKind.TRAFFIC, push_kn, 0.0, back_m, top_m + wall.parapet_m))
    return forces


def wall_forces(wall: StemAndSlab, fill: Fill, load: LoadCombination, below_m: Values = 0.0) -> list[Force]:
    """Return the weights, earth thrust and uplift in kN for the stability checks. Thrust acts down to `below_m` under the base [TI 18.2]."""
    foot, top = (wall.base_m, -below_m), (wall.base_m, wall.height_m)
    slab = area_of(rectangle(0, 0, wall.base_m, wall.slab_m))
    forces = [
        *_above(wall, fill, load, wall.stem_m),
        weight("Base slab", LoadKind.WALL_WEIGHT, slab, wall.gamma_kn_m3, load),
        *carried_fill("Fill over the heel", (wall.back_m, wall.slab_m), top, fill, load),
        *rankine_thrust(fill)(foot, top, load),
    ]
    if fill.water_depth_m is not None:
        forces.append(uplift((0.0, -below_m), foot, wall.height_m - fill.water_depth_m + below_m, load))
    return forces


def on_base(wall: StemAndSlab, forces: Sequence[Force]) -> Resultant:
    """Return the resultant of some forces on the wall's horizontal base, in kN and kNm [TI 18.2]."""
    return resolve(forces, (wall.base_m, 0.0))


def at_key_tip(
    wall: StemAndSlab, fill: Fill, load: LoadCombination, key_m: Values, gamma_kn_m3: float
) -> list[Force]:
    """Return the forces in kN above the horizontal plane at the key's tip, with the weight of the ground under the base [TI 19, shear key]."""
    beside = area_of(rectangle(0, -key_m, wall.base_m, 0))
    ground = weight("Ground beside the key", LoadKind.SOIL_WEIGHT, beside, gamma_kn_m3, load)
    return [*wall_forces(wall, fill, load, key_m), ground]


def key_passive_kn(
    key_m: Values, cover_m: Values, gamma_kn_m3: float, phi_deg: float, fall_deg: float
) -> Array:
    """Return the horizontal passive force on the key in kN. It is 0 where the ground in front falls at φ or more [Rankine]."""
    if fall_deg >= phi_deg:
        return np.zeros(np.shape(key_m))
    horizontal_k = rankine_passive(phi_deg, fall_deg) * np.cos(np.radians(fall_deg))
    return horizontal_k * gamma_kn_m3 * key_m * (cover_m + key_m / 2)


def textbook_passive_kn(wall: StemAndSlab, base: Resultant, key_m: Values, phi_deg: float) -> Array:
    """Return Kp × base pressure at the key × key depth, in kN. It assumes horizontal ground, and may be too high [TI 19, shear key]."""
    return rankine_passive(phi_deg) * pressure_at_kpa(base, wall.toe_m) * key_m


def _pressure_line(base: Resultant) -> tuple[Array, Array, Array, Array]:
    """Return the two ends of the base's contact with the ground, in metres from the toe, and the pressure at each in kPa."""
    toe_kpa, heel_kpa = (np.minimum(each, 1e9) for each in base.pressures_kpa)
    contact_m = np.clip(3 * (base.base_m / 2 - np.abs(base.eccentricity_m)), 1e-6, base.base_m)
    start_m = np.where(base.eccentricity_m >= 0, 0, base.base_m - contact_m)
    return start_m, start_m + contact_m, toe_kpa, heel_kpa


def pressure_at_kpa(base: Resultant, x_m: Values) -> Array:
    """Return the ground's pressure on the base in kPa, at `x_m` from the toe [TI 18.2.3]."""
    start_m, end_m, first_kpa, last_kpa = _pressure_line(base)
    return first_kpa + (last_kpa - first_kpa) * np.clip((x_m - start_m) / (end_m - start_m), 0, 1)


def _trapezoid(from_m: Values, to_m: Values, first_kpa: Values, last_kpa: Values, about_m: Values) -> Action:
    """Return the moment about `about_m`, and the force, of a pressure that varies linearly between two points."""
    length_m = to_m - from_m
    force_kn = length_m * (first_kpa + last_kpa) / 2
    return Action(force_kn * (from_m - about_m) + length_m**2 * (first_kpa + 2 * last_kpa) / 6, force_kn)


def _uplift_kpa(base: Resultant, x_m: Values) -> Values:
    """Return the water pressure under a horizontal base at `x_m`. It rises linearly from zero at the toe."""
    return 2 * base.uplift_kn / base.base_m * x_m / base.base_m


def _upward(base: Resultant, ends_m: tuple[Values, Values], less_kpa: Values, about_m: Values) -> Action:
    """Return the moment about `about_m`, and the force, of ground and water under part of the slab, minus a downward load of `less_kpa`."""
    start_m, end_m, _, _ = _pressure_line(base)
    near_m, far_m = (np.clip(x_m, start_m, end_m) for x_m in ends_m)
    ground = _trapezoid(near_m, far_m, pressure_at_kpa(base, near_m), pressure_at_kpa(base, far_m), about_m)
    first_kpa, last_kpa = (_uplift_kpa(base, x_m) - less_kpa for x_m in ends_m)
    rest = _trapezoid(*ends_m, first_kpa, last_kpa, about_m)
    return Action(ground.moment_knm + rest.moment_knm, ground.shear_kn + rest.shear_kn)


def slab_kpa(wall: StemAndSlab, load: LoadCombination) -> Values:
    """Return the base slab's own factored weight in kPa, with the vertical earthquake [statics]."""
    return wall.slab_m * wall.gamma_kn_m3 * (1 + load.kv) * load.factors.wall_weight


def heel_load_kpa(wall: StemAndSlab, fill: Fill, load: LoadCombination) -> Array:
    """Return the factored downward load on the heel in kPa: its own weight, the fill and any traffic [TI 19.3]."""
    over = carried_fill("", (wall.back_m, wall.slab_m), (wall.base_m, wall.height_m), fill, load)
    return slab_kpa(wall, load) + ratio(sum(force.downward_kn for force in over), wall.heel_m, 0)


def net_upward_kpa(base: Resultant, x_m: Values, less_kpa: Values) -> Array:
    """Return the pressure of ground and water under the slab at `x_m`, minus a downward load of `less_kpa`, in kPa [statics]."""
    return pressure_at_kpa(base, x_m) + _uplift_kpa(base, x_m) - less_kpa


def _overhang(base: Resultant, less_kpa: Values, at_m: Values, edge_m: Values) -> Action:
    """Return the moment and shear in the slab at `at_m`, from the loads between there and the free edge. Upward loads are positive."""
    up = _upward(base, (np.minimum(at_m, edge_m), np.maximum(at_m, edge_m)), less_kpa, at_m)
    return Action(np.sign(edge_m - at_m) * up.moment_knm, up.shear_kn)


def toe_action(wall: StemAndSlab, base: Resultant, own_kpa: Values, shear_from_m: Values = 0.0) -> Action:
    """Return the toe's moment in kNm at the stem's front, and its shear in kN `shear_from_m` further out [TI 19.4].

    The moment is positive with tension underneath.
    """
    bending = _overhang(base, own_kpa, wall.toe_m, 0.0)
    shearing = _overhang(base, own_kpa, np.maximum(wall.toe_m - shear_from_m, 0), 0.0)
    return Action(bending.moment_knm, shearing.shear_kn)


def heel_action(wall: StemAndSlab, fill: Fill, base: Resultant, load: LoadCombination) -> Action:
    """Return the heel's moment in kNm and shear in kN at the stem's back, positive with tension on top [TI 19.3]."""
    up = _overhang(base, heel_load_kpa(wall, fill, load), wall.back_m, wall.base_m)
    return Action(-up.moment_knm, -up.shear_kn)


def overhang_actions(base: Resultant, less_kpa: Values, face_m: Values, edge_m: Values) -> Action:
    """Return the moments in kNm and shears in kN of a toe or a heel, at the four places where either can be highest [statics].

    Arrays are (places, ...). Moments are positive with tension underneath, and shears are positive upward.
    """
    low_m, high_m = np.minimum(face_m, edge_m), np.maximum(face_m, edge_m)

    def at(x_m: Values) -> Action:
        return _overhang(base, less_kpa, np.clip(x_m, low_m, high_m), edge_m)

    # Shear peaks where the net load changes sign: where the base presses, or where only water does.
    start_m, end_m, _, _ = _pressure_line(base)
    first_kpa, last_kpa = (net_upward_kpa(base, x_m, less_kpa) for x_m in (start_m, end_m))
    m_per_kpa = ratio(end_m - start_m, np.abs(first_kpa - last_kpa), 0)
    turning_m = start_m + first_kpa * np.sign(first_kpa - last_kpa) * m_per_kpa
    lifted_m = base.base_m * ratio(less_kpa, _uplift_kpa(base, base.base_m), 0)
    sections = at(np.stack(np.broadcast_arrays(face_m, turning_m, lifted_m)))
    # Shear is a parabola about that peak, and the moment peaks where the parabola meets zero.
    half_m = np.sqrt(2 * np.abs(sections.shear_kn[1]) * m_per_kpa)
    last = at(turning_m + np.sign(face_m - edge_m) * half_m)
    return Action(*(np.concatenate([some, [one]]) for some, one in zip(sections, last)))


def added_stem_forces(wall: StemAndSlab, fill: Fill, load: LoadCombination, depth_m: Values) -> list[Force]:
    """Return the forces in kN of ice, swelling and compaction on the stem above a depth [IPS 7.5]."""
    foot, top = (wall.back_m, wall.height_m - depth_m), (wall.back_m, wall.height_m)
    return stem_forces(wall.stem_loads, foot, top, fill, load)


def added_stem_knm(wall: StemAndSlab, fill: Fill, load: LoadCombination) -> Values:
    """Return the moment in kNm of ice, swelling and compaction at the stem's foot [statics].

    The pressure under the base does not include these loads, so this moment must be added to the slab separately.
    """
    forces = added_stem_forces(wall, fill, load, wall.stem_m)
    return sum(force.outward_kn * (force.z_m - wall.slab_m) for force in forces)


def stem_action(wall: StemAndSlab, fill: Fill, load: LoadCombination, depth_m: Values) -> Action:
    """Return the stem's moment in kNm and shear in kN at a depth below its top, from the horizontal forces alone [TI 19.2]."""
    level_m = wall.height_m - depth_m
    thrust = rankine_thrust(fill)((wall.back_m, level_m), (wall.back_m, wall.height_m), load)
    forces = [*thrust, *_above(wall, fill, load, depth_m), *added_stem_forces(wall, fill, load, depth_m)]
    total = resolve(forces, (1.0, level_m), (0.0, level_m))
    return Action(total.overturning_knm, total.horizontal_kn)


def stem_pressure_kpa(wall: StemAndSlab, fill: Fill, load: LoadCombination, depth_m: Values) -> Array:
    """Return the horizontal pressure on the stem in kPa at a depth, as the rate at which its shear grows [statics]."""
    step_m = 1e-4
    above, at = (stem_action(wall, fill, load, each).shear_kn for each in (depth_m - step_m, depth_m))
    return (at - above) / step_m


def continuous_slab(load_kpa: Values, span_m: Values, support_m: Values) -> tuple[Action, Array]:
    """Return w l²/12 and the shear at a support's face, and w l²/16 at mid-span, in kNm and kN [continuous beam coefficients]."""
    return Action(load_kpa * span_m**2 / 12, load_kpa * (span_m - support_m) / 2), load_kpa * span_m**2 / 16


def built_in_edge(load_kpa: Values, span_m: float, rib_m: Values, width_m: Values) -> Action:
    """Return the moment in kNm and shear in kN at the fixed edge of a slab between ribs [thin-plate theory].

    A narrow slab takes no more than it would as a cantilever with no ribs.
    """
    require(np.asarray(load_kpa) >= 0, "load_kpa is the size of the load, and cannot be negative.")
    require(np.asarray(rib_m) < span_m, "Ribs must be thinner than their spacing span_m.")
    return Action(
        load_kpa * np.minimum(EDGE_MOMENT * span_m**2, width_m**2 / 2),
        load_kpa * np.minimum(EDGE_SHEAR * (span_m - rib_m), width_m),
    )


def reverse_moment_knm(load_kpa: Values, span_m: float) -> Array:
    """Return the sagging moment in kNm of a slab between ribs, away from its fixed edge and opposite to the moment there [thin-plate theory]."""
    return REVERSE_MOMENT * np.asarray(load_kpa) * span_m**2


def after_turning(
    edge: Action, others_knm: Values, thickness_m: Values, other_m: Values, span_m: float
) -> Action:
    """Return the moment in kNm and shear in kN at a slab's fixed edge, after the corner of stem and base rotates [moment distribution].

    The slab takes a share, by stiffness, of the amount by which `others_knm` exceeds its own moment. Its moment is never reduced.
    """
    share = thickness_m**3 / (thickness_m**3 + other_m**3)
    added_knm = share * np.maximum(others_knm - edge.moment_knm, 0)
    return Action(edge.moment_knm + added_knm, edge.shear_kn + _SHEAR_PER_EDGE_MOMENT * added_knm / span_m)
