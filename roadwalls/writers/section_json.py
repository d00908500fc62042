"""What `roadwalls section` and `roadwalls check` print under --json."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from roadwalls.results.plan import Plan
from roadwalls.views.calculation import calculation_of
from roadwalls.walls.existing.assessment import Assessment
from roadwalls.walls.existing.remedies import Remedy
from roadwalls.writers.plan_json import check_records, finite, panel_record

_OF_A_ROAD = ("panel", "wall", "side", "from_m", "to_m", "toe_line")


def section_record(plan: Plan) -> dict[str, Any]:
    """A panel of plan.json, with its points from the toe: x toward the fill, z up."""
    (panel,) = plan.panels
    record = {key: value for key, value in panel_record(panel).items() if key not in _OF_A_ROAD}
    if built := panel._built:
        *outline, toe, heel, back_top = (
            ((built.section - built.section[-3]) * [built.inward, 1]).round(4) + 0.0
        ).tolist()
        record["section"] = {"outline": outline, "toe": toe, "heel": heel, "back_top": back_top}
        record["dimensions"] = {
            name: finite(value, 4) for name, value in built.design.dims.items() if isinstance(value, float)
        }
    return record | {
        "checks": check_records(panel.checks),
        "calculation": [table._asdict() for table in calculation_of(panel)],
    }


def assessment_record(wall: Assessment, remedies: Sequence[Remedy]) -> dict[str, Any]:
    body = wall.body
    points: dict[str, Any] = {
        "outline": body.outline,
        "toe": (0, 0),
        "heel": body.heel,
        "back_top": body.back_top,
    }
    return {
        "name": wall.file.wall.name,
        "ok": wall.ok,
        "theory": wall.theory,
        "section": {name: (np.round(value, 4) + 0.0).tolist() for name, value in points.items()},
        "checks": check_records(wall.checks),
        "remedies": [remedy._asdict() for remedy in remedies],
        "calculation": [table._asdict() for table in wall.working],
    }
