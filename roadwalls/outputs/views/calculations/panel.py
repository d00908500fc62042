"""A panel's whole calculation, as tables."""

from collections.abc import Iterable

from roadwalls.common.money import regroup
from roadwalls.outputs.views.calculations.cut import cut_working
from roadwalls.outputs.views.calculations.valley import valley_working
from roadwalls.results.panel import Panel
from roadwalls.walls.calculation import Calculation, checks_table
from roadwalls.walls.protocol import Design


def design_working(design: Design) -> list[Calculation]:
    """The part that every panel built to this design shares."""
    kind, dims, conditions = design.kind, design.dims, design.conditions
    return [kind.section_table(dims, conditions), *kind.working(dims, conditions)]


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
