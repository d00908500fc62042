"""A table as a centreline: its points in order, or its intersection points and their curves."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import box_around
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import Advice
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.contents import Line
from roadwalls.inputs.formats.frame import METRES_PER, could_be_degrees
from roadwalls.inputs.formats.tables import intersections, words
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.finding import headings_seen, require_roles
from roadwalls.inputs.formats.tables.points import bare_points, coordinates_of, headed_points, naming_of
from roadwalls.inputs.formats.tables.table import DataTable
from roadwalls.inputs.formats.tables.unread import log_columns
from roadwalls.settings.inputs import Inputs
from roadwalls.site.road.alignment import distances_along_m
from roadwalls.site.road.stationing import Stationing

VOCABULARY = {
    **words.POSITION,
    "level": words.ROAD_LEVEL,
    "ground": words.NAMED_GROUND,
    "chainage": words.PLAIN_CHAINAGE,
    **intersections.VOCABULARY,
}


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
    return _line(book, table, axes, inputs)


def _line(book: SheetCells, table: DataTable, axes: str, inputs: Inputs) -> Line:
    frame, points = coordinates_of(table, axes, np.nan)
    if len(points) < 2:
        raise book.read_log.error("a centreline needs at least two rows; this one may be cut off.")
    unit_m = METRES_PER.get(inputs.centreline_unit or "") or frame.unit_m or 1.0
    in_degrees = frame.crs is not None or could_be_degrees(box_around(points))
    distances, not_used = None, ["ground"]
    if intersections.are_on_the_curves(table, points[:, 0] + 1j * points[:, 1]):
        not_used += intersections.VOCABULARY
        _require_in_order(table, points)
    elif intersections.has_curves(table):
        if in_degrees:
            raise table.error(
                0, "curves cannot be set out in degrees. Give the points as eastings and northings"
            )
        xy, distances = intersections.curved_line(table, points[:, 0] + 1j * points[:, 1], unit_m)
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
    """Return the chainages of the first row and the last. They are zero if the table gives none."""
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
