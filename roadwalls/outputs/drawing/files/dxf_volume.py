"""One volume of sheets as a DXF."""

from dataclasses import replace
from pathlib import Path

from roadwalls.outputs.drawing.canvas import Canvas
from roadwalls.outputs.drawing.files.dxf import DxfDocument
from roadwalls.outputs.drawing.sheet import Volume

_CLEAR_OF_PLAN_M = 400.0
_VIEWS_IN_A_ROW = 6


def save_volume(volume: Volume, folder: Path) -> None:
    """The plan stays in its true place; every other view is set out in rows to its east."""
    drawing = DxfDocument()
    _, _, east_m, north_m = volume.model.bounds()
    drawing.draw(volume.model)
    left_m = x_m = round(east_m + _CLEAR_OF_PLAN_M * volume.model.scale / 250)
    top_m, row_m, count = round(north_m), 0.0, 0
    for sheet in volume.sheets:
        views = []
        for view in sheet.views:
            if not view.in_place:
                left, bottom, right, top = view.frame_mm
                width_m, height_m = view.canvas.mm(right - left), view.canvas.mm(top - bottom)
                shift = (
                    round(x_m + width_m / 2 - view.centre[0]),
                    round(top_m - height_m / 2 - view.centre[1]),
                )
                moved = Canvas(view.scale)
                moved.add(view.canvas, *shift)
                drawing.draw(moved)
                view = replace(view, centre=(view.centre[0] + shift[0], view.centre[1] + shift[1]))
                x_m = x_m + round(width_m) + 10
                row_m = max(row_m, height_m)
                count += 1
                if count % _VIEWS_IN_A_ROW == 0:
                    x_m = left_m
                    top_m = top_m - round(row_m) - 10
                    row_m = 0.0
            views.append(view)
        drawing.add_sheet(sheet, views)
    (folder / volume.file).parent.mkdir(exist_ok=True)
    drawing.save(folder / volume.file, volume.model)
