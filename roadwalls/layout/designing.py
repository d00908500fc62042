"""Every panel of a road: where walls are needed, and what each one is."""

from collections.abc import Mapping, Sequence

from roadwalls.common.arrays import runs
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.corridor.corridor import Corridor, Side
from roadwalls.corridor.need import Need, find_needs
from roadwalls.layout.building import Job, missing_ground_panels
from roadwalls.layout.cheapest import cheapest_panels
from roadwalls.layout.hillside import breast_panels
from roadwalls.layout.review import OtherLegs
from roadwalls.layout.selection import standard_panels
from roadwalls.layout.spans import Batch, batch_spans, wall_spans
from roadwalls.layout.works import segments_of, work_panels
from roadwalls.results.panel import MAIN_ROLES, Panel
from roadwalls.sections.stations import panel_by_segment
from roadwalls.settings.project import Work
from roadwalls.terrain.surface import Terrain


def _undecided_panels(batch: Batch, job: Job) -> list[Panel]:
    return missing_ground_panels(batch, "tell whether a wall is needed")


# How each need's walls are named, their role, and what designs them.
_STAGES = (
    (Need.RETAINING, "", "retaining", standard_panels),
    (Need.RETURN, "RT", "return", standard_panels),
    (Need.BREAST, "B", "breast", breast_panels),
    (Need.UNKNOWN, "X", "retaining", _undecided_panels),
)


def design_panels(
    corridor: Corridor, terrain: Terrain, works: Sequence[Work], rates: Mapping[str, float], progress: Progress
) -> list[Panel]:
    """In order of chainage."""
    job = Job(rates, OtherLegs(corridor))
    panels = [
        p
        for side in corridor.sides.values()
        for p in _side_panels(corridor, side, terrain, works, job, progress)
    ]
    return sorted(
        panels, key=lambda panel: (panel._slices.start, panel.side, panel.role not in MAIN_ROLES, panel.panel)
    )


def _side_panels(
    corridor: Corridor, side: Side, terrain: Terrain, works: Sequence[Work], job: Job, progress: Progress
) -> list[Panel]:
    need = find_needs(corridor, side, terrain, terrain.levels_m(*side.wall_xy.T))
    for work in (work for work in works if work.kind == "return_wall"):
        need[segments_of(corridor, side, work)] = Need.RETURN
    panels: list[Panel] = []
    for kind, prefix, role, design in _STAGES:
        spans = wall_spans(corridor, side, runs(need == kind), prefix + side.name[0].upper())
        found: list[Panel] = []
        if spans:
            progress(f"Designing {role} walls on the {side.name}", 0)
        for done in in_threads(
            design, ((batch, job) for batch in batch_spans(corridor, side, terrain, spans, role))
        ):
            found += done
            progress(f"Designing {role} walls on the {side.name}", len(found) / len(spans))
        if design is standard_panels and any(
            each.settings.walls.select == "cheapest" for each in side.stretches
        ):
            found = cheapest_panels(corridor, side, terrain, found, job, progress)
        panels += found
    if not works:
        return panels
    return [
        *panels,
        *work_panels(
            corridor, side, terrain, works, panels, panel_by_segment(corridor, panels, side.name), job
        ),
    ]
