"""What `roadwalls section` and `roadwalls check` print under --json."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from roadwalls.outputs.plan_json import check_records, cut_record, finite, panel_record, plain, section_points
from roadwalls.outputs.views.calculations.panel import calculation_of, cut_tables
from roadwalls.outputs.views.wall_pieces import diagrams_of
from roadwalls.results.cuts import CutSpan
from roadwalls.results.plan import Plan
from roadwalls.results.wall import WallSection
from roadwalls.walls.existing.assessment import Assessment
from roadwalls.walls.existing.remedies import Remedy

_OF_A_ROAD = ("panel", "wall", "side", "from_m", "to_m", "toe_line")


def section_record(plan: Plan) -> dict[str, Any]:
    """Returns the JSON record for `roadwalls section`: the plan's one panel, or its cut if it has no panel.

    The points of `section` are from the toe, with x toward the fill and z up. The points of `cut` are offsets and levels.
    """
    if not plan.panels:
        return _plain_cut_record(plan.cut_spans[0])
    (panel,) = plan.panels
    record = {key: value for key, value in panel_record(panel).items() if key not in _OF_A_ROAD}
    if wall := panel.founded:
        record["section"] = section_points(wall.section_from_toe)
        record["dimensions"] = {
            name: finite(value, 4) for name, value in wall.design.dims.items() if isinstance(value, float)
        }
        if panel.has_depth_diagrams:
            record["diagrams"] = plain(diagrams_of(wall.design))
    elif face := panel.nailed:
        record["section"] = section_points(
            WallSection._make(points - face.section.toe for points in face.section)
        )
    return record | {
        "cut": panel.cut and _cut_record(panel.cut),
        "checks": check_records(panel.checks),
        "calculation": [table._asdict() for table in calculation_of(panel)],
    }


def _cut_record(span: CutSpan) -> dict[str, Any]:
    return cut_record(span.worst, span.stretch.conditions.code.case_names)


def _plain_cut_record(span: CutSpan) -> dict[str, Any]:
    return {
        "type": "plain",
        "status": span.status,
        "reason": span.reason,
        "notes": span.notes,
        "cut": _cut_record(span),
        "calculation": [table._asdict() for table in cut_tables(span)],
    }


def assessment_record(wall: Assessment, remedies: Sequence[Remedy]) -> dict[str, Any]:
    body = wall.body
    section = WallSection(body.outline, np.zeros(2), np.array(body.heel), np.array(body.back_top))
    return {
        "name": wall.file.wall.name,
        "ok": wall.ok,
        "theory": wall.theory,
        "section": section_points(section),
        "checks": check_records(wall.checks),
        "remedies": [remedy._asdict() for remedy in remedies],
        "calculation": [table._asdict() for table in wall.calculation],
    }
