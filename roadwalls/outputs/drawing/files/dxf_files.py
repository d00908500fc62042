"""Writes walls.dxf, a long road's drawings/ folder, and the DXF of the one section that `roadwalls section` designs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from roadwalls.common.arrays import batches
from roadwalls.common.workers import split_into_jobs
from roadwalls.errors import InputError, OutputError, listed
from roadwalls.outputs.drawing.details.sections import type_section_sheets
from roadwalls.outputs.drawing.details.walls import type_details
from roadwalls.outputs.drawing.packing import first_that_fits, nested_sheets
from roadwalls.outputs.drawing.sheet import Volume, frame_of, number_and_frame, paper_of, sheet_code
from roadwalls.outputs.drawing.sheets.cross_sections import draw_section
from roadwalls.outputs.drawing.sheets.notes import notes_sheets
from roadwalls.outputs.drawing.volumes import count_volumes, volumes_of
from roadwalls.outputs.views.cross_section import CrossSections
from roadwalls.results.plan import Plan

# AutoCAD allows 255 layouts in a drawing.
MAX_SHEETS_IN_A_FILE = 250


def list_jobs(plan: Plan, folder: Path) -> list[Callable[[Plan], list[str]]]:
    """Returns jobs that each write some of the volumes and return any warnings."""
    return [partial(_write_volumes, folder, numbers) for numbers in split_into_jobs(count_volumes(plan))]


def _write_volumes(folder: Path, numbers: range, plan: Plan) -> list[str]:
    from roadwalls.outputs.drawing.files.dxf_volume import save_volume

    warnings = []
    for volume in volumes_of(plan, numbers):
        first, *rest = _within_layout_limit(volume)
        for each in (first, *rest):
            save_volume(each, folder)
        if rest:
            warnings.append(
                f"{volume.file} has more sheets than AutoCAD allows in a file. They continue in {listed(each.file for each in rest)}."
            )
    return warnings


def _within_layout_limit(volume: Volume) -> Iterator[Volume]:
    """Yields the volume, split into several files if it has too many sheets for one."""
    for part in batches(len(volume.sheets), MAX_SHEETS_IN_A_FILE):
        sheets = volume.sheets[part]
        extra_file = (
            f"drawings/{Path(volume.file).stem}_sheets_{part.start + 1}_to_{part.start + len(sheets)}.dxf"
        )
        yield Volume(extra_file if part.start else volume.file, volume.model, sheets)


def write_section(plan: Plan, path: Path) -> None:
    from roadwalls.outputs.drawing.files.dxf_volume import save_volume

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
