"""Cross-section sheets, in the layouts that surveyors and their software use."""

from dataclasses import replace

from roadwalls.inputs.formats.common.surface_names import is_design, is_ground
from roadwalls.inputs.formats.contents import SectionSurvey
from roadwalls.inputs.formats.tables.cells import SPACES, Cells, Row, cell_at, is_numeric
from roadwalls.inputs.formats.tables.finding import HEADER_WITHIN_ROWS
from roadwalls.inputs.formats.tables.headers import Naming
from roadwalls.inputs.formats.tables.sections import blocks, long, wide
from roadwalls.inputs.formats.tables.sections.gathering import gather
from roadwalls.settings.inputs import Inputs

ROLES = tuple(long.VOCABULARY)
LAYOUTS = (
    "Head points Easting, Northing and RL. Give cross-sections as rows of Chainage, Offset and RL; as a row for each Chainage, "
    "with offsets as headings; or as a row marked Offset over a row marked RL. Or name the columns with inputs.terrain_headings."
)


def section_survey(cells: Cells, inputs: Inputs, naming: Naming) -> SectionSurvey | None:
    cells = without_design_columns(cells)
    if listed := blocks.as_a_list(cells):
        points = long.read_points(listed, inputs, naming)
    else:
        points = wide.read_points(cells, inputs, naming) or long.read_points(cells, inputs, naming)
    return gather(points, inputs) if points else None


def without_design_columns(cells: Cells) -> Cells:
    """Blank out the columns under a heading such as Proposed, which stand beside those under Existing."""
    if cells.separator == SPACES:
        return cells
    for row, below in zip(cells.rows[:HEADER_WITHIN_ROWS], cells.rows[1:]):
        if any(map(is_numeric, row)):
            break
        if not any(map(is_ground, row)) and len({*filter(None, row)}) < 2:
            continue
        banner, under = "", {}
        for index in range(len(below)):
            banner = cell_at(row, index) or banner
            if is_design(banner) and below[index] not in ("", banner):
                under[index] = banner
        # A lone column is only a design level, which every layout knows.
        if len(under) > len(set(under.values())):
            cells.read_log.warn_unread(
                f"the columns under {next(iter(under.values()))[:40]!r}", "They are taken as the design."
            )
            rows: list[Row] = [
                tuple("" if index in under else cell for index, cell in enumerate(each)) for each in cells.rows
            ]
            return replace(cells, rows=rows).without_blank_rows()
    return cells
