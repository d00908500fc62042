"""The ground under a wall's base: bearing capacity by IS 6403, settlement and tilt, and their calculation."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.soils import general_shear_share
from roadwalls.common.arrays import Array, Values, ratio
from roadwalls.mechanics import bearing
from roadwalls.mechanics.bearing import Terms
from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.loads import WATER_KN_M3, LoadCombination
from roadwalls.mechanics.rigid_body import Resultant
from roadwalls.walls.calculation import Calculation, figure, figures, shear_strength_text
from roadwalls.walls.conditions import Conditions, embedment_m, water_below_top_m
from roadwalls.walls.protocol import Dims

# The depths of the layers that settle, in base widths. At a depth of four widths, the added stress is a fifth of the base pressure.
LAYER_EDGES = np.array([0, 0.05, 0.15, 0.3, 0.6, 1, 1.5, 2, 3, 4])
# This keeps the formulae in range for a section that floats or overturns. Such a section fails anyway.
_TINY = 1e-3


class LoadedBase(NamedTuple):
    """A base under one load combination. A dipping base is taken by its width in plan, with the vertical and horizontal loads."""

    load: LoadCombination
    resultant: Resultant
    width_m: Values  # in plan
    height_m: Values  # of the wall, above the toe
    heel_drop_m: Values = 0.0

    @property
    def stands(self) -> Array:
        return (self.resultant.vertical_kn > 0) & (self.resultant.eccentricity < 0.5)

    @property
    def eccentricity_m(self) -> Array:
        return np.minimum(self.resultant.eccentricity, 0.5) * self.width_m

    @property
    def effective_width_m(self) -> Array:
        return np.maximum(self.width_m - 2 * self.eccentricity_m, _TINY)

    @property
    def vertical_kn(self) -> Array:
        return np.maximum(self.resultant.vertical_kn, _TINY)

    @property
    def pressure_kpa(self) -> Array:
        return self.vertical_kn / self.effective_width_m

    @property
    def inclination_deg(self) -> Array:
        return np.degrees(np.arctan2(np.abs(self.resultant.horizontal_kn), self.vertical_kn))


def level_base(dims: Dims, load: LoadCombination, resultant: Resultant) -> LoadedBase:
    return LoadedBase(load, resultant, width_m=dims["base_width_m"], height_m=dims["height_m"])


def _minimum_cover_m(base: LoadedBase, conditions: Conditions) -> Array:
    """Return the depth of ground that every toe is sure to have over it. It omits Rankine's depth, or a heavier wall would gain capacity."""
    return np.minimum(embedment_m(base.height_m, conditions), conditions.known_cover_m)


def counted_cover_m(base: LoadedBase, conditions: Conditions) -> Array:
    """Return the depth of ground over the toe that counts as surcharge. It is zero unless `foundation.level_in_front` is set."""
    return _minimum_cover_m(base, conditions) * conditions.criteria.foundation.level_in_front


def water_below_m(base: LoadedBase, conditions: Conditions) -> Values:
    """Return the water's depth below the base's lowest point: negative only if the fill is flooded, and infinite in dry ground."""
    base_depth_m = base.height_m + base.heel_drop_m
    if conditions.fill.water_depth_m is not None:
        return conditions.fill.water_depth_m - base_depth_m
    # Draining the fill does not drain the ground beneath it.
    if (depth_m := water_below_top_m(conditions.profile)) is not None:
        return np.maximum(depth_m - base_depth_m, 0)
    return 0.0 if conditions.criteria.ground.wet else np.inf


def overburden_kpa(base: LoadedBase, conditions: Conditions, depth_m: Values) -> Array:
    """The effective stress beside the footing, at a depth below its base."""
    soil_m = counted_cover_m(base, conditions) + depth_m
    flooded_m = np.clip(depth_m - water_below_m(base, conditions), 0, soil_m)
    return conditions.ground.gamma_kn_m3 * soil_m - WATER_KN_M3 * flooded_m


class Capacity(NamedTuple):
    soil: Material  # with its design values
    surcharge_kpa: Array
    inclination: Terms
    general_kpa: Terms
    local_kpa: Terms
    net_ultimate_kpa: Array
    net_pressure_kpa: Array
    factor: Array


def bearing_capacity(base: LoadedBase, conditions: Conditions) -> Capacity:
    """Return the capacity and factor of safety as a strip footing (IS 6403), with no depth factors, since the toe is under refill."""
    soil = conditions.ground.design_values(base.load)
    surcharge_kpa, water_m = overburden_kpa(base, conditions, 0.0), water_below_m(base, conditions)
    inclination = bearing.inclination_factors(base.inclination_deg, soil.phi_deg)
    general_kpa, local_kpa = (
        bearing.net_ultimate_kpa(
            each, base.effective_width_m, inclination, surcharge_kpa=surcharge_kpa, water_below_m=water_m
        )
        for each in (soil, bearing.in_local_shear(soil))
    )
    share = general_shear_share(conditions.criteria.ground.shear_failure, conditions.ground.phi_deg)
    ultimate_kpa: Values = share * sum(general_kpa) + (1 - share) * sum(local_kpa)
    pressure_kpa = base.pressure_kpa - surcharge_kpa
    factor = np.where(base.stands, ratio(ultimate_kpa, pressure_kpa, np.inf), 0.0)
    return Capacity(
        soil, surcharge_kpa, inclination, general_kpa, local_kpa, ultimate_kpa, pressure_kpa, factor
    )


class SettlingLayers(NamedTuple):
    """The layers of soil under a base. Arrays are (layers, ...), and stresses are at each layer's middle."""

    thickness_m: Array
    depth_m: Array
    overburden_kpa: Array
    added_kpa: Array
    strain: Array


def _layers(base: LoadedBase, conditions: Conditions, down_to_m: Values) -> SettlingLayers:
    ground = conditions.criteria.ground
    widths_m, down_to_m, _ = np.broadcast_arrays(base.width_m, down_to_m, base.vertical_kn)
    edges_m = np.minimum(np.multiply.outer(LAYER_EDGES, widths_m), down_to_m)
    depth_m = np.maximum((edges_m[1:] + edges_m[:-1]) / 2, _TINY)
    before_kpa = overburden_kpa(base, conditions, depth_m)
    added_kpa = bearing.spread_kpa(base.pressure_kpa, base.effective_width_m, depth_m)
    if ground.modulus_mpa is None:
        strain = bearing.hough_strain(added_kpa, before_kpa, ground.bearing_index)
    else:
        strain = added_kpa / (1000 * ground.modulus_mpa)
    return SettlingLayers(np.diff(edges_m, axis=0), depth_m, before_kpa, added_kpa, strain)


class Movement(NamedTuple):
    layers: SettlingLayers
    settlement_mm: Array
    modulus_kpa: Array
    moment_knm: Array
    tilt_mm_m: Array


def movement(base: LoadedBase, conditions: Conditions) -> Movement:
    """Return the settlement and tilt under the gross base pressure: the weight of the ground that was dug out is not subtracted."""
    rock_m = conditions.profile.rock_depth_m
    layers = _layers(base, conditions, np.maximum(rock_m - _minimum_cover_m(base, conditions), 0))
    # Tilt depends on the soil within one width of the base. Rock may lie deeper under one edge, so it is not counted.
    near = _layers(base, conditions, base.width_m)
    modulus_kpa = (near.added_kpa * near.thickness_m).sum(axis=0) / (near.strain * near.thickness_m).sum(axis=0)
    moment_knm = base.vertical_kn * base.eccentricity_m
    settlement_mm = np.where(base.stands, bearing.settlement_mm(layers.strain, layers.thickness_m), np.inf)
    tilt = np.where(base.stands, bearing.rigid_tilt(moment_knm, base.width_m, modulus_kpa), np.inf)
    return Movement(layers, settlement_mm, modulus_kpa, moment_knm, tilt_mm_m=1000 * tilt)


def with_subsoil(values: dict[str, Array], base: LoadedBase, conditions: Conditions) -> dict[str, Array]:
    """Return the check values plus any bearing capacity, settlement and tilt asked for, and less "bearing" if no safe pressure applies."""
    found = dict(values)
    if conditions.computes_bearing:
        found["bearing_capacity"] = bearing_capacity(base, conditions).factor
    if not conditions.limits_pressure:
        del found["bearing"]
    if conditions.checks_settlement(base.load.case):
        moved = movement(base, conditions)
        found |= {"settlement": moved.settlement_mm, "tilt": moved.tilt_mm_m}
    return found


def stability_values(
    base: LoadedBase, sliding: Array, bearing_kpa: Array, conditions: Conditions
) -> dict[str, Array]:
    """Return the values of all the stability checks on a horizontal base, by the name of the check."""
    turning = {"overturning": base.resultant.overturning, "eccentricity": base.resultant.eccentricity}
    return with_subsoil({"sliding": sliding, **turning, "bearing": bearing_kpa}, base, conditions)


def subsoil_calculation(bases: Sequence[LoadedBase], conditions: Conditions) -> list[Calculation]:
    tables = []
    if conditions.computes_bearing:
        tables += [_loads_table(bases, conditions), _capacity_table(bases, conditions)]
    if settling := [base for base in bases if conditions.checks_settlement(base.load.case)]:
        tables.append(_movement_table(settling, conditions))
    return tables


def _surroundings_line(base: LoadedBase, conditions: Conditions) -> str:
    cover = "No ground over the toe is counted, because it may fall away in front (foundation.level_in_front)."
    if cover_m := float(counted_cover_m(base, conditions)):
        cover = f"The ground in front is stated to be level, so {figure(cover_m)} m of cover over the toe is counted."
    elif conditions.criteria.foundation.level_in_front:
        cover = "No ground over the toe is counted, because it is not known to stay in place."
    water_m = float(water_below_m(base, conditions))
    water = "There is no water table."
    if math.isfinite(water_m):
        water = f"Water is taken {figure(abs(water_m))} m {'below' if water_m > 0 else 'above'} the base's lowest point."
    return f"{cover} {water}"


def _loads_table(bases: Sequence[LoadedBase], conditions: Conditions) -> Calculation:
    rows: list[tuple[str, ...]] = []
    for base in bases:
        inclination = bearing_capacity(base, conditions).inclination
        water = bearing.water_factor(water_below_m(base, conditions), base.effective_width_m)
        sizes = (
            figure(base.resultant.vertical_kn, 1),
            figure(base.effective_width_m, 3),
            figure(base.inclination_deg),
        )
        rows.append((base.load.title, *sizes, *figures((inclination.cohesion, inclination.weight, water), 3)))
    explanation = (
        f"In plan B = {figure(bases[0].width_m, 3)} m, and B' = B − 2e. The load is inclined at α = atan(H/V) from the vertical: "
        "ic = iq = (1 − α/90)², and iγ = (1 − α/φ)² up to φ. W' runs from 0.5, with water at the base, to 1 with water B' beneath it."
    )
    columns = ("Case", "V kN", "B' m", "α°", "ic, iq", "iγ", "W'")
    lines = (explanation, _surroundings_line(bases[0], conditions))
    return Calculation("Load on the ground (IS 6403)", columns, rows, lines)


def _factors_text(soil: Material) -> str:
    nc, nq, ngamma = figures(bearing.capacity_factors(soil.phi_deg))
    return f"{shear_strength_text(soil)}, Nc {nc}, Nq {nq}, Nγ {ngamma}"


def _soil_lines(bases: Sequence[LoadedBase], conditions: Conditions) -> Iterator[str]:
    """Yield a line of bearing capacity factors for each set of the soil's design values, naming its cases if any strength is factored."""
    by_case = {base.load.case: conditions.ground.design_values(base.load) for base in bases}
    is_factored = set(by_case.values()) != {conditions.ground}
    for soil in dict.fromkeys(by_case.values()):
        cases = ", ".join(case for case in by_case if by_case[case] == soil)
        general, local = _factors_text(soil), _factors_text(bearing.in_local_shear(soil))
        heading = f"Design values ({cases}). " if is_factored else ""
        yield f"{heading}General shear: {general}. Local shear, with two thirds of c and tan φ: {local}."


def _capacity_table(bases: Sequence[LoadedBase], conditions: Conditions) -> Calculation:
    capacities = [bearing_capacity(base, conditions) for base in bases]
    share = general_shear_share(conditions.criteria.ground.shear_failure, conditions.ground.phi_deg)
    rows: list[tuple[str, ...]] = []
    for base, found in zip(bases, capacities):
        modes = ((found.general_kpa, share), (found.local_kpa, 1 - share))
        sums = (" + ".join(figures(terms, 1)) if weight else "not used" for terms, weight in modes)
        net = figures((found.net_ultimate_kpa, found.net_pressure_kpa), 1)
        rows.append((base.load.title, *sums, *net, figure(found.factor, 3)))
    lines = (
        "The three terms are c·Nc·ic + q(Nq − 1)iq + ½B'γ·Nγ·iγ·W', "
        f"with q = {figure(capacities[0].surcharge_kpa, 1)} kPa, as a strip with no depth factors.",
        *_soil_lines(bases, conditions),
        f"The net ultimate capacity is {share:.3g} × general + {1 - share:.3g} × local (ground.shear_failure). "
        "The factor of safety divides it by V/B' − q.",
        "The formula is not checked against the original code, and is for level ground. On a hillside, slips beneath the wall govern.",
    )
    columns = ("Case", "General kPa", "Local kPa", "Ultimate", "V/B' − q", "Factor")
    return Calculation("Bearing capacity (IS 6403, TI 9.1)", columns, rows, lines)


def _movement_table(bases: Sequence[LoadedBase], conditions: Conditions) -> Calculation:
    ground = conditions.criteria.ground
    moved = [(base, movement(base, conditions)) for base in bases]
    base, found = max(moved, key=lambda each: float(each[1].settlement_mm))
    rows: list[tuple[str, ...]] = [
        (
            *figures((depth_m, thickness_m)),
            *figures((before_kpa, added_kpa), 1),
            figure(1000 * strain * thickness_m),
        )
        for thickness_m, depth_m, before_kpa, added_kpa, strain in zip(*found.layers)
        if thickness_m > 0
    ]
    rows.append(("Total", figure(found.layers.thickness_m.sum()), "", "", figure(found.settlement_mm)))
    strain = (
        f"Δσ/E, with E = {ground.modulus_mpa:g} MPa"
        if ground.modulus_mpa
        else f"Hough's log10(1 + Δσ/σ0)/C', with C' = {ground.bearing_index:g}"
    )
    turned_base, turned = max(moved, key=lambda each: float(each[1].tilt_mm_m))
    secant = "" if ground.modulus_mpa else ", which is the stress divided by the strain within B of the base"
    toward = "outward" if turned_base.resultant.eccentricity_m >= 0 else "toward the fill"
    lines = (
        f"{base.load.title}: V/B' = {figure(base.pressure_kpa, 1)} kPa on B' = {figure(base.effective_width_m, 3)} m, and Δσ = V/(B' + z). "
        f"Strain is {strain}, down to {LAYER_EDGES[-1]:g}B or to rock.",
        *(() if ground.modulus_mpa else [_surroundings_line(base, conditions)]),
        f"{turned_base.load.title}: tilt = 16(1 − ν²)M/πEB² = {figure(turned.tilt_mm_m)} mm per metre, {toward}, with ν = {bearing.POISSON:g}, "
        f"M = V·e = {figure(turned.moment_knm, 1)} kNm, B = {figure(base.width_m, 3)} m and E = {figure(turned.modulus_kpa / 1000)} MPa{secant}.",
        "These are estimates. They leave out consolidation, creep, settlement due to shaking, and the weight of the fill beyond the heel.",
    )
    columns = ("Depth z m", "Layer m", "σ0 kPa", "Δσ kPa", "Settlement mm")
    return Calculation("Settlement and tilt (IPS 8.2.5)", columns, rows, lines)
