"""Marks that several sheets use: north arrow, scale bar, grid, contour levels, the review zigzag and walls' type codes."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import groupby

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Insert, corners_of, direction_deg, upright_deg
from roadwalls.outputs.drawing.labels import Labeller
from roadwalls.outputs.drawing.sheet import View
from roadwalls.outputs.drawing.styles import MIN_TEXT_MM, TITLE_TEXT_MM
from roadwalls.outputs.views.contours import Contour
from roadwalls.results.panel import Panel
from roadwalls.walls.embedded.wall import anchors_of

HEADER_MM = 8.0
_ARROW = Canvas(PAPER)
_ARROW.line("TEXT", [(0, 7), (-2.2, -6), (0, -3.5), (2.2, -6)], closed=True)
_ARROW.line("TEXT", [(0, 7), (0, -3.5)])
REVIEW_MARK_MM = 1.8  # from the wall to the zigzag's far side
_NEAR_MM, _PITCH_MM = 0.7, 1.0
_PROTECTION_CODES = {"revetment": "RV", "pitching": "P", "riprap": "RR", "gabion_mattress": "GM", "turf": "TF"}
_MASONRY_CODES = {"dry": "d", "banded": "b", "mortar": "m"}


def round_step(at_least: float) -> float:
    power = 10 ** math.floor(math.log10(at_least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= at_least)


def north_and_scale(canvas: Canvas, labeller: Labeller, view: View, title: str) -> None:
    """Draws the north arrow in the view. Draws the title and the scale bar just above the view, where no line can cross them."""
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
        is_inside = left + 3 < point[0] < right - 3 and bottom + 3 < point[1] < top - 3
        if is_inside and labeller.is_free((point + np.concatenate([arms, -arms])).tolist()):
            for arm in arms:
                canvas.line("GRID", [point - arm, point + arm])
            text, at = f"E {x + 0.0:.0f}  N {y + 0.0:.0f}", np.add(point, (2.5, 1.8))
            labeller.place([canvas.label(text, at[0], at[1], size_mm=MIN_TEXT_MM, layer="GRID")])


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
        label = partial(canvas.label, f"{index[owner].level_m:g}", size_mm=MIN_TEXT_MM, layer="CONTOUR-INDEX")
        labeller.place(
            label(middles[i, 0], middles[i, 1], 0.5, angle_deg=upright_deg(direction_deg(runs[i])))
            for i in (seen[quarter:] + seen[:quarter])[::3][:12]
        )


def mark_review(canvas: Canvas, edge: Array, outward: Array) -> None:
    """Draws the zigzag that means "needs review" just outside an edge. `outward` is one unit vector, or one for each point."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(edge, axis=0), axis=1)))
    if not np.isfinite(along[-1]):
        return
    at = np.linspace(0, along[-1], 2 * max(round(along[-1] / canvas.mm(2 * _PITCH_MM)), 1) + 1)
    points, ways = (
        np.column_stack([np.interp(at, along, values) for values in line.T])
        for line in (edge, np.broadcast_to(outward, edge.shape))
    )
    off = np.where(np.arange(len(at)) % 2, canvas.mm(REVIEW_MARK_MM), canvas.mm(_NEAR_MM))
    canvas.line("STATUS-REVIEW", points + ways * off[:, None])


def _shows_masonry(panel: Panel) -> bool:
    return bool(panel.wall_type and panel.wall_type.has_masonry_classes)


def type_code(panel: Panel) -> str:
    if panel.type is None:
        return "none"
    if panel.nailed and panel.cut:
        return f"N{panel.cut.treatment.nail_m:g}"
    masonry = _MASONRY_CODES.get(panel.masonry or "", "") if _shows_masonry(panel) else ""
    nails = f"+{len(nailed.heads_z_m)}N{nailed.length_m:g}" if (nailed := panel.foot_nails) else ""
    anchors = anchors_of(panel.founded.design) if panel.founded else None
    return (
        (panel.wall_type.short_code if panel.wall_type else _PROTECTION_CODES[panel.type])
        + masonry
        + (f"+{len(anchors.depths_m)}A" if anchors else nails)
    )


def describe_codes(panels: Sequence[Panel]) -> str:
    names = {}
    for panel in panels:
        if panel.nailed:
            names["N"] = "nailed, with the length of its nails"
        elif panel.type:
            masonry = f" {panel.masonry}" if _shows_masonry(panel) else ""
            names[type_code(panel).partition("+")[0]] = panel.type.replace("_", " ") + masonry
    return "; ".join(f"{code} {name}" for code, name in sorted(names.items())) or "none"
