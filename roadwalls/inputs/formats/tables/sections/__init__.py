"""Cross-section sheets, in the layouts that surveyors and their software use."""

from roadwalls.inputs.formats.ground import SectionSurvey
from roadwalls.inputs.formats.tables.cells import Cells
from roadwalls.inputs.formats.tables.headers import Naming
from roadwalls.inputs.formats.tables.sections import blocks, long, wide
from roadwalls.inputs.formats.tables.sections.banners import without_design_columns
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
