"""The figures of a chapter. Each is drawn at the largest usual scale that fits, so its lettering is never shrunk."""

from collections.abc import Callable, Iterator

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.outputs.calculations.pages import WIDTH_MM, PageFigure, width_mm
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Hatch, Path, Text
from roadwalls.outputs.drawing.details.returns import draw_return_section
from roadwalls.outputs.drawing.details.valley_supports import draw_diagrams
from roadwalls.outputs.drawing.files.pdf_text import path_commands, pen_commands
from roadwalls.outputs.drawing.sheets.cross_sections import draw_section
from roadwalls.outputs.views.cross_section import CrossSection, CrossSections
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, governing_cross_section, wall_of

_SCALES = (50, 75, 100, 125, 150, 200, 250, 300, 400, 500, 750, 1000, 2000, 5000)
_TALLEST_MM = 135.0
# Flat tints, which a photocopy keeps apart and which do not strike out a dimension.
_TINTS = {
    "mortar": "0.72 0.68 0.62", "dry": "0.88 0.85 0.78", "stone": "0.90 0.92 0.94", "earth": "0.97 0.93 0.84",
    "reinforced": "0.93 0.87 0.74", "sprayed": "0.45 0.45 0.45", "steel": "0.45 0.50 0.58", "unbuilt": "0.99 0.82 0.80",
}  # fmt: skip
_OTHER_TINT = "0.78 0.80 0.82"


def wall_figures(sections: CrossSections, panel: Panel) -> Iterator[PageFigure]:
    if panel.end_return:
        yield _at_largest_scale(lambda scale: draw_return_section(panel, scale))
        return
    # Its slips, and any cut above it, are in another chapter. Without them it is drawn larger.
    section = sections.cut(governing_cross_section(panel), focus=panel)
    section = _one_side(section, panel.side)._replace(slips=[], cuts=[])
    yield _at_largest_scale(lambda scale: draw_section(section, scale, stating_scale=True))
    if panel.has_depth_diagrams:
        yield _at_largest_scale(lambda scale: draw_diagrams(wall_of(panel).design, panel.panel, scale))


def slope_figure(sections: CrossSections, panel: Panel) -> PageFigure:
    return _slip_figure(sections.cut(governing_cross_section(panel), focus=panel), panel.side, panel.panel)


def cut_figure(sections: CrossSections, span: CutSpan, panel: Panel | None) -> PageFigure:
    section = sections.cut(span.worst.at, focus=panel) if panel else sections.cut_plain(span)
    return _slip_figure(section, span.side, span.worst.panel)


def _slip_figure(section: CrossSection, side: str, panel_name: str | None) -> PageFigure:
    own = [slip for slip in section.slips if (slip.side, slip.panel) == (side, panel_name)]
    section = _one_side(section, side)._replace(slips=own)
    return _at_largest_scale(lambda scale: draw_section(section, scale, stating_scale=True, whole_slips=True))


def _one_side(section: CrossSection, side: str) -> CrossSection:
    """Returns the cross-section with the works of one side only, since long nails on the other side would force a smaller scale."""
    return section._replace(
        walls=[wall for wall in section.walls if wall.panel.side == side],
        nailed=[face for face in section.nailed if face.panel.side == side],
        cuts=[cut for cut in section.cuts if cut.side == side],
        unbuilt=[each for each in section.unbuilt if each[0].side == side],
        protections=[each for each in section.protections if each[0].side == side],
    )


def _at_largest_scale(draw: Callable[[float], Canvas]) -> PageFigure:
    for scale in _SCALES:
        canvas = draw(scale)
        shapes, per_m = list(canvas.exploded()), PAPER / scale
        points = np.concatenate([_extent(shape, per_m) for shape in shapes])
        corner_m, (across_mm, up_mm) = points.min(axis=0), np.ptp(points, axis=0) * per_m
        if across_mm <= WIDTH_MM and up_mm <= _TALLEST_MM:
            break

    commands, texts = [], []
    for shape in shapes:
        if isinstance(shape, Text):
            x_mm, y_mm = ((np.array([shape.x, shape.y]) - corner_m) * per_m).tolist()
            texts.append(shape._replace(x=x_mm, y=y_mm, height=round(shape.height * per_m, 3)))
        else:
            commands.append(_command(shape, (shape.points - corner_m) * per_m))
    # Under each text, so that a ground line does not strike it out.
    blanks = (f"1 g {path_commands(_text_corners(text, 1))}f" for text in texts)
    return PageFigure((float(across_mm), float(up_mm)), " ".join([*commands, *blanks]), texts)


def _extent(shape: Path | Hatch | Text, per_m: float) -> Array:
    return _text_corners(shape, per_m) if isinstance(shape, Text) else shape.points


def _text_corners(text: Text, per_m: float) -> Array:
    """Returns a text's corners from its true width in this font. The canvas's own estimate allows for wider fonts."""
    across = width_mm(text.text, round(text.height * per_m, 3)) / per_m
    left, right, half = -text.align * across, (1 - text.align) * across, 0.7 * text.height
    cosine, sine = np.cos(np.radians(text.angle_deg)), np.sin(np.radians(text.angle_deg))
    corners = np.array([(left, -half), (right, -half), (right, half), (left, half)])
    return corners @ np.array([[cosine, sine], [-sine, cosine]]) + (text.x, text.y)


def _command(shape: Path | Hatch, points_mm: Array) -> str:
    if isinstance(shape, Hatch):
        return f"{_TINTS.get(shape.material, _OTHER_TINT)} rg {path_commands(points_mm)}f"
    return pen_commands(shape.layer) + path_commands(points_mm) + ("s" if shape.closed else "S")
