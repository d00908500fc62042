"""A canvas as SVG, in millimetres of paper. Materials are classes, which the page colours."""

import html

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.writers.drawing.canvas import PAPER, Canvas, Dimension, Fill, Path, Text

_MARGIN_MM = 2.0


def as_svg(canvas: Canvas) -> str:
    left, bottom, right, top = canvas.bounds()
    per_m = PAPER / canvas.scale

    def place(points: Array) -> list[float]:
        return ((points - (left, top)) * (per_m, -per_m) + _MARGIN_MM).round(1).ravel().tolist()

    def elements(shapes: Canvas) -> str:
        parts = []
        for shape in shapes.shapes:
            if isinstance(shape, Dimension):
                parts.append(elements(shape.explode(canvas.scale)))
            elif isinstance(shape, Text):
                x, y = place(np.array([shape.x, shape.y]))
                anchor = ("start", "middle", "end")[round(2 * shape.align)]
                parts.append(
                    f'<text transform="translate({x} {y}) rotate({-shape.angle_deg:g})" text-anchor="{anchor}" dy=".36em" '
                    f'font-size="{shape.height * per_m / 0.72:.1f}">{html.escape(shape.text)}</text>'
                )
            elif isinstance(shape, Fill | Path):
                name, closed = (
                    (f"fill {shape.material}", True) if isinstance(shape, Fill) else (shape.layer, shape.closed)
                )
                parts.append(
                    f'<path class="{name}" d="M{" ".join(f"{v:g}" for v in place(shape.points))}{"z" if closed else ""}"/>'
                )
        return "".join(parts)

    size = (f"{length * per_m + 2 * _MARGIN_MM:.1f}" for length in (right - left, top - bottom))
    return f'<svg class="section" role="img" aria-label="Cross-section" viewBox="0 0 {" ".join(size)}">{elements(canvas)}</svg>'
