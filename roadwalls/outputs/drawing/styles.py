"""Layers and hatch patterns, shared by DXF and PDF. Sizes are millimetres on paper."""

from typing import NamedTuple


class LayerStyle(NamedTuple):
    colour: int  # AutoCAD's index
    rgb: tuple[int, int, int]  # on white paper
    weight_mm: float
    linetype: str = "Continuous"


_BLACK, _GREY, _RED = (0, 0, 0), (140, 140, 140), (190, 0, 0)
LINETYPES = {
    "RW-DASHED": (2.0, -1.0),
    "RW-CENTRE": (6.0, -1.0, 1.0, -1.0),
    "RW-DOTTED": (0.5, -0.7),
    "RW-LONG-DASHED": (5.0, -1.0),
}
LAYERS = {
    "ROAD-CENTRELINE": LayerStyle(1, _RED, 0.18, "RW-CENTRE"),
    "ROAD-EDGE": LayerStyle(7, _BLACK, 0.25),
    "ROAD-SURFACE": LayerStyle(7, _BLACK, 0.5),
    "ROAD-SLOPE": LayerStyle(7, _BLACK, 0.25),
    "CHAINAGE": LayerStyle(7, _BLACK, 0.18),
    "CHAINAGE-LABEL": LayerStyle(7, _BLACK, 0.18),
    "CONTOUR": LayerStyle(33, (205, 180, 150), 0.09),
    "CONTOUR-INDEX": LayerStyle(34, (160, 115, 70), 0.18),
    "GRID": LayerStyle(8, _GREY, 0.13),
    "GROUND": LayerStyle(94, (20, 110, 40), 0.25),
    "GROUND-LAYER": LayerStyle(34, (160, 115, 70), 0.13, "RW-LONG-DASHED"),
    "WALL-TOP": LayerStyle(7, _BLACK, 0.5),
    "WALL-TOE": LayerStyle(150, (0, 70, 160), 0.25, "RW-DASHED"),
    "WALL-JOINT": LayerStyle(7, _BLACK, 0.25),
    "WALL-OUTLINE": LayerStyle(7, _BLACK, 0.35),
    "WALL-FOUNDATION": LayerStyle(150, (0, 70, 160), 0.5),
    "WALL-RETURN": LayerStyle(7, _BLACK, 0.25, "RW-DASHED"),
    "WALL-HATCH": LayerStyle(8, (90, 90, 90), 0.09),
    "WALL-DETAIL": LayerStyle(7, _BLACK, 0.18),
    "PROTECTION": LayerStyle(74, (70, 130, 0), 0.25),
    "PANEL-LABEL": LayerStyle(7, _BLACK, 0.18),
    "BACKFILL": LayerStyle(8, _GREY, 0.13),
    "EXCAVATION": LayerStyle(30, (190, 100, 0), 0.18, "RW-DOTTED"),
    "REINFORCEMENT": LayerStyle(1, _RED, 0.35),
    "NAIL": LayerStyle(1, _RED, 0.35),
    "DIAGRAM": LayerStyle(150, (0, 70, 160), 0.35),
    "DIAGRAM-EARTHQUAKE": LayerStyle(1, _RED, 0.25, "RW-DASHED"),
    "CUT-CREST": LayerStyle(42, (140, 90, 20), 0.25, "RW-DASHED"),
    "FILL-TOE": LayerStyle(134, (0, 120, 130), 0.25, "RW-LONG-DASHED"),
    "SLOPE-TICK": LayerStyle(8, (90, 90, 90), 0.13),
    "TIE-LIMIT": LayerStyle(1, _RED, 0.18, "RW-DOTTED"),
    "DRAIN": LayerStyle(140, (0, 150, 220), 0.35),
    "CULVERT": LayerStyle(160, (0, 60, 220), 0.5),
    "GULLY": LayerStyle(160, (0, 60, 220), 0.5, "RW-DOTTED"),
    "ORDINATE": LayerStyle(8, _GREY, 0.09),
    "SHEET-OUTLINE": LayerStyle(150, (0, 70, 160), 0.18),
    "SLIP-CIRCLE": LayerStyle(6, (140, 0, 140), 0.18, "RW-DASHED"),
    "STATUS-REVIEW": LayerStyle(30, (200, 100, 0), 0.35),
    "STATUS-NOT-DESIGNED": LayerStyle(1, _RED, 0.35),
    "DIMENSION": LayerStyle(7, _BLACK, 0.13),
    "TEXT": LayerStyle(7, _BLACK, 0.18),
    "TABLE": LayerStyle(7, _BLACK, 0.13),
    "MATCH-LINE": LayerStyle(7, _BLACK, 0.5, "RW-CENTRE"),
    "SHEET-BORDER": LayerStyle(7, _BLACK, 0.5),
    "VIEWPORT": LayerStyle(8, _GREY, 0.09),
}
# Each sheet places its own plan labels, so that none is cut by a viewport's edge.
MODEL_ONLY_LAYERS = ("CHAINAGE-LABEL", "PANEL-LABEL")


class HatchLines(NamedTuple):
    """One set of parallel lines in a hatch pattern."""

    angle_deg: float
    spacing_mm: float
    dashes_mm: tuple[float, ...] = ()
    stagger_mm: float = 0.0


class MaterialStyle(NamedTuple):
    title: str
    hatches: tuple[HatchLines, ...]
    layer: str = "WALL-HATCH"
    edge_layer: str = "WALL-OUTLINE"


MATERIALS = {
    "mortar": MaterialStyle("Masonry in 1:6 mortar", (HatchLines(45, 0.9), HatchLines(135, 0.9))),
    "dry": MaterialStyle("Dry masonry", (HatchLines(0, 1.0), HatchLines(90, 1.0, (1.0, -1.0), 1.0))),
    "concrete": MaterialStyle("Plain concrete", (HatchLines(30, 0.55, (0.15, -0.55), 0.3),)),
    "rcc": MaterialStyle("Reinforced concrete", (HatchLines(45, 1.6),)),
    "sprayed": MaterialStyle("Sprayed concrete", (HatchLines(135, 0.3),)),
    "steel": MaterialStyle("Steel sheet piles", (HatchLines(90, 0.5),)),
    "gabion": MaterialStyle("Gabion", (HatchLines(60, 1.3), HatchLines(120, 1.3))),
    "reinforced": MaterialStyle("Reinforced fill", (HatchLines(0, 1.8, (0.2, -1.6), 0.9),), "BACKFILL", "WALL-DETAIL"),
    "stone": MaterialStyle(
        "Hand-packed stone", (HatchLines(60, 0.9, (0.6, -0.7), 0.4), HatchLines(150, 1.1, (0.5, -0.9), 0.6)), "BACKFILL", "BACKFILL"
    ),
    "earth": MaterialStyle("Earth backfill", (HatchLines(0, 1.2, (1.2, -1.2), 1.2),), "BACKFILL", "BACKFILL"),
    "unbuilt": MaterialStyle(
        "NOT DESIGNED (label ends in X)", (HatchLines(45, 1.8), HatchLines(135, 1.8)), "STATUS-NOT-DESIGNED", "STATUS-NOT-DESIGNED"
    ),
}  # fmt: skip
LINE_LAYERS = {
    "excavation": "EXCAVATION",
    "bar": "REINFORCEMENT",
    "geogrid": "REINFORCEMENT",
    "nail": "NAIL",
    "detail": "WALL-DETAIL",
    "sheet": "WALL-TOP",
}
STATUS_MARKS = {"ok": "", "review": " ?", "unsolved": " X", "no_data": " X"}
# Heights of capitals. Nothing is printed smaller than the first.
MIN_TEXT_MM, TEXT_MM, TITLE_TEXT_MM = 1.8, 2.1, 3.0
CAPTION_LINE_MM = 3.5  # from one line of a caption to the next
