"""Writes shapes as the text of DXF entities. The tags are those that ezdxf would write, but this is many times faster.

A tag is two lines: its group code, and its value.
"""

import functools
import math
from collections.abc import Callable

from roadwalls.common.arrays import Array
from roadwalls.outputs.drawing.canvas import PAPER, Dimension, Hatch, Insert, Path, Point, Text
from roadwalls.outputs.drawing.styles import LAYERS, LINETYPES, MATERIALS, TEXT_MM

TEXT_STYLE = "RW-TEXT"
TICK_BLOCK = "_OBLIQUE"
TICK_MM = 0.7
EXTENSION_MM = 0.8  # the gap before a dimension's extension line, and how far it runs past the tick
# AutoCAD draws the lines that a hatch carries. LibreCAD draws a standard pattern by name, and drops a hatch with none.
_STANDARD_PATTERNS = {
    "mortar": "SQUARE", "dry": "BRICK", "concrete": "SACNCR", "rcc": "ANSI31", "sprayed": "ANSI31", "gabion": "HEX", "reinforced": "CLAY",
    "steel": "ANSI32", "stone": "CROSS", "earth": "EARTH", "unbuilt": "BOX",
}  # fmt: skip
_STANDARD_SCALE = 0.15
_DASHED_LAYERS = frozenset(name for name, layer in LAYERS.items() if layer.linetype in LINETYPES)
_LINE = "100\nAcDbLine\n10\n%.4f\n20\n%.4f\n30\n0\n11\n%.4f\n21\n%.4f\n31\n0\n"
_VERTEX = "10\n%.4f\n20\n%.4f\n"
_ALIGNMENTS = {0.0: "", 0.5: "72\n1\n", 1.0: "72\n2\n"}


def literal(text: str) -> str:
    """Returns the text with AutoCAD's control codes escaped, so that they are shown as typed: %%u, %<field>%, \\U+ and ^."""
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    return text.replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+").replace("^", "^ ")


def dimension_style(scale: float) -> str:
    return f"RW-1-{scale:g}"


class Entities:
    """Writes the entities of one layout or block, at one scale. `owner` is the handle of its block record."""

    def __init__(
        self, next_handle: Callable[[], str], owner: str, scale: float, on_paper: bool = False
    ) -> None:
        self._next_handle, self._scale, self._mm = next_handle, scale, scale / PAPER
        self._owned = f"330\n{owner}\n100\nAcDbEntity\n" + ("67\n1\n" if on_paper else "")

    def _start(self, kind: str, layer: str) -> str:
        return f"0\n{kind}\n5\n{self._next_handle()}\n{self._owned}8\n{layer}\n"

    def path(self, path: Path) -> str:
        layer, points, closed = path
        dashes = f"48\n{self._mm}\n" if layer in _DASHED_LAYERS and self._mm != 1 else ""
        if len(points) == 2:
            return self._start("LINE", layer) + dashes + _LINE % tuple(points.ravel().tolist())
        return f"{self._start('LWPOLYLINE', layer)}{dashes}100\nAcDbPolyline\n90\n{len(points)}\n70\n{closed:d}\n{_vertices(points)}"

    def text(self, text: Text) -> str:
        x, y = f"{text.x:.4f}", f"{text.y:.4f}"
        return (
            f"{self._start('TEXT', text.layer)}100\nAcDbText\n10\n{x}\n20\n{y}\n30\n0\n40\n{text.height:.12g}\n"
            f"1\n{literal(text.text)}\n{_rotation(text.angle_deg)}7\n{TEXT_STYLE}\n{_ALIGNMENTS[text.align]}"
            f"11\n{x}\n21\n{y}\n31\n0\n100\nAcDbText\n73\n2\n"
        )

    def hatch(self, fill: Hatch) -> str:
        x, y = fill.points[0].round(2).tolist()
        return (
            f"{self._start('HATCH', MATERIALS[fill.material].layer)}100\nAcDbHatch\n10\n0\n20\n0\n30\n0\n210\n0\n220\n0\n230\n1\n"
            f"2\n{_STANDARD_PATTERNS[fill.material]}\n70\n0\n71\n0\n"
            f"91\n1\n92\n3\n72\n0\n73\n1\n93\n{len(fill.points)}\n{_vertices(fill.points)}97\n0\n"
            f"{_pattern(fill.material, self._mm).format(x=x, y=y)}98\n0\n"
        )

    def insert(self, insert: Insert) -> str:
        return (
            f"{self._start('INSERT', 'TEXT')}100\nAcDbBlockReference\n2\n{insert.name}\n"
            f"10\n{insert.x}\n20\n{insert.y}\n30\n0\n{_rotation(insert.angle_deg)}"
        )

    def dimension(self, dimension: Dimension, block: str) -> str:
        """Returns a DIMENSION. `block` names the block that holds its `dimension_picture`."""
        first, second, first_tick, _, label = self._dimension_points(dimension)
        return (
            f"{self._start('DIMENSION', 'DIMENSION')}100\nAcDbDimension\n280\n0\n2\n{block}\n3\n{dimension_style(self._scale)}\n"
            f"{_point(first_tick)}{_point(label, 1)}70\n32\n71\n5\n1\n<>\n100\nAcDbAlignedDimension\n"
            f"{_point(first, 3)}{_point(second, 4)}50\n{90 * dimension.vertical}\n100\nAcDbRotatedDimension\n"
        )

    def dimension_picture(self, dimension: Dimension) -> str:
        """Returns the DXF entities that CAD displays for a dimension until it is edited: its lines, ticks, text and defining points."""
        first, second, first_tick, second_tick, label = self._dimension_points(dimension)
        mm, vertical = self._mm, dimension.vertical
        turned, size = _rotation(90 * vertical), f"{2 * TICK_MM * mm:.12g}"

        def line(start: Point, end: Point) -> str:
            return f"{self._start('LINE', '0')}100\nAcDbLine\n{_point(start)}{_point(end, 1)}"

        parts = []
        for end, tick in ((first, first_tick), (second, second_tick)):
            gap = math.copysign(EXTENSION_MM * mm, dimension.at - end[not vertical])
            dx, dy = (gap, 0) if vertical else (0, gap)
            parts.append(line((end[0] + dx, end[1] + dy), (tick[0] + dx, tick[1] + dy)))
        parts += [
            f"{self._start('INSERT', 'DIMENSION')}100\nAcDbBlockReference\n2\n{TICK_BLOCK}\n{_point(tick)}41\n{size}\n42\n{size}\n{turned}"
            for tick in (first_tick, second_tick)
        ]
        parts += [
            line(first_tick, second_tick),
            f"{self._start('MTEXT', 'DIMENSION')}100\nAcDbMText\n{_point(label)}40\n{TEXT_MM * mm:.12g}\n71\n5\n"
            f"1\n{second[vertical] - first[vertical]:.2f}\n7\n{TEXT_STYLE}\n{turned}45\n1.1\n90\n3\n63\n1\n",
        ]
        parts += [
            f"{self._start('POINT', 'Defpoints')}100\nAcDbPoint\n{_point(point)}"
            for point in (first_tick, first, second)
        ]
        return "".join(parts)

    def _dimension_points(self, dimension: Dimension) -> list[Point]:
        """Returns a dimension's two ends in rising order, the tick of each, and the middle of its text."""
        at, height = dimension.at, TEXT_MM * self._mm
        (x0, y0), (x1, y1) = sorted(
            (dimension.first, dimension.second), key=lambda end: end[dimension.vertical]
        )
        # A length that ends in half a centimetre must round the same way here as in the PDF.
        x1, y1 = x1 + 1e-7, y1 + 1e-7
        if dimension.vertical:
            return [(x0, y0), (x1, y1), (at, y0), (at, y1), (at - height, (y0 + y1) / 2)]
        return [(x0, y0), (x1, y1), (x0, at), (x1, at), ((x0 + x1) / 2, at + height)]


def anonymous_block(name: str, record: str, start: str, end: str, entities: str) -> str:
    """Returns a BLOCK that holds the entities. `record`, `start` and `end` are handles."""
    owned = f"330\n{record}\n100\nAcDbEntity\n8\n0\n"
    return (
        f"0\nBLOCK\n5\n{start}\n{owned}100\nAcDbBlockBegin\n2\n{name}\n70\n1\n10\n0\n20\n0\n30\n0\n3\n{name}\n1\n\n"
        f"{entities}0\nENDBLK\n5\n{end}\n{owned}100\nAcDbBlockEnd\n"
    )


def block_record(name: str, handle: str, table: str) -> str:
    return (
        f"0\nBLOCK_RECORD\n5\n{handle}\n330\n{table}\n100\nAcDbSymbolTableRecord\n100\nAcDbBlockTableRecord\n"
        f"2\n{name}\n340\n0\n70\n0\n280\n1\n281\n0\n"
    )


def _point(point: Point, number: int = 0) -> str:
    """Returns the DXF tags of an entity's point `number`, with enough decimals to keep the 1e-7 that `_dimension_points` adds."""
    return f"1{number}\n{point[0]:.9f}\n2{number}\n{point[1]:.9f}\n3{number}\n0\n"


def _vertices(points: Array) -> str:
    return _VERTEX * len(points) % tuple(points.ravel().tolist())


def _rotation(angle_deg: float) -> str:
    return f"50\n{angle_deg}\n" if angle_deg else ""


@functools.cache
def _pattern(material: str, mm: float) -> str:
    """Returns the DXF tags of a material's hatch pattern, with {x} and {y} in place of its origin. `mm` is 1 mm of paper, in drawing units."""
    families = MATERIALS[material].hatches
    text = f"75\n0\n76\n1\n52\n0\n41\n{_STANDARD_SCALE * mm}\n77\n0\n78\n{len(families)}\n"
    for lines in families:
        cosine, sine = math.cos(math.radians(lines.angle_deg)), math.sin(math.radians(lines.angle_deg))
        along, across = lines.stagger_mm * mm, lines.spacing_mm * mm
        dx, dy = round(along * cosine - across * sine, 10), round(along * sine + across * cosine, 10)
        text += f"53\n{lines.angle_deg}\n43\n{{x}}\n44\n{{y}}\n45\n{dx}\n46\n{dy}\n79\n{len(lines.dashes_mm)}\n"
        text += "".join(f"49\n{round(dash * mm, 10)}\n" for dash in lines.dashes_mm)
    return text
