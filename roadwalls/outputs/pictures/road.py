"""The road and its panels as pictures.js draws them. The map's x and y run right and down from the hillshade's corner."""

from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.plan_json import finite
from roadwalls.outputs.views.hillshade import Hillshade
from roadwalls.results.corridor import Corridor
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, top_xy

_MOST_LINE_POINTS = 12_000


def round_all(values: Array, decimals: int = 1) -> list[float | None]:
    return [value if value == value else None for value in np.round(values, decimals).ravel().tolist()]


def _panel_row(plan: Plan, panel: Panel, corner: Array) -> list[Any]:
    """In the order that pictures.js unpacks them."""
    top = top_xy(plan, panel)
    ends_and_middle = top[[0, len(top) // 2, -1]]
    return [
        panel.panel,
        panel.side,
        panel.type or "not designed",
        panel.masonry,
        panel.type_section,
        panel.status,
        format_chainage(panel.from_m),
        format_chainage(panel.to_m),
        round(panel.length_m, 1),
        finite(panel.height_m),
        panel.slope and finite(panel.slope.static.factor, 2),
        round(panel.cost),
        *round_all(plan.corridor.distance_m[[panel.cross_sections[0], panel.cross_sections[-1]]]),
        round_all((ends_and_middle - corner) * (1, -1)),
    ]


def road_data(corridor: Corridor, shade: Hillshade, plan: Plan | None = None) -> dict[str, Any]:
    """With no plan, it is the bare road."""
    corner = np.array([shade.west_m, shade.north_m])
    every = max(len(corridor.xy) // _MOST_LINE_POINTS, 2)
    at = np.union1d(np.arange(0, len(corridor.xy), every), corridor.last_slice)
    return {
        "shade": [shade.width_m, shade.height_m, shade.jpeg_base64],
        "panels": [_panel_row(plan, panel, corner) for panel in plan.panels] if plan else [],
        "road": round_all((corridor.xy[at] - corner) * (1, -1)),
        "distance": round_all(corridor.distance_m[at]),
        "chainage": round_all(corridor.chainage_m[at]),
        "level": round_all(corridor.level_m[at], 2),
        "locale": "en-IN" if plan and plan.project.estimate.digit_grouping == "lakh" else "en-US",
    }
