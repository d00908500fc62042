"""The layer styles that QGIS finds in walls.gpkg. Zoomed out, they show only status; details and labels appear closer in."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import DTypeLike

from roadwalls.common.arrays import Array
from roadwalls.outputs.gis_styles import qml
from roadwalls.outputs.gis_styles.qml import Categories, Category, Label, Style, Symbol

STYLE_TABLE = "layer_styles"
# These are the colours that the report uses.
_STATUSES = {
    "ok": ("ok", "#009e73"),
    "review": ("for review", "#e69f00"),
    "unsolved": ("unsolved", "#b3261e"),
    "no_data": ("no terrain data", "#6b4c9a"),
}
_GREY, _BLUE, _BROWN = "#555555", "#0072b2", "#8c6d31"
_PANEL_SCALE = 1200  # at which a 4 m panel is as long as a label is high
_AREA_SCALE = 3000
_WALL_SCALE = 8000

_MIDDLE = "line_interpolate_point($geometry, length($geometry) / 2)"
_BEARING = "line_interpolate_angle($geometry, length($geometry) / 2)"
# A line runs with the chainage, so a text rotated by its bearing points away to the right of the road.
_AWAY_FROM_ROAD = f"""{_BEARING} + if("side" = 'left', 180, 0)"""
_CHAINAGE = (
    """if("chainage_m" < 0, '-', '') || floor(abs("chainage_m") / 1000) || '+' """
    """|| lpad(round(abs("chainage_m")) % 1000, 3, '0')"""
)


def _by_status(symbol: Callable[[str], Symbol]) -> Categories:
    return Categories(
        "status", [Category(status, title, symbol(colour)) for status, (title, colour) in _STATUSES.items()]
    )


def _chainages(every_m: int, out_to_scale: int, in_to_scale: int) -> Label:
    return Label(
        f"Chainage every {every_m} m",
        _CHAINAGE,
        out_to_scale,
        in_to_scale,
        where=f""""side" = 'left' AND round("chainage_m", 2) % {every_m} = 0""",
        colour=_GREY,
        priority=8,
    )


_PANEL_NAMES = Label(
    "Panel and height",
    """'  ' || "panel" || coalesce(' (' || format_number("height_m", 1) || ' m)', '') || '  '""",
    _PANEL_SCALE,
    size_pt=7,
    starts_at=_MIDDLE,
    rotation=_AWAY_FROM_ROAD,
)
_WALL_NAMES = Label("Wall", '"wall"', _WALL_SCALE, _PANEL_SCALE, where=""""role" <> 'return'""", is_bold=True)
_PLAIN_CUTS = Label(
    "Cut with no panel", '"description"', _PANEL_SCALE, where='"panel" IS NULL', size_pt=7, priority=3
)
_CULVERT_NAMES = Label(
    "Culvert",
    """'  ' || "name" || '  '""",
    _WALL_SCALE,
    colour=_BLUE,
    is_bold=True,
    priority=9,
    starts_at="end_point($geometry)",
    rotation=f"{_BEARING} - 90",
)
_LAND = (
    Category("works", "taken by the works", qml.fill(_BROWN, 0.1, 0.2)),
    Category("over_ties", "over nails and anchors", qml.fill(_BROWN, 0, 0.2, "dot")),
)

STYLES = {
    "panels": Style(
        _by_status(lambda colour: qml.thinner_when_close(qml.line(colour, 1.1), _PANEL_SCALE, 0.6)),
        "panel",
        [_PANEL_NAMES, _WALL_NAMES],
    ),
    "footprints": Style(
        _by_status(lambda colour: qml.fill(colour, 0.35, 0.15)), "panel", out_to_scale=_AREA_SCALE
    ),
    "stations": Style(
        qml.only_when_close(qml.dot(_GREY, 0.6), _PANEL_SCALE),
        "chainage_m",
        [_chainages(100, _WALL_SCALE, 0), _chainages(1000, 150_000, _WALL_SCALE)],
    ),
    "centreline": Style(qml.line(_GREY, 0.25, "dash dot"), "name"),
    "cuts": Style(_by_status(lambda colour: qml.line(colour, 0.4, "dash")), "description", [_PLAIN_CUTS]),
    "nails": Style(qml.line("#999999", 0.1), "panel", out_to_scale=_PANEL_SCALE),
    "land": Style(Categories("kind", _LAND), "kind", out_to_scale=_AREA_SCALE),
    "culverts": Style(qml.line(_BLUE, 1.0), "name", [_CULVERT_NAMES]),
}


def style_columns(layer_names: Iterable[str]) -> dict[str, Array]:
    """Returns QGIS's table of styles as columns, with a row for each layer. It has every column, so that users can save more styles in it."""
    names = list(layer_names)

    def every_row(value: object, dtype: DTypeLike = object) -> Array:
        return np.full(len(names), value, dtype)

    return {
        "f_table_catalog": every_row(""),
        "f_table_schema": every_row(""),
        "f_table_name": np.array(names, object),
        "f_geometry_column": every_row("geom"),
        "styleName": every_row("roadwalls"),
        "styleQML": np.array([qml.qml_of(STYLES[name]) for name in names], object),
        "styleSLD": every_row(""),
        "useAsDefault": every_row(True, bool),
        "description": every_row("As written by roadwalls"),
        "owner": every_row(""),
        "ui": every_row(""),
        "update_time": every_row("NaT", "datetime64[ms]"),
    }
