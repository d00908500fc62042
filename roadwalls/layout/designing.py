"""The main walls of a road: where walls are needed, and what each one is."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.corridor.corridor import Side
from roadwalls.corridor.need import Need, find_needs
from roadwalls.layout.basis import DesignBasis
from roadwalls.layout.batches import Batch, batch_spans
from roadwalls.layout.building import leave_without_ground
from roadwalls.layout.cheapest import HoldSlopes, select_cheapest
from roadwalls.layout.hill_steps import design_within_steps
from roadwalls.layout.hillside import design_breast_walls
from roadwalls.layout.memory import Memory
from roadwalls.layout.selection import select_standard
from roadwalls.layout.spans import Span, named_as, wall_spans
from roadwalls.layout.works import work_segments
from roadwalls.results.panel import VALLEY_ROLES, Panel
from roadwalls.settings.project import Work


class _Stage(NamedTuple):
    need: Need
    prefix: str  # of its walls' names
    role: str
    design: Callable[[Batch], list[Panel]]


_UNKNOWN_PREFIX = "X"
_STAGES = (
    _Stage(Need.RETAINING, "", "retaining", select_standard),
    _Stage(Need.RETURN, "RT", "return", select_standard),
    _Stage(Need.BREAST, "B", "breast", design_breast_walls),
    _Stage(
        Need.UNKNOWN,
        _UNKNOWN_PREFIX,
        "retaining",
        partial(leave_without_ground, needed_to="tell whether a wall is needed"),
    ),
)


def needs_by_side(basis: DesignBasis, works: Sequence[Work]) -> dict[str, Array]:
    """A Need for each segment."""
    needs = {}
    for name, side in basis.corridor.sides.items():
        needs[name] = find_needs(basis.corridor, side, basis.terrain)
        for work in works:
            if work.kind == "return_wall":
                needs[name][work_segments(basis.corridor, side, work)] = Need.RETURN
    return needs


def design_main_walls(
    basis: DesignBasis, needs: Mapping[str, Array], progress: Progress, *, breast_walls: bool
) -> list[Panel]:
    return [
        panel
        for name, need in needs.items()
        for stage in _STAGES
        if breast_walls or stage.need != Need.BREAST
        for panel in _design_stage(basis, basis.corridor.sides[name], stage, need == stage.need, progress)
    ]


def cheapen_walls(
    basis: DesignBasis, panels: Sequence[Panel], hold: HoldSlopes, progress: Progress
) -> list[Panel]:
    """Standard panels, with the valley walls of any side whose zones ask for it chosen again for the least cost."""
    kept: list[Panel] = []
    chosen_again: dict[tuple[str, str], list[Panel]] = {}
    for panel in panels:
        side = basis.corridor.sides[panel.side]
        if panel.role in VALLEY_ROLES and not panel.wall.startswith(_UNKNOWN_PREFIX) and side.asks_for_cheapest:
            chosen_again.setdefault((panel.side, panel.role), []).append(panel)
        else:
            kept.append(panel)
    for (name, _), standard in chosen_again.items():
        kept += select_cheapest(basis, basis.corridor.sides[name], standard, hold, progress)
    return kept


def in_order_of_chainage(panels: Iterable[Panel]) -> list[Panel]:
    return sorted(panels, key=lambda panel: (panel.slices.start, panel.side, not panel.is_main, panel.panel))


def _design_stage(
    basis: DesignBasis, side: Side, stage: _Stage, walled: Array, progress: Progress
) -> list[Panel]:
    spans = wall_spans(basis.corridor, side, walled, stage.prefix + side.name[0].upper())
    if not spans:
        return []
    title = f"Designing {stage.role} walls on the {side.name}"

    def design_anew(spans: Sequence[Span]) -> list[Panel]:
        progress(title, 0)
        panels: list[Panel] = []
        for done in in_threads(
            stage.design, ((batch,) for batch in batch_spans(basis, side, spans, stage.role))
        ):
            panels += done
            progress(title, len(panels) / len(spans))
        by_start = {panel.slices.start: panel for panel in panels}
        return [by_start[span.first] for span in spans]

    def key(memory: Memory, span: Span) -> Hashable:
        return stage.need, memory.place(side.name, span.first, span.last), span.highest_toe_m

    def design(spans: Sequence[Span]) -> list[Panel]:
        return list(map(named_as, spans, basis.design_once(spans, design_anew, key)))

    return design_within_steps(basis.corridor, side, spans, design) if stage.role == "breast" else design(spans)
