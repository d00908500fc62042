"""A text file or workbook as a centreline or as terrain."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.errors import InputError
from roadwalls.formats.common.choosing import choose
from roadwalls.formats.contents import Contents, Line
from roadwalls.formats.ground import Cloud, Ground, SectionSurvey
from roadwalls.formats.tables.cells import Cells, read_sheets
from roadwalls.formats.tables.points import bare_points, coordinates_of, headed_points
from roadwalls.formats.tables.profile import profile_table
from roadwalls.formats.tables.rates import rates_table
from roadwalls.formats.tables.sections import section_survey
from roadwalls.formats.tables.table import Table
from roadwalls.formats.tables.zones import zones_table
from roadwalls.road.alignment import distances_along_m
from roadwalls.road.stationing import Stationing
from roadwalls.settings.inputs import Inputs


def _line(table: Table, axes: str) -> Line:
    path = table.cells.path
    frame, points = coordinates_of(table, axes, np.nan)
    if len(points) < 2:
        raise InputError(f"{path}: a centreline needs at least two rows; this one may be cut off.")
    steps = np.diff(points[:, 0] + 1j * points[:, 1])
    moving = np.flatnonzero(steps)
    back = np.abs(np.angle(steps[moving[1:]] / steps[moving[:-1]])) > np.radians(100)
    if back.sum() > max(len(points) / 20, 3):
        raise table.error(
            int(moving[1:][back][0]),
            "the line doubles back here and often after, as survey points would. Put the rows in order along "
            "the road, or check that --centreline and --terrain are not swapped",
        )
    stationing, notes = Stationing(), list(table.notes)
    if (
        "chainage" in table.columns
        and np.isfinite((chainage_m := table.chainages_m("chainage", np.nan))[[0, -1]]).all()
    ):
        points = points[::-1] if chainage_m[-1] < chainage_m[0] else points
        stationing = Stationing(float(chainage_m[[0, -1]].min()))
        length_m = distances_along_m(points)[-1] * (frame.unit_m or 1)
        if frame.crs is None and abs(length_m - np.ptp(chainage_m[[0, -1]])) > 0.5:
            notes.append(
                f"{path.name}: its chainages span {np.ptp(chainage_m[[0, -1]]):,.1f} m, but its points {length_m:,.1f} m. "
                f"Chainage is measured along the points, from {format_chainage(stationing.start_m)}."
            )
    return Line(path, frame, [points], path.stem, stationing=stationing, notes=tuple(notes))


def _cloud(table: Table, axes: str, inputs: Inputs) -> Cloud:
    path = table.cells.path
    if "level" not in table.columns:
        raise InputError(
            f"{path}: no column is headed as a level. Head it RL, Z or Elevation, or set inputs.level_field. "
            "If this is the centreline, --centreline and --terrain are swapped."
        )
    frame, points = coordinates_of(table, axes, None)
    return Cloud(
        path,
        frame,
        points,
        name=table.cells.sheet or path.stem,
        max_edge_m=inputs.max_edge_m,
        notes=tuple(table.notes),
    )


def read_line(path: Path, inputs: Inputs) -> Line:
    sheets = read_sheets(path, inputs, inputs.layer)
    found = [
        (cells.sheet, (table, "named"))
        for cells in sheets
        if (table := headed_points(cells, inputs, "centreline"))
    ]
    found = found or [
        (cells.sheet, bare) for cells in sheets if (bare := bare_points(cells, inputs, "centreline"))
    ]
    return _line(*choose(path, found, None, "table of coordinates", "inputs.layer"))


def _headed_ground(cells: Cells, inputs: Inputs) -> Table | SectionSurvey | None:
    return headed_points(cells, inputs, "terrain") or section_survey(cells, inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground | SectionSurvey:
    return ground_in(read_sheets(path, inputs, inputs.terrain_layer), inputs)


def ground_in(sheets: Sequence[Cells], inputs: Inputs) -> Ground | SectionSurvey:
    path = sheets[0].path
    found = [(cells.sheet, (headed, "named")) for cells in sheets if (headed := _headed_ground(cells, inputs))]
    found = found or [
        (cells.sheet, bare) for cells in sheets if (bare := bare_points(cells, inputs, "terrain"))
    ]
    ground, axes = choose(path, found, None, "table of points or cross-sections", "inputs.terrain_layer")
    if isinstance(ground, Table):
        return _cloud(ground, axes, inputs)
    if ground.fault:
        raise ground.fault
    return ground


def _columns(table: Table) -> str:
    return ", ".join(f"{role} in column {column.index_ + 1}" for role, column in table.columns.items())


def _describe(cells: Cells, inputs: Inputs, found: Contents) -> None:
    ground, axes = _headed_ground(cells, inputs), "named"
    if isinstance(ground, SectionSurvey):
        span = "" if ground.fault else f", {format_range(min(ground.sections), max(ground.sections))}"
        found.facts.append(f"{len(ground.sections):,} cross-sections{span}.")
        found.surveys.append((cells.sheet or cells.path.stem, ground.count))
        if ground.fault:
            found.faults.append(ground.fault)
        return
    for title, reader in (("Zones", zones_table), ("Rates", rates_table), ("A profile", profile_table)):
        if ground is None and (table := reader(cells, inputs)):
            found.facts.append(f"{title} of {len(table.body):,} rows: {_columns(table)}.")
            return
    ground, axes = (
        (ground, axes)
        if ground
        else bare_points(cells, inputs, "terrain") or bare_points(cells, inputs, "centreline") or (None, "")
    )
    if ground is None:
        raise InputError(
            f"{cells.place(0)}: this is no table of points, cross-sections, levels, zones or rates. Head its columns."
        )
    columns = _columns(ground)
    if axes in ("open", "usual"):
        columns = columns.replace("easting", "one coordinate").replace("northing", "the other")
        columns += ". With no header, the road settles which is the easting"
    found.facts.append(f"{len(ground.body):,} points: {columns}.")
    if "level" in ground.columns and len(ground.body) > 2:
        found.grounds.append(_cloud(ground, axes, inputs))
    try:
        found.lines.append(_line(headed_points(cells, inputs, "centreline") or ground, axes))
    except InputError:
        if "level" not in ground.columns:
            raise


def contents(path: Path, inputs: Inputs) -> Contents:
    found = Contents("table")
    for cells in read_sheets(path, inputs):
        parted = {" ": "spaces", "\t": "tabs"}.get(cells.separator or "", repr(cells.separator))
        found.facts.append(
            f"Sheet {cells.sheet}:"
            if cells.separator is None
            else f"Text in {cells.encoding or 'Unicode'}, parted by {parted}."
        )
        try:
            _describe(cells, inputs, found)
        except InputError as error:
            if cells.separator is not None:
                raise
            found.faults.append(error)
    return found
