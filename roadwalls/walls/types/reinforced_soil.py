"""Reinforced-soil walls: geogrid in selected fill, behind a vertical facing (TI 21)."""

from dataclasses import dataclass

import numpy as np

from roadwalls.common.arrays import Array, Values, round_up, steps
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.polygons import area_of, polygon, rectangle
from roadwalls.mechanics.reinforced_soil import GeogridForces, block_forces, layer_forces, uniform_pressure_kpa
from roadwalls.mechanics.rigid_body import Resultant, resolve
from roadwalls.walls import measuring, trench
from roadwalls.walls.calculation import (
    Calculation,
    base_lines,
    figure,
    forces_table,
    inputs_table,
    rankine_line,
)
from roadwalls.walls.checks import Results, keep_worst, passes
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families.bearing import level_base, subsoil_working, with_subsoil
from roadwalls.walls.measuring import Measure, SitedPanels, flat_area
from roadwalls.walls.protocol import Dims, FootedType, Piece, Shape
from roadwalls.walls.sizing import cheapest_passing, family

_FACING_M = 0.15
_PAD_WIDTH_M, _PAD_DEPTH_M = 0.35, 0.15
_LEAST_LENGTH_M = 2.5
_STRENGTH_STEP_KN_M = 20.0


def _depths_m(dims: Dims) -> Array:
    """(layers, ...), each in the middle of its lift. A lower wall repeats its last."""
    count = int(np.max(np.round(dims["height_m"] / dims["spacing_m"]), initial=1))
    lifts = (np.arange(count) + 0.5).reshape(-1, *[1] * np.ndim(dims["height_m"]))
    return np.minimum(lifts * dims["spacing_m"], dims["height_m"] - dims["spacing_m"] / 2)


def _layers(dims: Dims, conditions: Conditions, load: LoadCombination) -> GeogridForces:
    rules = conditions.criteria.reinforced_soil
    return layer_forces(
        dims["height_m"],
        dims["base_width_m"],
        _depths_m(dims),
        rules.spacing_m,
        conditions.fill,
        load,
        rules.interaction,
    )


def _base(dims: Dims, conditions: Conditions, load: LoadCombination) -> Resultant:
    forces = block_forces(dims["height_m"], dims["base_width_m"], conditions.fill, load)
    return resolve(forces, (dims["base_width_m"], 0.0))


def _friction(conditions: Conditions, load: LoadCombination) -> float:
    """The block slides on the ground or on its lowest layer, whichever is smoother."""
    on_grid = conditions.criteria.reinforced_soil.interaction * np.tan(np.radians(conditions.fill.phi_deg))
    return min(conditions.ground.base_friction, float(on_grid)) / load.factors.friction


@dataclass(frozen=True, eq=False)
class ReinforcedSoilWall(FootedType):
    name: str = "reinforced_soil"
    title: str = "Reinforced soil"
    short_code: str = "RS"
    max_height_m: float = 15.0

    takes_foot_nails = False  # a nail would cut the geogrid

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return ("reinforced_fill_m3", "geogrid_m2", "facing_m2")

    def size(self, conditions: Conditions) -> Dims:
        rules = conditions.criteria.reinforced_soil
        dims = family(
            height_m=steps(3 * rules.spacing_m, self.max_height_m, rules.spacing_m),
            base_width_m=steps(0, 10, 0.25),
            spacing_m=rules.spacing_m,
            heel_drop_m=0,
            least_height_m=rules.spacing_m,
        )
        dims["base_width_m"] += round_up(np.maximum(0.7 * dims["height_m"], _LEAST_LENGTH_M), 0.25)
        needed_kn_m = np.maximum.reduce(
            [
                _layers(dims, conditions, load).tension_kn.max(axis=0) / conditions.limit("rupture", load.case)
                for load in conditions.combinations
            ]
        )
        dims["strength_kn_m"] = np.minimum(
            round_up(needed_kn_m + 1e-3, _STRENGTH_STEP_KN_M), rules.max_strength_kn_m
        )
        return cheapest_passing(
            dims, dims["base_width_m"], lambda some: passes(self.check(some, conditions), conditions)
        )

    def reach_m(self, dims: Dims, height_m: Values) -> Values:
        return np.zeros_like(dims["height_m"])

    def shape(self, dims: Dims, height_m: Values) -> Shape:
        length_m = dims["base_width_m"]
        return Shape(rectangle(0, 0, length_m, height_m), polygon((length_m, 0), (length_m, height_m)))

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        results: Results = {}
        for load in conditions.heel_combinations:
            base = _base(dims, conditions, load)
            values = {
                "sliding": base.sliding(_friction(conditions, load)),
                "overturning": base.overturning,
                "eccentricity": base.eccentricity,
                "bearing": uniform_pressure_kpa(base),
            }
            values = with_subsoil(values, level_base(dims, load, base), conditions)
            if not load.on_heel:
                layers = _layers(dims, conditions, load)
                values["rupture"] = layers.tension_kn.max(axis=0) / dims["strength_kn_m"]
                values["pull_out"] = (layers.grip_kn / layers.tension_kn).min(axis=0)
            keep_worst(results, load.case, values)
        return results

    def mean_pressure_kpa(self, dims: Dims, conditions: Conditions) -> Array:
        return (
            _base(dims, conditions, conditions.combinations[0]._replace(on_heel=True)).vertical_kn
            / dims["base_width_m"]
        )

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        length_m, height_m = dims["base_width_m"], sited.height_m
        section = self.shape(dims, height_m)
        layers = np.ceil(height_m / dims["spacing_m"] - 0.5)
        return [
            *trench.excavation(sited, section, conditions, "Bench"),
            sited.volume(
                "pcc_136_m3",
                "Levelling pad",
                flat_area(np.full_like(length_m, _PAD_WIDTH_M * _PAD_DEPTH_M), 0.0),
                _PAD_DEPTH_M,
            ),
            sited.volume(
                "reinforced_fill_m3", "Block", area_of(rectangle(_FACING_M, 0, length_m, height_m)), height_m
            ),
            sited.surface("geogrid_m2", "Layers", layers * length_m, length_m / 2),
            sited.surface("facing_m2", "Face", height_m, 0.0),
            *trench.backfill(sited, section, conditions),
            *measuring.roadside(sited, dims["height_m"]),
        ]

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.fill.gamma_kn_m3

    def material(self, height_m: float, conditions: Conditions) -> str:
        return "reinforced_soil"

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        length_m = dims["base_width_m"]
        label = f"Geogrid, {dims['strength_kn_m']:g} kN/m long-term, every {dims['spacing_m']:g}"
        return [
            Piece("reinforced", rectangle(_FACING_M, 0, length_m, height_m)),
            Piece(
                "rcc",
                rectangle(0, 0, _FACING_M, height_m),
                label="Precast facing, with the maker's connections",
            ),
            Piece("concrete", rectangle(-0.1, -_PAD_DEPTH_M, _PAD_WIDTH_M - 0.1, 0), label="Levelling pad"),
            *(
                Piece("geogrid", polygon((0, level_m), (length_m, level_m)), filled=False, label=label)
                for level_m in np.arange(dims["spacing_m"] / 2, height_m, dims["spacing_m"])
            ),
        ]

    def working(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        height_m, fill = dims["height_m"], conditions.fill
        tables = [
            inputs_table(conditions, self.shape(dims, height_m).outline, "The backfill, reinforced; TI 21")
        ]
        for load in conditions.heel_combinations:
            base = _base(dims, conditions, load)
            lines = [
                rankine_line(fill, load),
                *base_lines(base, _friction(conditions, load))[:-1],
                f"Pressure = N / (B − 2e) = {figure(uniform_pressure_kpa(base), 1)} kPa",
            ]
            tables.append(
                forces_table(load, block_forces(height_m, dims["base_width_m"], fill, load), base, lines)
            )
        bases = [level_base(dims, load, _base(dims, conditions, load)) for load in conditions.heel_combinations]
        tables += subsoil_working(bases, conditions)
        loads = [load for loads in conditions.loaded_combinations for load in loads]
        layers = [_layers(dims, conditions, load) for load in loads]
        columns = (
            _depths_m(dims),
            layers[0].embedded_m,
            *(kn for each in layers for kn in (each.tension_kn, each.grip_kn)),
        )
        headings = (
            "Depth m",
            "Embedded m",
            *(f"{force} kN. {load.title}" for load in loads for force in ("Pull", "Grip")),
        )
        said = (
            "Pull = Ka(γz + q) × spacing, plus a share of the active wedge's inertia. "
            f"Grip = 2 × {conditions.criteria.reinforced_soil.interaction:g} tan φ × γz × the length beyond Rankine's plane."
        )
        return [
            *tables,
            Calculation("Layers", headings, [tuple(map(figure, row)) for row in zip(*columns)], (said,)),
        ]

    def describe(self, dims: Dims) -> dict[str, str]:
        return {
            "Layers": f"{dims['height_m'] / dims['spacing_m']:.0f}",
            "Spacing": f"{dims['spacing_m']:.2f}",
            "Long-term strength, kN/m": f"{dims['strength_kn_m']:g}",
        }


REINFORCED_SOIL = ReinforcedSoilWall()
