"""Saves one volume of sheets as a DXF.

ezdxf writes the header, the tables and the layouts. For speed, it is given only one POINT as a placeholder for each canvas.
As the file is saved, each placeholder is replaced by the text of that canvas's entities.
"""

import io
import pathlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import ezdxf

from roadwalls.outputs.drawing.canvas import PAPER, Canvas, Dimension, Hatch, Path, Text
from roadwalls.outputs.drawing.files.dxf_entities import (
    EXTENSION_MM,
    TEXT_STYLE,
    TICK_BLOCK,
    TICK_MM,
    Entities,
    anonymous_block,
    block_record,
    dimension_style,
)
from roadwalls.outputs.drawing.sheet import Sheet, View, Volume
from roadwalls.outputs.drawing.styles import LAYERS, LINETYPES, MODEL_ONLY_LAYERS, TEXT_MM

_CLEAR_OF_PLAN_M = 400.0
_VIEWS_IN_A_ROW = 6
# These find places in the text that ezdxf writes.
_PLACEHOLDER = re.compile(r"  0\nPOINT\n  5\n(\w+)\n.*?\n 30\n0.0\n", re.DOTALL)
_BLOCK_TABLE = re.compile(r"(\nTABLE\n  2\nBLOCK_RECORD\n.*?\n 70\n)(\d+)\n(.*?)(?=  0\nENDTAB\n)", re.DOTALL)
_END_OF_BLOCKS = "  0\nENDSEC\n  0\nSECTION\n  2\nENTITIES\n"


class DxfDocument:
    def __init__(self) -> None:
        self._doc: Any = ezdxf.new("R2013", units=ezdxf.units.M)
        self._next_handle = self._doc.entitydb.next_handle
        self._entities: dict[str, str] = {}  # by the handle of their placeholder
        self._dimension_records: list[str] = []
        self._dimension_blocks: list[str] = []
        doc = self._doc
        doc.header["$LWDISPLAY"] = 1
        # Each entity carries the linetype scale of its own view.
        doc.header["$PSLTSCALE"] = 0
        doc.styles.add(TEXT_STYLE, font="arial.ttf")
        for name, dashes in LINETYPES.items():
            doc.linetypes.add(name, [sum(map(abs, dashes)), *dashes])
        for name, layer in LAYERS.items():
            doc.layers.add(
                name,
                color=layer.colour,
                linetype=layer.linetype,
                lineweight=round(layer.weight_mm * 100),
                plot=name != "VIEWPORT",
            )

    def draw(self, canvas: Canvas, space: Any = None) -> None:
        """Adds a canvas's shapes to model space, or to the given layout or block."""
        space = self._doc.modelspace() if space is None else space
        entities = Entities(self._next_handle, space.block_record_handle, canvas.scale, space.is_any_paperspace)
        parts = []
        for shape in canvas.shapes:
            if isinstance(shape, Path):
                parts.append(entities.path(shape))
            elif isinstance(shape, Text):
                parts.append(entities.text(shape))
            elif isinstance(shape, Hatch):
                parts.append(entities.hatch(shape))
            elif isinstance(shape, Dimension):
                parts.append(entities.dimension(shape, self._add_dimension_block(shape, canvas)))
            else:
                if shape.name not in self._doc.blocks:
                    self.draw(shape.canvas, self._doc.blocks.new(shape.name))
                parts.append(entities.insert(shape))
        self._entities[space.add_point((0, 0)).dxf.handle] = "".join(parts)

    def _add_dimension_block(self, dimension: Dimension, canvas: Canvas) -> str:
        """Adds the block that holds a dimension's lines and text, and returns its name."""
        if dimension_style(canvas.scale) not in self._doc.dimstyles:
            self._add_dimension_style(canvas)
        name = f"*D{len(self._dimension_blocks) + 1}"
        record, start, end = (self._next_handle() for _ in range(3))
        picture = Entities(self._next_handle, record, canvas.scale).dimension_picture(dimension)
        self._dimension_records.append(block_record(name, record, self._doc.block_records.head.dxf.handle))
        self._dimension_blocks.append(anonymous_block(name, record, start, end, picture))
        return name

    def _add_dimension_style(self, canvas: Canvas) -> None:
        doc, mm = self._doc, canvas.mm
        # ezdxf's default style multiplies lengths by 100.
        style = doc.dimstyles.new(dimension_style(canvas.scale), dxfattribs={
            "dimtxt": mm(TEXT_MM), "dimtsz": mm(TICK_MM), "dimasz": mm(TICK_MM), "dimexo": mm(EXTENSION_MM), "dimexe": mm(EXTENSION_MM),
            "dimgap": mm(TEXT_MM / 2), "dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimtix": 1, "dimtofl": 1, "dimdec": 2, "dimzin": 0,
            "dimlfac": 1, "dimdsep": ord("."), "dimtxsty": TEXT_STYLE, "dimscale": 1, "dimtfill": 1,
        })  # fmt: skip
        if not self._dimension_blocks:
            style.copy_to_header(doc)  # LibreCAD sizes every dimension by the header's
            by_block = {"color": ezdxf.const.BYBLOCK, "linetype": "BYBLOCK"}
            doc.blocks.new(TICK_BLOCK).add_line((-0.5, -0.5), (0.5, 0.5), dxfattribs=by_block)

    def add_sheet(self, sheet: Sheet, views: Sequence[View]) -> None:
        """Adds the sheet as a layout. `views` are the sheet's views, at their places in model space."""
        layout = self._doc.layouts.new(sheet.tab)
        layout.page_setup(
            sheet.size_mm,
            margins=(0, 0, 0, 0),
            units="mm",
            name=f"ISO_full_bleed_{sheet.paper}",
            device="DWG To PDF.pc3",
        )
        self.draw(sheet.canvas, layout)
        for view in views:
            left, bottom, right, top = view.frame_mm
            size_mm = (right - left, top - bottom)
            viewport = layout.add_viewport(
                ((left + right) / 2, (bottom + top) / 2),
                size_mm,
                # A twisted view's centre is given in its own rotated axes.
                tuple(view.turn(view.centre).tolist()),
                size_mm[1] * view.scale / PAPER,
                dxfattribs={"layer": "VIEWPORT", "view_twist_angle": view.twist_deg % 360},
            )
            viewport.dxf.flags |= ezdxf.const.VSF_LOCK_ZOOM
            viewport.frozen_layers = list(MODEL_ONLY_LAYERS)

    def save(self, path: pathlib.Path, opening_view: Canvas) -> None:
        doc = self._doc
        left, bottom, right, top = opening_view.bounds()
        doc.set_modelspace_vport(
            1.1 * max(top - bottom, (right - left) / 1.5, 1), ((left + right) / 2, (bottom + top) / 2)
        )
        doc.modelspace().reset_extents((left, bottom, 0), (right, top, 0))
        doc.header["$EXTMIN"], doc.header["$EXTMAX"] = (left, bottom, 0), (right, top, 0)
        if len(doc.layouts) > 2:
            doc.layouts.delete("Layout1")
        parts = _PLACEHOLDER.split(self._text_with_placeholders())
        assert sorted(parts[1::2]) == sorted(self._entities), (
            "this release of ezdxf writes its points differently"
        )
        parts[1::2] = [self._entities[handle] for handle in parts[1::2]]
        with path.open("w", encoding="utf-8") as file:
            file.writelines(parts)

    def _text_with_placeholders(self) -> str:
        """Returns the text of the whole file, with the placeholders still in it."""
        stream = io.StringIO()
        self._doc.write(stream)
        head, before_count, count, records, rest = _BLOCK_TABLE.split(stream.getvalue())
        blocks, tail = rest.split(_END_OF_BLOCKS)
        table = f"{before_count}{int(count) + len(self._dimension_records)}\n{records}"
        return "".join(
            [head, table, *self._dimension_records, blocks, *self._dimension_blocks, _END_OF_BLOCKS, tail]
        )


def save_volume(volume: Volume, folder: pathlib.Path) -> None:
    """Saves the volume. The plan stays at its true coordinates, and every other view is placed in rows to its east."""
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
