"""Critical slips, their slices and the nails that cross them, as tables."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from roadwalls.codes.design_code import LoadCase
from roadwalls.mechanics.slips.bishop import SliceForces
from roadwalls.results.slope import SlipCircle, SlopeCheck
from roadwalls.walls.calculation import Calculation, figure


def supports_table(slope: SlopeCheck, name: str = "nails") -> Calculation:
    rows: list[tuple[str, ...]] = [
        (
            str(number),
            *map(figure, (*row.head, *row.tip, row.free_m)),
            "" if row.rock_from_m is None else figure(row.rock_from_m),
        )
        for number, row in enumerate(slope.supports, 1)
    ]
    columns = (
        "Row",
        "Head offset",
        "Head level",
        "Tip offset",
        "Tip level",
        "Bonded from, m",
        "In rock from, m",
    )
    return Calculation(f"Rows of {name}", columns, rows)


def circles_table(title: str, circles: Mapping[str, SlipCircle], lines: Sequence[str]) -> Calculation:
    columns = (
        "Case",
        "Factor",
        "Untouched ground",
        "Comes out at",
        "Enters at",
        "Centre offset",
        "Centre level",
        "Radius m",
    )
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


def slips_table(slope: SlopeCheck, holding: str) -> Calculation:
    lines = [
        f"Bishop's simplified method on the section shown, with {holding}. Offsets are from the centreline."
    ]
    if slope.holding_cohesion_kpa is not None:
        lines.append(
            f"The untouched ground would just stand with a cohesion of {slope.holding_cohesion_kpa:g} kPa."
        )
    return circles_table("Critical slip circles", slope.circles, lines)


def slices_table(case: LoadCase, forces: SliceForces, origin: str) -> Calculation:
    columns = (
        "x m",
        "Base z m",
        "α°",
        "W kN",
        "u kPa",
        "c kPa",
        "φ°",
        "Nails T kN",
        "Resisting kN",
        "Driving kN",
    )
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
            "W includes the worse kv. Driving also holds the moment of kh × weight over R, shared among the slices by weight."
        )
    return Calculation(f"Slices of the critical slip, {case.name}", columns, rows, tuple(lines))
