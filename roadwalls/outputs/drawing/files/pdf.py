"""drawings.pdf: the same sheets as the DXF's layouts."""

import math
import pathlib
from collections.abc import Callable

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.errors import missing_extra
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Dimension, Hatch, Insert, Path, Text
from roadwalls.outputs.drawing.sheet import Sheet, View
from roadwalls.outputs.drawing.styles import LAYERS, LINETYPES, MATERIALS, MODEL_ONLY_LAYERS
from roadwalls.outputs.drawing.volumes import count_volumes, volumes_of
from roadwalls.results.plan import Plan

try:
    from reportlab.pdfgen.canvas import Canvas as Page

    from roadwalls.outputs.drawing.files.pdf_text import draw_text
except ImportError:
    raise missing_extra("PDF output", "pdf") from None

_POINTS_PER_MM = 72 / 25.4
ToPaper = Callable[[Array], Array]


def _path(points: Array) -> str:
    return ("{:.2f} {:.2f} m " + "{:.2f} {:.2f} l " * (len(points) - 1)).format(*points.ravel().tolist())


def _pen(layer: str) -> str:
    style = LAYERS[layer]
    dashes = " ".join(f"{abs(dash):g}" for dash in LINETYPES.get(style.linetype, ()))
    return (
        "{:.2f} {:.2f} {:.2f} RG ".format(*(part / 255 for part in style.rgb))
        + f"{style.weight_mm} w [{dashes}] 0 d "
    )


def _hatch_commands(fill: Hatch, points: Array) -> str:
    material, parts = MATERIALS[fill.material], []
    for lines in material.hatches:
        cosine, sine = math.cos(math.radians(lines.angle_deg)), math.sin(math.radians(lines.angle_deg))
        turn = points @ np.array([[cosine, -sine], [sine, cosine]])
        (left, low), (right, high) = turn.min(axis=0).tolist(), turn.max(axis=0).tolist()
        dashes = " ".join(f"{abs(dash):g}" for dash in lines.dashes_mm)
        period = sum(map(abs, lines.dashes_mm)) or 1
        parts.append(f"q {cosine:.6f} {sine:.6f} {-sine:.6f} {cosine:.6f} 0 0 cm [{dashes}] 0 d ")
        for row in range(math.ceil(low / lines.spacing_mm), math.floor(high / lines.spacing_mm) + 1):
            start = left - (left - row * lines.stagger_mm) % period
            parts.append(
                f"{start:.2f} {row * lines.spacing_mm:.2f} m {right:.2f} {row * lines.spacing_mm:.2f} l "
            )
        parts.append("S Q ")
    return f"q {_path(points)}h W n {_pen(material.layer)}{''.join(parts)}Q"


class _Document:
    def __init__(self, path: pathlib.Path, title: str) -> None:
        self.page = Page(str(path), invariant=True, pageCompression=True)
        self.every_letter = True
        self.page.setTitle(printable(title))
        self.page.setCreator("roadwalls")

    def _draw(self, canvas: Canvas, to_paper: ToPaper, twist_deg: float, frame: Box) -> None:
        for shape in canvas.shapes:
            if isinstance(shape, Insert):
                turn = View(
                    canvas=shape.canvas,
                    frame_mm=Box(shape.x, shape.y, shape.x, shape.y),
                    centre=(0, 0),
                    scale=PAPER,
                    twist_deg=shape.angle_deg,
                )
                self._draw(shape.canvas, turn.to_paper, shape.angle_deg, frame)
            elif isinstance(shape, Dimension):
                self._draw(shape.explode(canvas.scale), to_paper, twist_deg, frame)
            elif isinstance(shape, Hatch) or shape.layer not in MODEL_ONLY_LAYERS:
                self._mark(shape, to_paper, twist_deg, frame, canvas.scale)

    def _mark(
        self, shape: Path | Hatch | Text, to_paper: ToPaper, twist_deg: float, frame: Box, scale: float
    ) -> None:
        points = to_paper(np.array([[shape.x, shape.y]]) if isinstance(shape, Text) else shape.points)
        if (points.max(axis=0) < frame.low_corner).any() or (points.min(axis=0) > frame.high_corner).any():
            return
        if isinstance(shape, Text):
            if shape.layer == "DIMENSION":  # so that a ground line does not strike it out
                self.page.addLiteral(f"1 g {_path(to_paper(np.array(shape.corners(-0.08 * shape.height))))}f")
            self.page.setFillColorRGB(*(part / 255 for part in LAYERS[shape.layer].rgb))
            x, y = points[0].tolist()
            self.every_letter &= draw_text(
                self.page, shape, x, y, shape.height * PAPER / scale, shape.angle_deg + twist_deg
            )
        elif isinstance(shape, Hatch):
            self.page.addLiteral(_hatch_commands(shape, points))
        else:
            self.page.addLiteral(_pen(shape.layer) + _path(points) + ("s" if shape.closed else "S"))

    def add(self, sheet: Sheet) -> None:
        page, (width_mm, height_mm) = self.page, sheet.size_mm
        page.setPageSize((width_mm * _POINTS_PER_MM, height_mm * _POINTS_PER_MM))
        page.scale(_POINTS_PER_MM, _POINTS_PER_MM)
        page.setLineJoin(1)
        for view in sheet.views:
            left, bottom, right, top = view.frame_mm
            page.saveState()
            page.addLiteral(f"{left} {bottom} {right - left} {top - bottom} re W n")
            self._draw(view.canvas, view.to_paper, view.twist_deg, view.frame_mm)
            page.restoreState()
        self._draw(sheet.canvas, np.asarray, 0, Box(0, 0, width_mm, height_mm))
        page.bookmarkPage(sheet.tab)
        page.addOutlineEntry(f"{sheet.tab.split()[0]} {sheet.title}", sheet.tab)
        page.showPage()


def write(plan: Plan, folder: pathlib.Path, progress: Progress) -> list[str]:
    document = _Document(folder / "drawings.pdf", plan.title)
    count = count_volumes(plan)
    for number, volume in enumerate(volumes_of(plan)):
        for done, sheet in enumerate(volume.sheets):
            progress("Writing the PDF", (number + done / len(volume.sheets)) / count)
            document.add(sheet)
    document.page.save()
    missing = "drawings.pdf shows some letters as boxes, since this computer has no font for them. Install Noto Sans for that script."
    return [] if document.every_letter else [missing]
