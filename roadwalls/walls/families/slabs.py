"""A one-metre width of reinforced slab: the bars that it needs, the share of its strength that is used, and the calculation."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.codes.concrete import BAR_DIAMETERS_MM, WIDEST_SPACING_MM
from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.cantilever import Action
from roadwalls.mechanics.concrete import bar_count, choose_bars, minimum_steel_mm2, steel_provided_mm2
from roadwalls.walls.calculation import Calculation, by_case_text, figures
from roadwalls.walls.checks import Results, keep_worst
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.measuring import Bar
from roadwalls.walls.protocol import Dims, Piece

BarSize = tuple[Values, Values]  # diameter and spacing, in mm


def layer_of(dims: Dims, layer: str) -> BarSize:
    return dims[f"{layer}_bar_mm"], dims[f"{layer}_spacing_mm"]


def effective_depth_mm(thickness_m: Values, conditions: Conditions) -> Values:
    """Return the effective depth, assuming the thickest bar in the table. That is on the safe side for any bar that is chosen."""
    return 1000 * thickness_m - conditions.criteria.concrete.cover_mm - BAR_DIAMETERS_MM[-1] / 2


def provided_mm2(dims: Dims, layer: str) -> Array:
    return steel_provided_mm2(*layer_of(dims, layer))


def bars_text(dims: Dims, layer: str) -> str:
    return f"{dims[f'{layer}_bar_mm']:g} at {dims[f'{layer}_spacing_mm']:g}"


def chosen_bars(layer: str, steel_mm2: Values, widest_mm: Values = WIDEST_SPACING_MM) -> dict[str, Array]:
    return dict(zip((f"{layer}_bar_mm", f"{layer}_spacing_mm"), choose_bars(steel_mm2, widest_mm)))


def concrete_text(conditions: Conditions) -> str:
    rules = conditions.criteria.concrete
    return f"{rules.grade.upper()}, Fe {rules.steel.removeprefix('fe')}, {rules.cover_mm:g} mm cover, IS 456 {rules.method.replace('_', ' ')}"


class Slab(NamedTuple):
    """A one-metre width of a stem, toe, heel or key, with the moment and shear on one layer of its bars."""

    member: str  # names its checks
    layer: str  # names its bars in a section's dimensions
    thickness_m: Values
    actions: Mapping[str, Action]  # the worst in each case, unfactored
    widest_mm: float = WIDEST_SPACING_MM
    faces: int = 1  # the number of faces that share the minimum steel
    short: bool = False  # short bars cost little, so they never call for a thicker member
    place: str = ""  # names its row in the calculation, where one layer runs through several sections

    def governing(self, conditions: Conditions) -> Action:
        scaled = [
            np.broadcast_arrays(*action) * np.array(conditions.member_factor(case))
            for case, action in self.actions.items()
        ]
        return Action(*np.maximum.reduce(scaled))

    def needed_mm2(self, conditions: Conditions) -> Array:
        """The steel needed for bending and for shear without stirrups, and not less than the minimum steel."""
        code = conditions.concrete_code
        depth_mm = effective_depth_mm(self.thickness_m, conditions)
        moment_knm, shear_kn = self.governing(conditions)
        needed_mm2 = np.maximum(
            code.steel_required_mm2(moment_knm, depth_mm), code.steel_for_shear_mm2(shear_kn, depth_mm)
        )
        return np.maximum(needed_mm2, minimum_steel_mm2(1000 * self.thickness_m) / self.faces)

    def bars(self, conditions: Conditions) -> dict[str, Array]:
        return chosen_bars(self.layer, self.needed_mm2(conditions), self.widest_mm)

    def shares(self, dims: Dims, conditions: Conditions) -> dict[str, dict[str, Array]]:
        """In each load case, the moment and the shear as shares of the slab's strength."""
        code = conditions.concrete_code
        depth_mm = effective_depth_mm(self.thickness_m, conditions)
        steel_mm2 = provided_mm2(dims, self.layer)
        bending_knm = code.moment_capacity_knm(steel_mm2, depth_mm)
        shear_mpa = code.shear_strength_mpa(steel_mm2, depth_mm)
        found = {}
        for case, (moment_knm, shear_kn) in self.actions.items():
            factor = conditions.member_factor(case)
            found[case] = {
                f"{self.member}_bending": factor * moment_knm / bending_knm,
                f"{self.member}_shear": factor * code.shear_stress_mpa(shear_kn, depth_mm) / shear_mpa,
            }
        return found

    def add_checks(self, results: Results, dims: Dims, conditions: Conditions) -> Results:
        for case, values in self.shares(dims, conditions).items():
            keep_worst(results, case, values)
        return results


def members_table(
    slabs: Sequence[Slab], dims: Dims, conditions: Conditions, lines: Sequence[str] = ()
) -> Calculation:
    code, rows = conditions.concrete_code, []
    for slab in slabs:
        depth_mm = effective_depth_mm(slab.thickness_m, conditions)
        steel_mm2 = provided_mm2(dims, slab.layer)
        moment_knm, shear_kn = slab.governing(conditions)
        name = (slab.place or slab.layer).replace("_", " ").capitalize()
        actions = figures((moment_knm, shear_kn), 1)
        steel = figures((depth_mm, code.steel_required_mm2(moment_knm, depth_mm), steel_mm2), 0)
        shear_mpa = (code.shear_stress_mpa(shear_kn, depth_mm), code.shear_strength_mpa(steel_mm2, depth_mm))
        rows.append((name, *actions, *steel, bars_text(dims, slab.layer), *figures(shear_mpa, 3)))
    allowed = by_case_text(conditions, lambda case: conditions.member_factor(case.name))
    method = (
        f"M and V are the worst of all cases, before the load factor of {code.load_factor:g}."
        if code.limit_state
        else f"M and V are the worst of all cases. To allow for higher stresses they are multiplied by {allowed}."
    )
    explanation = f"{concrete_text(conditions)}. {method} The development length is {code.development_diameters:.1f} bar diameters."
    columns = (
        "Member",
        "M kNm",
        "V kN",
        "d mm",
        "Required mm²",
        "Provided mm²",
        "Bars, mm",
        "τv MPa",
        "τc MPa",
    )
    return Calculation("Members, per metre", columns, rows, (explanation, *lines))


def spaced_bar(
    mark: str, place: str, legs_m: tuple[Values, ...], size: BarSize, over_m: Values, times: Values = 1
) -> Bar:
    """Return a line of the bar schedule, for bars of one size spaced over `over_m`, in each of `times` faces or ribs."""
    return Bar(mark, place, *size, legs_m, count=times * bar_count(over_m, size[1]))


def bar_piece(points: Array, label: str) -> Piece:
    return Piece("bar", points, filled=False, label=label)
