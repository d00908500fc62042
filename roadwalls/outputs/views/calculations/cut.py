"""A cut's whole calculation, as tables."""

import math
from collections.abc import Iterator

from roadwalls.codes.soils import CLASSES
from roadwalls.common.chainage import format_chainage
from roadwalls.mechanics.slips.bishop import SliceForces
from roadwalls.outputs.views.calculations.slip_tables import slices_table, slips_table, supports_table
from roadwalls.results.cuts import Cut, CutSpan
from roadwalls.walls.calculation import Calculation, figure
from roadwalls.walls.nailing import strength_working

_FINDINGS = {None: "ok", "marginal": "marginal", "hillside": "hillside", "wall": "made worse"}


def cut_working(span: CutSpan) -> list[Calculation]:
    """In full for its worst section."""
    cut = span.worst
    tables = [_inputs(span), _attempts(span)]
    if cut.slope is None:
        return tables
    if cut.slope.supports:
        tables += [strength_working(span.stretch.settings.nails), supports_table(cut.slope)]
    tables += [_sections(span), slips_table(cut.slope, "the face, any wall or nails, and any water")]
    origin = "x is from the wall line and z from the formation"
    return [
        *tables,
        *(slices_table(case, SliceForces(*forces), origin) for case, forces in span.slice_forces.items()),
    ]


def _inputs(span: CutSpan) -> Calculation:
    cut, conditions, settings = span.worst, span.stretch.conditions, span.stretch.settings
    ground, given, rock = conditions.ground, settings.ground, CLASSES["rock"]
    rows: list[tuple[str, ...]] = [
        ("Treatment" if span.is_designed else "Shown as", cut.treatment.title),
        ("Height h", f"{figure(cut.height_m)} m, from the formation to the crest"),
        ("Face (offset, level)", " ".join(f"({figure(x)}, {figure(z)})" for x, z in cut.face)),
        (
            f"Ground ({given.kind})",
            f"φ {ground.phi_deg:g}°, c {ground.cohesion_kpa:g} kPa, γ {ground.gamma_kn_m3:g} kN/m³",
        ),
    ]
    if conditions.rock_depth_m is not None:
        rows.append(
            (
                f"Rock, {conditions.rock_depth_m:g} m down",
                f"φ {rock.phi_deg:g}°, c {rock.cohesion_kpa:g} kPa, γ {rock.gamma_kn_m3:g} kN/m³",
            )
        )
    water = "none"
    if given.water_below_ground_m is not None:
        water = f"{given.water_below_ground_m:g} m below the natural ground, and no higher than the face"
    elif given.water_level_m is not None:
        water = f"level, at {given.water_level_m:g} m"
    elif given.water_depth_m is not None:
        water = f"level, {settings.breast.rise_m - given.water_depth_m:+g} m from the formation"
    rows += [
        ("Water", water),
        ("Earthquake", f"kh {conditions.kh:g}, kv ±{conditions.kv:g} ({conditions.kh_basis})"),
    ]
    reach = (
        "Slips come out from 2 m in front of the foot up to the crest, and enter up to 2h or 10 m beyond it. "
        f"Those under {settings.cut.min_depth_m:g} m deep are not counted."
    )
    return Calculation(f"The cut at {format_chainage(cut.chainage_m)}, {cut.side}", ("", ""), rows, (reach,))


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
    return Calculation(
        "Treatments on offer", ("Treatment", "Cost a metre", "Static", "Earthquake", "Finding"), rows, (line,)
    )


def _sections(span: CutSpan) -> Calculation:
    def factors(cut: Cut) -> Iterator[str]:
        for circle in cut.slope.circles.values() if cut.slope else ():
            yield from (figure(circle.factor, 3), figure(circle.untouched, 3))

    rows = [
        (format_chainage(cut.chainage_m), figure(cut.height_m), *factors(cut), _FINDINGS[cut.cause])
        for cut in span.sections
    ]
    static, shaken = (span.stretch.conditions.limit("global_slope", case) for case in ("static", "earthquake"))
    columns = ("Chainage", "Height m", "Static", "Untouched", "Earthquake", "Untouched", "Finding")
    return Calculation(
        "Sections checked",
        columns,
        rows,
        (f"The limits are {static:g} static, and {shaken:g} in an earthquake.",),
    )
