"""What the page's script draws from. Panels' details are packed in chunks, and opened only when one is chosen."""

import base64
import gzip
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import orjson

from roadwalls.common.progress import Progress
from roadwalls.common.workers import SharedJobs, split_into_jobs
from roadwalls.outputs.drawing.files.svg import as_svg
from roadwalls.outputs.pictures.details import own_views, panel_details, section_views
from roadwalls.outputs.pictures.road import road_data, round_all
from roadwalls.outputs.views.calculations.panel import design_working
from roadwalls.outputs.views.cross_section import CrossSections, SectionPlace
from roadwalls.outputs.views.estimate import list_items
from roadwalls.outputs.views.hillshade import shade_terrain
from roadwalls.results.panel import Panel, governing_cross_section
from roadwalls.results.plan import Plan, most_copies, surroundings_of
from roadwalls.results.studies import Optimisation
from roadwalls.walls.protocol import Design

MAX_DETAILED_PANELS = 20_000
_CHUNK = 100
_GZIP_LEVEL = 4  # the usual 6 takes twice as long, to save a tenth
_MOST_MOVE_POINTS = 4000


def _pictures(sections: CrossSections, panels: Sequence[Panel]) -> Iterator[str]:
    """Each panel's, as SVG."""
    across = sections.cut_each(
        [SectionPlace(governing_cross_section(panel), panel) for panel in panels if not panel.end_return]
    )
    for panel in panels:
        views = (
            () if panel.end_return else section_views(next(across), with_slips=bool(panel.slope or panel.cut))
        )
        yield "".join(map(as_svg, (*views, *own_views(panel))))


_shared_working = lru_cache(maxsize=512)(design_working)


def _chunk(plan: Plan, sections: CrossSections, panels: Sequence[Panel]) -> str:
    numbers: dict[Design, int] = {}
    details = []
    items = list_items(plan.sources.agency_items)
    for panel, svg in zip(panels, _pictures(sections, panels)):
        design = panel.founded.design if panel.founded else None
        details.append(
            {
                **panel_details(plan, panel, items),
                "svg": svg,
                "design": numbers.setdefault(design, len(numbers)) if design else None,
            }
        )
    workings = [
        (design_working if design.kind.is_fitted_to_panel else _shared_working)(design) for design in numbers
    ]
    text = orjson.dumps({"panels": details, "designs": workings}, default=tuple)
    return base64.b64encode(gzip.compress(text, _GZIP_LEVEL, mtime=0)).decode()


def _move_columns(moved: Optimisation) -> list[list[float | None]]:
    every = max(len(moved.shift_m) // _MOST_MOVE_POINTS, 1)
    return [
        round_all(column[::every], 2) for column in (moved.old_chainage_m, moved.shift_m, moved.level_change_m)
    ]


def _chunks(numbers: range, plan: Plan) -> list[str]:
    sections = CrossSections(plan)
    return [_chunk(plan, sections, plan.panels[_CHUNK * each : _CHUNK * (each + 1)]) for each in numbers]


def page_data(plan: Plan, progress: Progress) -> dict[str, Any]:
    count = math.ceil(min(len(plan.panels), MAX_DETAILED_PANELS) / _CHUNK)
    works = [partial(_chunks, numbers) for numbers in split_into_jobs(count)]
    with SharedJobs(plan, works, most_workers=most_copies(plan)) as jobs:
        road = road_data(plan.corridor, shade_terrain(surroundings_of(plan).relief, plan.corridor.xy), plan)
        by_job = jobs.finish(partial(progress, "Writing the report"))
    return {
        **road,
        "moves": plan.optimisation and _move_columns(plan.optimisation),
        "chunk": _CHUNK,
        "chunks": [chunk for chunks in by_job for chunk in chunks],
    }
