"""Writes report.html, one file that needs no internet. The panels' details are compressed in it, and unpacked when a panel is chosen."""

import base64
import gzip
import json
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import orjson
from markupsafe import Markup

from roadwalls.codes.design_code import case_title
from roadwalls.common.chainage import format_range
from roadwalls.common.money import format_amount, regroup
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.common.workers import SharedJobs, split_into_jobs
from roadwalls.outputs.pictures import with_pictures
from roadwalls.outputs.pictures.details import as_svg, own_views, panel_details, section_views
from roadwalls.outputs.pictures.road import road_data, round_all, shade_terrain
from roadwalls.outputs.views.calculations.design_basis import CLAUSE_SOURCES
from roadwalls.outputs.views.calculations.panel import design_tables
from roadwalls.outputs.views.cross_section import CrossSections, SectionPlace
from roadwalls.outputs.views.estimate import COST_TITLES, costs_of, list_items, recapitulate
from roadwalls.outputs.views.summaries import (
    attention_list,
    cut_lengths_m,
    cut_stretches,
    group_by,
    slip_stretches,
)
from roadwalls.results.panel import Panel, governing_cross_section
from roadwalls.results.plan import Plan, case_names, max_copies, surroundings_of
from roadwalls.results.slope import CAUSES, CAUSES_IN_A_CUT
from roadwalls.results.studies import MORE_COHESION_KPA, Optimisation
from roadwalls.version import __version__
from roadwalls.walls.protocol import Design

MAX_DETAILED_PANELS = 20_000
_CHUNK = 100
_GZIP_LEVEL = 4  # the usual 6 takes twice as long, to save a tenth
_MAX_MOVE_POINTS = 4000
_MEASURES = {
    "wall_length_m": "Wall length, m",
    "masonry_m3": "Masonry, m³",
    "cost": "Cost of walls",
    "left_out_m": "Left out, m",
    "allowance": "Allowance",
}


def _pictures(sections: CrossSections, panels: Sequence[Panel]) -> Iterator[str]:
    """Yields each panel's pictures, as SVG."""
    across = sections.cut_each(
        [SectionPlace(governing_cross_section(panel), panel) for panel in panels if not panel.end_return]
    )
    for panel in panels:
        views = (
            () if panel.end_return else section_views(next(across), with_slips=bool(panel.slope or panel.cut))
        )
        yield "".join(map(as_svg, (*views, *own_views(panel))))


_shared_tables = lru_cache(maxsize=512)(design_tables)


def _chunk(plan: Plan, sections: CrossSections, panels: Sequence[Panel]) -> str:
    numbers: dict[Design, int] = {}
    details = []
    items = list_items(plan.sources.agency_items)
    for panel, svg in zip(panels, _pictures(sections, panels)):
        design = panel.founded.design if panel.founded else None
        number = numbers.setdefault(design, len(numbers)) if design else None
        details.append({**panel_details(plan, panel, items), "svg": svg, "design": number})
    designs = [
        (design_tables if design.kind.is_fitted_to_panel else _shared_tables)(design) for design in numbers
    ]
    text = orjson.dumps({"panels": details, "designs": designs}, default=tuple)
    return base64.b64encode(gzip.compress(text, _GZIP_LEVEL, mtime=0)).decode()


def _move_columns(moved: Optimisation) -> list[list[float | None]]:
    every = max(len(moved.shift_m) // _MAX_MOVE_POINTS, 1)
    return [
        round_all(column[::every], 2) for column in (moved.old_chainage_m, moved.shift_m, moved.level_change_m)
    ]


def _chunks(numbers: range, plan: Plan) -> list[str]:
    sections = CrossSections(plan)
    return [_chunk(plan, sections, plan.panels[_CHUNK * each : _CHUNK * (each + 1)]) for each in numbers]


def page_data(plan: Plan, progress: Progress) -> dict[str, Any]:
    count = math.ceil(min(len(plan.panels), MAX_DETAILED_PANELS) / _CHUNK)
    works = [partial(_chunks, numbers) for numbers in split_into_jobs(count)]
    with SharedJobs(plan, works, max_workers=max_copies(plan)) as jobs:
        road = road_data(plan.corridor, shade_terrain(surroundings_of(plan).relief, plan.corridor.xy), plan)
        by_job = jobs.finish(partial(progress, "Writing the report"))
    return {
        **road,
        "moves": plan.optimisation and _move_columns(plan.optimisation),
        "chunk": _CHUNK,
        "chunks": [chunk for chunks in by_job for chunk in chunks],
    }


def _rates_source(plan: Plan) -> str:
    """Returns, in a few words, where the rates come from. The plan's assumptions say which items have which rates."""
    estimate = plan.project.estimate
    if not (estimate.rates or plan.sources.rates_illustrative):
        return "the project's own"
    source = f"from {estimate.rates}" if estimate.rates else "illustrative, not for tender"
    return f"{source}, but the project's own for some items" if estimate.own_rates else source


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )  # fmt: skip
    estimate = plan.project.estimate
    grouping, percentages = estimate.digit_grouping, estimate.added_percentages
    environment.filters["n"] = lambda value, decimals=0: (
        "" if value is None else format_amount(value, grouping, decimals)
    )
    environment.filters["regroup"] = lambda text: regroup(text, grouping)
    content = json.dumps(page_data(plan, progress), separators=(",", ":"), allow_nan=False)
    template = (resources.files(__name__) / "page.html").read_text("utf-8")
    page = environment.from_string(template).stream(
        plan=plan,
        title=plan.title,
        project=plan.project.project,
        currency=estimate.currency,
        rates_source=_rates_source(plan),
        cost_titles=COST_TITLES,
        recapitulation=recapitulate(costs_of(plan.totals), percentages) if percentages else (),
        files=plan.sources.files,
        confidence=plan.confidence,
        moved=plan.optimisation,
        attention=attention_list(plan.panels),
        slips=slip_stretches(plan.panels),
        types=sorted(group_by(plan.panels, lambda panel: panel.type or "not designed").items()),
        cut_lengths=cut_lengths_m(plan.cut_spans),
        cases=[case_title(case) for case in case_names(plan)],
        cuts=cut_stretches(plan.cut_spans),
        more_cohesion_kpa=MORE_COHESION_KPA,
        items=list_items(plan.sources.agency_items),
        clause_sources=CLAUSE_SOURCES,
        causes=CAUSES,
        cut_causes=CAUSES_IN_A_CUT,
        measures=_MEASURES,
        span=format_range,
        version=__version__,
        style=Markup(with_pictures(__name__, "css")),
        script=Markup(with_pictures(__name__, "js")),
        data=Markup(content.replace("<", "\\u003c")),
    )
    page.dump(str(folder / "report.html"), "utf-8")
    if len(plan.panels) > MAX_DETAILED_PANELS:
        return [
            f"report.html has no sections or calculations past {MAX_DETAILED_PANELS:,} panels. Plan a range to see them."
        ]
    return []
