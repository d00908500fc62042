"""The terrain, road and panels as data for pictures.js. Map x and y run right and down from the corner of the hillshade."""

import base64
import warnings
from typing import Any, NamedTuple

import numpy as np
from rasterio.io import MemoryFile
from scipy.ndimage import distance_transform_edt

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.outputs.plan_json import finite
from roadwalls.results.corridor import Corridor
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, top_xy
from roadwalls.site.terrain.relief import Relief

_LIGHT_EAST, _LIGHT_NORTH, _LIGHT_UP = -0.5, 0.5, 0.707  # from the north-west
_MAX_LINE_POINTS = 12_000


class Hillshade(NamedTuple):
    west_m: float
    north_m: float
    width_m: float
    height_m: float
    jpeg_base64: str


def shade_terrain(relief: Relief, road_xy: Array) -> Hillshade:
    grid, cell_m = relief.overview, relief.overview.spacing_m
    far = np.ones(grid.levels_m.shape, dtype=bool)
    road_columns, road_rows = np.round((road_xy - (grid.west_m, grid.south_m)) / cell_m).astype(int).T
    far[road_rows, road_columns] = False
    near = distance_transform_edt(far) <= relief.overview_reach_m / cell_m
    northward, eastward = np.gradient(np.where(near, grid.levels_m, np.nan), cell_m)
    lit = (_LIGHT_UP - eastward * _LIGHT_EAST - northward * _LIGHT_NORTH) / np.sqrt(
        1 + eastward**2 + northward**2
    )
    grey = np.nan_to_num(150 + 95 * np.clip(lit, -0.3, 1), nan=255).astype(np.uint8)
    rows, columns = grey.shape
    # Each level is the middle of a pixel.
    return Hillshade(
        west_m=grid.west_m - cell_m / 2,
        north_m=grid.south_m + (rows - 0.5) * cell_m,
        width_m=columns * cell_m,
        height_m=rows * cell_m,
        jpeg_base64=_encode_jpeg(np.flipud(grey)),
    )


def _encode_jpeg(grey: Array) -> str:
    rows, columns = grey.shape
    with MemoryFile() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it is a picture, and needs no georeferencing
        with file.open(driver="JPEG", height=rows, width=columns, count=1, dtype="uint8", quality=80) as image:
            image.write(grey, 1)
        return base64.b64encode(file.read()).decode()


def round_all(values: Array, decimals: int = 1) -> list[float | None]:
    return [value if value == value else None for value in np.round(values, decimals).ravel().tolist()]


def _panel_row(plan: Plan, panel: Panel, corner: Array) -> list[Any]:
    """Returns a panel's values, in the order in which pictures.js unpacks them."""
    top = top_xy(plan, panel)
    ends_and_middle = top[[0, len(top) // 2, -1]]
    return [
        panel.panel,
        panel.side,
        panel.type or "not designed",
        panel.masonry,
        panel.type_section,
        panel.status,
        format_chainage(panel.from_m),
        format_chainage(panel.to_m),
        round(panel.length_m, 1),
        finite(panel.height_m),
        panel.slope and finite(panel.slope.static.factor, 2),
        round(panel.cost),
        *round_all(plan.corridor.distance_m[[panel.cross_sections[0], panel.cross_sections[-1]]]),
        round_all((ends_and_middle - corner) * (1, -1)),
    ]


def road_data(corridor: Corridor, shade: Hillshade, plan: Plan | None = None) -> dict[str, Any]:
    """Returns the data from which pictures.js draws the map and the long section. With no plan, it has no panels."""
    corner = np.array([shade.west_m, shade.north_m])
    every = max(len(corridor.xy) // _MAX_LINE_POINTS, 2)
    at = np.union1d(np.arange(0, len(corridor.xy), every), corridor.last_cross_section)
    return {
        "shade": [shade.width_m, shade.height_m, shade.jpeg_base64],
        "panels": [_panel_row(plan, panel, corner) for panel in plan.panels] if plan else [],
        "road": round_all((corridor.xy[at] - corner) * (1, -1)),
        "distance": round_all(corridor.distance_m[at]),
        "chainage": round_all(corridor.chainage_m[at]),
        "level": round_all(corridor.level_m[at], 2),
        "locale": "en-IN" if plan and plan.project.estimate.digit_grouping == "lakh" else "en-US",
    }
