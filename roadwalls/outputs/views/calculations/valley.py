"""The working of the slope beneath a wall, as tables."""

from collections.abc import Iterator

from roadwalls.codes.design_code import case_title
from roadwalls.common.chainage import format_chainage
from roadwalls.mechanics.slips.bishop import SliceForces
from roadwalls.outputs.views.calculations.slip_tables import (
    circles_table,
    slices_table,
    slips_table,
    supports_table,
)
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.slope import SlopeCheck
from roadwalls.results.valley import WIDER_REACH_M, ValleySlope
from roadwalls.walls.calculation import Calculation, figure
from roadwalls.walls.foot_nails import foot_nail_working


def valley_working(panel: Panel, valley: ValleySlope, slope: SlopeCheck) -> Iterator[Calculation]:
    """In full for its worst section."""
    if valley.attempts:
        yield _attempts(valley)
    if panel.foot_nails:
        yield foot_nail_working(panel.foot_nails, wall_of(panel).design)
    if slope.supports:
        yield supports_table(slope, f"{panel.tie_name}s")
    if len(valley.sections) > 1:
        yield _sections(valley)
    wall = "the wall" if panel.billed else "the wall as first designed"
    yield slips_table(slope, f"{wall}, fill, traffic and any water")
    if valley.wider:
        line = "It sizes nothing. The untouched ground is searched only where a factor is below its limit."
        yield circles_table(f"The wider search, {WIDER_REACH_M:g} m each way", valley.wider, [line])
    for case, forces in valley.slice_forces.items():
        yield slices_table(
            valley.code.case(case), SliceForces(*forces), "x is from the toe toward the hill and z above it"
        )


def _attempts(valley: ValleySlope) -> Calculation:
    rows = [
        (each.title, f"{each.cost_per_m:,.0f}", *map(figure, each.factors.values()), each.finding.capitalize())
        for each in valley.attempts
    ]
    line = "Costs include the wall. The others on offer were ruled out by their cost, or by a few slips."
    return Calculation(
        "Remedies searched",
        ("Remedy", "Cost a metre", *map(case_title, valley.worst.factors), "Finding"),
        rows,
        (line,),
    )


def _sections(valley: ValleySlope) -> Calculation:
    rows = [
        (format_chainage(section.chainage_m), *(figure(factor, 3) for factor in section.factors.values()))
        for section in sorted(valley.sections, key=lambda section: section.at)
    ]
    line = "The panel's ends, where it is highest, and where it stands highest over the ground in front. The worst is shown."
    return Calculation(
        "Sections checked for slips", ("Chainage", *map(case_title, valley.worst.factors)), rows, (line,)
    )
