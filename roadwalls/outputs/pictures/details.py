"""One panel's calculation, and its sections as SVG in millimetres of paper. Each material is a CSS class."""

import html
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from roadwalls.common.money import format_amount, regroup
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Hatch, Path, Text
from roadwalls.outputs.drawing.details.returns import draw_return_section
from roadwalls.outputs.drawing.details.valley_supports import draw_diagrams
from roadwalls.outputs.drawing.sheets.cross_sections import draw_section
from roadwalls.outputs.views.calculations.panel import regroup_tables, slip_tables
from roadwalls.outputs.views.cross_section import CrossSection
from roadwalls.outputs.views.estimate import ListedItem
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan
from roadwalls.walls.calculation import Calculation, checks_table

_MARGIN_MM = 2.0
_SCALES = (150, 200, 250, 300, 400, 500, 750)


def as_svg(canvas: Canvas) -> str:
    left, bottom, right, top = canvas.bounds()
    per_m = PAPER / canvas.scale
    shapes = list(canvas.exploded())
    # For speed, each element has % placeholders for its points, and all are filled in at once.
    points = np.concatenate([[(each.x, each.y)] if isinstance(each, Text) else each.points for each in shapes])
    placed_mm = ((points - (left, top)) * (per_m, -per_m) + _MARGIN_MM).round(1)
    elements = "".join([_element(shape, per_m) for shape in shapes]) % tuple(placed_mm.ravel().tolist())
    size = (f"{length * per_m + 2 * _MARGIN_MM:.1f}" for length in (right - left, top - bottom))
    return f'<svg class="section" role="img" aria-label="Cross-section" viewBox="0 0 {" ".join(size)}">{elements}</svg>'


def _element(shape: Path | Hatch | Text, per_m: float) -> str:
    if isinstance(shape, Text):
        anchor = ("start", "middle", "end")[round(2 * shape.align)]
        return (
            f'<text transform="translate(%.1f %.1f) rotate({-shape.angle_deg:g})" text-anchor="{anchor}" dy=".36em" '
            f'font-size="{shape.height * per_m / 0.72:.1f}">{html.escape(shape.text).replace("%", "%%")}</text>'
        )
    name, closed = (f"fill {shape.material}", True) if isinstance(shape, Hatch) else (shape.layer, shape.closed)
    return f'<path class="{name}" d="M%g %g{" %g %g" * (len(shape.points) - 1)}{"z" if closed else ""}"/>'


def _quantities(plan: Plan, panel: Panel, items: Mapping[str, ListedItem]) -> list[Calculation]:
    grouping = plan.project.estimate.digit_grouping
    rows: list[tuple[str, ...]] = [
        (
            items[key].short_title,
            format_amount(value, grouping, 2),
            items[key].unit,
            format_amount(value * plan.rates[key], grouping) if key in plan.rates else "unpriced",
        )
        for key, value in panel.quantities.items()
    ]
    others = tuple(
        f"As {name} masonry, before any treatment of its slope: "
        + (f"{format_amount(cost, grouping)}." if cost else "no section passes.")
        for name, cost in panel.alternatives.items()
    )
    return [Calculation("Quantities", ("Item", "Quantity", "Unit", "Amount"), rows, others)] if rows else []


def _draw_within(section: CrossSection, within_mm: tuple[float, float], whole_slips: bool) -> Canvas:
    """Draws a cross-section at the largest scale that fits `within_mm`, or else at 1:750, so that the page need not shrink its text."""
    for scale in _SCALES:
        canvas = draw_section(section, scale, whole_slips=whole_slips)
        left, bottom, right, top = canvas.bounds()
        if max((right - left) / within_mm[0], (top - bottom) / within_mm[1]) * PAPER / scale <= 1:
            break
    return canvas


def section_views(
    section: CrossSection, with_slips: bool, within_mm: tuple[float, float] | None = None
) -> Iterator[Canvas]:
    def draw(scale: int, *, whole_slips: bool) -> Canvas:
        if within_mm:
            return _draw_within(section, within_mm, whole_slips)
        return draw_section(section, scale, whole_slips=whole_slips)

    yield draw(150, whole_slips=False)
    if section.slips and with_slips:
        # The whole slope is drawn smaller, so that its lettering stays readable beside the wall's.
        yield draw(400, whole_slips=True)


def own_views(panel: Panel) -> Iterator[Canvas]:
    """Yields the drawings that the road's cross-section cannot show: an end return's section, or an embedded wall's diagrams."""
    if panel.end_return:
        yield draw_return_section(panel, 100)
    elif panel.has_depth_diagrams:
        yield draw_diagrams(wall_of(panel).design, panel.panel, 200)


def panel_details(plan: Plan, panel: Panel, items: Mapping[str, ListedItem]) -> dict[str, Any]:
    """Returns a panel's notes (`why`), checks and slips (`first`), and quantities (`last`). The wall's own calculation is not included."""
    grouping = plan.project.estimate.digit_grouping
    return {
        "why": [regroup(text, grouping) for text in (panel.reason, *panel.notes)],
        "first": [
            *([checks_table(panel.checks)] if panel.checks else ()),
            *regroup_tables(slip_tables(panel), grouping),
        ],
        "last": _quantities(plan, panel, items),
    }
