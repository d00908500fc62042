"""Writes walls.dxf, and a long road's drawings/ folder."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from roadwalls.common.arrays import batches
from roadwalls.common.workers import split_into_jobs
from roadwalls.errors import listed
from roadwalls.outputs.drawing.sheet import Volume
from roadwalls.outputs.drawing.volumes import count_volumes, volumes_of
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
