"""The data band under an elevation or a section, and the scale of levels beside it."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from roadwalls.outputs.drawing.canvas import Canvas, text_width
from roadwalls.outputs.drawing.styles import LEAST_TEXT_MM, TEXT_MM

FLAT_ROW_MM = 4.6
_PAD_MM = 0.6
_STANDING_PITCH = 1.5  # of the letters' height


class Row(NamedTuple):
    heading: str
    height_mm: float = FLAT_ROW_MM  # its figures stand up where it is taller than a flat row

    @property
    def lies_flat(self) -> bool:
        return self.height_mm <= FLAT_ROW_MM


def standing_row(heading: str, texts: Iterable[str], size_mm: float = LEAST_TEXT_MM) -> Row:
    longest_mm = max((text_width(text, size_mm) for text in texts), default=0)
    return Row(heading, max(longest_mm + _PAD_MM, FLAT_ROW_MM + 1))


def lies_within(text: str, room_mm: float) -> bool:
    return text_width(text, LEAST_TEXT_MM) + _PAD_MM <= room_mm


def level_text(level_m: float) -> str:
    return "" if math.isnan(level_m) else f"{level_m:.2f}"


def headings_mm(headings: Iterable[str], size_mm: float = TEXT_MM) -> float:
    return max(text_width(heading, size_mm) for heading in headings) + 1.5


class Band:
    """Ruled and headed as it is made. Its figures go between `left` and `right`, and its headings to the left."""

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
        self._canvas.line("TABLE", [(x, self.edges[first_row]), (x, self.edges[last_row + 1])])

    def write(self, x: float, texts: Sequence[str], first_row: int = 0, room_mm: float = math.inf) -> bool:
        """A text in each of some rows, or none of them if any would touch one that is there. Gives which.

        `room_mm` is the width of their cell.
        """
        canvas, wanted = self._canvas, []
        for number, text in enumerate(texts, first_row):
            if not text:
                continue
            row, length = self._rows[number], text_width(text, 1)
            flat = row.lies_flat or (math.isfinite(room_mm) and lies_within(text, room_mm))
            fitting_mm = ((room_mm if flat else row.height_mm) - _PAD_MM) / length
            narrow_mm = math.inf if flat else room_mm / 2
            size_mm = max(min(self._size_mm, fitting_mm, narrow_mm), LEAST_TEXT_MM)
            half = canvas.mm(size_mm * (length if flat else _STANDING_PITCH)) / 2
            # None of them overlap, so only the last that starts before this one stops can touch it.
            before = bisect_left(taken := self._taken[number], (x + half,))
            if before and x - half < taken[before - 1][1]:
                return False
            wanted.append((number, text, size_mm, half, flat))
        for number, text, size_mm, half, flat in wanted:
            insort(self._taken[number], (x - half, x + half))
            canvas.text(text, x, self.middle(number), 0.5, size_mm=size_mm, angle_deg=0 if flat else 90)
        return True


def draw_level_scale(canvas: Canvas, x: float, datum_m: float, top_m: float, stretch: float = 1.0) -> None:
    """Upward from the datum. A level is drawn at y = `stretch` × level."""
    mm = canvas.mm
    step_m = next((step for step in (1, 2, 5, 10, 20, 50, 100) if step * stretch >= mm(6)), 200)
    canvas.line("TABLE", [(x, datum_m * stretch), (x, top_m * stretch)])
    for level_m in range(
        math.ceil((datum_m + mm(5) / stretch) / step_m) * step_m, math.floor(top_m) + 1, step_m
    ):
        canvas.line("TABLE", [(x - mm(1), level_m * stretch), (x, level_m * stretch)])
        canvas.text(str(level_m), x - mm(2), level_m * stretch, 1)
