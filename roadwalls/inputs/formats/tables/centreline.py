"""A table as a centreline: its points in order, or its intersection points with a radius and transitions at each.

Curves are exact clothoids and arcs. A point is held as the complex number easting + i × northing.
"""

import cmath
import math
import re
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import box_around
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import Advice
from roadwalls.inputs.formats.common import curves
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.contents import Line
from roadwalls.inputs.formats.frame import METRES_PER, could_be_degrees
from roadwalls.inputs.formats.tables import words
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.finding import headings_seen, require_roles
from roadwalls.inputs.formats.tables.points import bare_points, coordinates_of, headed_points, naming_of
from roadwalls.inputs.formats.tables.table import DataTable, log_columns
from roadwalls.inputs.formats.tables.words import qualified
from roadwalls.settings.inputs import Inputs
from roadwalls.site.road.alignment import Stationing, distances_along_m

_TRANSITION = (
    "transitionlength", "transition", "spirallength", "spiral", "ls", "lt", "lengthoftransition",
    "lengthofspiral", "transitioncurvelength",
)  # fmt: skip
_CURVE_SIZES = {
    "radius": (
        "radius",
        "curveradius",
        "radiusofcurve",
        "radiusofcircularcurve",
        "designradius",
        "rad",
        "r",
        "rc",
        "अर्धव्यास",
    ),
    "transition": _TRANSITION,
    "transition_in": tuple(word for word in qualified("in entry back 1", _TRANSITION) if len(word) > 2),
    "transition_out": tuple(
        word for word in qualified("out exit ahead 2", _TRANSITION) if len(word) > 3 or word == "ls2"
    ),
}
# Rounding in a printed table leaves curves that should touch this far over each other.
_OVERLAP_M = 0.05
_ON_THE_CURVE = re.compile(r"(bc|ec|mc|pc|tc|ct|ts|sc|cs|bcc|ecc)[\W\d]*", re.IGNORECASE)
VOCABULARY = {
    **words.POSITION,
    "level": words.ROAD_LEVEL,
    "ground": words.NAMED_GROUND,
    "chainage": words.PLAIN_CHAINAGE,
    **_CURVE_SIZES,
}


class _Bend(NamedTuple):
    points: Array
    distances: Array  # from its start
    tangent_in: float  # from its start to the intersection point
    tangent_out: float


def has_curves(table: DataTable) -> bool:
    return any(re.search("[1-9#=]", text) for role in _CURVE_SIZES for text in table.texts(role))


def are_on_the_curves(table: DataTable, points: Array) -> bool:
    """Say whether the points lie on the road's curves, as in a setting-out list, and so are not intersection points. It is judged by the radii."""
    if "radius" not in table.columns or len(points) < 4 or not (legs := np.diff(points)).all():
        return False
    radii = np.abs(table.numbers("radius", 0.0))[1:-1]
    turns, steps = np.abs(np.angle(legs[1:] / legs[:-1])), (np.abs(legs[1:]) + np.abs(legs[:-1])) / 2
    fits = (radii > 0) & (turns < math.radians(45)) & (np.abs(radii * turns - steps) < 0.1 * steps)
    is_labelled = any(
        re.match(r"(?i)(ip|pi)(?![a-z])", cell) for index in table.body for cell in table.cells.rows[index]
    )
    return not is_labelled and fits.sum() >= max((radii > 0).sum() / 3, 1)


def curved_line(table: DataTable, corners: Array, unit_m: float) -> tuple[Array, Array]:
    """Set out the curves at the intersection points `corners`. Return points along the road and their distances, in the coordinates' unit."""

    def sizes(role: str, otherwise: Array) -> Array:
        if role not in table.columns:
            return otherwise
        own_unit = table.metres_per_unit(role) / unit_m if table.columns[role].unit else 1.0
        return np.abs(table.numbers(role, 0.0)) * own_unit

    none = np.zeros(len(corners))
    radii, both = sizes("radius", none), sizes("transition", none)
    entries, exits = sizes("transition_in", both), sizes("transition_out", both)
    legs = np.diff(corners)
    if not legs.all():
        raise table.error(int(np.argmin(np.abs(legs))) + 1, "this point repeats the one before. Delete it")
    points, distances, last_tangent = [corners[:1]], [np.zeros(1)], 0.0
    for row in range(1, len(corners)):
        bend = _Bend(corners[row : row + 1], np.zeros(1), 0.0, 0.0)
        if row < len(legs) and (radii[row] or entries[row] or exits[row]):
            bend = _bend(table, row, corners[row - 1 : row + 2], radii[row], (entries[row], exits[row]), unit_m)
        straight = abs(legs[row - 1]) - last_tangent - bend.tangent_in
        if straight * unit_m < -_OVERLAP_M:
            raise table.error(
                row,
                f"the curves here and at the point before need {-straight * unit_m:,.2f} m more than lies between them. "
                "Correct the radius, the transition or the point. If these are not intersection points, name the radius in inputs.ignore_columns",
                "inputs.ignore_columns",
            )
        along = distances[-1][-1] + straight + bend.distances
        ahead = along > distances[-1][-1] + 1e-9
        if ahead.any():
            points.append(bend.points[ahead])
            distances.append(along[ahead])
        last_tangent = bend.tangent_out
    for row in (0, len(corners) - 1):
        if radii[row]:
            table.read_log.warn_unread(f"the radius at {table.place(row)}", "An end point has no curve.")
    return np.concatenate(points), np.concatenate(distances)


def _bend(
    table: DataTable, row: int, corners: Array, radius: float, transitions: tuple[float, float], unit_m: float
) -> _Bend:
    if not radius:
        raise table.error(row, "this point has a transition but no radius. Fill it in")
    if label := next(filter(_ON_THE_CURVE.fullmatch, table.row(row)), None):
        raise table.error(
            row,
            f"{label} is a point on the curve, but a radius belongs to the intersection point. Give those, or name "
            f"{table.columns['radius'].heading!r} in inputs.ignore_columns to join the points with straights",
            "inputs.ignore_columns",
        )
    before, corner, after = corners
    deflection = cmath.phase((after - corner) / (corner - before))
    turn = abs(deflection)
    arc_turn = turn - sum(transitions) / (2 * radius)
    if arc_turn * radius * unit_m < -_OVERLAP_M:
        raise table.error(
            row,
            f"the transitions alone turn through more than the {math.degrees(turn):.2f}° of this bend. Shorten them",
        )
    if turn < 1e-7:
        return _Bend(np.array([corner]), np.zeros(1), 0.0, 0.0)
    if math.pi - turn < 1e-4:
        raise table.error(row, "the road turns straight back here. Give a hairpin two intersection points")

    # Laid out from the origin along +x, turning left.
    entry, leaving = transitions
    local, along, heading = np.zeros(1, complex), np.zeros(1), 0.0
    for length, first, last in ((entry, 0, 1), (max(arc_turn, 0) * radius, 1, 1), (leaving, 1, 0)):
        if length > 1e-9:
            piece = curves.clothoid(length, first / radius, last / radius, unit_m)[1:]
            local = np.append(local, local[-1] + piece * cmath.exp(1j * heading))
            along = np.append(along, along[-1] + length * np.arange(1, len(piece) + 1) / len(piece))
            heading += length * (first + last) / (2 * radius)
    tangent_out = local[-1].imag / math.sin(turn)
    tangent_in = local[-1].real - tangent_out * math.cos(turn)
    local = (local if deflection > 0 else local.conj()) - tangent_in
    return _Bend(corner + local * (corner - before) / abs(corner - before), along, tangent_in, tangent_out)


def line_in(book: SheetCells, inputs: Inputs) -> Line:
    naming = naming_of(inputs, "centreline")
    require_roles(naming, VOCABULARY)
    found = [(cells.sheet, each) for cells in book.sheets if (each := headed_points(cells, VOCABULARY, naming))]
    found = found or [
        (cells.sheet, each) for cells in book.sheets if (each := bare_points(cells, inputs, "centreline"))
    ]
    if not found:
        raise book.error(
            f"it holds no table of coordinates. {headings_seen(book.sheets[0])} Head the columns Easting and Northing, "
            "or name them with inputs.centreline_headings.easting and .northing.",
            "inputs.centreline_headings",
        )
    table, axes = choose(book.path, found, None, "table of coordinates", "inputs.layer")
    frame, points = coordinates_of(table, axes, np.nan)
    if len(points) < 2:
        raise book.read_log.error("a centreline needs at least two rows; this one may be cut off.")
    unit_m = METRES_PER.get(inputs.centreline_unit or "") or frame.unit_m or 1.0
    in_degrees = frame.crs is not None or could_be_degrees(box_around(points))
    distances, not_used = None, ["ground"]
    if are_on_the_curves(table, points[:, 0] + 1j * points[:, 1]):
        not_used += _CURVE_SIZES
        _require_in_order(table, points)
    elif has_curves(table):
        if in_degrees:
            raise table.error(
                0, "curves cannot be set out in degrees. Give the points as eastings and northings"
            )
        xy, distances = curved_line(table, points[:, 0] + 1j * points[:, 1], unit_m)
        if np.isfinite(points[:, 2]).any():
            table.read_log.warn(
                "the levels of intersection points were not used, since the road does not pass through them."
            )
        points, not_used = np.column_stack([xy.real, xy.imag, np.full(len(xy), np.nan)]), [*not_used, "level"]
    else:
        _require_in_order(table, points)
    along = distances_along_m(points) if distances is None else distances
    length_m = None if in_degrees else float(along[-1]) * unit_m
    first_m, last_m = _end_chainages_m(table, length_m)
    if last_m < first_m:
        points = points[::-1]
        distances = None if distances is None else distances[-1] - distances[::-1]
    log_columns(table, not_used=not_used)
    return Line(
        read_log=book.combined_log([table.cells], [table.read_log]),
        frame=frame,
        parts=[points],
        name=book.path.stem,
        distances=None if distances is None else [distances],
        stationing=Stationing(min(first_m, last_m)),
    )


def _require_in_order(table: DataTable, points: Array) -> None:
    steps = np.diff(points[:, 0] + 1j * points[:, 1])
    moving = np.flatnonzero(steps)
    back = np.abs(np.angle(steps[moving[1:]] / steps[moving[:-1]])) > np.radians(100)
    if back.sum() > max(len(points) / 20, 3):
        raise table.error(
            int(moving[1:][back][0]),
            "the line doubles back here and often after, as survey points would. Put the rows in order along the road",
            advice=Advice.CHECK_SWAPPED,
        )


def _end_chainages_m(table: DataTable, length_m: float | None) -> tuple[float, float]:
    """Return the chainages of the first row and the last. If the last is blank, both are the first's. If the first is blank, both are 0."""
    if "chainage" not in table.columns:
        return 0.0, 0.0
    ends_m = table.chainages_m("chainage", np.nan)[[0, -1]]
    if np.isnan(ends_m[0]) and any(table.texts("chainage")):
        table.read_log.warn(
            "its first row has no chainage, so the road starts at 0+000. Fill it in, or set road.start_chainage.",
            "road.start_chainage",
        )
    if np.isnan(ends_m).any():
        return (float(np.nan_to_num(ends_m[0])),) * 2
    span_m = float(np.ptp(ends_m))
    if length_m and table.has_bare_chainages("chainage") and 500 * span_m < length_m < 2000 * span_m:
        table.read_log.warn(
            "its chainages were taken as kilometres, which is what they span. Head the column Chainage (km)."
        )
        ends_m, span_m = (ends_m * 1000).round(6), span_m * 1000
    if length_m and abs(length_m - span_m) > 0.5:
        table.read_log.warn(
            f"its chainages span {span_m:,.1f} m, but its line {length_m:,.1f} m. Chainage is measured along the line, "
            f"from {format_chainage(ends_m.min())}."
        )
    return float(ends_m[0]), float(ends_m[1])
