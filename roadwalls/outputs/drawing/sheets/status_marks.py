"""The mark of a panel that needs review. It runs beside the wall, so that it hides nothing and survives a photocopy."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import Canvas

REVIEW_MARK_MM = 1.8  # from the wall to the zigzag's far side
_NEAR_MM, _PITCH_MM = 0.7, 1.0


def mark_review(canvas: Canvas, edge: Array, outward: Array) -> None:
    """A zigzag along an edge. `outward` is the way off the wall: one unit vector, or one for each point."""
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
