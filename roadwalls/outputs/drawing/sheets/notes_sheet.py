"""The sheet of general notes, with the legend."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.outputs.drawing.canvas import LINE_PITCH, PAPER, Canvas, corners_of
from roadwalls.outputs.drawing.frame import Paper, paper_of
from roadwalls.outputs.drawing.packing import GAP_MM, usable_size_mm
from roadwalls.outputs.drawing.sheet import Sheet
from roadwalls.outputs.drawing.sheets.notes import general_notes
from roadwalls.outputs.drawing.sheets.status_marks import mark_review
from roadwalls.outputs.drawing.sheets.type_codes import describe_codes
from roadwalls.outputs.drawing.styles import MATERIALS, MIN_TEXT_MM, TEXT_MM
from roadwalls.results.plan import Plan

_LINES = {
    "ROAD-CENTRELINE": "Road centreline", "ROAD-EDGE": "Edge of the formation", "GROUND": "Ground",
    "WALL-TOP": "Top of wall", "WALL-TOE": "Toe of wall, in plan", "WALL-FOUNDATION": "Foundation",
    "CUT-CREST": "Top of cut", "FILL-TOE": "Toe of fill", "SLOPE-TICK": "Ticks run down a slope from its top",
    "TIE-LIMIT": "Reach of nails or anchors, in plan", "NAIL": "Nail or anchor", "PROTECTION": "Slope protection",
    "EXCAVATION": "Excavation", "SLIP-CIRCLE": "Critical slip circle", "CONTOUR-INDEX": "Contour",
    "WALL-RETURN": "Return, in elevation", "DRAIN": "Lined drain", "CULVERT": "Culvert", "GULLY": "Gully with no culvert",
}  # fmt: skip
_SIZES_MM = (7.0, 6.0, 5.0, 4.0, 3.5, 3.0, 2.5, TEXT_MM, MIN_TEXT_MM)
_NOTES_SHARE = 0.66  # of the sheet's width

# Something drawn downward from (0, 0), with its height.
_Block = tuple[Canvas, float]


def notes_sheets(plan: Plan) -> list[Sheet]:
    """In the largest letters that keep it to one sheet. Notes that are too many even for the least run on."""
    paper = paper_of(plan)
    width_mm, height_mm = usable_size_mm(paper)
    notes, materials, codes = general_notes(plan), _materials_used(plan), describe_codes(plan.panels)
    notes_mm = _NOTES_SHARE * width_mm
    for size_mm in _SIZES_MM:
        columns = [
            (0.0, list(_notes(notes, size_mm, notes_mm - GAP_MM))),
            (notes_mm + GAP_MM, list(_legend(materials, codes, size_mm, width_mm - notes_mm - GAP_MM))),
        ]
        if all(sum(block_mm for _, block_mm in blocks) <= height_mm for _, blocks in columns):
            break
    sheets: list[Sheet] = []
    for left_mm, blocks in columns:
        _flow(sheets, paper, blocks, left_mm)
    x = paper.body.left + GAP_MM + notes_mm
    sheets[0].canvas.line("TABLE", [(x, paper.body.bottom), (x, paper.body.top)])
    return sheets


def _flow(sheets: list[Sheet], paper: Paper, blocks: Sequence[_Block], left_mm: float) -> None:
    """Down one column, adding sheets as they are needed."""
    number, used_mm = 0, 0.0
    for block, block_mm in blocks:
        if used_mm and used_mm + block_mm > usable_size_mm(paper)[1]:
            number, used_mm = number + 1, 0.0
        if number == len(sheets):
            sheets.append(Sheet(paper.name, "Notes and legend", "None"))
        sheets[number].canvas.add(block, paper.body.left + GAP_MM + left_mm, paper.body.top - GAP_MM - used_mm)
        used_mm += block_mm


def _heading(text: str, size_mm: float) -> _Block:
    canvas = Canvas(PAPER)
    canvas.text(text, 0, -size_mm, size_mm=1.3 * size_mm)
    return canvas, 3 * size_mm


def _notes(notes: Sequence[str], size_mm: float, width_mm: float) -> Iterator[_Block]:
    yield _heading("GENERAL NOTES", size_mm)
    indent_mm = 3.5 * size_mm
    for number, note in enumerate(notes, 1):
        canvas = Canvas(PAPER)
        canvas.paragraph(f"{number}.", 0, 0, indent_mm, size_mm)
        yield canvas, 0.8 * size_mm - canvas.paragraph(note, indent_mm, 0, width_mm - indent_mm, size_mm)


def _materials_used(plan: Plan) -> list[str]:
    designs = {(p.type, p.masonry): p.founded.design for p in plan.panels if p.founded}.values()
    used = {piece.material for d in designs for piece in d.kind.pieces(d.dims, d.height_m, d.conditions)}
    used |= {"rcc" for panel in plan.panels if panel.foot_nails}
    used |= {"sprayed" for panel in plan.panels if panel.nailed}
    return [name for name in MATERIALS if name in used | {"stone", "earth", "unbuilt"}]


def _legend(materials: Sequence[str], codes: str, size_mm: float, width_mm: float) -> Iterator[_Block]:
    sample_mm, y = 6 * size_mm, -1.2 * size_mm
    ends = np.array([(0, y), (sample_mm, y)])

    def entry(title: str) -> _Block:
        canvas, left_mm = Canvas(PAPER), sample_mm + size_mm
        foot = canvas.paragraph(title, left_mm, y + LINE_PITCH * size_mm / 2, width_mm - left_mm, size_mm)
        return canvas, 0.4 * size_mm - foot

    yield _heading("LEGEND", size_mm)
    for layer, title in _LINES.items():
        canvas, height_mm = entry(title)
        if layer == "SLOPE-TICK":
            for x in np.linspace(0, sample_mm, 5):
                canvas.line(layer, [(x, y + 1), (x, y - 1)])
        else:
            canvas.line(layer, ends)
        yield canvas, height_mm
    for name in materials:
        canvas, height_mm = entry(MATERIALS[name].title)
        canvas.fill(name, corners_of((0, y - 0.9 * size_mm, sample_mm, y + 0.9 * size_mm)))
        yield canvas, height_mm
    canvas, height_mm = entry("Needs review (label ends in ?)")
    mark_review(canvas, ends - (0, 1.2), np.array([0, 1]))
    yield canvas, height_mm + size_mm
    canvas = Canvas(PAPER)
    yield canvas, -canvas.paragraph(f"Types: {codes}.", 0, 0, width_mm, size_mm)
