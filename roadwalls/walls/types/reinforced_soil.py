"""Reinforced-soil walls: geogrid in selected fill, behind a vertical facing (TI 21)."""

import numpy as np

from roadwalls.common.arrays import Array, round_up, steps
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.polygons import area_of, rectangle
from roadwalls.mechanics.reinforced_soil import GeogridForces, block_forces, layer_forces, uniform_pressure_kpa
from roadwalls.mechanics.rigid_body import Resultant, resolve
from roadwalls.walls import measuring, trench
from roadwalls.walls.calculation import (
    Calculation,
    base_lines,
    factors_lines,
    figure,
    figures,
    forces_table,
    inputs_table,
    rankine_line,
)
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.bearing import level_base, stability_values, subsoil_calculation
from roadwalls.walls.measuring import Measure, SitedPanels, flat_area
from roadwalls.walls.protocol import Dims, FootedType, Piece, line_piece
from roadwalls.walls.sizing import cheapest_section, family

_FACING_M = 0.15
_PAD_WIDTH_M, _PAD_DEPTH_M = 0.35, 0.15
_MIN_LENGTH_M = 2.5
_STRENGTH_STEP_KN_M = 20.0


def _depths_m(dims: Dims) -> Array:
    """Return each geogrid's depth, in the middle of its layer of fill, as (layers, ...). A wall with fewer layers repeats its deepest."""
    count = int(np.max(np.round(dims["height_m"] / dims["spacing_m"]), initial=1))
    lifts = (np.arange(count) + 0.5).reshape(-1, *[1] * np.ndim(dims["height_m"]))
    return np.minimum(lifts * dims["spacing_m"], dims["height_m"] - dims["spacing_m"] / 2)


def _layers(dims: Dims, conditions: Conditions, load: LoadCombination) -> GeogridForces:
    rules = conditions.criteria.reinforced_soil
    sizes_m = (dims["height_m"], dims["base_width_m"], _depths_m(dims), rules.spacing_m)
    return layer_forces(*sizes_m, conditions.fill, load, rules.interaction)


def _base(dims: Dims, conditions: Conditions, load: LoadCombination) -> Resultant:
    forces = block_forces(dims["height_m"], dims["base_width_m"], conditions.fill, load)
    return resolve(forces, (dims["base_width_m"], 0.0))


def _friction(conditions: Conditions, load: LoadCombination) -> float:
    """Return the design coefficient of friction for sliding: that on the ground or that on the lowest geogrid, whichever is less."""
    on_grid = conditions.criteria.reinforced_soil.interaction * np.tan(np.radians(conditions.fill.phi_deg))
    return min(conditions.ground.base_friction, float(on_grid)) / load.factors.friction


class ReinforcedSoilWall(FootedType):
    built_of = "reinforced_soil"
    main_items = ("reinforced_fill_m3", "geogrid_m2", "facing_m2")
    takes_foot_nails = False  # a nail would cut the geogrid

    def size(self, conditions: Conditions) -> Dims:
        rules = conditions.criteria.reinforced_soil
        dims = family(
            height_m=steps(3 * rules.spacing_m, self.max_height_m, rules.spacing_m),
            base_width_m=steps(0, 10, 0.25),
            spacing_m=rules.spacing_m,
            heel_drop_m=0,
            least_height_m=rules.spacing_m,
        )
        dims["base_width_m"] += round_up(np.maximum(0.7 * dims["height_m"], _MIN_LENGTH_M), 0.25)
        needed_kn_m = [
            _layers(dims, conditions, load).tension_kn.max(axis=0) / conditions.limit("rupture", load.case)
            for load in conditions.combinations
        ]
        strength_kn_m = round_up(np.maximum.reduce(needed_kn_m) + 1e-3, _STRENGTH_STEP_KN_M)
        dims["strength_kn_m"] = np.minimum(strength_kn_m, rules.max_strength_kn_m)
        return cheapest_section(self, dims, dims["base_width_m"], conditions)

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        results: Results = {}
        for load in conditions.heel_combinations:
            base = _base(dims, conditions, load)
            sliding, bearing_kpa = base.sliding(_friction(conditions, load)), uniform_pressure_kpa(base)
            values = stability_values(level_base(dims, load, base), sliding, bearing_kpa, conditions)
            if not load.on_heel:
                layers = _layers(dims, conditions, load)
                values["rupture"] = layers.tension_kn.max(axis=0) / dims["strength_kn_m"]
                values["pull_out"] = (layers.grip_kn / layers.tension_kn).min(axis=0)
            keep_worst(results, load.case, values)
        return results

    def mean_pressure_kpa(self, dims: Dims, conditions: Conditions) -> Array:
        with_traffic = conditions.combinations[0]._replace(on_heel=True)
        return _base(dims, conditions, with_traffic).vertical_kn / dims["base_width_m"]

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        length_m, height_m = dims["base_width_m"], sited.height_m
        section = self.shape(dims, height_m)
        layers = np.ceil(height_m / dims["spacing_m"] - 0.5)
        pad = flat_area(np.full_like(length_m, _PAD_WIDTH_M * _PAD_DEPTH_M), 0.0)
        block = area_of(rectangle(_FACING_M, 0, length_m, height_m))
        return [
            *trench.excavation(sited, section, conditions, "Bench"),
            sited.volume("pcc_136_m3", "Levelling pad", pad, _PAD_DEPTH_M),
            sited.volume("reinforced_fill_m3", "Block", block, height_m),
            sited.surface("geogrid_m2", "Layers", layers * length_m, length_m / 2),
            sited.surface("facing_m2", "Face", height_m, 0.0),
            *trench.backfill(sited, section, conditions),
            *measuring.roadside(sited, dims["height_m"]),
        ]

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.fill.gamma_kn_m3

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        length_m = dims["base_width_m"]
        label = f"Geogrid, {dims['strength_kn_m']:g} kN/m long-term, every {dims['spacing_m']:g}"
        facing = rectangle(0, 0, _FACING_M, height_m)
        levels_m = np.arange(dims["spacing_m"] / 2, height_m, dims["spacing_m"])
        return [
            Piece("reinforced", rectangle(_FACING_M, 0, length_m, height_m)),
            Piece("rcc", facing, label="Precast facing, with the maker's connections"),
            Piece("concrete", rectangle(-0.1, -_PAD_DEPTH_M, _PAD_WIDTH_M - 0.1, 0), label="Levelling pad"),
            *(line_piece("geogrid", [(0, z_m), (length_m, z_m)], label) for z_m in levels_m),
        ]

    def calculation(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        height_m, fill = dims["height_m"], conditions.fill
        outline, bases = self.shape(dims, height_m).outline, []
        tables = [inputs_table(conditions, outline, "The backfill, reinforced; TI 21")]
        for load in conditions.heel_combinations:
            base, forces = (
                _base(dims, conditions, load),
                block_forces(height_m, dims["base_width_m"], fill, load),
            )
            lines = [
                *factors_lines(load, conditions),
                rankine_line(fill, load),
                *base_lines(base, _friction(conditions, load))[:-1],
                f"Pressure = N / (B − 2e) = {figure(uniform_pressure_kpa(base), 1)} kPa",
            ]
            tables.append(forces_table(load, forces, base, lines))
            bases.append(level_base(dims, load, base))
        tables += subsoil_calculation(bases, conditions)
        loads = [load for loads in conditions.loaded_combinations for load in loads]
        layers = [_layers(dims, conditions, load) for load in loads]
        forces_kn = (kn for each in layers for kn in (each.tension_kn, each.grip_kn))
        rows = [figures(row) for row in zip(_depths_m(dims), layers[0].embedded_m, *forces_kn)]
        headings = (f"{force} kN. {load.title}" for load in loads for force in ("Pull", "Grip"))
        explanation = (
            "Pull = Ka(γz + q) × spacing, plus a share of the active wedge's inertia. "
            f"Grip = 2 × {conditions.criteria.reinforced_soil.interaction:g} tan φ × γz × the length beyond Rankine's plane."
        )
        return [*tables, Calculation("Layers", ("Depth m", "Embedded m", *headings), rows, (explanation,))]

    def describe(self, dims: Dims) -> dict[str, str]:
        return {
            "Layers": f"{dims['height_m'] / dims['spacing_m']:.0f}",
            "Spacing": f"{dims['spacing_m']:.2f}",
            "Long-term strength, kN/m": f"{dims['strength_kn_m']:g}",
        }


REINFORCED_SOIL = ReinforcedSoilWall("reinforced_soil", "Reinforced soil", "RS", max_height_m=15.0)
