"""A drawing as plain shapes, in metres at a scale, or in millimetres on the paper itself."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values, runs
from roadwalls.common.box import Box
from roadwalls.common.text import printable
from roadwalls.outputs.drawing.styles import MATERIALS, TEXT_MM

PAPER = 1000  # the scale at which a millimetre of paper is one unit
_NARROW, _WIDE = frozenset(" .,:;!|'ijlftI()/-r"), frozenset("MWmw@%")
_DESCENT = 0.3
_NO_POINTS = np.empty((0, 2))
LINE_PITCH = 1.65  # from line to line, in heights of the letters
Point = tuple[float, float]


class Path(NamedTuple):
    layer: str
    points: Array
    closed: bool = False


class Hatch(NamedTuple):
    material: str
    points: Array


class Text(NamedTuple):
    """One line of text. (x, y) is at half the height of its capitals, and at its left, centre or right."""

    layer: str
    text: str
    x: float
    y: float
    height: float
    align: float = 0.0  # 0 left, 0.5 centre, 1 right
    angle_deg: float = 0.0

    def corners(self, margin: float = 0.0) -> list[Point]:
        """Returns the corners of a rectangle round the text."""
        _, text, x, y, height, align, angle_deg = self
        width = text_width(text, height)
        left = -align * width - margin
        right = (1 - align) * width + margin
        low = -(0.5 + _DESCENT) * height - margin
        high = 0.6 * height + margin
        if not angle_deg:
            return [(x + left, y + low), (x + right, y + low), (x + right, y + high), (x + left, y + high)]
        upright = ((left, low), (right, low), (right, high), (left, high))
        cosine, sine = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
        return [(x + u * cosine - v * sine, y + u * sine + v * cosine) for u, v in upright]


class Dimension(NamedTuple):
    """A horizontal or vertical distance between two points. Its line is drawn at y = `at`, or at x = `at` if vertical."""

    first: Point
    second: Point
    at: float
    vertical: bool

    @property
    def value(self) -> float:
        return abs(self.second[self.vertical] - self.first[self.vertical])

    def label(self, height: float) -> Text:
        middle = (self.first[self.vertical] + self.second[self.vertical]) / 2
        text = f"{self.value + 1e-9:.2f}"
        if self.vertical:
            return Text("DIMENSION", text, x=self.at - height, y=middle, height=height, align=0.5, angle_deg=90)
        return Text("DIMENSION", text, x=middle, y=self.at + height, height=height, align=0.5)

    def explode(self, scale: float) -> "Canvas":
        """Returns the dimension as lines and a text, for formats that have no dimensions of their own."""
        canvas = Canvas(scale)
        order = -1 if self.vertical else 1
        ends = [point[::order] for point in (self.first, self.second)]
        lines = [[(along, self.at) for along, _ in ends]]
        for along, across in ends:
            gap = math.copysign(canvas.mm(0.8), self.at - across)
            tick = canvas.mm(0.5)
            lines += [
                [(along, across + gap), (along, self.at + gap)],
                [(along - tick, self.at - tick), (along + tick, self.at + tick)],
            ]
        canvas.lines("DIMENSION", np.array(lines)[..., ::order])
        canvas.shapes.append(self.label(canvas.mm(TEXT_MM)))
        return canvas


class Insert(NamedTuple):
    """A canvas that is drawn once and placed many times, as a DXF block is."""

    name: str
    canvas: "Canvas"
    x: float = 0.0
    y: float = 0.0
    angle_deg: float = 0.0


Shape = Path | Hatch | Text | Dimension | Insert


def text_width(text: str, height: float) -> float:
    """Returns an upper bound on the text's width, in Arial or in the wider fonts that may replace it."""
    return height * _width_per_height(text)


@functools.lru_cache(maxsize=4096)
def _width_per_height(text: str) -> float:
    return sum(map(_letter_width, text))


@functools.cache
def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.56
    if letter in _WIDE or letter > "\u0530":  # scripts after Cyrillic in Unicode, such as Devanagari
        return 1.38
    return 1.08 if letter.isupper() or letter in "+=<>±≥≤×#&" else 0.89


def wrap_text(
    text: str, height: float, width: float, measure: Callable[[str, float], float] = text_width
) -> list[str]:
    """Returns the text as lines that fit the width. A word that is too long, such as a path, is broken."""
    lines: list[str] = []
    for word in printable(text).split():
        if lines and measure(f"{lines[-1]} {word}", height) <= width:
            lines[-1] += f" {word}"
        elif measure(word, height) <= width:
            lines.append(word)
        else:
            lines.append("")
            for letter in word:
                if lines[-1] and measure(lines[-1] + letter, height) > width:
                    lines.append("")
                lines[-1] += letter
    return lines or [""]


@dataclass(eq=False)
class Canvas:
    """A list of shapes, to be printed at 1:`scale`."""

    scale: float
    shapes: list[Shape] = field(default_factory=list)  # only ever added to
    # The extent points of the shapes that have been measured, and how many shapes those are.
    _extent: Array = field(default_factory=lambda: _NO_POINTS, init=False, repr=False)
    _measured: int = field(default=0, init=False, repr=False)

    def mm(self, paper_mm: float) -> float:
        """Returns the length on this canvas that is printed as `paper_mm` millimetres."""
        return paper_mm * self.scale / 1000

    def line(self, layer: str, points: Values, closed: bool = False) -> None:
        """Adds a polyline, which is broken wherever a point is missing."""
        points = np.asarray(points, dtype=float)
        if _all_known(points):
            if len(points) > 1:
                self.shapes.append(Path(layer, points, closed))
        else:
            known = np.isfinite(points).all(axis=1)
            self.shapes += [Path(layer, points[start:stop]) for start, stop in runs(known) if stop - start > 1]

    def lines(self, layer: str, points: Values) -> None:
        """Adds many polylines with the same number of points, from an array of shape (lines, points, 2)."""
        points = np.asarray(points, dtype=float)
        if _all_known(points):
            self.shapes += [Path(layer, line) for line in points]
        else:
            for line in points:
                self.line(layer, line)

    def box(self, layer: str, box: Sequence[float]) -> None:
        self.line(layer, corners_of(box), closed=True)

    def fill(self, material: str, points: Values) -> None:
        points = np.asarray(points, dtype=float)
        if _all_known(points):
            self.shapes.append(Hatch(material, points))
            self.shapes.append(Path(MATERIALS[material].edge_layer, points, closed=True))

    def label(
        self,
        text: str,
        x: float,
        y: float,
        align: float = 0.0,
        *,
        size_mm: float = TEXT_MM,
        angle_deg: float = 0.0,
        layer: str = "TEXT",
    ) -> Text:
        """Returns a text that is sized for this canvas, without adding it."""
        return Text(layer, printable(text), float(x), float(y), self.mm(size_mm), align, angle_deg)

    def text(
        self,
        text: str,
        x: float,
        y: float,
        align: float = 0.0,
        *,
        size_mm: float = TEXT_MM,
        angle_deg: float = 0.0,
    ) -> None:
        if text:
            self.shapes.append(self.label(text, x, y, align, size_mm=size_mm, angle_deg=angle_deg))

    def paragraph(
        self, text: str, x: float, top: float, width: float, size_mm: float = TEXT_MM, max_lines: int = 1000
    ) -> float:
        """Adds text wrapped to `width`, and returns the y of its bottom edge. After `max_lines` lines, the rest is replaced by "..."."""
        lines = wrap_text(text, self.mm(size_mm), width)
        pitch = self.mm(size_mm * LINE_PITCH)
        if len(lines) > max_lines:
            lines = [*lines[: max_lines - 1], lines[max_lines - 1][:-3] + "..."]
        for number, line in enumerate(lines):
            self.text(line, x, top - (number + 0.5) * pitch, size_mm=size_mm)
        return top - len(lines) * pitch

    def dimension(self, first: Values, second: Values, at: float, vertical: bool = False) -> None:
        start, end = ((float(point[0]), float(point[1])) for point in (first, second))
        self.shapes.append(Dimension(start, end, float(at), vertical))

    def exploded(self) -> Iterator[Path | Hatch | Text]:
        """Yields the shapes, with each dimension as lines and a text. Inserts are left out."""
        for shape in self.shapes:
            if isinstance(shape, Dimension):
                yield from shape.explode(self.scale).exploded()
            elif not isinstance(shape, Insert):
                yield shape

    def extent_points(self) -> Array:
        """Returns the points of all lines, and the corners of all texts, including those of dimensions. Inserts are left out."""
        lines, corners = [self._extent], []
        for shape in self.shapes[self._measured :]:
            if isinstance(shape, Path):
                lines.append(shape.points)
            elif isinstance(shape, Text):
                corners += shape.corners()
            elif isinstance(shape, Dimension):
                corners += shape.label(self.mm(TEXT_MM)).corners(self.mm(1.5))
        self._extent = np.concatenate([*lines, np.fromiter(chain.from_iterable(corners), float).reshape(-1, 2)])
        self._measured = len(self.shapes)
        return self._extent if len(self._extent) else np.zeros((1, 2))

    def bounds(self) -> Box:
        x, y = self.extent_points().T
        return Box(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    def add(self, other: "Canvas", dx: float = 0.0, dy: float = 0.0) -> None:
        """Adds another canvas's shapes, moved by (dx, dy)."""
        shift = np.array([dx, dy])
        for shape in other.shapes:
            if isinstance(shape, Path):
                self.shapes.append(Path(shape.layer, shape.points + shift, shape.closed))
            elif isinstance(shape, Text):
                layer, text, x, y, height, align, angle_deg = shape
                self.shapes.append(Text(layer, text, x + dx, y + dy, height, align, angle_deg))
            elif isinstance(shape, Hatch):
                self.shapes.append(Hatch(shape.material, shape.points + shift))
            elif isinstance(shape, Dimension):
                at = shape.at + (dx if shape.vertical else dy)
                self.dimension(shape.first + shift, shape.second + shift, at, shape.vertical)
            else:
                self.shapes.append(shape._replace(x=shape.x + dx, y=shape.y + dy))


def _all_known(points: Array) -> bool:
    return bool(np.count_nonzero(np.isfinite(points)) == points.size)  # on a few points, quicker than all()


def corners_of(box: Sequence[float]) -> Array:
    left, bottom, right, top = box
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])


def direction_deg(vector: Array) -> float:
    return math.degrees(math.atan2(vector[1], vector[0]))


def upright_deg(angle_deg: float) -> float:
    """Returns the angle, turned by 180° if necessary, so that text written at it is not upside down."""
    return (angle_deg + 89.999) % 180 - 89.999
