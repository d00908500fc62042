"""Writes a canvas as SVG, in millimetres of paper. Each material is a CSS class, which the web page colours."""

import html

import numpy as np

from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Hatch, Path, Text

_MARGIN_MM = 2.0


def as_svg(canvas: Canvas) -> str:
    left, bottom, right, top = canvas.bounds()
    per_m = PAPER / canvas.scale
    shapes = list(canvas.exploded())
    # For speed, each element has % placeholders for its points, and all are filled in at once.
    points = np.concatenate([[(each.x, each.y)] if isinstance(each, Text) else each.points for each in shapes])
    placed_mm = ((points - (left, top)) * (per_m, -per_m) + _MARGIN_MM).round(1)
    elements = "".join([_element(shape, per_m) for shape in shapes]) % tuple(placed_mm.ravel().tolist())
    size = (f"{length * per_m + 2 * _MARGIN_MM:.1f}" for length in (right - left, top - bottom))
    return f'<svg class="section" role="img" aria-label="Cross-section" viewBox="0 0 {" ".join(size)}">{elements}</svg>'


def _element(shape: Path | Hatch | Text, per_m: float) -> str:
    if isinstance(shape, Text):
        anchor = ("start", "middle", "end")[round(2 * shape.align)]
        return (
            f'<text transform="translate(%.1f %.1f) rotate({-shape.angle_deg:g})" text-anchor="{anchor}" dy=".36em" '
            f'font-size="{shape.height * per_m / 0.72:.1f}">{html.escape(shape.text).replace("%", "%%")}</text>'
        )
    name, closed = (f"fill {shape.material}", True) if isinstance(shape, Hatch) else (shape.layer, shape.closed)
    return f'<path class="{name}" d="M%g %g{" %g %g" * (len(shape.points) - 1)}{"z" if closed else ""}"/>'
