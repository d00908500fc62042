"""Puts each label in the first of its places where it touches nothing and stays in its frame."""

import math
from collections.abc import Iterable, Iterator

import shapely

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box, box_around
from roadwalls.writers.drawing.canvas import Canvas, Text
from roadwalls.writers.drawing.styles import TEXT_MM


class Labeller:
    def __init__(self, canvas: Canvas, frame: Box | None = None) -> None:
        self.canvas, self._frame = canvas, frame
        self._cell = canvas.mm(25)
        self._taken: dict[tuple[int, int], list[tuple[Box, shapely.Geometry]]] = {}

    def _cells(self, box: Box) -> Iterator[tuple[int, int]]:
        left, bottom, right, top = (math.floor(edge / self._cell) for edge in box)
        return ((column, row) for column in range(left, right + 1) for row in range(bottom, top + 1))

    def reserve(self, corners: Array) -> None:
        """Keep labels off this convex area."""
        area = shapely.convex_hull(shapely.multipoints(corners))
        box = Box(*area.bounds)
        if not math.isnan(box.left):
            for cell in self._cells(box):
                self._taken.setdefault(cell, []).append((box, area))

    def is_free(self, corners: Array) -> bool:
        own = box_around(corners)
        if self._frame and not self._frame.holds(own):
            return False
        near = [
            area for cell in self._cells(own) for box, area in self._taken.get(cell, ()) if box.overlaps(own)
        ]
        return not near or not shapely.intersects(shapely.polygons(corners), near).any()

    def place(self, options: Iterable[Text]) -> Text | None:
        """The option used, or None if there was no room for any."""
        for text in options:
            if self.is_free(text.corners(self.canvas.mm(0.25))):
                self.reserve(text.corners())
                self.canvas.shapes.append(text)
                return text
        return None


def call_out(canvas: Canvas, calls: Iterable[tuple[Array, str]], right_m: float, top_m: float) -> float:
    """A leader from each point to its text, in a column to the right of a detail. Gives the level of the lowest."""
    mm = canvas.mm
    level_m = top_m + mm(4)
    for (x, y), text in sorted(calls, key=lambda call: -call[0][1]):
        level_m = min(y, level_m - mm(2.2 * TEXT_MM))
        canvas.line("TABLE", [(x, y), (right_m + mm(5), level_m), (right_m + mm(7), level_m)])
        canvas.box("TABLE", (x - mm(0.2), y - mm(0.2), x + mm(0.2), y + mm(0.2)))
        canvas.text(text, right_m + mm(8), level_m)
    return level_m
