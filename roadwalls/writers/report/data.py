"""What the page's script draws from. Panels' details are packed in chunks, and opened only when one is chosen."""

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array, batches
from roadwalls.common.chainage import format_chainage
from roadwalls.common.progress import Progress
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, top_line
from roadwalls.standards.items import ITEMS
from roadwalls.views.calculation import design_working, slip_working
from roadwalls.views.cross_section import cross_section
from roadwalls.walls.protocol import Design
from roadwalls.walls.working import Working, checks_table
from roadwalls.writers.drawing.section_view import draw_section
from roadwalls.writers.drawing.svg import as_svg
from roadwalls.writers.plan_json import finite
from roadwalls.writers.report.hillshade import Hillshade

MAX_DETAILED_PANELS = 20_000
_CHUNK = 100
_MOST_LINE_POINTS = 12_000


def _rounded(values: Array, decimals: int = 1) -> list[float | None]:
    return [value if value == value else None for value in np.round(values, decimals).ravel().tolist()]


def _quantities(plan: Plan, panel: Panel) -> list[Working]:
    rows: list[tuple[str, ...]] = [
        (
            ITEMS[key].description,
            f"{value:,.2f}",
            ITEMS[key].unit,
            f"{value * plan.rates[key]:,.0f}" if key in plan.rates else "unpriced",
        )
        for key, value in panel.quantities.items()
    ]
    others = tuple(
        f"As {name} masonry: " + (f"{cost:,.0f}." if cost else "no section serves.")
        for name, cost in panel.alternatives.items()
    )
    return [Working("Quantities", ("Item", "Quantity", "Unit", "Amount"), rows, others)] * bool(rows)


def _chunk(plan: Plan, panels: Sequence[Panel], known: dict[Design, list[Working]]) -> str:
    designs: dict[Design, int] = {}
    details = []
    for panel in panels:
        built = panel._built
        at = panel._slices[built.governing if built else len(panel._slices) // 2]
        if built and built.design not in known:
            known[built.design] = design_working(built.design)
        section = cross_section(plan, at, panel)
        # The whole slope is drawn smaller, so that its lettering stays readable beside the wall's.
        views = [
            draw_section(section, 150),
            *([draw_section(section, 400, whole_slips=True)] if panel._slip else []),
        ]
        details.append({
            "why": [panel.reason, *panel.notes],
            "svg": "".join(map(as_svg, views)),
            "first": [checks_table(panel.checks), *slip_working(panel)] if built else [],
            "design": designs.setdefault(built.design, len(designs)) if built else None,
            "last": _quantities(plan, panel),
        })  # fmt: skip
    text = json.dumps(
        {"panels": details, "designs": [known[design] for design in designs]}, separators=(",", ":")
    )
    for design in [
        design for design in designs if "hill_m" in design.dims
    ]:  # no other panel shares its hillside
        del known[design]
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def page_data(plan: Plan, shade: Hillshade, progress: Progress) -> dict[str, Any]:
    corridor, corner = plan._survey.corridor, np.array([shade.west_m, shade.north_m])
    every = max(len(corridor.xy) // _MOST_LINE_POINTS, 2)
    at = np.union1d(np.arange(0, len(corridor.xy), every), len(corridor.xy) - 1)
    panels = [
        [
            p.panel, p.side, p.type or "not designed", p.masonry, p.status, format_chainage(p.from_m), format_chainage(p.to_m),
            round(p.length_m, 1), finite(p.height_m), p._slip and finite(p._slip.circles["static"].factor, 2), round(p.cost),
            *corridor.distance_m[[p._slices[0], p._slices[-1]]].round(1).tolist(),
            _rounded((top_line(plan, p)[[0, len(p._slices) // 2, -1]] - corner) * (1, -1)),
        ]
        for p in plan.panels
    ]  # fmt: skip
    chunks: list[str] = []
    known: dict[Design, list[Working]] = {}
    for part in batches(min(len(panels), MAX_DETAILED_PANELS), _CHUNK):
        progress("Writing the report", part.start / len(panels))
        chunks.append(_chunk(plan, plan.panels[part], known))
    moved = plan._optimisation
    return {
        "panels": panels,
        "road": _rounded((corridor.xy[at] - corner) * (1, -1)),
        "distance": _rounded(corridor.distance_m[at]),
        "chainage": _rounded(corridor.chainage_m[at]),
        "level": _rounded(corridor.level_m[at], 2),
        "moves": moved
        and [_rounded(column, 2) for column in moved.along[:: max(len(moved.along) // 4000, 1)].T],
        "chunk": _CHUNK,
        "chunks": chunks,
    }
