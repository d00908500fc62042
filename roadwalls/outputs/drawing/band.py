"""The data band under an elevation or a section, and the scale of levels beside it."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from roadwalls.outputs.drawing.canvas import Canvas, text_width
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM, TEXT_MM

HORIZONTAL_ROW_MM = 4.6
_PAD_MM = 0.6
_VERTICAL_TEXT_PITCH = 1.5  # from one vertical text to the next, in heights of the letters


class Row(NamedTuple):
    heading: str
    height_mm: float = HORIZONTAL_ROW_MM  # in a taller row, the values are written vertically

    @property
    def has_horizontal_text(self) -> bool:
        return self.height_mm <= HORIZONTAL_ROW_MM


def vertical_text_row(heading: str, texts: Iterable[str], size_mm: float = MIN_TEXT_MM) -> Row:
    """Returns a row that is tall enough for these texts, written vertically."""
    longest_mm = max((text_width(text, size_mm) for text in texts), default=0)
    return Row(heading, max(longest_mm + _PAD_MM, HORIZONTAL_ROW_MM + 1))


def fits_horizontally(text: str, cell_width_mm: float) -> bool:
    """Returns whether the text, at the minimum size, fits horizontally in this width."""
    return text_width(text, MIN_TEXT_MM) + _PAD_MM <= cell_width_mm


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
        """Draws a vertical line across some rows."""
        self._canvas.line("TABLE", [(x, self.edges[first_row]), (x, self.edges[last_row + 1])])

    def write(
        self, x: float, texts: Sequence[str], first_row: int = 0, cell_width_mm: float = math.inf
    ) -> bool:
        """Writes one text in each row from `first_row`, and returns True. `room_mm` is the width of their cell.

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
            fitting_mm = ((cell_width_mm if is_horizontal else row.height_mm) - _PAD_MM) / length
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


def draw_level_scale(canvas: Canvas, x: float, datum_m: float, top_m: float, stretch: float = 1.0) -> None:
    """Draws a scale of levels, upward from the datum. A level is drawn at y = `stretch` × level."""
    mm = canvas.mm
    step_m = next((step for step in (1, 2, 5, 10, 20, 50, 100) if step * stretch >= mm(6)), 200)
    canvas.line("TABLE", [(x, datum_m * stretch), (x, top_m * stretch)])
    for level_m in range(
        math.ceil((datum_m + mm(5) / stretch) / step_m) * step_m, math.floor(top_m) + 1, step_m
    ):
        canvas.line("TABLE", [(x - mm(1), level_m * stretch), (x, level_m * stretch)])
        canvas.text(str(level_m), x - mm(2), level_m * stretch, 1)
