"""report.html: one file that needs no network."""

import json
from importlib import resources
from pathlib import Path

import jinja2
from markupsafe import Markup

from roadwalls.codes.design_code import case_title
from roadwalls.common.chainage import format_range
from roadwalls.common.money import format_amount, regroup
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.outputs.pictures import with_pictures
from roadwalls.outputs.report import data
from roadwalls.outputs.views.attention import attention_list, slip_stretches
from roadwalls.outputs.views.calculations.design_basis import CLAUSE_SOURCES
from roadwalls.outputs.views.cuts import cut_lengths_m, cut_stretches
from roadwalls.outputs.views.estimate import COST_TITLES, costs_of, list_items, recapitulate
from roadwalls.outputs.views.summaries import group_by
from roadwalls.results.plan import Plan, case_names
from roadwalls.results.slope import CAUSES, CAUSES_IN_A_CUT
from roadwalls.results.studies import MORE_COHESION_KPA
from roadwalls.version import __version__

_MEASURES = {
    "wall_length_m": "Wall length, m",
    "masonry_m3": "Masonry, m³",
    "cost": "Cost of walls",
    "left_out_m": "Left out, m",
    "allowance": "Allowance",
}


def _rates_source(plan: Plan) -> str:
    """In short. The assumptions name the items."""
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
    content = json.dumps(data.page_data(plan, progress), separators=(",", ":"), allow_nan=False)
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
    if len(plan.panels) > data.MAX_DETAILED_PANELS:
        return [
            f"report.html has no sections or calculations past {data.MAX_DETAILED_PANELS:,} panels. Plan a range to see them."
        ]
    return []
