"""walls.dxf, and a long road's drawings/."""

from collections.abc import Iterator
from pathlib import Path

from roadwalls.common.arrays import batches
from roadwalls.common.progress import Progress
from roadwalls.errors import listed
from roadwalls.results.plan import Plan
from roadwalls.writers.drawing.dxf_volume import save_volume
from roadwalls.writers.drawing.sheet import Volume
from roadwalls.writers.drawing.volumes import parts_of, volumes_of
from roadwalls.writers.workers import hand_off

# AutoCAD allows 255 layouts in a drawing.
MOST_SHEETS_IN_A_FILE = 250


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    count, remarks = len(parts_of(plan)), []
    for number, volume in enumerate(volumes_of(plan)):
        first, *rest = _within_layout_limit(volume)
        for each in (first, *rest):
            hand_off(save_volume, each, folder)
        if rest:
            remarks.append(
                f"{volume.file} has more sheets than AutoCAD allows in a file. They run on in {listed(each.file for each in rest)}."
            )
        progress("Writing the drawings", number / (count + 1))
    return remarks


def _within_layout_limit(volume: Volume) -> Iterator[Volume]:
    for part in batches(len(volume.sheets), MOST_SHEETS_IN_A_FILE):
        sheets = volume.sheets[part]
        run_on = f"drawings/{Path(volume.file).stem}_sheets_{part.start + 1}_to_{part.start + len(sheets)}.dxf"
        yield Volume(run_on if part.start else volume.file, volume.model, sheets)
