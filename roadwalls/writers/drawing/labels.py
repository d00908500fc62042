"""Puts each label in the first of its places where it touches nothing and stays in its frame."""

import math
from collections.abc import Iterable, Iterator

import shapely

from roadwalls.common.arrays import Array
from roadwalls.writers.drawing.canvas import Box, Canvas, Text


class Labeller:
    def __init__(self, canvas: Canvas, frame: Box | None = None) -> None:
        self._canvas, self._frame = canvas, frame
        self._cell = canvas.mm(25)
        self._taken: dict[tuple[int, int], list[tuple[Box, shapely.Geometry]]] = {}

    def _cells(self, box: Box) -> Iterator[tuple[int, int]]:
        left, bottom, right, top = (math.floor(edge / self._cell) for edge in box)
        return ((column, row) for column in range(left, right + 1) for row in range(bottom, top + 1))

    def reserve(self, corners: Array) -> None:
        """Keep labels off this convex area."""
        area = shapely.convex_hull(shapely.multipoints(corners))
        box = area.bounds
        if not math.isnan(box[0]):
            for cell in self._cells(box):
                self._taken.setdefault(cell, []).append((box, area))

    def is_free(self, corners: Array) -> bool:
        (left, bottom), (right, top) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        frame = self._frame
        if frame and (left < frame[0] or bottom < frame[1] or right > frame[2] or top > frame[3]):
            return False
        near = [
            area
            for cell in self._cells((left, bottom, right, top))
            for box, area in self._taken.get(cell, ())
            if box[0] < right and box[2] > left and box[1] < top and box[3] > bottom
        ]
        return not near or not shapely.intersects(shapely.polygons(corners), near).any()

    def place(self, options: Iterable[Text]) -> Text | None:
        """The option used, or None if there was no room for any."""
        for text in options:
            if self.is_free(text.corners(self._canvas.mm(0.25))):
                self.reserve(text.corners())
                self._canvas.shapes.append(text)
                return text
        return None
