"""A cut's whole calculation, as tables."""

import math
from collections.abc import Iterator

from roadwalls.codes.design_code import case_title
from roadwalls.common.chainage import format_chainage
from roadwalls.mechanics.slips.bishop import SliceForces
from roadwalls.outputs.views.calculations.slip_tables import slices_table, slips_table, supports_table
from roadwalls.results.cuts import Cut, CutSpan
from roadwalls.walls.calculation import Calculation, by_case_text, figure, layer_rows, water_table_text
from roadwalls.walls.nailing import strength_working

_FINDINGS = {None: "ok", "marginal": "marginal", "hillside": "hillside", "wall": "made worse"}


def cut_working(span: CutSpan) -> list[Calculation]:
    """In full for its worst section."""
    cut = span.worst
    tables = [_inputs(span), _attempts(span)]
    if cut.slope is None:
        return tables
    if cut.slope.supports:
        tables += [
            strength_working(span.stretch.settings.nails, span.stretch.conditions.code),
            supports_table(cut.slope),
        ]
    tables += [_sections(span), slips_table(cut.slope, "the face, any wall or nails, and any water")]
    origin = "x is from the wall line and z from the formation"
    return [
        *tables,
        *(
            slices_table(span.stretch.conditions.code.case(case), SliceForces(*forces), origin)
            for case, forces in span.slice_forces.items()
        ),
    ]


def _inputs(span: CutSpan) -> Calculation:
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


def _attempts(span: CutSpan) -> Calculation:
    tried = span.attempts
    rows: list[tuple[str, ...]] = []
    for treatment, finding, cost, factors, is_searched in zip(
        tried.treatments,
        tried.findings,
        tried.cost_per_m.tolist(),
        tried.factors.tolist(),
        tried.is_searched.tolist(),
    ):
        at_least = "≥ " if treatment.kind == "breast" and not is_searched else ""
        shown = (
            figure(each) if is_searched else f"≤ {figure(each)}" if math.isfinite(each) else ""
            for each in factors
        )
        rows.append((treatment.title, f"{at_least}{cost:,.0f}", *shown, finding.capitalize()))
    line = "Costs include the earthwork. One that is ruled out by its cost, or by a few slips, is not searched in full."
    cases = map(case_title, span.stretch.conditions.code.case_names)
    return Calculation("Treatments on offer", ("Treatment", "Cost a metre", *cases, "Finding"), rows, (line,))


def _sections(span: CutSpan) -> Calculation:
    def factors(cut: Cut) -> Iterator[str]:
        for circle in cut.slope.circles.values() if cut.slope else ():
            yield from (figure(circle.factor, 3), figure(circle.untouched, 3))

    rows = [
        (format_chainage(cut.chainage_m), figure(cut.height_m), *factors(cut), _FINDINGS[cut.cause])
        for cut in span.sections
    ]
    conditions = span.stretch.conditions
    headings = (heading for case in conditions.code.case_names for heading in (case_title(case), "Untouched"))
    limits = by_case_text(conditions, lambda case: case.limit("global_slope"))
    return Calculation(
        "Sections checked", ("Chainage", "Height m", *headings, "Finding"), rows, (f"The limits are {limits}.",)
    )
