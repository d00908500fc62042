"""walls.dxf, and a long road's drawings/."""

from pathlib import Path

from roadwalls.common.progress import Progress
from roadwalls.results.plan import Plan
from roadwalls.writers.drawing.dxf_volume import save_volume
from roadwalls.writers.drawing.volumes import parts_of, volumes_of
from roadwalls.writers.workers import hand_off


def write(plan: Plan, folder: Path, progress: Progress) -> None:
    count = len(parts_of(plan))
    for number, volume in enumerate(volumes_of(plan)):
        hand_off(save_volume, volume, folder)
        progress("Writing the drawings", number / (count + 1))
