"""A sheet of paper: its size, its border and title block, and the views of model space that it shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_range
from roadwalls.outputs.drawing.canvas import LINE_PITCH, PAPER, Canvas, Insert, wrap_text
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM
from roadwalls.results.plan import Plan
from roadwalls.version import __version__

SIZES_MM = {"A1": (841, 594), "A3": (420, 297)}


@dataclass(frozen=True, eq=False)
class View:
    """A viewport: a canvas shown in a frame on the paper, with the point `centre` at the middle of the frame."""

    canvas: Canvas
    frame_mm: Box
    centre: tuple[float, float]
    scale: float
    twist_deg: float = 0.0  # anticlockwise rotation of the model on the paper
    in_place: bool = False  # its canvas is in true coordinates, and shared with other views

    @cached_property
    def _rotation(self) -> Array:
        cosine, sine = math.cos(math.radians(self.twist_deg)), math.sin(math.radians(self.twist_deg))
        return np.array([[cosine, sine], [-sine, cosine]])

    @cached_property
    def _centres(self) -> tuple[Array, Array]:
        """Returns the centre in the model, and the centre on the paper."""
        left, bottom, right, top = self.frame_mm
        return np.array(self.centre), np.array([left + right, bottom + top]) / 2

    def turn(self, points: Values) -> Array:
        return np.asarray(points) @ self._rotation

    def to_paper(self, points: Array) -> Array:
        in_model, on_paper = self._centres
        return self.turn(points - in_model) * PAPER / self.scale + on_paper


@dataclass(eq=False)
class Sheet:
    paper: str
    kind: str
    scale: str
    chainages_m: tuple[float, float] | None = None  # of the road that it shows
    canvas: Canvas = field(default_factory=lambda: Canvas(PAPER))
    views: list[View] = field(default_factory=list)
    tab: str = ""  # the name of its DXF layout, which is set when the sheets are numbered

    @property
    def title(self) -> str:
        return f"{self.kind}, {format_range(*self.chainages_m)}" if self.chainages_m else self.kind

    @property
    def size_mm(self) -> tuple[int, int]:
        return SIZES_MM[self.paper]


class Volume(NamedTuple):
    """The sheets that are saved in one DXF file."""

    file: str
    model: Canvas  # the plan, in true coordinates
    sheets: list[Sheet]


def centred_view(canvas: Canvas, frame_mm: Box) -> View:
    left, bottom, right, top = canvas.bounds()
    return View(canvas, frame_mm, ((left + right) / 2, (bottom + top) / 2), canvas.scale)


class Paper(NamedTuple):
    name: str
    binding_mm: float
    margin_mm: float
    title_block_mm: float  # its height
    text_mm: float  # in the title block
    plan_scale: int
    long_section_scale: int

    @property
    def border(self) -> Box:
        width, height = SIZES_MM[self.name]
        return Box(self.binding_mm, self.margin_mm, width - self.margin_mm, height - self.margin_mm)

    @property
    def body(self) -> Box:
        return self.border._replace(bottom=self.margin_mm + self.title_block_mm)


PAPERS = {
    "a1": Paper("A1", 20, 10, title_block_mm=30, text_mm=3.0, plan_scale=250, long_section_scale=1000),
    "a3": Paper("A3", 15, 7, title_block_mm=21, text_mm=2.1, plan_scale=500, long_section_scale=2000),
}
# Each cell's left, bottom, right and top, as fractions of the title block.
_CELLS = {
    "CAUTION": (0, 0, 0.25, 1), "PROJECT": (0.25, 0, 0.45, 1), "AGENCY": (0.45, 0.5, 0.68, 1), "TITLE": (0.45, 0, 0.68, 0.5),
    "DRAWN": (0.68, 0.5, 0.76, 1), "CHECKED": (0.76, 0.5, 0.84, 1), "APPROVED": (0.84, 0.5, 0.92, 1), "DATE": (0.92, 0.5, 1, 1),
    "SCALE": (0.68, 0, 0.8, 0.5), "DRAWING NO.": (0.8, 0, 0.92, 0.5), "SHEET": (0.92, 0, 1, 0.5),
}  # fmt: skip


def paper_of(plan: Plan) -> Paper:
    return PAPERS[plan.project.drawings.paper]


def _field(canvas: Canvas, paper: Paper, cell: str, value: str, size: float = 1.0, label: str = "") -> None:
    """Draws one box of the title block. A long text is written smaller, down to the minimum size, and is then shortened."""
    block = paper.border._replace(top=paper.body.bottom)
    left, right = (block.left + share * block.width for share in _CELLS[cell][::2])
    bottom, top = (block.bottom + share * block.height for share in _CELLS[cell][1::2])
    canvas.box("TABLE", (left, bottom, right, top))
    label_mm = max(0.7 * paper.text_mm, MIN_TEXT_MM)
    canvas.text(label or cell, left + 1, top - 1.1 * label_mm, size_mm=label_mm)
    top -= 2 * label_mm
    for size_mm in (size * paper.text_mm, paper.text_mm, label_mm, MIN_TEXT_MM):
        max_lines = int((top - bottom) / (LINE_PITCH * size_mm))
        if len(wrap_text(value, size_mm, right - left - 2)) <= max_lines:
            break
    canvas.paragraph(value, left + 1, top, right - left - 2, size_mm, max_lines)


def sheet_code(volume: str, number: int) -> str:
    return f"{volume}{number:02d}"


def cautions(plan: Plan, notes_code: str) -> str:
    """Returns the warnings that every sheet carries, since one sheet may reach the site alone."""
    coarse = "THE TERRAIN IS TOO COARSE FOR DESIGN. " if is_too_coarse(plan) else ""
    assumed = "Road levels are assumed. " if plan.sources.levels_assumed else ""
    return (
        f"{coarse}An engineer must review this before building. {assumed}X is NOT DESIGNED; ? needs review. "
        f"Notes and legend: sheet {notes_code}."
    )


def is_too_coarse(plan: Plan) -> bool:
    return any(source.is_too_coarse for source in plan.sources.terrain)


def frame_of(plan: Plan, notes_code: str) -> Canvas:
    """Returns the border, and the cells of the title block that are the same on every sheet."""
    canvas, paper, project = Canvas(PAPER), paper_of(plan), plan.project.project
    canvas.box("SHEET-BORDER", paper.border)
    canvas.line("SHEET-BORDER", [paper.body.low_corner, (paper.body.right, paper.body.bottom)])
    _field(canvas, paper, "CAUTION", cautions(plan, notes_code), label=f"MADE WITH roadwalls {__version__}")
    _field(canvas, paper, "PROJECT", plan.title, 1.6)
    _field(canvas, paper, "AGENCY", project.agency, 1.3)
    _field(canvas, paper, "DRAWN", project.drawn_by)
    _field(canvas, paper, "CHECKED", project.checked_by)
    _field(canvas, paper, "APPROVED", "")
    _field(canvas, paper, "DATE", project.date)
    return canvas


def number_and_frame(sheets: Sequence[Sheet], frame: Canvas, plan: Plan, volume: str) -> None:
    """Numbers the sheets, and adds the frame and the title block to each."""
    paper = paper_of(plan)
    prefix = plan.project.project.drawing_number
    for number, sheet in enumerate(sheets, 1):
        code = sheet_code(volume, number)
        sheet.tab = f"{code} {sheet.kind}"[:31].strip()
        sheet.canvas.shapes.append(Insert("RW-FRAME", frame))
        _field(sheet.canvas, paper, "TITLE", sheet.title, 1.3)
        _field(sheet.canvas, paper, "SCALE", sheet.scale, label=f"SCALE AT {paper.name}")
        _field(sheet.canvas, paper, "DRAWING NO.", f"{prefix}-{code}", 1.3)
        _field(sheet.canvas, paper, "SHEET", f"{number} of {len(sheets)}")
