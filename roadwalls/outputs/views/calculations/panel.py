"""A panel's whole calculation, as tables."""

from collections.abc import Iterable

from roadwalls.common.money import regroup
from roadwalls.mechanics.earth_pressure import rankine_depth_m
from roadwalls.outputs.views.calculations.cut import cut_working
from roadwalls.outputs.views.calculations.valley import valley_working
from roadwalls.results.panel import Panel
from roadwalls.walls.calculation import Calculation, checks_table, figure
from roadwalls.walls.foundation import embedment_m
from roadwalls.walls.protocol import Design, FootedType


def design_working(design: Design) -> list[Calculation]:
    """The part that every panel built to this design shares."""
    dims, conditions = design.dims, design.conditions
    if not isinstance(design.kind, FootedType):
        sizes = [("Length H, top to toe", figure(design.height_m)), *design.kind.describe(dims).items()]
        return [Calculation("Section, in metres", ("", ""), [*sizes]), *design.kind.working(dims, conditions)]
    ground = conditions.ground
    pressure_kpa = design.kind.mean_pressure_kpa(dims, conditions)
    rankine_m = rankine_depth_m(pressure_kpa, ground.gamma_kn_m3, ground.phi_deg)
    rows: list[tuple[str, ...]] = [
        ("Height H", figure(design.height_m)),
        ("Base B", figure(dims["base_width_m"], 3)),
    ]
    depth = (
        f"The toe needs {figure(embedment_m(design.height_m, conditions))} m of cover (TI 10.1), and Rankine's "
        f"(V/B)/γ × Ka² = {figure(rankine_m)} m with V/B = {figure(pressure_kpa, 1)} kPa (TI 11.1)."
    )
    return [
        Calculation("Section, in metres", ("", ""), [*rows, *design.kind.describe(dims).items()], (depth,)),
        *design.kind.working(dims, conditions),
    ]


def calculation_of(panel: Panel) -> list[Calculation]:
    wall = design_working(panel.founded.design) if panel.founded else []
    return [*wall, *slip_working(panel), *([checks_table(panel.checks)] if panel.checks else ())]


def regroup_working(tables: Iterable[Calculation], grouping: str) -> list[Calculation]:
    """With the costs in their cells grouped as the project asks."""
    if grouping == "thousands":
        return list(tables)
    return [
        table._replace(rows=[tuple(regroup(cell, grouping) for cell in row) for row in table.rows])
        for table in tables
    ]


def slip_working(panel: Panel) -> list[Calculation]:
    if panel.cut:
        return cut_working(panel.cut)
    return list(valley_working(panel, panel.valley, panel.slope)) if panel.valley and panel.slope else []
