"""What a search for slips found, as circles on the road's own offsets, checks and words."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.design.slopes.searching import Slips
from roadwalls.mechanics.nails import NailRows
from roadwalls.mechanics.slips.bishop import GREATEST_FACTOR
from roadwalls.results.slope import CAUSES, SlipCircle, SlopeCheck, Support
from roadwalls.walls.calculation import figure
from roadwalls.walls.checks import Check
from roadwalls.walls.conditions import Conditions

CUT_SHORT = "The terrain ends within the reach of the slip circles, so the longest were not tried."


def reported_factor(factor: Values) -> float:
    return math.inf if factor >= GREATEST_FACTOR else round(float(factor), 3)


def place_circle(slip: Slips, untouched: float, origin: tuple[float, float], inward: int) -> SlipCircle:
    """One slip, from its section's own x and z to offsets and levels."""
    offset_m, level_m = origin
    return SlipCircle(
        factor=reported_factor(slip.factor),
        untouched=reported_factor(untouched),
        exit_m=offset_m + inward * float(slip.exit_m),
        entry_m=offset_m + inward * float(slip.entry_m),
        centre_offset_m=offset_m + inward * float(slip.centre_x_m),
        centre_level_m=level_m + float(slip.centre_z_m),
        radius_m=float(slip.radius_m),
        rock_depth_m=float(slip.floor_depth_m) or None,
    )


def place_supports(
    nails: NailRows, origins: Iterable[Sequence[float]], inwards: Iterable[int]
) -> Iterator[tuple[Support, ...]]:
    """Each section's rows, from its own x and z to offsets and levels."""
    places = (nails.head_x_m, nails.head_z_m, nails.length_m, nails.free_m, nails.rock_from_m, nails.spacing_m)
    table = np.dstack([nails.spread(each) for each in (*places, *next(iter(nails.strengths.values())))])
    for rows, has_nail, origin, inward in zip(table, np.isfinite(nails.head_z_m), origins, inwards):
        yield tuple(_place_support(row, nails.dip_deg, origin, inward) for row in rows[has_nail].tolist())


def _place_support(figures: Sequence[float], dip_deg: float, origin: Sequence[float], inward: int) -> Support:
    x_m, z_m, length_m, free_m, rock_from_m, spacing_m, bar_kn, head_kn, soil_kn_m, rock_kn_m = figures
    (offset_m, level_m), dip = origin, math.radians(dip_deg)
    return Support(
        head=(offset_m + inward * x_m, level_m + z_m),
        tip=(offset_m + inward * (x_m + length_m * math.cos(dip)), level_m + z_m - length_m * math.sin(dip)),
        spacing_m=spacing_m,
        bar_kn=bar_kn,
        bond_kn_m=soil_kn_m if rock_from_m > free_m else rock_kn_m,
        head_kn=head_kn,
        rock_from_m=rock_from_m if rock_from_m < length_m else None,
        rock_bond_kn_m=rock_kn_m,
        free_m=free_m,
    )


def slope_limits(conditions: Conditions) -> Array:
    """The lowest factor of safety that a slip may have, in each load case."""
    return np.array([conditions.limit("global_slope", case) for case in conditions.code.case_names])


def slope_checks(factors: Mapping[str, float], conditions: Conditions) -> list[Check]:
    """`factors` are by case."""
    limits = {case: conditions.limit("global_slope", case) for case in factors}
    return [
        Check("global_slope", case, factor, limit=limits[case], ok=factor >= limits[case])
        for case, factor in factors.items()
    ]


def governing_check(circles: Mapping[str, SlipCircle], conditions: Conditions) -> Check:
    """That of the case which is nearest its limit, or furthest below it."""
    checks = slope_checks({case: circle.factor for case, circle in circles.items()}, conditions)
    return min(checks, key=lambda check: check.value / check.limit)


def below_limit_note(
    subject: str, slope: SlopeCheck, conditions: Conditions, causes: Mapping[str, str] = CAUSES
) -> str:
    assert slope.cause is not None
    circle, limit = slope.governing_circle, conditions.limit("global_slope", slope.governing)
    holding_kpa = slope.holding_cohesion_kpa
    needs = "" if holding_kpa is None else f": a cohesion of {holding_kpa:g} kPa would just hold it"
    return (
        f"{subject} has a factor of {circle.factor:.2f} ({slope.governing}; the limit is {limit:g}), "
        f"against {figure(circle.untouched)} on the untouched ground. {causes[slope.cause]}{needs}."
    )
