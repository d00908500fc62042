"""The working behind bearing capacity, settlement and tilt."""

import math
from collections.abc import Sequence

from roadwalls.codes.soils import general_shear_share
from roadwalls.mechanics.bearing import capacity_factors, in_local_shear, water_factor
from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.settlement import POISSON
from roadwalls.walls.calculation import Calculation, figure
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import bearing as subsoil
from roadwalls.walls.families.bearing import LoadedBase


def subsoil_working(bases: Sequence[LoadedBase], conditions: Conditions) -> list[Calculation]:
    tables = []
    if conditions.computes_bearing:
        tables += [_loads_table(bases, conditions), _capacity_table(bases, conditions)]
    if conditions.settles:
        tables.append(
            _movement_table(
                [base for base in bases if conditions.checks_settlement(base.load.case)], conditions
            )
        )
    return tables


def _surroundings_lines(base: LoadedBase, conditions: Conditions) -> list[str]:
    cover = "No ground over the toe is counted, since it may fall away in front (foundation.level_in_front)."
    if cover_m := float(subsoil.counted_cover_m(base, conditions)):
        cover = f"The ground in front is stated to be level, so {figure(cover_m)} m of cover over the toe is counted."
    elif conditions.criteria.foundation.level_in_front:
        cover = "No ground over the toe is counted, since none is known to stay there."
    water_m = float(subsoil.water_below_m(base, conditions))
    water = "There is no water table."
    if math.isfinite(water_m):
        water = f"Water is taken {figure(abs(water_m))} m {'below' if water_m > 0 else 'above'} the base's lowest point."
    return [f"{cover} {water}"]


def _loads_table(bases: Sequence[LoadedBase], conditions: Conditions) -> Calculation:
    rows: list[tuple[str, ...]] = []
    for base in bases:
        found = subsoil.bearing_capacity(base, conditions)
        factors = (
            found.inclination.cohesion,
            found.inclination.weight,
            water_factor(subsoil.water_below_m(base, conditions), base.effective_width_m),
        )
        rows.append(
            (
                base.load.title,
                figure(base.resultant.vertical_kn, 1),
                figure(base.effective_width_m, 3),
                figure(base.inclination_deg),
                *(figure(factor, 3) for factor in factors),
            )
        )
    said = (
        f"In plan B = {figure(bases[0].width_m, 3)} m, and B' = B − 2e. The load leans α = atan(H/V) from the vertical: "
        "ic = iq = (1 − α/90)², and iγ = (1 − α/φ)² up to φ. W' runs from 0.5, with water at the base, to 1 with water B' beneath it."
    )
    columns = ("Case", "V kN", "B' m", "α°", "ic, iq", "iγ", "W'")
    return Calculation(
        "Load on the ground (IS 6403)", columns, rows, (said, *_surroundings_lines(bases[0], conditions))
    )


def _factors_text(soil: Material) -> str:
    nc, nq, ngamma = map(figure, capacity_factors(soil.phi_deg))
    return f"φ {soil.phi_deg:.4g}°, c {soil.cohesion_kpa:.4g} kPa, Nc {nc}, Nq {nq}, Nγ {ngamma}"


def _capacity_table(bases: Sequence[LoadedBase], conditions: Conditions) -> Calculation:
    capacities = [subsoil.bearing_capacity(base, conditions) for base in bases]
    soil = capacities[0].soil
    share = general_shear_share(conditions.criteria.ground.shear_failure, soil.phi_deg)
    rows: list[tuple[str, ...]] = [
        (
            base.load.title,
            *(
                " + ".join(figure(term, 1) for term in terms) if weight else "not used"
                for terms, weight in ((found.general_kpa, share), (found.local_kpa, 1 - share))
            ),
            figure(found.net_ultimate_kpa, 1),
            figure(found.net_pressure_kpa, 1),
            figure(found.factor, 3),
        )
        for base, found in zip(bases, capacities)
    ]
    lines = (
        "Each sum is c·Nc·ic + q(Nq − 1)iq + ½B'γ·Nγ·iγ·W', "
        f"with q = {figure(capacities[0].surcharge_kpa, 1)} kPa, as a strip with no depth factors.",
        f"General shear: {_factors_text(soil)}. Local shear, with two thirds of c and tan φ: {_factors_text(in_local_shear(soil))}.",
        f"The net ultimate capacity is {share:.3g} × general + {1 - share:.3g} × local (ground.shear_failure). The factor is that over V/B' − q.",
        "The formula is second-hand, and is for level ground. On a hillside, slips beneath the wall decide whether the foundation holds.",
    )
    columns = ("Case", "General kPa", "Local kPa", "Ultimate", "V/B' − q", "Factor")
    return Calculation("Bearing capacity (IS 6403, TI 9.1)", columns, rows, lines)


def _movement_table(bases: Sequence[LoadedBase], conditions: Conditions) -> Calculation:
    ground = conditions.criteria.ground
    moved = [(base, subsoil.movement(base, conditions)) for base in bases]
    base, found = max(moved, key=lambda each: float(each[1].settlement_mm))
    rows: list[tuple[str, ...]] = [
        (
            figure(depth_m),
            figure(thickness_m),
            figure(before_kpa, 1),
            figure(added_kpa, 1),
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
    secant = "" if ground.modulus_mpa else ", which is stress over strain within B of the base"
    toward = "outward" if turned_base.resultant.eccentricity_m >= 0 else "toward the fill"
    lines = (
        f"{base.load.title}: V/B' = {figure(base.pressure_kpa, 1)} kPa on B' = {figure(base.effective_width_m, 3)} m, and Δσ = V/(B' + z). "
        f"Strain is {strain}, down to {subsoil.LAYER_EDGES[-1]:g}B or to rock.",
        *(() if ground.modulus_mpa else _surroundings_lines(base, conditions)),
        f"{turned_base.load.title}: tilt = 16(1 − ν²)M/πEB² = {figure(turned.tilt_mm_m)} mm a metre, {toward}, with ν = {POISSON:g}, "
        f"M = V·e = {figure(turned.moment_knm, 1)} kNm, B = {figure(base.width_m, 3)} m and E = {figure(turned.modulus_kpa / 1000)} MPa{secant}.",
        "These are estimates. They leave out consolidation, creep, earthquakes, and the weight of the fill beyond the heel.",
    )
    columns = ("Depth z m", "Layer m", "σ0 kPa", "Δσ kPa", "Settles mm")
    return Calculation("Settlement and tilt (IPS 8.2.5)", columns, rows, lines)
