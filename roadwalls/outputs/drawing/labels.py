"""Places labels clear of each other and of reserved areas. Also draws the leaders and the title of a detail."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import product

import shapely

from roadwalls.common.arrays import Array, Values
from roadwalls.common.box import Box
from roadwalls.outputs.drawing.canvas import Canvas, Text
from roadwalls.outputs.drawing.styles import CAPTION_LINE_MM, TEXT_MM, TITLE_TEXT_MM


class _ReservedArea:
    """A convex area that labels must avoid. Most are never near a label, so the polygon is made only when needed."""

    def __init__(self, corners: Sequence[Sequence[float]]) -> None:
        self._corners, self.box = corners, _box_round(corners)

    @cached_property
    def shape(self) -> shapely.Geometry:
        return shapely.convex_hull(shapely.linestrings([*self._corners, self._corners[0]]))


def _box_round(corners: Sequence[Sequence[float]]) -> Box:
    x, y = zip(*corners)
    return Box(min(x), min(y), max(x), max(y))


class Labeller:
    """Places labels on a canvas where they touch no other label or reserved area. A grid of squares makes nearby areas quick to find."""

    def __init__(self, canvas: Canvas, frame: Box | None = None) -> None:
        self.canvas, self._frame = canvas, frame
        self._cell = canvas.mm(25)
        self._taken: dict[tuple[int, int], list[_ReservedArea]] = {}

    def _cells(self, box: Box) -> Iterable[tuple[int, int]]:
        left, bottom, right, top = [math.floor(edge / self._cell) for edge in box]
        return product(range(left, right + 1), range(bottom, top + 1))

    def reserve(self, corners: Array) -> None:
        """Keeps labels off this convex area."""
        if known := [(x, y) for x, y in corners.tolist() if math.isfinite(x + y)]:
            self._take(_ReservedArea(known))

    def _take(self, area: _ReservedArea) -> None:
        for cell in self._cells(area.box):
            self._taken.setdefault(cell, []).append(area)

    def is_free(self, corners: Sequence[Sequence[float]]) -> bool:
        own = _box_round(corners)
        if self._frame and not self._frame.contains(own):
            return False
        near = [
            area.shape
            for cell in self._cells(own)
            for area in self._taken.get(cell, ())
            if area.box.overlaps(own)
        ]
        return not near or not shapely.intersects(shapely.polygons(corners), near).any()

    def place(self, candidates: Iterable[Text]) -> Text | None:
        """Adds the first of these texts that lies in a free place, and returns it. Returns None if no place is free."""
        for text in candidates:
            if self.is_free(text.corners(self.canvas.mm(0.25))):
                self._take(_ReservedArea(text.corners()))
                self.canvas.shapes.append(text)
                return text
        return None


def call_out(canvas: Canvas, calls: Mapping[str, Values], right_m: float, top_m: float) -> float:
    """Draws a leader from each point to its text, in a column to the right of a detail. Returns the y of the lowest."""
    mm = canvas.mm
    level_m = top_m + mm(4)
    for text, (x, y) in sorted(calls.items(), key=lambda call: -call[1][1]):
        level_m = min(y, level_m - mm(2.2 * TEXT_MM))
        canvas.line("TABLE", [(x, y), (right_m + mm(5), level_m), (right_m + mm(7), level_m)])
        canvas.box("TABLE", (x - mm(0.2), y - mm(0.2), x + mm(0.2), y + mm(0.2)))
        canvas.text(text, right_m + mm(8), level_m)
    return level_m


def draw_title(canvas: Canvas, title: str, left_m: float, level_m: float, remarks: Iterable[str] = ()) -> None:
    """Writes the title of a drawing, with any remarks beneath it."""
    canvas.text(title, left_m, level_m, size_mm=TITLE_TEXT_MM)
    for number, remark in enumerate(remarks):
        canvas.text(remark, left_m, level_m - canvas.mm(4.5 + number * CAPTION_LINE_MM))
