"""Sheets of type sections: their table, and each letter drawn once with its dimensions."""

from collections.abc import Iterator, Sequence
from functools import partial

from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.frame import Paper, paper_of
from roadwalls.outputs.drawing.packing import first_that_fits, nested_sheets, scales_from
from roadwalls.outputs.drawing.sheet import Sheet
from roadwalls.outputs.drawing.sheets.section_view import caption_beneath, draw_pieces
from roadwalls.outputs.drawing.tables import tables
from roadwalls.outputs.views.type_sections import HEADINGS, TypeSection, type_sections
from roadwalls.results.plan import Plan
from roadwalls.walls.protocol import Design

_SCALES = {"A1": 50, "A3": 100}
_IN_THE_CAPTION = ("Face", "Toe p", "Footing t", "Base dip")


def type_section_sheets(plan: Plan) -> list[Sheet]:
    paper, sections = paper_of(plan), type_sections(plan.panels)
    if not sections:
        return []
    scales = scales_from(_SCALES[paper.name])
    drawn = [first_that_fits(partial(draw_type_section, section), scales, paper) for section in sections]
    return nested_sheets([*_tables(sections, paper), *drawn], paper, "Type sections")


def _tables(sections: Sequence[TypeSection], paper: Paper) -> Iterator[Canvas]:
    rows = [
        [f"{cell + 1e-9:.2f}" if isinstance(cell, float) else str(cell) for cell in section.row]
        for section in sections
    ]
    headings, *rows_used = zip(*(column for column in zip(HEADINGS, *rows) if any(column[1:])))
    return tables("TYPE SECTIONS", headings, rows_used, paper)


def draw_type_section(section: TypeSection, scale: float) -> Canvas:
    canvas, design = Canvas(scale), section.design
    draw_dimensioned(canvas, design, design.height_m)
    lines = [*caption_lines(design), f"H up to {design.height_m:.2f}"]
    caption_beneath(canvas, f"SECTION {section.letter}  1:{scale:g}", lines, canvas.bounds().left)
    return canvas


def caption_lines(design: Design) -> list[str]:
    """What it is, and the sizes that are too small to dimension."""
    sizes = design.kind.describe(design.dims)
    what = design.kind.name.replace("_", " ").capitalize() + (
        f", {design.material}" if design.kind.bands else ""
    )
    return [what, *(f"{name} {sizes[name]}" for name in _IN_THE_CAPTION if name in sizes)]


def draw_dimensioned(canvas: Canvas, design: Design, height_m: float) -> None:
    """The wall alone, from its toe, with its height, its base and its top."""
    mm, dims = canvas.mm, design.dims
    draw_pieces(canvas, design.kind.pieces(dims, height_m, design.conditions))
    left_m, bottom_m, _, top_m = canvas.bounds()
    front_m = float(design.kind.reach_m(dims, height_m))
    canvas.dimension((0, 0), (front_m, height_m), left_m - mm(3), vertical=True)
    canvas.dimension((0, 0), (design.base_width_m, -dims["heel_drop_m"]), bottom_m - mm(6))
    if top_width_m := design.kind.set_out_top_m(dims):
        canvas.dimension((front_m, height_m), (front_m + top_width_m, height_m), top_m + mm(2.5))
