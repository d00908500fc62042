"""Type details of what holds a valley wall's slope: nails through its foot, and embedded walls with their anchors."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.details.diagrams import draw_diagrams
from roadwalls.outputs.drawing.details.typical_section import call_out_pieces, typical_section
from roadwalls.outputs.drawing.frame import Paper
from roadwalls.outputs.drawing.packing import at_fitting_scale
from roadwalls.outputs.drawing.sheets.section_view import draw_pieces
from roadwalls.outputs.drawing.sheets.type_codes import type_code
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.embedded import plan_pieces, static_pulls_kn
from roadwalls.outputs.views.summaries import group_by
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.embedded.wall import anchors_of, embedded_section
from roadwalls.walls.protocol import Design


def foot_nail_details(panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    """Of the commonest type of wall, the one with most rows; and a line for each panel."""
    title, nailed = (
        "NAILS THROUGH THE FOOT",
        [(panel, nails) for panel in panels if (nails := panel.foot_nails)],
    )
    if not nailed:
        return
    counts = Counter(panel.type for panel, _ in nailed)
    panel, nails = max(
        nailed, key=lambda each: (counts[each[0].type], len(each[1].heads_z_m), -each[1].length_m)
    )
    wall = wall_of(panel)
    yield at_fitting_scale(
        partial(typical_section, wall.design, [], wall.least_depth_m, title, nails=nails), paper
    )
    rows = [
        (
            panel.panel,
            type_code(panel),
            f"{nails.length_m:.1f}",
            f"{panel.quantities['nail_heads']:.0f}",
            ", ".join(f"{wall_of(panel).toe_level_m + z_m:.2f}" for z_m in nails.heads_z_m),
        )
        for panel, nails in nailed
    ]
    yield from tables(title, ("Panel", "Type", "Nail length", "Nails", "Levels of heads"), rows, paper)


def embedded_details(panels: Sequence[Panel], paper: Paper) -> Iterator[Canvas]:
    """Each panel has a design of its own. For each type and number of rows, the one that bends most is drawn."""
    embedded = [panel for panel in panels if panel.has_depth_diagrams]
    for _, alike in sorted(group_by(embedded, type_code).items()):
        panel = max(alike.panels, key=_greatest_moment_knm)
        design = wall_of(panel).design
        title = f"{design.kind.name.replace('_', ' ').upper()}, {panel.panel}"
        yield at_fitting_scale(
            partial(typical_section, design, [panel], embedded_section(design).embedment_m, title), paper
        )
        yield at_fitting_scale(partial(draw_diagrams, design, title), paper)
        yield _plan(design, title)
    yield from tables(
        "EMBEDDED WALLS",
        ("Panel", "Type", "Length H", "Toe level", "Section"),
        list(map(_wall_row, embedded)),
        paper,
    )
    headings = ("Panel", "Below top", "Spacing", "Strands", "Free", "Bond", "Static pull kN", "Waling")
    yield from tables("ANCHORS", headings, [row for panel in embedded for row in _anchor_rows(panel)], paper)


def _greatest_moment_knm(panel: Panel) -> float:
    return max(each.greatest_moment_knm for each in embedded_section(wall_of(panel).design).balances)


def _plan(design: Design, title: str) -> Canvas:
    canvas, pieces = Canvas(50), plan_pieces(design)
    draw_pieces(canvas, pieces)
    left_m, bottom_m, right_m, top_m = canvas.bounds()
    level_m = call_out_pieces(canvas, pieces, right_m, top_m)
    canvas.text(
        f"{title}: PLAN 1:50, the fill at the top", left_m, min(bottom_m, level_m) - canvas.mm(6), size_mm=3.0
    )
    return canvas


def _wall_row(panel: Panel) -> tuple[str, ...]:
    wall = wall_of(panel)
    return (
        panel.panel,
        type_code(panel),
        f"{wall.design.height_m:.2f}",
        f"{wall.toe_level_m:.2f}",
        embedded_section(wall.design).member.title,
    )


def _anchor_rows(panel: Panel) -> Iterator[tuple[str, ...]]:
    design = wall_of(panel).design
    if anchors := anchors_of(design):
        for depth_m, free_m, bond_m, pull_kn in zip(
            anchors.depths_m, anchors.free_m, anchors.bond_m, static_pulls_kn(design)
        ):
            sizes = (
                f"{depth_m:.2f}",
                f"{anchors.spacing_m:g}",
                str(anchors.strands),
                f"{free_m:.1f}",
                f"{bond_m:.1f}",
            )
            yield panel.panel, *sizes, f"{pull_kn:.0f}", anchors.waling.describe()
