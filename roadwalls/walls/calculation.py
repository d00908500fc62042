"""A calculation as tables that the terminal and the report both print."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from roadwalls.codes.design_code import RULES, LoadCase
from roadwalls.common.arrays import Array
from roadwalls.mechanics.ground import GroundProfile, Material, WaterTable
from roadwalls.mechanics.loads import Force, LoadCombination
from roadwalls.mechanics.rigid_body import Resultant, moments_knm
from roadwalls.mechanics.thrust import Fill, coefficients, rankine_fill
from roadwalls.walls.checks import Check
from roadwalls.walls.conditions import Conditions

_RULE_ORDER = {name: number for number, name in enumerate(RULES)}


class Calculation(NamedTuple):
    """One table of a printed calculation, with the sentences that follow it."""

    title: str
    columns: tuple[str, ...]
    rows: list[tuple[str, ...]]
    lines: tuple[str, ...] = ()


def figure(value: object, decimals: int = 2) -> str:
    number = float(value)  # type: ignore[arg-type]
    if math.isnan(number):
        return "not found"
    return f"{number:z.{decimals}f}".replace("inf", "∞")


def figures(values: Iterable[object], decimals: int = 2) -> tuple[str, ...]:
    return tuple(figure(value, decimals) for value in values)


def bearing_text(conditions: Conditions) -> str:
    """Return a phrase that says how bearing is checked, with the soil's stiffness if settlement is computed."""
    ground = conditions.criteria.ground
    parts = []
    if conditions.computes_bearing:
        parts.append("bearing by IS 6403")
    if conditions.limits_pressure:
        parts.append(f"safe bearing {conditions.ground.bearing_kpa:g} kPa")
    if conditions.settles and ground.modulus_mpa:
        parts.append(f"modulus {ground.modulus_mpa:g} MPa")
    elif conditions.settles:
        parts.append(f"Hough's C' {ground.bearing_index:g}")
    elif ground.modulus_mpa or ground.bearing_index:
        parts.append("assumed not to settle")
    return ", ".join(parts)


def strength_text(material: Material | Fill) -> str:
    return f"φ {material.phi_deg:g}°, c {material.cohesion_kpa:g} kPa, γ {material.gamma_kn_m3:g} kN/m³"


def shear_strength_text(material: Material | Fill) -> str:
    return f"φ {material.phi_deg:.4g}°, c {material.cohesion_kpa:.4g} kPa"


def foundation_text(conditions: Conditions) -> str:
    """Return a phrase with the strength, base friction and bearing of the ground under a wall's base."""
    return f"{strength_text(conditions.ground)}, base μ {conditions.ground.base_friction:g}, {bearing_text(conditions)}"


def layer_rows(profile: GroundProfile) -> list[tuple[str, str]]:
    """One row for each layer of ground: its class and depth, and its strength."""
    rows = []
    for depth_m, material in profile.layers:
        top = f"{depth_m:g} m down" if depth_m else "the surface"
        rows.append((f"{material.class_name.capitalize()}, from {top}", strength_text(material)))
    return rows


def water_table_text(water: WaterTable) -> str:
    if water.measured_from == "datum":
        return f"at level {water.value_m:g} m"
    return f"{water.value_m:g} m below the {'natural ground' if water.measured_from == 'ground' else 'top of the wall'}"


def stem_loads_text(conditions: Conditions) -> str:
    ice_kn, swelling_kpa, _ = conditions.stem_loads
    names = (f"ice {ice_kn:g} kN/m", f"swelling {swelling_kpa:g} kPa", "compaction")
    given = ", ".join(compress(names, conditions.stem_loads))
    return f"{given}: only on the stems of cantilever, counterfort and buttress walls, and not in stability (IPS 7.5)"


def by_case_text(conditions: Conditions, value: Callable[[LoadCase], float], unit: str = "") -> str:
    """Return a phrase that gives `value` in each load case, such as "1.2 m (static), 0.6 m (earthquake)"."""
    return ", ".join(f"{value(case):g}{unit} ({case.name})" for case in conditions.code.cases)


def traffic_text(conditions: Conditions) -> str:
    return f"as a depth of fill: {by_case_text(conditions, conditions.traffic_m, ' m')}"


def factors_lines(
    load: LoadCombination, conditions: Conditions, retained: Sequence[Material] = ()
) -> list[str]:
    """Return sentences on any partial factors, factored kh and design values in this combination. `retained` is any layers of fill."""
    factors = {name.replace("_", " "): value for name, value in load.factors._asdict().items() if value != 1}
    factors.pop("stem loads", None)  # the table of those loads gives their factors
    named = ", ".join(f"{name} {value:g}" for name, value in factors.items())
    lines = [f"The figures include these partial factors: {named}."] if factors else []
    if load.has_earthquake and load.kh != conditions.kh:
        lines.append(f"With its load factor, the earthquake has kh {load.kh:.4g} and kv {load.kv:z.4g}.")
    if (load.factors.friction, load.factors.cohesion) != (1, 1):
        lines.append(f"Design values: {'; '.join(_design_values(load, conditions, retained))}.")
    return lines


def _design_values(
    load: LoadCombination, conditions: Conditions, retained: Sequence[Material]
) -> Iterator[str]:
    for number, layer in enumerate(retained, 1):
        yield f"retained layer {number} {shear_strength_text(layer.design_values(load))}"
    if not retained:
        fill = conditions.fill.design_values(load)
        yield f"retained soil {shear_strength_text(fill)}, δ {fill.delta_deg:.4g}°"
    if len(conditions.profile.layers) > 1:
        for number, layer in enumerate(conditions.profile.materials, 1):
            yield f"ground layer {number} {shear_strength_text(layer.design_values(load))}"
    ground = shear_strength_text(conditions.ground.design_values(load))
    yield f"ground under the base {ground}, μ {conditions.footing.base_friction(load):.3g}"


def inputs_table(conditions: Conditions, outline: Array, wall: str) -> Calculation:
    fill, ground = conditions.fill, conditions.ground
    water = "none: the fill is drained (TI 17.3d)"
    if fill.water_depth_m is not None:
        water = f"{fill.water_depth_m:g} m below the top; saturated fill {fill.saturated_kn_m3:g} kN/m³"
    rows: list[tuple[str, ...]] = [
        ("Retained", f"{strength_text(fill)}, wall friction δ {fill.delta_deg:.4g}°"),
        *(layer_rows(conditions.profile) if len(conditions.profile.layers) > 1 else ()),
        (f"Ground under the base ({ground.class_name})", foundation_text(conditions)),
        ("Wall", wall),
        ("Traffic", traffic_text(conditions)),
        ("Earthquake", f"kh {conditions.kh:g}, kv ±{conditions.kv:g} ({conditions.kh_basis})"),
        ("Water", water),
        *([("Stem loads", stem_loads_text(conditions))] if any(conditions.stem_loads) else ()),
        ("Outline (x, z)", " ".join(dict.fromkeys(f"({figure(x, 3)}, {figure(z, 3)})" for x, z in outline))),
    ]
    axes = "x is measured from the toe toward the fill, and z up from the toe. Forces are per metre of wall."
    return Calculation("Inputs", ("", ""), rows, (axes,))


def forces_table(
    load: LoadCombination, forces: Sequence[Force], total: Resultant, lines: Sequence[str]
) -> Calculation:
    rows: list[tuple[str, ...]] = []
    for force in forces:
        sizes = (
            figure(force.downward_kn),
            figure(force.x_m, 3),
            figure(force.outward_kn),
            figure(force.z_m, 3),
        )
        rows.append((force.name, *sizes, *figures(moments_knm(force))))
    sums = map(figure, (total.resisting_knm, total.overturning_knm))
    rows.append(("Total", figure(total.vertical_kn), "", figure(total.horizontal_kn), "", *sums))
    columns = ("Force", "V kN", "Arm x m", "H kN", "Arm z m", "Resisting kNm", "Overturning kNm")
    return Calculation(load.title, columns, rows, tuple(lines))


def base_lines(base: Resultant, friction: float, passive_kn: float = 0.0) -> list[str]:
    """The lines that show sliding, overturning, eccentricity and pressure on a base."""
    toe_kpa, heel_kpa = base.pressures_kpa
    resists = f"{friction:.3g} × {figure(base.normal_kn)}" + (f" + {figure(passive_kn)}" if passive_kn else "")
    return [
        f"On the base, B = {figure(base.base_m, 3)} m: N = {figure(base.normal_kn)} kN, T = {figure(base.shear_kn)} kN",
        f"Sliding = ({resists}) / {figure(base.shear_kn)} = {figure(base.sliding(friction, passive_kn), 3)}",
        f"Overturning = {figure(base.resisting_knm)} / {figure(base.overturning_knm)} = {figure(base.overturning, 3)}",
        f"e = B/2 − (resisting − overturning)/N = {figure(base.eccentricity_m, 3)} m; |e|/B = {figure(base.eccentricity, 3)}",
        f"Pressure: toe {figure(toe_kpa, 1)} kPa, heel {figure(heel_kpa, 1)} kPa",
    ]


def checks_table(checks: Sequence[Check]) -> Calculation:
    rows: list[tuple[str, ...]] = []
    for check in sorted(checks, key=lambda check: _RULE_ORDER[check.name]):
        rule = RULES[check.name]
        decimals = 1 if check.limit > 20 else 3
        limit = f"{'≥' if rule.at_least else '≤'} {figure(check.limit, decimals)}"
        result = "ok" if check.ok else "FAILS"
        rows.append((rule.title, check.case, figure(check.value, decimals), limit, result, rule.clause))
    return Calculation("Checks", ("Check", "Case", "Value", "Limit", "Result", "Clause"), rows)


def rankine_line(fill: Fill, load: LoadCombination) -> str:
    static_k, own_k = coefficients(rankine_fill(fill, load), 0.0, load)
    seismic = f", (1 + kv) × Mononobe-Okabe = {figure(own_k, 4)}" if load.has_earthquake else ""
    return f"On the vertical through the heel: Rankine's Ka = {figure(static_k, 4)}{seismic}; q = {load.surcharge_kpa:g} kPa."
