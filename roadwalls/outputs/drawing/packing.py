"""Arranges small drawings and tables on as many sheets as they need."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from roadwalls.common.box import Box
from roadwalls.outputs.drawing.canvas import PAPER, Canvas
from roadwalls.outputs.drawing.sheet import Paper, Sheet, View

GAP_MM = 6.0
STANDARD_SCALES = (
    20, 25, 50, 100, 200, 250, 500, 1000, 2000, 2500, 5000, 10_000, 20_000, 25_000, 50_000, 100_000, 250_000, 500_000,
    1_000_000, 2_500_000, 10_000_000,
)  # fmt: skip
_OPEN_SHEETS = 2  # a small detail may go back this many sheets to fill a gap


class _Item(NamedTuple):
    canvas: Canvas
    bounds: Box
    width_mm: float
    height_mm: float


# An item, and the box that it takes on the paper.
_Placed = tuple[_Item, Box]


def usable_size_mm(paper: Paper) -> tuple[float, float]:
    """Returns the width and the height on a sheet that drawings can use."""
    return paper.body.width - 2 * GAP_MM, paper.body.height - 2 * GAP_MM


def size_mm(box: Box, scale: float) -> tuple[float, float]:
    return box.width * PAPER / scale, box.height * PAPER / scale


def scales_from(scale: int) -> list[int]:
    """Returns this scale, and then each standard scale that is smaller."""
    return [scale, *(each for each in STANDARD_SCALES if each > scale)]


def fits(canvas: Canvas, paper: Paper) -> bool:
    return all(
        size <= area for size, area in zip(size_mm(canvas.bounds(), canvas.scale), usable_size_mm(paper))
    )


def first_that_fits(draw: Callable[[float], Canvas], scales: Iterable[int], paper: Paper) -> Canvas:
    """Returns the drawing at the first scale at which it fits a sheet, or else at the last scale."""
    for scale in scales:
        if fits(canvas := draw(scale), paper):
            break
    return canvas


def at_fitting_scale(draw: Callable[[float], Canvas], paper: Paper, largest: int = 25) -> Canvas:
    """Returns the drawing at the largest scale, from 1:`largest`, at which it fits both the sheet and 300 × 270 mm, or else at 1:500."""
    for scale in (each for each in (25, 50, 100, 200, 500) if each >= largest):
        canvas = draw(scale)
        width_mm, height_mm = size_mm(canvas.bounds(), scale)
        if height_mm <= min(usable_size_mm(paper)[1], 270) and width_mm <= min(usable_size_mm(paper)[0], 300):
            break
    return canvas


def _item(canvas: Canvas) -> _Item:
    bounds = canvas.bounds()
    return _Item(canvas, bounds, *size_mm(bounds, canvas.scale))


def _sheet(paper: Paper, kind: str, placed: Iterable[_Placed], has_tables: bool = False) -> Sheet:
    """Returns a sheet with one viewport for the items of each scale. With `has_tables`, items in millimetres go directly on the paper."""
    by_scale: dict[float, Canvas] = {}
    for (canvas, bounds, _, _), box in placed:
        shared = by_scale.setdefault(canvas.scale, Canvas(canvas.scale))
        shared.add(canvas, canvas.mm(box.left) - bounds.left, canvas.mm(box.top) - bounds.top)
    on_paper = by_scale.pop(PAPER, Canvas(PAPER)) if has_tables else Canvas(PAPER)
    left, bottom, right, top = paper.body
    views = [
        View(canvas, paper.body, (canvas.mm(left + right) / 2, canvas.mm(bottom + top) / 2), scale)
        for scale, canvas in sorted(by_scale.items())
    ]
    scales = ", ".join(f"1:{view.scale:g}" for view in views) or "None"
    return Sheet(paper.name, kind, scales, canvas=on_paper, views=views)


def sheets_in_rows(canvases: Iterable[Canvas], paper: Paper, kind: str) -> Iterator[tuple[Sheet, int]]:
    """Yields each sheet and the number of drawings on it. The drawings are in reading order, in rows with their bottom edges aligned."""
    width_mm, height_mm = usable_size_mm(paper)
    items = list(map(_item, canvases))
    rows = [items[part] for part in _split_to_fit([item.width_mm for item in items], width_mm)]
    heights_mm = [max(item.height_mm for item in row) for row in rows]
    for part in _split_to_fit(heights_mm, height_mm):
        placed = []
        for row, row_mm, down_mm in zip(rows[part], heights_mm[part], _spread(heights_mm[part], height_mm)):
            bottom_mm = paper.body.top - GAP_MM - down_mm - row_mm
            for item, across_mm in zip(row, _spread([item.width_mm for item in row], width_mm)):
                left = paper.body.left + GAP_MM + across_mm
                placed.append((item, Box(left, bottom_mm, left + item.width_mm, bottom_mm + item.height_mm)))
        yield _sheet(paper, kind, placed), len(placed)


def _split_to_fit(sizes_mm: Sequence[float], available_mm: float) -> list[slice]:
    """Returns ranges of items that each fit in `available_mm`. The last two are made about equal, so that the last is not nearly empty."""

    def length_mm(start: int, stop: int) -> float:
        return sum(sizes_mm[start:stop]) + GAP_MM * (stop - start - 1)

    starts, count = [0], len(sizes_mm)
    for number in range(1, count):
        if length_mm(starts[-1], number + 1) > available_mm:
            starts.append(number)
    while len(starts) > 1 and length_mm(starts[-1] - 1, count) <= length_mm(starts[-2], starts[-1] - 1):
        starts[-1] -= 1
    return list(map(slice, starts, [*starts[1:], count])) if count else []


def _spread(sizes_mm: Sequence[float], available_mm: float) -> Iterator[float]:
    """Yields the distance at which each item starts. The spare length is shared equally between the gaps and the two ends."""
    spare_mm = (available_mm - sum(sizes_mm) - GAP_MM * (len(sizes_mm) - 1)) / (len(sizes_mm) + 1)
    at_mm = spare_mm
    for each_mm in sizes_mm:
        yield at_mm
        at_mm += each_mm + GAP_MM + spare_mm


def nested_sheets(canvases: Iterable[Canvas], paper: Paper, kind: str) -> list[Sheet]:
    """Returns sheets for drawings of very different sizes. Each drawing goes in the highest free space that is big enough."""
    left, bottom, right, top = paper.body
    area = Box(left + GAP_MM, bottom + GAP_MM, right - GAP_MM, top - GAP_MM)
    sheets = _nest(map(_item, canvases), area)
    if len(sheets) > 1:
        sheets[-2:] = (
            _balance_last_two([item for placed in sheets[-2:] for item, _ in placed], area) or sheets[-2:]
        )
    return [_sheet(paper, kind, placed, has_tables=True) for placed in sheets]


def _nest(items: Iterable[_Item], area: Box) -> list[list[_Placed]]:
    sheets: list[list[_Placed]] = []
    for item in items:
        for placed in sheets[-_OPEN_SHEETS:]:
            if box := _highest_gap(item, [taken for _, taken in placed], area):
                placed.append((item, box))
                break
        else:
            sheets.append([(item, _box_under(item, area.left, area.top))])
    return sheets


def _balance_last_two(items: Sequence[_Item], area: Box) -> list[list[_Placed]] | None:
    """Returns the items on one sheet if they fit with the tallest first, or else about half on each of two, or else None."""
    if len(sheets := _nest(sorted(items, key=lambda item: -item.height_mm), area)) == 1:
        return sheets
    areas = list(accumulate(item.width_mm * item.height_mm for item in items))
    half = 1 + min(range(len(items) - 1), key=lambda number: abs(areas[number] - areas[-1] / 2))
    sheets = [*_nest(items[:half], area), *_nest(items[half:], area)]
    return sheets if len(sheets) == 2 else None


def _box_under(item: _Item, left: float, top: float) -> Box:
    return Box(left, top - item.height_mm, left + item.width_mm, top)


def _highest_gap(item: _Item, taken: Sequence[Box], area: Box) -> Box | None:
    clear = [Box(b.left - GAP_MM, b.bottom - GAP_MM, b.right + GAP_MM, b.top + GAP_MM) for b in taken]
    places = (
        _box_under(item, left, top)
        for top in sorted({area.top, *(box.bottom for box in clear)}, reverse=True)
        for left in sorted({area.left, *(box.right for box in clear)})
    )
    return next((box for box in places if area.contains(box) and not any(map(box.overlaps, clear))), None)
