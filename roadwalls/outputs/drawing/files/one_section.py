"""Writes a DXF of the one section that `roadwalls section` designs."""

from functools import partial
from pathlib import Path

from roadwalls.errors import InputError, OutputError
from roadwalls.outputs.drawing.details.type_sections import type_section_sheets
from roadwalls.outputs.drawing.details.walls import type_details
from roadwalls.outputs.drawing.files.dxf_volume import save_volume
from roadwalls.outputs.drawing.frame import frame_of, number_and_frame, paper_of, sheet_code
from roadwalls.outputs.drawing.packing import first_that_fits, nested_sheets
from roadwalls.outputs.drawing.sheet import Volume
from roadwalls.outputs.drawing.sheets.notes_sheet import notes_sheets
from roadwalls.outputs.drawing.sheets.section_view import draw_section
from roadwalls.outputs.views.cross_section import CrossSections
from roadwalls.results.plan import Plan


def write_section(plan: Plan, path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists, and is left as it is. Give --dxf another name.")
    section = CrossSections(plan).cut(0)
    view = first_that_fits(partial(draw_section, section, stating_scale=True), (100, 200, 500), paper_of(plan))
    drawn = nested_sheets([view, *type_details(plan)], paper_of(plan), "Wall section")
    drawn += type_section_sheets(plan)
    sheets = [*drawn, *notes_sheets(plan)]
    number_and_frame(sheets, frame_of(plan, sheet_code("", len(drawn) + 1)), plan, "")
    try:
        save_volume(Volume(path.name, view, sheets), path.parent)
    except OSError as error:
        path.unlink(missing_ok=True)
        raise OutputError(f"{path}: it could not be written ({error.strerror}).") from None
