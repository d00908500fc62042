"""Draws tables, which are split if they do not fit the paper, and the data band under an elevation or a section."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, product
from typing import NamedTuple

from roadwalls.outputs.drawing.canvas import LINE_PITCH, PAPER, Canvas, text_width, wrap_text
from roadwalls.outputs.drawing.packing import usable_size_mm
from roadwalls.outputs.drawing.sheet import Paper
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM, TEXT_MM, TITLE_TEXT_MM

_Rows = Sequence[Sequence[str]]
TABLE_TITLE_MM = 6.0
_PAD_MM = 1.2
_WIDEST_COLUMN_MM = 150.0
_TALLEST_MM = 260.0
HORIZONTAL_ROW_MM = 4.6
_BAND_PAD_MM = 0.6
_VERTICAL_TEXT_PITCH = 1.5  # from one vertical text to the next, in heights of the letters


def row_height_mm(size_mm: float, lines: int = 1) -> float:
    return (lines * LINE_PITCH + 0.5) * size_mm


def _widths_mm(rows: _Rows, size_mm: float) -> list[float]:
    return [
        min(max(text_width(text, size_mm) for text in column), _WIDEST_COLUMN_MM) + 2 * _PAD_MM
        for column in zip(*rows)
    ]


def draw_table(title: str, rows: _Rows, size_mm: float, widths_mm: Sequence[float] | None = None) -> Canvas:
    """Returns a table drawn downward from (0, 0), with its title above. The first row is the headings."""
    canvas, y = Canvas(PAPER), 0.0
    edges = [0.0, *accumulate(widths_mm or _widths_mm(rows, size_mm))]
    canvas.text(title, 0, 3.5, size_mm=TITLE_TEXT_MM)
    canvas.line("TABLE", [(0, 0), (edges[-1], 0)])
    for row in rows:
        cells = [_lines(text, size_mm) for text in row]
        for x, lines in zip(edges, cells):
            for number, line in enumerate(lines):
                down_mm = (0.25 + (number + 0.5) * LINE_PITCH) * size_mm
                canvas.text(line, x + _PAD_MM, y - down_mm, size_mm=size_mm)
        y -= row_height_mm(size_mm, max(map(len, cells)))
        canvas.line("TABLE", [(0, y), (edges[-1], y)])
    for x in edges:
        canvas.line("TABLE", [(x, 0), (x, y)])
    return canvas


def _lines(text: str, size_mm: float) -> list[str]:
    fits = text_width(text, size_mm) <= _WIDEST_COLUMN_MM
    return [text] if fits else wrap_text(text, size_mm, _WIDEST_COLUMN_MM)


def tables(title: str, headings: Sequence[str], rows: _Rows, paper: Paper) -> Iterator[Canvas]:
    """Yields a table in parts that each fit a sheet. Every part has the headings and the first column."""
    width_mm, height_mm = usable_size_mm(paper)
    whole = [headings, *rows]
    size_mm = TEXT_MM if sum(_widths_mm(whole, TEXT_MM)) <= width_mm else MIN_TEXT_MM
    widths_mm = _widths_mm(whole, size_mm)
    heights_mm = [row_height_mm(size_mm, max(len(_lines(text, size_mm)) for text in row)) for row in whole]
    parts = list(
        product(_split(heights_mm, min(height_mm, _TALLEST_MM) - TABLE_TITLE_MM), _split(widths_mm, width_mm))
    )
    for count, (numbers, columns) in enumerate(parts, 1):
        name = f"{title}, {count} of {len(parts)}" if len(parts) > 1 else title
        part = [[whole[number][column] for column in columns] for number in numbers]
        yield draw_table(name, part, size_mm, [widths_mm[column] for column in columns])


def _split(sizes_mm: Sequence[float], available_mm: float) -> list[list[int]]:
    """Returns the numbers of the rows (or columns) in each part of a table that is too large. Number 0, the headings, is in every part."""
    parts: list[list[int]] = []
    for number in range(1, len(sizes_mm)):
        if not parts or sum(sizes_mm[each] for each in (*parts[-1], number)) > available_mm:
            parts.append([0])
        parts[-1].append(number)
    return parts


class Row(NamedTuple):
    heading: str
    height_mm: float = HORIZONTAL_ROW_MM  # in a taller row, the values are written vertically

    @property
    def has_horizontal_text(self) -> bool:
        return self.height_mm <= HORIZONTAL_ROW_MM


def vertical_text_row(heading: str, texts: Iterable[str], size_mm: float = MIN_TEXT_MM) -> Row:
    """Returns a row that is tall enough for these texts, written vertically."""
    longest_mm = max((text_width(text, size_mm) for text in texts), default=0)
    return Row(heading, max(longest_mm + _BAND_PAD_MM, HORIZONTAL_ROW_MM + 1))


def fits_horizontally(text: str, cell_width_mm: float) -> bool:
    """Returns whether the text, at the minimum size, fits horizontally in this width."""
    return text_width(text, MIN_TEXT_MM) + _BAND_PAD_MM <= cell_width_mm


def level_text(level_m: float) -> str:
    return "" if math.isnan(level_m) else f"{level_m:.2f}"


def headings_mm(headings: Iterable[str], size_mm: float = TEXT_MM) -> float:
    """Returns the width of the column of headings."""
    return max(text_width(heading, size_mm) for heading in headings) + 1.5


class Band:
    """A table under a drawing. Its values go between `left` and `right`, and its headings to the left of them."""

    def __init__(
        self,
        canvas: Canvas,
        rows: Sequence[Row],
        left: float,
        right: float,
        top: float,
        size_mm: float = TEXT_MM,
    ) -> None:
        self._canvas, self._rows, self._size_mm = canvas, rows, size_mm
        self._taken: list[list[tuple[float, float]]] = [[] for _ in rows]
        self.edges = [
            top - canvas.mm(down) for down in accumulate((row.height_mm for row in rows), initial=0.0)
        ]
        self.left = left - canvas.mm(headings_mm((row.heading for row in rows), size_mm))
        canvas.box("TABLE", (self.left, self.edges[-1], right, top))
        canvas.line("TABLE", [(left, top), (left, self.edges[-1])])
        for level in self.edges[1:-1]:
            canvas.line("TABLE", [(self.left, level), (right, level)])
        for number, row in enumerate(rows):
            canvas.text(row.heading, self.left + canvas.mm(1), self.middle(number), size_mm=size_mm)

    def middle(self, row: int) -> float:
        return (self.edges[row] + self.edges[row + 1]) / 2

    def rule(self, x: float, first_row: int, last_row: int) -> None:
        """Draws a vertical line at `x`, through the rows from `first_row` to `last_row`."""
        self._canvas.line("TABLE", [(x, self.edges[first_row]), (x, self.edges[last_row + 1])])

    def write(
        self, x: float, texts: Sequence[str], first_row: int = 0, cell_width_mm: float = math.inf
    ) -> bool:
        """Writes one text in each row from `first_row`, and returns True. `cell_width_mm` is the width of their cell.

        If any text would touch one that is already there, this writes nothing and returns False.
        """
        canvas, wanted = self._canvas, []
        for number, text in enumerate(texts, first_row):
            if not text:
                continue
            row, length = self._rows[number], text_width(text, 1)
            is_horizontal = row.has_horizontal_text or (
                math.isfinite(cell_width_mm) and fits_horizontally(text, cell_width_mm)
            )
            fitting_mm = ((cell_width_mm if is_horizontal else row.height_mm) - _BAND_PAD_MM) / length
            narrow_mm = math.inf if is_horizontal else cell_width_mm / 2
            size_mm = max(min(self._size_mm, fitting_mm, narrow_mm), MIN_TEXT_MM)
            half = canvas.mm(size_mm * (length if is_horizontal else _VERTICAL_TEXT_PITCH)) / 2
            # The texts already there do not overlap, so only the last that starts before this one ends can touch it.
            before = bisect_left(taken := self._taken[number], (x + half,))
            if before and x - half < taken[before - 1][1]:
                return False
            wanted.append((number, text, size_mm, half, is_horizontal))
        for number, text, size_mm, half, is_horizontal in wanted:
            insort(self._taken[number], (x - half, x + half))
            canvas.text(
                text, x, self.middle(number), 0.5, size_mm=size_mm, angle_deg=0 if is_horizontal else 90
            )
        return True


def draw_level_scale(canvas: Canvas, x: float, datum_m: float, top_m: float, exaggeration: float = 1.0) -> None:
    """Draws a scale of levels, upward from the datum. A level is drawn at y = `exaggeration` × level."""
    mm = canvas.mm
    step_m = next((step for step in (1, 2, 5, 10, 20, 50, 100) if step * exaggeration >= mm(6)), 200)
    canvas.line("TABLE", [(x, datum_m * exaggeration), (x, top_m * exaggeration)])
    for level_m in range(
        math.ceil((datum_m + mm(5) / exaggeration) / step_m) * step_m, math.floor(top_m) + 1, step_m
    ):
        canvas.line("TABLE", [(x - mm(1), level_m * exaggeration), (x, level_m * exaggeration)])
        canvas.text(str(level_m), x - mm(2), level_m * exaggeration, 1)
