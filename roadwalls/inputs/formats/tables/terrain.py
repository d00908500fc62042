"""A table as terrain: survey points, or cross-sections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import box_around
from roadwalls.errors import Advice, InputError
from roadwalls.inputs.formats.common.choosing import choose_ground
from roadwalls.inputs.formats.common.ground_layers import LayerLevels, ground_layers
from roadwalls.inputs.formats.contents import Cloud, SectionSurvey
from roadwalls.inputs.formats.frame import METRES_IN_A_DEGREE, could_be_degrees
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.inputs.formats.tables import sections, words
from roadwalls.inputs.formats.tables.book import SheetCells
from roadwalls.inputs.formats.tables.cells import Cells
from roadwalls.inputs.formats.tables.finding import HEADER_WITHIN_ROWS, headings_seen, require_roles
from roadwalls.inputs.formats.tables.ground_rows import ground_rows
from roadwalls.inputs.formats.tables.headers import Naming, squash
from roadwalls.inputs.formats.tables.points import bare_points, coordinates_of, headed_points, naming_of
from roadwalls.inputs.formats.tables.sections.offsets import split_offset
from roadwalls.inputs.formats.tables.table import DataTable, log_columns
from roadwalls.settings.inputs import Inputs

VOCABULARY = {
    **words.POSITION,
    "level": words.GROUND_LEVEL,
    "design": words.NAMED_DESIGN,
    "layer": words.LAYER,
    "code": words.CODE,
}

# A table of points and how sure its axes are, or cross-sections.
_Found = tuple[DataTable, str] | SectionSurvey


def headed_ground(cells: Cells, inputs: Inputs) -> _Found | None:
    if {"wall_offset_m", "top_level_m", "drop_m"} <= set(cells.rows[0]):
        raise cells.read_log.error(
            "this is the sections.csv that roadwalls writes, not a survey. If your survey had this name, "
            "it was kept beside it as sections.kept-1.csv."
        )
    naming = _naming(cells, inputs)
    points = headed_points(cells, VOCABULARY, naming)
    if points and "level" in points[0].columns and "offset" not in naming.headings:
        return points
    return sections.section_survey(cells, inputs, naming) or points


def _naming(cells: Cells, inputs: Inputs) -> Naming:
    naming = naming_of(inputs, "terrain")
    require_roles(naming, [*VOCABULARY, *sections.ROLES, *filter(split_offset, naming.headings)])
    # inputs.level_field may be meant for another of the terrain's files.
    field = inputs.level_field
    if field and any(squash(cell) == squash(field) for row in cells.rows[:HEADER_WITHIN_ROWS] for cell in row):
        return naming._replace(headings={"level": field, **naming.headings})
    return naming


def ground_in(book: SheetCells, inputs: Inputs) -> Cloud | SectionSurvey:
    ground = any_ground_in(book, inputs)
    if isinstance(ground, SectionSurvey) and ground.fault:
        raise ground.fault
    return ground


def any_ground_in(book: SheetCells, inputs: Inputs) -> Cloud | SectionSurvey:
    """Return the ground in a workbook. Cross-sections that have names in place of chainages are returned with their `fault`, not refused."""
    found = [(cells, each) for cells in book.sheets if (each := headed_ground(cells, inputs))]
    found = found or [(cells, each) for cells in book.sheets if (each := bare_points(cells, inputs, "terrain"))]
    if not found:
        raise book.error(
            f"it holds no table of points or cross-sections. {headings_seen(book.sheets[0])} {sections.LAYOUTS}",
            "inputs.terrain_headings",
        )
    if len(found) > 1 and "," in (inputs.terrain_layer or ""):
        return _joined(book, found, inputs)
    choice = ReadLog(book.path)
    choices = [(cells.sheet, (cells, each)) for cells, each in found]
    cells, chosen = choose_ground(
        choice, choices, None, "table of points or cross-sections", "inputs.terrain_layer"
    )
    ground = chosen if isinstance(chosen, SectionSurvey) else _cloud(*chosen, inputs)
    return replace(ground, read_log=book.combined_log([cells], [ground.read_log, choice]))


def _joined(book: SheetCells, found: Sequence[tuple[Cells, _Found]], inputs: Inputs) -> Cloud | SectionSurvey:
    """Join the sheets that the project names as parts of one survey."""
    parts = [each if isinstance(each, SectionSurvey) else _cloud(*each, inputs) for _, each in found]
    read_log = book.combined_log([cells for cells, _ in found], [part.read_log for part in parts])
    clouds = [part for part in parts if isinstance(part, Cloud)]
    surveys = [part for part in parts if isinstance(part, SectionSurvey)]
    if not surveys and all(cloud.frame == clouds[0].frame for cloud in clouds):
        points = np.concatenate([cloud.points for cloud in clouds])
        return replace(clouds[0], read_log=read_log, points=points, name=book.path.stem)
    chainages_differ = len({survey.bare_chainages for survey in surveys}) > 1
    if clouds or chainages_differ or any(survey.fault for survey in surveys):
        raise book.read_log.error(
            "the sheets in inputs.terrain_layer are not laid out alike. Head them alike, or name one.",
            "inputs.terrain_layer",
        )
    owners = {at_m: (survey, number) for survey in surveys for number, at_m in enumerate(survey.sections)}
    for survey in surveys:
        for number, (at_m, section) in enumerate(survey.sections.items()):
            if not np.array_equal(section, owners[at_m][0].sections[at_m]):
                raise InputError(
                    "another sheet has this section, with other levels. Keep one.", at=survey.place(number, 0)
                )
    places = [owners[at_m] for at_m in sorted(owners)]
    return replace(
        surveys[0],
        read_log=read_log,
        sections={at_m: owners[at_m][0].sections[at_m] for at_m in sorted(owners)},
        place=lambda section, point: places[section][0].place(places[section][1], point),
    )


def _cloud(table: DataTable, axes: str, inputs: Inputs) -> Cloud:
    if "level" not in table.columns:
        raise table.read_log.error(
            f"no column is headed as a ground level. {headings_seen(table.cells)} Head it RL, Z or Elevation, "
            "or set inputs.level_field.",
            "inputs.level_field",
            advice=Advice.CHECK_SWAPPED,
        )
    frame, points = coordinates_of(table, axes, None)
    if inputs.level_field and table.header and "level" not in table.naming.headings:
        table.read_log.warn(
            f"it has no column {inputs.level_field!r} (inputs.level_field), so the levels are {table.columns['level'].title}.",
            "inputs.level_field",
        )
    scale = [METRES_IN_A_DEGREE, METRES_IN_A_DEGREE, 1] if could_be_degrees(box_around(points)) else 1

    def choose_layers(layers: Mapping[str, Array]) -> list[str]:
        levels = {name: LayerLevels(points=list(points[rows] * scale)) for name, rows in layers.items()}
        return ground_layers(levels, table.read_log, "inputs.surface")

    points = points[ground_rows(table, inputs, choose_layers)]
    table.read_log.used.append(counted(len(points), "point"))
    log_columns(table, not_used=("design", "code"), levels=points[:, 2])
    return Cloud(table.read_log, frame, points, name=table.cells.sheet or table.path.stem)
