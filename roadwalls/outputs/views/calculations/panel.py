"""The whole calculation of a panel or a cut, as tables: the wall, the treatments tried, and the critical slips."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from roadwalls.codes.design_code import LoadCase, case_title
from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.common.money import regroup
from roadwalls.mechanics.slips.bishop import SliceForces
from roadwalls.results.cuts import Cut, CutSpan
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.slope import SlipCircle, SlopeCheck
from roadwalls.results.valley import WIDER_REACH_M, ValleySlope
from roadwalls.walls.calculation import (
    Calculation,
    by_case_text,
    checks_table,
    figure,
    layer_rows,
    water_table_text,
)
from roadwalls.walls.foot_nails import foot_nail_calculation
from roadwalls.walls.nailing import strength_calculation
from roadwalls.walls.protocol import Design

_FINDINGS = {None: "ok", "marginal": "marginal", "hillside": "hillside", "wall": "made worse"}


def design_tables(design: Design) -> list[Calculation]:
    """Returns the tables that all panels built to this design share."""
    kind, dims, conditions = design.kind, design.dims, design.conditions
    return [kind.section_table(dims, conditions), *kind.calculation(dims, conditions)]


def calculation_of(panel: Panel) -> list[Calculation]:
    wall = design_tables(panel.founded.design) if panel.founded else []
    return [*wall, *slip_tables(panel), *([checks_table(panel.checks)] if panel.checks else ())]


def regroup_tables(tables: Iterable[Calculation], grouping: str) -> list[Calculation]:
    """Returns the tables with the digits of their costs grouped as the project asks."""
    if grouping == "thousands":
        return list(tables)
    return [table._replace(rows=[_regroup_row(row, grouping) for row in table.rows]) for table in tables]


def _regroup_row(row: tuple[str, ...], grouping: str) -> tuple[str, ...]:
    """Returns the row with its digits regrouped. A row with no comma has nothing to regroup, and is skipped for speed."""
    return tuple(regroup(cell, grouping) for cell in row) if "," in "".join(row) else row


def slip_tables(panel: Panel) -> list[Calculation]:
    if panel.cut:
        return cut_tables(panel.cut)
    return list(valley_tables(panel, panel.valley, panel.slope)) if panel.valley and panel.slope else []


def cut_tables(span: CutSpan) -> list[Calculation]:
    """Returns a cut's calculation, which is given in full for its worst cross-section."""
    slope, code = span.worst.slope, span.stretch.conditions.code
    tables = [_cut_inputs(span), _cut_treatments_tried(span)]
    if slope is None:
        return tables
    if slope.supports:
        tables += [strength_calculation(span.stretch.settings.nails, code), supports_table(slope)]
    tables += [_cut_sections(span), slips_table(slope, "the face, any wall or nails, and any water")]
    origin = "x is from the wall line and z from the formation"
    return tables + [slices_table(code.case(case), each, origin) for case, each in span.slice_forces.items()]


def _cut_inputs(span: CutSpan) -> Calculation:
    cut, conditions, settings = span.worst, span.stretch.conditions, span.stretch.settings
    rows: list[tuple[str, ...]] = [
        ("Treatment" if span.is_designed else "Shown as", cut.treatment.title),
        ("Height h", f"{figure(cut.height_m)} m, from the formation to the crest"),
        ("Face (offset, level)", " ".join(f"({figure(x)}, {figure(z)})" for x, z in cut.face)),
        *layer_rows(conditions.profile),
        ("Water", _water_text(span)),
        ("Earthquake", f"kh {conditions.kh:g}, kv ±{conditions.kv:g} ({conditions.kh_basis})"),
    ]
    reach = (
        "Slips come out from 2 m in front of the foot up to the crest, and enter up to 2h or 10 m beyond it. "
        f"Those under {settings.cut.min_depth_m:g} m deep are not counted."
    )
    return Calculation(f"The cut at {format_chainage(cut.chainage_m)}, {cut.side}", ("", ""), rows, (reach,))


def _water_text(span: CutSpan) -> str:
    water = span.stretch.conditions.profile.water
    if water is None:
        return "none"
    if water.measured_from == "wall_top":
        return f"level, {span.stretch.settings.breast.rise_m - water.value_m:+g} m from the formation"
    return f"{water_table_text(water)}, and no higher than the face"


def _cut_treatments_tried(span: CutSpan) -> Calculation:
    tried = span.attempts
    rows: list[tuple[str, ...]] = []
    figures = (tried.cost_per_m.tolist(), tried.factors.tolist(), tried.is_searched.tolist())
    for treatment, finding, cost, factors, is_searched in zip(tried.treatments, tried.findings, *figures):
        at_least = "≥ " if treatment.kind == "breast" and not is_searched else ""
        shown = (
            figure(each) if is_searched else f"≤ {figure(each)}" if math.isfinite(each) else ""
            for each in factors
        )
        rows.append((treatment.title, f"{at_least}{cost:,.0f}", *shown, finding.capitalize()))
    line = (
        "Costs include the earthwork. The other figures are factors of safety. "
        "A treatment that is ruled out by its cost, or by a few trial slips, is not searched in full."
    )
    cases = map(case_title, span.stretch.conditions.code.case_names)
    return Calculation("Treatments tried", ("Treatment", "Cost per metre", *cases, "Finding"), rows, (line,))


def _cut_sections(span: CutSpan) -> Calculation:
    def factors(cut: Cut) -> Iterator[str]:
        for circle in cut.slope.circles.values() if cut.slope else ():
            yield from (figure(circle.factor, 3), figure(circle.untouched, 3))

    rows = [
        (format_chainage(cut.chainage_m), figure(cut.height_m), *factors(cut), _FINDINGS[cut.cause])
        for cut in span.sections
    ]
    conditions = span.stretch.conditions
    headings = (
        heading for case in conditions.code.case_names for heading in (case_title(case), "Natural slope")
    )
    limits = by_case_text(conditions, lambda case: case.limit("global_slope"))
    columns = ("Chainage", "Height m", *headings, "Finding")
    return Calculation("Sections checked", columns, rows, (f"The required factors of safety are {limits}.",))


def valley_tables(panel: Panel, valley: ValleySlope, slope: SlopeCheck) -> Iterator[Calculation]:
    """Yields the calculation of the slope under a wall, which is given in full for its worst cross-section."""
    if valley.attempts:
        yield _valley_treatments_tried(valley)
    if panel.foot_nails:
        yield foot_nail_calculation(panel.foot_nails, wall_of(panel).design)
    if slope.supports:
        yield supports_table(slope, f"{panel.tie_name}s")
    if len(valley.sections) > 1:
        yield _valley_sections(valley)
    wall = "the wall" if panel.billed else "the wall as first designed"
    yield slips_table(slope, f"{wall}, fill, traffic and any water")
    if valley.wider:
        line = "This search does not size the wall. The natural slope is searched only where a factor of safety is below its limit."
        yield circles_table(f"The wider search, {WIDER_REACH_M:g} m each way", valley.wider, [line])
    origin = "x is from the toe toward the hill and z above it"
    for case, forces in valley.slice_forces.items():
        yield slices_table(valley.code.case(case), forces, origin)


def _valley_treatments_tried(valley: ValleySlope) -> Calculation:
    rows = [
        (each.title, f"{each.cost_per_m:,.0f}", *map(figure, each.factors.values()), each.finding.capitalize())
        for each in valley.attempts
    ]
    line = "Costs include the wall. The other figures are factors of safety. Other candidates were ruled out by their cost, or by a few trial slips."
    columns = ("Treatment", "Cost per metre", *map(case_title, valley.worst.factors), "Finding")
    return Calculation("Treatments tried", columns, rows, (line,))


def _valley_sections(valley: ValleySlope) -> Calculation:
    rows = [
        (format_chainage(section.chainage_m), *(figure(factor, 3) for factor in section.factors.values()))
        for section in sorted(valley.sections, key=lambda section: section.at)
    ]
    line = "These are at the panel's ends, at its maximum height, and where it stands highest above the ground in front. The worst is shown."
    columns = ("Chainage", *map(case_title, valley.worst.factors))
    return Calculation("Sections checked for slips", columns, rows, (line,))


def supports_table(slope: SlopeCheck, name: str = "nails") -> Calculation:
    rows: list[tuple[str, ...]] = [
        (
            str(number),
            *map(figure, (*row.head, *row.tip, row.free_m)),
            "" if row.rock_from_m is None else figure(row.rock_from_m),
        )
        for number, row in enumerate(slope.supports, 1)
    ]
    ends = ("Head offset", "Head level", "Tip offset", "Tip level")
    columns = ("Row", *ends, "Bonded from, m", "In rock from, m")
    return Calculation(f"Rows of {name}", columns, rows)


def circles_table(title: str, circles: Mapping[str, SlipCircle], lines: Sequence[str]) -> Calculation:
    circle_columns = ("Comes out at", "Enters at", "Centre offset", "Centre level", "Radius m")
    columns = ("Case", "Factor of safety", "Natural slope", *circle_columns)
    rows = [
        (case, *("" if math.isnan(value) else figure(value) for value in circle[: len(columns) - 1]))  # type: ignore[arg-type]
        for case, circle in circles.items()
    ]
    on_rockhead = [
        f"The {case} circle is cut off, and runs along the top of the layer {circle.rock_depth_m:g} m down."
        for case, circle in circles.items()
        if circle.rock_depth_m
    ]
    return Calculation(title, columns, rows, (*lines, *on_rockhead))


def slips_table(slope: SlopeCheck, included: str) -> Calculation:
    lines = [
        f"Bishop's simplified method on the section shown, with {included}. Offsets are from the centreline."
    ]
    if slope.holding_cohesion_kpa is not None:
        lines.append(
            f"The natural slope would have a factor of safety of 1.0 with a cohesion of {slope.holding_cohesion_kpa:g} kPa."
        )
    return circles_table("Critical slip circles", slope.circles, lines)


def slices_table(case: LoadCase, by_slice: Array, origin: str) -> Calculation:
    forces = SliceForces(*by_slice)
    on_base = ("x m", "Base z m", "α°", "W kN", "u kPa", "c kPa", "φ°")
    columns = (*on_base, "Nails T kN", "Resisting kN", "Driving kN")
    row_format = " ".join(["%.2f"] * len(forces))
    rows = [
        tuple((row_format % tuple(row)).split()) for row in (np.array(forces, float).T.round(2) + 0.0).tolist()
    ]
    resisting_kn, driving_kn = forces.resisting_kn.sum(), forces.driving_kn.sum()
    lines = [
        f"F = {figure(resisting_kn)} / {figure(driving_kn)} = {figure(resisting_kn / driving_kn, 3)}, per metre of road. "
        f"{origin}, and each slice is b = {figure(forces.x_m[1] - forces.x_m[0], 3)} m wide.",
        "Resisting is (c b + (W + T sin i − u b) tan φ) / (cos α + sin α tan φ / F) + T cos(α + i), where i is the nails' dip. "
        "Driving is W sin α. Along the top of a layer, each is multiplied by d / (R cos α), where d is the base's depth below the centre.",
    ]
    if case.load_factors["earthquake"].value:
        lines[1] = (
            "W includes the worse kv. Driving also includes the moment of kh × weight over R, shared among the slices by weight."
        )
    return Calculation(f"Slices of the critical slip, {case.name}", columns, rows, tuple(lines))
