"""A sheet of paper, and the views of model space that it shows."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.common.box import Box
from roadwalls.common.chainage import format_range
from roadwalls.outputs.drawing.canvas import PAPER, Canvas

SIZES_MM = {"A1": (841, 594), "A3": (420, 297)}


@dataclass(frozen=True, eq=False)
class View:
    """A viewport: a canvas shown in a frame on the paper, with the point `centre` at the middle of the frame."""

    canvas: Canvas
    frame_mm: Box
    centre: tuple[float, float]
    scale: float
    twist_deg: float = 0.0  # anticlockwise rotation of the model on the paper
    in_place: bool = False  # its canvas is in true coordinates, and shared with other views

    @cached_property
    def _rotation(self) -> Array:
        cosine, sine = math.cos(math.radians(self.twist_deg)), math.sin(math.radians(self.twist_deg))
        return np.array([[cosine, sine], [-sine, cosine]])

    @cached_property
    def _centres(self) -> tuple[Array, Array]:
        """Returns the centre in the model, and the centre on the paper."""
        left, bottom, right, top = self.frame_mm
        return np.array(self.centre), np.array([left + right, bottom + top]) / 2

    def turn(self, points: Values) -> Array:
        return np.asarray(points) @ self._rotation

    def to_paper(self, points: Array) -> Array:
        in_model, on_paper = self._centres
        return self.turn(points - in_model) * PAPER / self.scale + on_paper


@dataclass(eq=False)
class Sheet:
    paper: str
    kind: str
    scale: str
    chainages_m: tuple[float, float] | None = None  # of the road that it shows
    canvas: Canvas = field(default_factory=lambda: Canvas(PAPER))
    views: list[View] = field(default_factory=list)
    tab: str = ""  # the name of its DXF layout, which is set when the sheets are numbered

    @property
    def title(self) -> str:
        return f"{self.kind}, {format_range(*self.chainages_m)}" if self.chainages_m else self.kind

    @property
    def size_mm(self) -> tuple[int, int]:
        return SIZES_MM[self.paper]


class Volume(NamedTuple):
    """The sheets that are saved in one DXF file."""

    file: str
    model: Canvas  # the plan, in true coordinates
    sheets: list[Sheet]


def centred_view(canvas: Canvas, frame_mm: Box) -> View:
    left, bottom, right, top = canvas.bounds()
    return View(canvas, frame_mm, ((left + right) / 2, (bottom + top) / 2), canvas.scale)
