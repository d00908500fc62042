"""Small drawings and tables set in rows on as many sheets as they need."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate

from roadwalls.common.arrays import batches
from roadwalls.common.box import Box
from roadwalls.writers.drawing.canvas import PAPER, Canvas, text_width
from roadwalls.writers.drawing.frame import Paper
from roadwalls.writers.drawing.sheet import Sheet, View
from roadwalls.writers.drawing.styles import TEXT_MM

GAP_MM = 7.0
STANDARD_SCALES = (
    20,
    25,
    50,
    100,
    200,
    250,
    500,
    1000,
    2000,
    2500,
    5000,
    10_000,
    20_000,
    25_000,
    50_000,
    100_000,
    250_000,
    500_000,
    1_000_000,
    2_500_000,
    10_000_000,
)
_ROW_MM = 4.5


def room_mm(paper: Paper) -> tuple[float, float]:
    left, bottom, right, top = paper.body
    return right - left - 2 * GAP_MM, top - bottom - 2 * GAP_MM


def size_mm(box: Box, scale: float) -> tuple[float, float]:
    return box.width * PAPER / scale, box.height * PAPER / scale


def fits(canvas: Canvas, paper: Paper) -> bool:
    return all(size <= room for size, room in zip(size_mm(canvas.bounds(), canvas.scale), room_mm(paper)))


def at_fitting_scale(draw: Callable[[float], Canvas], paper: Paper) -> Canvas:
    """A type detail, as large as suits."""
    for scale in (25, 50, 100, 200):
        canvas = draw(scale)
        width_mm, height_mm = size_mm(canvas.bounds(), scale)
        if height_mm <= min(room_mm(paper)[1], 270) and width_mm <= min(room_mm(paper)[0], 330):
            break
    return canvas


def pack_sheets(items: Iterable[Canvas], paper: Paper, title: str) -> Iterator[tuple[Sheet, int]]:
    """Sheets, each with the number of items on it. Items of one scale share a viewport."""
    left, bottom, right, top = paper.body
    layers: dict[float, Canvas] = {}
    x = left + GAP_MM
    y = top - GAP_MM
    row_mm = 0.0
    count = 0

    def sheet() -> Sheet:
        on_paper = layers.pop(PAPER, Canvas(PAPER))
        views = [
            View(c, paper.body, (c.mm(left + right) / 2, c.mm(bottom + top) / 2), c.scale)
            for c in layers.values()
        ]
        return Sheet(
            paper=paper.name,
            title=title,
            scale=", ".join(f"1:{view.scale:g}" for view in views) or "None",
            canvas=on_paper,
            views=views,
        )

    for item in items:
        box = item.bounds()
        width_mm, height_mm = size_mm(box, item.scale)
        if row_mm and x + width_mm > right - GAP_MM:
            x, y, row_mm = left + GAP_MM, y - row_mm - GAP_MM, 0.0
        if count and y - height_mm < bottom + GAP_MM:
            yield sheet(), count
            layers = {}
            x = left + GAP_MM
            y = top - GAP_MM
            row_mm = 0.0
            count = 0
        layers.setdefault(item.scale, Canvas(item.scale)).add(item, item.mm(x) - box.left, item.mm(y) - box.top)
        x = x + width_mm + 1.5 * GAP_MM
        row_mm = max(row_mm, height_mm)
        count += 1
    if count:
        yield sheet(), count


def tables(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], paper: Paper, most_rows: int = 55
) -> Iterator[Canvas]:
    """A ruled table, in as many parts as its length needs."""
    widths_mm = [
        max(text_width(row[i], TEXT_MM) for row in (headings, *rows)) + 2.5 for i in range(len(headings))
    ]
    shrink = min(1.0, room_mm(paper)[0] / sum(widths_mm))
    edges = [0.0, *accumulate(width_mm * shrink for width_mm in widths_mm)]
    for part in batches(len(rows), most_rows):
        canvas, shown = Canvas(PAPER), [headings, *rows[part]]
        canvas.text(title + (", continued" if part.start else ""), 0, 3.5, size_mm=3.0)
        for number in range(len(shown) + 1):
            canvas.line("TABLE", [(0, -number * _ROW_MM), (edges[-1], -number * _ROW_MM)])
        for x in edges:
            canvas.line("TABLE", [(x, 0), (x, -len(shown) * _ROW_MM)])
        for number, row in enumerate(shown):
            for x, text in zip(edges, row):
                canvas.text(text, x + 1.2 * shrink, -(number + 0.5) * _ROW_MM, size_mm=TEXT_MM * shrink)
        yield canvas
