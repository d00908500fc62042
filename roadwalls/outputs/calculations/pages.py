"""Places headings, paragraphs, tables and figures down A4 pages. Sizes are in millimetres, from the bottom left.

ReportLab's Platypus can do this too, but it takes about a fifth longer on the demo, and needs no less code.
"""

import contextlib
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from roadwalls.common.box import Box
from roadwalls.common.text import printable
from roadwalls.outputs.drawing.canvas import Text, text_width, wrap_text
from roadwalls.outputs.drawing.files.pdf_text import CAPITAL_HEIGHT, PLAIN_FONT, PdfCanvas, draw_text
from roadwalls.walls.calculation import Calculation

_STANDARD = {False: PLAIN_FONT, True: "Helvetica-Bold"}
# For Greek and signs, which many PDF readers draw badly unless their font is in the file. ReportLab knows where to look.
_EMBEDDED = {
    False: ("arial.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf"),
    True: ("arialbd.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf", "DejaVuSans-Bold.ttf"),
}
_NEEDS_SHAPING = re.compile(
    "[\u0530-\u1dff\u2c00-\U0010ffff]"
)  # scripts whose letters join, such as Devanagari
PAPER_MM = (210.0, 297.0)
BODY = Box(20.0, 18.0, 198.0, 277.0)  # with a wider margin on the left for binding
WIDTH_MM = BODY.right - BODY.left
TEXT_MM = 2.0
_LINE_PITCH = 1.85  # from line to line, in heights of the capitals
_LINE_MM = _LINE_PITCH * TEXT_MM
_HEADINGS_MM = {"title": 5.5, "part": 4.0, "chapter": 3.0, "table": 2.3}
_COLUMN_GAP_MM = 3.0
_ROW_GAP_MM = 0.6
_KEPT_TOGETHER_MM = 45.0
_TALLEST_UNBROKEN_MM = 100.0  # a table of forces stays on one page with its sums
_NUMBER = re.compile(r"([≥≤] )?[-+−]?[\d,.]+|∞|")


@functools.cache
def _embedded_font(bold: bool) -> Any:
    for file in _EMBEDDED[bold]:
        with contextlib.suppress(TTFError, OSError):
            font = TTFont(f"Calculations {file}", file)
            registerFont(font)
            return font
    return None


def font_for(text: str, bold: bool) -> str | None:
    """Returns a font that has every letter, or None. With None, the text is drawn one script at a time, and not bold."""
    if text.isascii() or len(text.encode("cp1252", "ignore")) == len(text):
        return _STANDARD[bold]
    font = None if _NEEDS_SHAPING.search(text) else _embedded_font(bold)
    return font.fontName if font and all(ord(letter) in font.face.charToGlyph for letter in text) else None


@functools.lru_cache(maxsize=20_000)
def width_mm(text: str, height_mm: float, bold: bool = False) -> float:
    """Returns the text's width, or an upper bound on it if no single font has all its letters."""
    font = font_for(text, bold)
    return float(stringWidth(text, font, height_mm / CAPITAL_HEIGHT)) if font else text_width(text, height_mm)


def wrap(text: str, height_mm: float, max_width_mm: float, bold: bool = False) -> list[str]:
    """Returns the text as lines that fit the width."""
    text, max_width_mm = printable(text), max_width_mm + 1e-6
    if width_mm(text, height_mm, bold) <= max_width_mm:
        return [text]
    return wrap_text(text, height_mm, max_width_mm, functools.partial(width_mm, bold=bold))


def put_text(page: PdfCanvas, text: Text, bold: bool = False) -> None:
    """Draws a text on a page whose units are millimetres."""
    font = font_for(text.text, bold)
    if text.angle_deg or font is None:
        draw_text(page, text, text.x, text.y, text.height, text.angle_deg)
        return
    page.setFont(font, text.height / CAPITAL_HEIGHT)
    left = text.x - text.align * width_mm(text.text, text.height, bold) if text.align else text.x
    page.drawString(round(left, 2), round(text.y - text.height / 2, 2), text.text)


class PageFigure(NamedTuple):
    """A drawing, in millimetres from its own bottom left corner."""

    size_mm: tuple[float, float]
    commands: str  # its lines and fills, as PDF operators
    texts: list[Text]


class Bookmark(NamedTuple):
    """The place where a part or a chapter starts."""

    number: str
    title: str
    is_part: bool
    page: int  # counted from 0, after the title and contents
    top_mm: float


@dataclass
class BookPage:
    running_head: str
    texts: list[tuple[Text, bool]] = field(default_factory=list)  # with whether each is bold
    commands: list[str] = field(default_factory=list)
    links: list[tuple[str, Box]] = field(default_factory=list)  # each to a bookmark, by its number


class Pages:
    """A sequence of pages. All are laid out before any is drawn, so that the table of contents can give their numbers."""

    def __init__(self) -> None:
        self.pages: list[BookPage] = []
        self.marks: list[Bookmark] = []
        self._running_head, self._top_mm = "", BODY.bottom

    def _new_page(self) -> None:
        self.pages.append(BookPage(self._running_head))
        self._top_mm = BODY.top

    def _break_page_for(self, height_mm: float) -> bool:
        """Starts a new page if this height does not fit on the present one. Returns whether it did."""
        if is_full := self._top_mm - height_mm < BODY.bottom:
            self._new_page()
        return is_full

    def _put(self, text: str, x_mm: float, height_mm: float, align: float = 0.0, bold: bool = False) -> None:
        if text:
            middle_mm = self._top_mm - _LINE_PITCH * height_mm / 2
            self.pages[-1].texts.append((Text("TEXT", text, x_mm, middle_mm, height_mm, align), bold))

    def _rule(self, right_mm: float, grey: float) -> None:
        y_mm = self._top_mm
        self.pages[-1].commands.append(
            f"{grey} G 0.12 w {BODY.left} {y_mm:.2f} m {right_mm:.2f} {y_mm:.2f} l S"
        )

    def paragraph(self, text: str, height_mm: float = TEXT_MM, bold: bool = False) -> None:
        bold = bold and font_for(text, bold) is not None  # all of its lines, or none
        for line in wrap(text, height_mm, WIDTH_MM, bold):
            self._break_page_for(_LINE_PITCH * height_mm)
            self._put(line, BODY.left, height_mm, bold=bold)
            self._top_mm -= _LINE_PITCH * height_mm
        self._top_mm -= 0.8

    def heading(self, text: str, level: str, keep_with_mm: float = 3 * _LINE_MM) -> None:
        """Adds a heading that stays on the same page as the next `keep_with_mm` of the book."""
        height_mm = _HEADINGS_MM[level]
        if not self._break_page_for(3.5 * height_mm + keep_with_mm) and self._top_mm < BODY.top:
            self._top_mm -= 1.2 * height_mm
        self.paragraph(text, height_mm, bold=True)

    def start(self, number: str, title: str, *, is_part: bool, new_page: bool = True) -> None:
        """Starts a part or a chapter, and records it for the contents."""
        self._running_head = f"{number}  {title}"
        if new_page:
            self._new_page()
        self.heading(self._running_head, "part" if is_part else "chapter", _KEPT_TOGETHER_MM)
        top_mm = self._top_mm + 3 * _HEADINGS_MM["part"]
        self.marks.append(Bookmark(number, title, is_part, len(self.pages) - 1, top_mm))

    def figure(self, figure: PageFigure) -> None:
        across_mm, height_mm = figure.size_mm
        self._break_page_for(height_mm + 4)
        x_mm, y_mm = BODY.left + (WIDTH_MM - across_mm) / 2, self._top_mm - 2 - height_mm
        page = self.pages[-1]
        page.commands.append(f"q 1 0 0 1 {x_mm:.2f} {y_mm:.2f} cm {figure.commands} Q")
        page.texts += [(text._replace(x=text.x + x_mm, y=text.y + y_mm), False) for text in figure.texts]
        self._top_mm = y_mm - 2

    def calculation(self, step: Calculation) -> None:
        """Adds the title, the table and the lines of one step of a calculation."""
        if step.title:
            height_mm = (len(step.rows) + len(step.lines) + 2) * (_LINE_MM + _ROW_GAP_MM)
            self.heading(
                step.title, "table", height_mm if height_mm < _TALLEST_UNBROKEN_MM else _KEPT_TOGETHER_MM
            )
        if step.rows:
            self.table(step.columns, step.rows)
        for line in step.lines:
            self.paragraph(line)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]], links: Sequence[str] = ()) -> None:
        """Adds a table, with its headings repeated on each page. `links` gives the chapter that each row links to."""
        columns = _fit_columns(headings, rows)
        right_mm = columns[-1].left_mm + columns[-1].width_mm

        def head() -> None:
            if any(headings):
                self._row(columns, _wrap_cells(columns, headings, bold=True), bold=True)
                self._rule(right_mm, 0)

        self._break_page_for(4 * _LINE_MM)
        head()
        for number, row in enumerate(rows):
            cells = _wrap_cells(columns, row)
            if self._break_page_for(min(max(map(len, cells)) * _LINE_MM + _ROW_GAP_MM, _KEPT_TOGETHER_MM)):
                head()
            top_mm = self._top_mm
            self._row(columns, cells)
            self._rule(right_mm, 0.8)
            if links:
                self.pages[-1].links.append((links[number], Box(BODY.left, self._top_mm, right_mm, top_mm)))
        self._top_mm -= 1.5

    def _row(self, columns: Sequence["_Column"], cells: Sequence[Sequence[str]], bold: bool = False) -> None:
        self._top_mm -= _ROW_GAP_MM / 2
        for line in range(max(map(len, cells))):
            self._break_page_for(_LINE_MM)
            for (left_mm, across_mm, align), cell in zip(columns, cells):
                if line < len(cell):
                    self._put(cell[line], left_mm + align * across_mm, TEXT_MM, align, bold)
            self._top_mm -= _LINE_MM
        self._top_mm -= _ROW_GAP_MM / 2


class _Column(NamedTuple):
    left_mm: float
    width_mm: float
    align: float  # 1 for numbers, which are aligned to the right


def _wrap_cells(columns: Sequence[_Column], row: Sequence[str], bold: bool = False) -> list[list[str]]:
    return [wrap(cell, TEXT_MM, column.width_mm, bold) for column, cell in zip(columns, row)]


def _fit_columns(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[_Column]:
    """Returns columns that fit the page. If they are too wide, the headings wrap first, and then the widest texts."""
    columns = [set(column) for column in zip(*rows)]
    available_mm = WIDTH_MM - _COLUMN_GAP_MM * (len(columns) - 1)
    cells_mm = [max(width_mm(cell, TEXT_MM) for cell in column) for column in columns]
    widths_mm = [max(cell_mm, width_mm(name, TEXT_MM, True)) for cell_mm, name in zip(cells_mm, headings)]
    if sum(widths_mm) > available_mm:
        words_mm = [max(width_mm(word, TEXT_MM, True) for word in name.split(" ")) for name in headings]
        widths_mm = _cap_widths([*map(max, cells_mm, words_mm)], available_mm)
    fitted, left_mm = [], BODY.left
    for column, across_mm in zip(columns, widths_mm):
        is_numeric = any(headings) and any(column) and all(map(_NUMBER.fullmatch, column))
        fitted.append(_Column(left_mm, across_mm, float(is_numeric)))
        left_mm += across_mm + _COLUMN_GAP_MM
    return fitted


def _cap_widths(widths_mm: Sequence[float], available_mm: float) -> list[float]:
    """Returns widths that fit. Narrow columns keep theirs, and the wide ones share what is left equally."""
    for count, across_mm in enumerate(sorted(widths_mm)):
        share_mm = available_mm / (len(widths_mm) - count)
        if across_mm > share_mm:
            return [min(each_mm, share_mm) for each_mm in widths_mm]
        available_mm -= across_mm
    return list(widths_mm)
