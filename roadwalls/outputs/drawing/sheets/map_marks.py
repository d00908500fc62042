"""Marks on a sheet's map: north arrow, scale bar, grid and contour levels."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Insert, corners_of, upright_deg
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.sheet import View
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM, TITLE_TEXT_MM
from roadwalls.outputs.views.contours import Contour

HEADER_MM = 8.0
_ARROW = Canvas(PAPER)
_ARROW.line("TEXT", [(0, 7), (-2.2, -6), (0, -3.5), (2.2, -6)], closed=True)
_ARROW.line("TEXT", [(0, 7), (0, -3.5)])


def round_step(at_least: float) -> float:
    power = 10 ** math.floor(math.log10(at_least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= at_least)


def north_and_scale(canvas: Canvas, labeller: Labeller, view: View, title: str) -> None:
    """The title and the scale bar go in a strip above the view, where no line can cross them."""
    left, _, right, top = view.frame_mm
    x, y = right - 14, top - 14
    twist = math.radians(view.twist_deg)
    canvas.shapes.append(Insert("RW-NORTH", canvas=_ARROW, x=x, y=y, angle_deg=view.twist_deg))
    canvas.text("N", x - 10 * math.sin(twist), y + 10 * math.cos(twist), 0.5, size_mm=2.5)
    labeller.reserve(corners_of((x - 13, y - 13, x + 13, y + 13)))
    y = top + HEADER_MM / 2
    canvas.text(title, left + 4, y, size_mm=TITLE_TEXT_MM)
    length_m = round_step(20 * view.scale / PAPER)
    end = right - 4
    start = end - length_m * PAPER / view.scale
    canvas.line("TEXT", [(start, y + 1), (start, y - 1), (end, y - 1), (end, y + 1)])
    canvas.text(f"{length_m:,.0f} m", start - 1.5, y, 1)


def grid(canvas: Canvas, labeller: Labeller, view: View) -> None:
    left, bottom, right, top = view.frame_mm
    step_m = round_step(min(right - left, 600) / 5 * view.scale / PAPER)
    reach = math.ceil(math.hypot(right - left, top - bottom) / 2 * view.scale / PAPER / step_m) + 1
    east, north = (step_m * (round(middle / step_m) + np.arange(-reach, reach + 1)) for middle in view.centre)
    crossings = np.array(np.meshgrid(east, north)).reshape(2, -1).T
    arms = 2 * view.turn(np.eye(2))
    for (x, y), point in zip(crossings, view.to_paper(crossings)):
        if (
            left + 3 < point[0] < right - 3
            and bottom + 3 < point[1] < top - 3
            and labeller.is_free((point + np.concatenate([arms, -arms])).tolist())
        ):
            for arm in arms:
                canvas.line("GRID", [point - arm, point + arm])
            labeller.place(
                [
                    canvas.label(
                        f"E {x + 0.0:.0f}  N {y + 0.0:.0f}",
                        point[0] + 2.5,
                        point[1] + 1.8,
                        size_mm=MIN_TEXT_MM,
                        layer="GRID",
                    )
                ]
            )


def contour_levels(canvas: Canvas, labeller: Labeller, view: View, contours: Sequence[Contour]) -> None:
    left, bottom, right, top = view.frame_mm
    index = [contour for contour in contours if contour.is_index]
    if not index:
        return
    # All at once, since few of a volume's contours cross any one sheet.
    points = view.to_paper(np.concatenate([contour.points for contour in index]))
    owners = np.repeat(np.arange(len(index)), [len(contour.points) for contour in index])
    middles, runs = (points[1:] + points[:-1]) / 2, np.diff(points, axis=0)
    in_frame = (middles > (left, bottom)).all(axis=1) & (middles < (right, top)).all(axis=1)
    for owner, pieces in groupby(np.flatnonzero(in_frame & (owners[1:] == owners[:-1])).tolist(), owners.item):
        seen = list(pieces)
        quarter = math.ceil(len(seen) / 4)
        labeller.place(
            canvas.label(
                f"{index[owner].level_m:g}",
                middles[i, 0],
                middles[i, 1],
                0.5,
                size_mm=MIN_TEXT_MM,
                angle_deg=upright_deg(math.degrees(math.atan2(*runs[i][::-1]))),
                layer="CONTOUR-INDEX",
            )
            for i in (seen[quarter:] + seen[:quarter])[::3][:12]
        )
