"""What every sheet carries: border, legend, general notes and title block."""

from collections.abc import Sequence
from typing import NamedTuple

from roadwalls.common.box import Box
from roadwalls.results.plan import Plan
from roadwalls.version import __version__
from roadwalls.writers.drawing.canvas import PAPER, Canvas, Insert, corners_of, wrap_text
from roadwalls.writers.drawing.elevation import type_code
from roadwalls.writers.drawing.notes import general_notes
from roadwalls.writers.drawing.sheet import SIZES_MM, Sheet
from roadwalls.writers.drawing.styles import MATERIALS


class Paper(NamedTuple):
    name: str
    binding_mm: float
    margin_mm: float
    column_mm: float
    text_mm: float
    plan_scale: int

    @property
    def border(self) -> Box:
        width, height = SIZES_MM[self.name]
        return Box(self.binding_mm, self.margin_mm, width - self.margin_mm, height - self.margin_mm)

    @property
    def body(self) -> Box:
        return self.border._replace(right=self.border.right - self.column_mm)

    @property
    def row_mm(self) -> float:
        return 4.4 * self.text_mm


PAPERS = {
    "a1": Paper("A1", binding_mm=20, margin_mm=10, column_mm=135, text_mm=2.6, plan_scale=250),
    "a3": Paper("A3", binding_mm=15, margin_mm=7, column_mm=92, text_mm=1.35, plan_scale=500),
}
_LINES = {
    "ROAD-CENTRELINE": "Road centreline", "GROUND": "Ground", "WALL-TOP": "Top of wall", "WALL-TOE": "Toe, in plan",
    "WALL-FOUNDATION": "Foundation", "EXCAVATION": "Excavation", "SLIP-CIRCLE": "Critical slip circle", "CONTOUR-INDEX": "Contour",
    "CUT-CREST": "Crest of a checked cut", "NAIL": "Nail or anchor",
}  # fmt: skip
_TITLE_ROWS = 7


def paper_of(plan: Plan) -> Paper:
    return PAPERS[plan.project.drawings.paper]


def _field(canvas: Canvas, paper: Paper, box: Box, label: str, value: str, size: float = 1.0) -> None:
    """A title-block cell. A long value shrinks, and then is cut short."""
    left, bottom, right, top = box
    canvas.box("TABLE", box)
    canvas.text(label, left + 1, top - paper.text_mm, size_mm=0.8 * paper.text_mm)
    room_mm = top - bottom - 1.8 * paper.text_mm
    width_mm = right - left - 2
    for size_mm in (size * paper.text_mm, paper.text_mm, 0.8 * paper.text_mm):
        most = max(int(room_mm / (1.65 * size_mm)), 1)
        if len(wrap_text(value, size_mm, width_mm)) <= most:
            break
    canvas.paragraph(value, left + 1, top - 1.8 * paper.text_mm, width_mm, size_mm, most)


def _cell(paper: Paper, row: float, rows: float = 1, start: float = 0, stop: float = 1) -> Box:
    _, bottom, left, _ = paper.body
    return Box(
        left + start * paper.column_mm,
        bottom + row * paper.row_mm,
        left + stop * paper.column_mm,
        bottom + (row + rows) * paper.row_mm,
    )


def frame_of(plan: Plan) -> Canvas:
    """The part that is the same on every sheet."""
    canvas = Canvas(PAPER)
    paper = paper_of(plan)
    project = plan.project.project
    _, bottom, left, top = paper.body
    canvas.box("SHEET-BORDER", paper.border)
    canvas.line("SHEET-BORDER", [(left, bottom), (left, top)])
    _field(canvas, paper, _cell(paper, 6), "AGENCY", project.agency, 1.2)
    _field(canvas, paper, _cell(paper, 4.2, 1.8), "PROJECT", plan.title, 1.6)
    for third, (label, value) in enumerate(
        (("DRAWN", project.drawn_by), ("CHECKED", project.checked_by), ("APPROVED", ""))
    ):
        _field(canvas, paper, _cell(paper, 2, 1, third / 3, (third + 1) / 3), label, value)
    _field(canvas, paper, _cell(paper, 1, 1, 2 / 3, 1), "DATE", project.date)
    _field(canvas, paper, _cell(paper, 0, 1, 2 / 3, 1), "MADE WITH", f"roadwalls {__version__}")
    floor = bottom + _TITLE_ROWS * paper.row_mm + 1
    canvas.line("SHEET-BORDER", [(left, floor - 1), (left + paper.column_mm, floor - 1)])
    _notes(canvas, paper, general_notes(plan), _legend(canvas, paper, plan), floor)
    return canvas


def _heading(canvas: Canvas, paper: Paper, text: str, top: float) -> float:
    canvas.text(text, paper.body.right + 2, top - 1.8 * paper.text_mm, size_mm=1.3 * paper.text_mm)
    return top - 3.4 * paper.text_mm


def _legend(canvas: Canvas, paper: Paper, plan: Plan) -> float:
    size, left = paper.text_mm, paper.body.right + 2
    top = _heading(canvas, paper, "LEGEND", paper.body.top)
    designs = {(p.type, p.masonry): p.founded.design for p in plan.panels if p.founded}.values()
    used = {piece.material for d in designs for piece in d.kind.pieces(d.dims, d.height_m, d.conditions)}
    used |= {"rcc" for panel in plan.panels if panel.foot_nails}
    used |= {"sprayed" for panel in plan.panels if panel.nailed}
    materials = [name for name in MATERIALS if name in used | {"stone", "earth", "review", "unbuilt"}]
    for column, names in enumerate((list(_LINES), materials)):
        x = left + column * 0.42 * paper.column_mm
        for row, name in enumerate(names):
            y = top - (row + 0.5) * 2.5 * size
            if column:
                canvas.fill(name, corners_of((x, y - size, x + 4.5 * size, y + size)))
            else:
                canvas.line(name, [(x, y), (x + 4.5 * size, y)])
            canvas.text(
                MATERIALS[name].title if column else _LINES[name], x + 5.2 * size, y, size_mm=0.9 * size
            )
    top -= (max(len(_LINES), len(materials)) * 2.5 + 0.5) * size
    kinds = {
        type_code(p).partition("+")[
            0
        ]: f"{p.type} {p.masonry if p.type in ('conventional', 'modified') else ''}"
        for p in plan.panels
        if p.type and not p.nailed
    }
    if any(panel.nailed for panel in plan.panels):
        kinds["N"] = "nailed, with the length of its nails"
    codes = "; ".join(f"{code} {name.strip().replace('_', ' ')}" for code, name in sorted(kinds.items()))
    top = canvas.paragraph(f"Types: {codes or 'none'}.", left, top, paper.column_mm - 4, size) - size
    canvas.line("TABLE", [(left - 2, top), (paper.border.right, top)])
    return top


def _notes(canvas: Canvas, paper: Paper, notes: Sequence[str], top: float, floor: float) -> None:
    size, left = paper.text_mm, paper.body.right + 2
    top = _heading(canvas, paper, "GENERAL NOTES", top)
    width = paper.column_mm - 4 - 3 * size
    for number, note in enumerate(notes, 1):
        if top - (len(wrap_text(note, size, width)) + 2) * 1.65 * size < floor:
            canvas.paragraph(
                "The notes continue in schedule.xlsx, sheet Assumptions.",
                left,
                top,
                paper.column_mm - 4,
                size,
                1,
            )
            return
        canvas.paragraph(f"{number}.", left, top, 3 * size, size)
        top = canvas.paragraph(note, left + 3 * size, top, width, size) - 0.4 * size


def finish(sheets: Sequence[Sheet], frame: Canvas, plan: Plan, volume: str) -> None:
    """Number the sheets, and put the frame on each."""
    paper = paper_of(plan)
    prefix = plan.project.project.drawing_number
    for number, sheet in enumerate(sheets, 1):
        code = f"{volume}{number:02d}"
        sheet.tab = f"{code} {sheet.title.split(',')[0]}"[:31].strip()
        sheet.canvas.shapes.append(Insert("RW-FRAME", frame))
        _field(sheet.canvas, paper, _cell(paper, 3, 1.2), "TITLE", sheet.title, 1.3)
        _field(sheet.canvas, paper, _cell(paper, 1, 1, 0, 2 / 3), f"SCALE AT {paper.name}", sheet.scale)
        _field(sheet.canvas, paper, _cell(paper, 0, 1, 0, 0.42), "DRAWING NO.", f"{prefix}-{code}", 1.3)
        _field(sheet.canvas, paper, _cell(paper, 0, 1, 0.42, 2 / 3), "SHEET", f"{number} of {len(sheets)}")
