"""Draws tables. A table that is too wide or too long for the paper is split, since its letters cannot shrink much."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, product

from roadwalls.outputs.drawing.canvas import LINE_PITCH, PAPER, Canvas, text_width, wrap_text
from roadwalls.outputs.drawing.frame import Paper
from roadwalls.outputs.drawing.packing import usable_size_mm
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM, TEXT_MM, TITLE_TEXT_MM

_Rows = Sequence[Sequence[str]]
TABLE_TITLE_MM = 6.0
_PAD_MM = 1.2
_WIDEST_COLUMN_MM = 150.0
_TALLEST_MM = 260.0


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
    """Returns the numbers of the rows or columns in each part. Every part starts with number 0."""
    parts: list[list[int]] = []
    for number in range(1, len(sizes_mm)):
        if not parts or sum(sizes_mm[each] for each in (*parts[-1], number)) > available_mm:
            parts.append([0])
        parts[-1].append(number)
    return parts
