"""The results of a search for slips, turned into the Plan's records, checks and notes."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.slopes.grading import CAUSE_OF, Grade, grade_slips
from roadwalls.design.slopes.searching import Slips
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.slips.bishop import MAX_FACTOR
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel
from roadwalls.results.slope import CAUSES, SlipCircle, SlopeCheck, Support
from roadwalls.walls.calculation import figure
from roadwalls.walls.checks import Check
from roadwalls.walls.conditions import Conditions

TERRAIN_ENDS_NOTE = "The terrain ends within the reach of the slip circles, so the longest were not tried."
BELOW_LIMIT = "it is less safe than required"


class SectionOrigin(NamedTuple):
    """Where the x and z of a searched cross-section start, as an offset from the centreline and a level."""

    offset_m: float
    level_m: float
    inward: int  # 1 if offsets grow with x, which runs toward the hill; else -1

    def offset_at_m(self, x_m: float) -> float:
        return self.offset_m + self.inward * x_m


def reported_factor(factor: Values) -> float:
    return math.inf if factor >= MAX_FACTOR else round(float(factor), 3)


def place_circles(
    slips: Array, natural: Array, origin: SectionOrigin, conditions: Conditions
) -> Mapping[str, SlipCircle]:
    """Return one cross-section's critical circle for each load case, in offsets and levels. `slips` is (cases, the fields of Slips)."""
    circles = [
        SlipCircle(
            factor=reported_factor(slip.factor),
            untouched=reported_factor(natural_factor),
            exit_m=origin.offset_at_m(slip.exit_m),
            entry_m=origin.offset_at_m(slip.entry_m),
            centre_offset_m=origin.offset_at_m(slip.centre_x_m),
            centre_level_m=origin.level_m + slip.centre_z_m,
            radius_m=slip.radius_m,
            rock_depth_m=slip.floor_depth_m or None,
        )
        for slip, natural_factor in zip(map(Slips._make, slips.tolist()), natural.tolist())
    ]
    return FrozenMap(zip(conditions.code.case_names, circles))


def record_slopes(
    slips: Array, natural: Array, limits: Array, origins: Iterable[SectionOrigin], conditions: Conditions
) -> Iterator[SlopeCheck]:
    """Yield the SlopeCheck of each cross-section. The caller adds any nails or anchors, and the cohesion that the natural slope needs."""
    grades = grade_slips(slips[..., 0].round(3), natural, limits).tolist()
    for own_slips, own_natural, origin, grade in zip(slips, natural, origins, grades):
        circles = place_circles(own_slips, own_natural, origin, conditions)
        governing = governing_check({case: circle.factor for case, circle in circles.items()}, conditions)
        yield SlopeCheck(circles, governing.case, CAUSE_OF[Grade(grade)], holding_cohesion_kpa=None)


def place_supports(nails: NailRows, origins: Iterable[SectionOrigin]) -> Iterator[tuple[Support, ...]]:
    """Yield each cross-section's rows of nails or anchors in offsets and levels, with their static strengths."""
    places = (nails.head_x_m, nails.head_z_m, nails.length_m, nails.free_m, nails.rock_from_m, nails.spacing_m)
    table = np.dstack([nails.spread(each) for each in (*places, *next(iter(nails.strengths.values())))])
    for rows, has_nail, origin in zip(table, np.isfinite(nails.head_z_m), origins):
        yield tuple(_place_support(row, math.radians(nails.dip_deg), origin) for row in rows[has_nail].tolist())


def _place_support(figures: Sequence[float], dip_rad: float, origin: SectionOrigin) -> Support:
    x_m, z_m, length_m, free_m, rock_from_m, spacing_m, bar_kn, head_kn, soil_kn_m, rock_kn_m = figures
    level_m = origin.level_m + z_m
    return Support(
        head=(origin.offset_at_m(x_m), level_m),
        tip=(origin.offset_at_m(x_m + length_m * math.cos(dip_rad)), level_m - length_m * math.sin(dip_rad)),
        spacing_m=spacing_m,
        bar_kn=bar_kn,
        bond_kn_m=soil_kn_m if rock_from_m > free_m else rock_kn_m,
        head_kn=head_kn,
        rock_from_m=rock_from_m if rock_from_m < length_m else None,
        rock_bond_kn_m=rock_kn_m,
        free_m=free_m,
    )


def slope_checks(factors: Mapping[str, float], conditions: Conditions) -> list[Check]:
    """Return the check of each load case's factor of safety against its limit."""
    limits = {case: conditions.limit("global_slope", case) for case in factors}
    return [
        Check("global_slope", case, factor, limit=limits[case], ok=factor >= limits[case])
        for case, factor in factors.items()
    ]


def governing_check(factors: Mapping[str, float], conditions: Conditions) -> Check:
    """Return the check of the load case that is nearest its limit, or furthest below it."""
    return min(slope_checks(factors, conditions), key=lambda check: check.value / check.limit)


def list_findings(is_chosen: Array, reasons: Mapping[str, Array]) -> Array:
    """Return, for each candidate, "chosen", or else the first of `reasons` that applies to it, or else "it costs more"."""
    findings: dict[str, Values] = {"chosen": is_chosen, **reasons, "it costs more": np.True_}
    return np.array(list(findings), dtype=object)[np.argmax(np.broadcast_arrays(*findings.values()), axis=0)]


def below_limit_note(
    subject: str, slope: SlopeCheck, conditions: Conditions, causes: Mapping[str, str] = CAUSES
) -> str:
    assert slope.cause is not None
    circle, limit = slope.governing_circle, conditions.limit("global_slope", slope.governing)
    kpa = slope.holding_cohesion_kpa
    needs = "" if kpa is None else f" The natural slope needs a cohesion of {kpa:g} kPa just to stand."
    return (
        f"{subject} has a factor of safety of {circle.factor:.2f} ({slope.governing}), where {limit:g} is required. "
        f"The natural slope has {figure(circle.untouched)}. {causes[slope.cause]}.{needs}"
    )


def unbuilt_m(parts: Iterable[Panel | CutSpan]) -> float:
    """Return the length that is unsolved, or that has no terrain."""
    return sum(part.length_m for part in parts if part.status in ("unsolved", "no_data"))
