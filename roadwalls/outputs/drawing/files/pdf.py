"""Writes drawings.pdf, which has the same sheets as the DXF's layouts. Lines are written as PDF operators, for speed."""

import math
import pathlib

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.common.progress import Progress
from roadwalls.errors import missing_extra
from roadwalls.outputs.drawing.canvas import PAPER, Dimension, Hatch, Insert, Path, Text
from roadwalls.outputs.drawing.sheet import Sheet, View
from roadwalls.outputs.drawing.styles import LAYERS, MATERIALS, MODEL_ONLY_LAYERS
from roadwalls.outputs.drawing.volumes import count_volumes, volumes_of
from roadwalls.results.plan import Plan

try:
    from roadwalls.outputs.drawing.files.pdf_text import PdfCanvas, draw_text, path_commands, pen_commands
except ImportError:
    raise missing_extra("PDF output", "pdf") from None


def _hatch_commands(fill: Hatch, points: Array) -> str:
    """Returns the operators that draw a material's hatch lines, clipped to the outline."""
    material, parts = MATERIALS[fill.material], []
    for lines in material.hatches:
        cosine, sine = math.cos(math.radians(lines.angle_deg)), math.sin(math.radians(lines.angle_deg))
        rotated = points @ np.array([[cosine, -sine], [sine, cosine]])
        (left, low), (right, high) = rotated.min(axis=0).tolist(), rotated.max(axis=0).tolist()
        dashes = " ".join(f"{abs(dash):g}" for dash in lines.dashes_mm)
        period = sum(map(abs, lines.dashes_mm)) or 1
        parts.append(f"q {cosine:.6f} {sine:.6f} {-sine:.6f} {cosine:.6f} 0 0 cm [{dashes}] 0 d ")
        for row in range(math.ceil(low / lines.spacing_mm), math.floor(high / lines.spacing_mm) + 1):
            start = left - (left - row * lines.stagger_mm) % period
            y = row * lines.spacing_mm
            parts.append(f"{start:.2f} {y:.2f} m {right:.2f} {y:.2f} l ")
        parts.append("S Q ")
    return f"q {path_commands(points)}h W n {pen_commands(material.layer)}{''.join(parts)}Q"


def _draw_view(page: PdfCanvas, view: View, visible_mm: Box) -> None:
    for shape in view.canvas.shapes:
        if isinstance(shape, Insert):
            origin = Box(shape.x, shape.y, shape.x, shape.y)
            _draw_view(page, View(shape.canvas, origin, (0, 0), PAPER, shape.angle_deg), visible_mm)
        elif isinstance(shape, Dimension):
            for part in shape.explode(view.canvas.scale).exploded():
                _draw_shape(page, part, view, visible_mm)
        elif isinstance(shape, Hatch) or shape.layer not in MODEL_ONLY_LAYERS:
            _draw_shape(page, shape, view, visible_mm)


def _draw_shape(page: PdfCanvas, shape: Path | Hatch | Text, view: View, visible_mm: Box) -> None:
    points = view.to_paper(np.array([[shape.x, shape.y]]) if isinstance(shape, Text) else shape.points)
    low, high = visible_mm.low_corner, visible_mm.high_corner
    if (points.max(axis=0) < low).any() or (points.min(axis=0) > high).any():
        return
    if isinstance(shape, Text):
        if shape.layer == "DIMENSION":  # on a white patch, so that a ground line does not strike it out
            patch = view.to_paper(np.array(shape.corners(-0.08 * shape.height)))
            page.addLiteral(f"1 g {path_commands(patch)}f")
        page.setFillColorRGB(*(part / 255 for part in LAYERS[shape.layer].rgb))
        x, y = points[0].tolist()
        draw_text(page, shape, x, y, shape.height * PAPER / view.canvas.scale, shape.angle_deg + view.twist_deg)
    elif isinstance(shape, Hatch):
        page.addLiteral(_hatch_commands(shape, points))
    else:
        page.addLiteral(pen_commands(shape.layer) + path_commands(points) + ("s" if shape.closed else "S"))


def _add_sheet(page: PdfCanvas, sheet: Sheet) -> None:
    page.start_page(*sheet.size_mm)
    for view in sheet.views:
        left, bottom, right, top = view.frame_mm
        page.saveState()
        page.addLiteral(f"{left} {bottom} {right - left} {top - bottom} re W n")  # clips to the view's frame
        _draw_view(page, view, view.frame_mm)
        page.restoreState()
    _draw_view(page, View(sheet.canvas, Box(0, 0, 0, 0), (0, 0), PAPER), Box(0, 0, *sheet.size_mm))
    page.bookmarkPage(sheet.tab)
    page.addOutlineEntry(f"{sheet.tab.split()[0]} {sheet.title}", sheet.tab)
    page.showPage()


def write(plan: Plan, folder: pathlib.Path, progress: Progress) -> list[str]:
    """Writes drawings.pdf, and returns any warnings."""
    document, count = PdfCanvas(folder / "drawings.pdf", plan.title), count_volumes(plan)
    for number, volume in enumerate(volumes_of(plan)):
        for done, sheet in enumerate(volume.sheets):
            progress("Writing the PDF", (number + done / len(volume.sheets)) / count)
            _add_sheet(document, sheet)
    return document.finish()
