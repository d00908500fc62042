"""The styles that QGIS finds inside a GeoPackage, and applies when it opens a layer."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import DTypeLike

from roadwalls.common.arrays import Array
from roadwalls.outputs.gis_styles.layers import STYLES
from roadwalls.outputs.gis_styles.qml import qml_of

STYLE_TABLE = "layer_styles"


def style_columns(layer_names: Iterable[str]) -> dict[str, Array]:
    """A row for each layer, in all the columns of QGIS's own table, so that users can save more styles in it."""
    names = list(layer_names)

    def every_row(value: object, dtype: DTypeLike = object) -> Array:
        return np.full(len(names), value, dtype)

    return {
        "f_table_catalog": every_row(""),
        "f_table_schema": every_row(""),
        "f_table_name": np.array(names, object),
        "f_geometry_column": every_row("geom"),
        "styleName": every_row("roadwalls"),
        "styleQML": np.array([qml_of(STYLES[name]) for name in names], object),
        "styleSLD": every_row(""),
        "useAsDefault": every_row(True, bool),
        "description": every_row("As written by roadwalls"),
        "owner": every_row(""),
        "ui": every_row(""),
        "update_time": every_row("NaT", "datetime64[ms]"),
    }
