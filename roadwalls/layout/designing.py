"""Every panel of a road: where walls are needed, and what each one is."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress, silent
from roadwalls.common.threads import in_threads
from roadwalls.corridor.corridor import Side
from roadwalls.corridor.need import Need, find_needs
from roadwalls.layout.basis import DesignBasis
from roadwalls.layout.batches import Batch, batch_spans
from roadwalls.layout.building import leave_without_ground
from roadwalls.layout.cheapest import select_cheapest
from roadwalls.layout.hillside import design_breast_walls
from roadwalls.layout.selection import select_standard
from roadwalls.layout.spans import wall_spans
from roadwalls.layout.works import design_works, work_segments
from roadwalls.results.panel import MAIN_ROLES, Panel
from roadwalls.settings.project import Work


class _Stage(NamedTuple):
    need: Need
    prefix: str  # of its walls' names
    role: str
    design: Callable[[Batch], list[Panel]]


_STAGES = (
    _Stage(Need.RETAINING, "", "retaining", select_standard),
    _Stage(Need.RETURN, "RT", "return", select_standard),
    _Stage(Need.BREAST, "B", "breast", design_breast_walls),
    _Stage(
        Need.UNKNOWN, "X", "retaining", partial(leave_without_ground, needed_to="tell whether a wall is needed")
    ),
)


def design_panels(basis: DesignBasis, works: Sequence[Work], progress: Progress = silent) -> list[Panel]:
    """In order of chainage."""
    panels = [
        panel for side in basis.corridor.sides.values() for panel in _design_side(basis, side, works, progress)
    ]
    return sorted(
        panels, key=lambda panel: (panel.slices.start, panel.side, panel.role not in MAIN_ROLES, panel.panel)
    )


def _design_side(basis: DesignBasis, side: Side, works: Sequence[Work], progress: Progress) -> list[Panel]:
    need = find_needs(basis.corridor, side, basis.terrain)
    for work in works:
        if work.kind == "return_wall":
            need[work_segments(basis.corridor, side, work)] = Need.RETURN
    main_panels = [
        panel for stage in _STAGES for panel in _design_stage(basis, side, stage, need == stage.need, progress)
    ]
    return [*main_panels, *design_works(basis, side, works, main_panels)] if works else main_panels


def _design_stage(
    basis: DesignBasis, side: Side, stage: _Stage, walled: Array, progress: Progress
) -> list[Panel]:
    spans = wall_spans(basis.corridor, side, walled, stage.prefix + side.name[0].upper())
    if not spans:
        return []
    title = f"Designing {stage.role} walls on the {side.name}"
    progress(title, 0)
    panels: list[Panel] = []
    for done in in_threads(stage.design, ((batch,) for batch in batch_spans(basis, side, spans, stage.role))):
        panels += done
        progress(title, len(panels) / len(spans))
    asked = any(stretch.settings.walls.select == "cheapest" for stretch in side.stretches)
    if asked and stage.design is select_standard:
        return select_cheapest(basis, side, panels, progress)
    return panels
