"""What `roadwalls section --json` prints."""

from typing import Any

from roadwalls.layout.calculation import calculation_of
from roadwalls.layout.plan import Plan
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
        record["dimensions"] = {name: finite(value, 4) for name, value in built.design.dims.items()}
    return record | {
        "checks": check_records(panel.checks),
        "calculation": [table._asdict() for table in calculation_of(panel)],
    }
