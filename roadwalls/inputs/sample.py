"""The demo's valley: a made-up Himalayan hillside with a road that climbs it through one hairpin."""

import json
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine
from scipy.ndimage import gaussian_filter1d

from roadwalls.codes.items import ITEMS
from roadwalls.common.arrays import Array
from roadwalls.site.road.alignment import distances_along_m

EPSG = 32643
ORIGIN = np.array([712_000.0, 3_478_000.0])
_HAIRPIN_X_M, _HAIRPIN_RADIUS_M, _HAIRPIN_LEVEL_M = 800.0, 14.0, 1850.0
_GRADE = 0.05
# Each gully's place, depth and half-width.
_GULLIES_M = ((150, 4.0, 9.0), (430, 2.6, 7.0), (610, 4.0, 10.0))

PROJECT = """\
format = 1

[project]
name = "Sample valley road"
agency = "Demonstration: made-up terrain"

[inputs]
centreline = "centreline.geojson"
terrain = ["terrain.tif"]
profile = "profile.csv"

[walls]
type_step_m = 0.5

[earthwork]
hill_drain = true

[estimate]
# Remove the # to price the work from your own copy of rates.csv.
# rates = "rates.csv"
working_space_m = 0.3
digit_grouping = "lakh"
percentages = ["Contingencies 3%", "GST 18%"]

[ground]
cohesion_kpa = 12
bearing_kpa = 250

[[zone]]
name = "Rock spur, lower leg"
from = "0+248"
to = "0+540"
ground.class = "rock"

[[zone]]
name = "Spring at the third gully"
from = "0+624"
to = "0+664"
ground.wet = true

[[zone]]
name = "Rock spur, upper leg"
from = "1+180"
to = "1+480"
ground.class = "rock"

[[culvert]]
name = "First gully"
at = "0+158"

[[culvert]]
name = "Third gully"
at = "0+640"
width_m = 1.2
height_m = 1.2
"""


def _bell(x: Array, centre: float, width: float) -> Array:
    return np.exp(-(((x - centre) / width) ** 2))


def _hillside(x: Array) -> tuple[Array, Array]:
    """Return, at each x, the y of the contour at the hairpin's level, and the hill's gradient (rise / run). The hill rises to the north."""
    shoulder = 1 / (1 + np.exp((735 - x) / 22))
    contour_y = (15 * np.sin(x / 52 + 0.6) + 4 * np.sin(x / 23)) * (1 - shoulder)
    slope_deg = (33 + 25 * _bell(x, 375, 95)) * (1 - shoulder) + 17 * shoulder
    return contour_y, np.tan(np.radians(slope_deg))


def ground_m(x: Array, y: Array) -> Array:
    contour_y, slope = _hillside(x)
    gullies_m = sum(depth * _bell(x + 0.1 * y, centre, width) for centre, depth, width in _GULLIES_M)
    bumps_m = 0.3 * np.sin(x / 6.1 + y / 9) * np.sin(y / 7.3 - x / 17)
    return _HAIRPIN_LEVEL_M + slope * (y - contour_y) - gullies_m + bumps_m


def _leg(x: Array, way: int) -> Array:
    """Return the x and y of one leg of the road, which climbs at a steady grade. `way` is -1 below the hairpin and 1 above it."""
    contour_y, slope = _hillside(x)
    rise_m = way * (_GRADE * 1.04 * (_HAIRPIN_X_M - x) + 2.2)
    y = gaussian_filter1d(contour_y + rise_m / slope, 5, mode="nearest")
    ease = _bell(x, _HAIRPIN_X_M, 60)
    return np.column_stack([x, y * (1 - ease) + way * _HAIRPIN_RADIUS_M * ease])


def road() -> tuple[Array, Array]:
    """Return the centreline, measured from the origin, and its PVIs as chainage, level and curve length."""
    turn = np.linspace(-np.pi / 2, np.pi / 2, 23)[1:-1]
    hairpin = np.column_stack(
        [_HAIRPIN_X_M + _HAIRPIN_RADIUS_M * np.cos(turn), _HAIRPIN_RADIUS_M * np.sin(turn)]
    )
    xy = np.concatenate(
        [_leg(np.arange(0, _HAIRPIN_X_M + 1, 2), -1), hairpin, _leg(np.arange(_HAIRPIN_X_M, 199, -2), 1)]
    ).round(3)
    along_m = distances_along_m(xy)
    # The road is benched into the hill, more deeply in some places than in others.
    away_from_hairpin = 1 - _bell(xy[:, 0], _HAIRPIN_X_M, 70)
    bench_m = _hillside(xy[:, 0])[1] * (2.3 + 1.5 * np.sin(along_m / 75 + 1)) * away_from_hairpin
    level_m = gaussian_filter1d(ground_m(*xy.T) - bench_m, 14, mode="nearest")
    chainage_m = np.append(np.arange(0, along_m[-1] - 50, 100), np.ceil(along_m[-1]))
    curve_m = np.where((chainage_m > 0) & (chainage_m < chainage_m[-1]), 40, 0)
    return xy, np.column_stack([chainage_m, np.interp(chainage_m, along_m, level_m), curve_m])


def write_sample(folder: Path) -> Path:
    """Write the demo's inputs, and return its project file."""
    xy, pvis = road()
    cell_m, west_m, north_m = 2.0, -50.0, 116.0
    x, y = np.meshgrid(
        np.arange(west_m, 870, cell_m) + cell_m / 2, np.arange(north_m, -130, -cell_m) - cell_m / 2
    )
    transform = Affine(cell_m, 0, ORIGIN[0] + west_m, 0, -cell_m, ORIGIN[1] + north_m)
    options = {
        "driver": "GTiff",
        "count": 1,
        "dtype": "float32",
        "crs": f"EPSG:{EPSG}",
        "compress": "deflate",
        "predictor": 3,
    }
    with rasterio.open(
        folder / "terrain.tif", "w", height=x.shape[0], width=x.shape[1], transform=transform, **options
    ) as dem:
        dem.write((np.round(ground_m(x, y) * 64) / 64).astype("float32"), 1)
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    geometry = {"type": "LineString", "coordinates": (xy + ORIGIN).round(3).tolist()}
    feature = {"type": "Feature", "properties": {"name": "Sample valley road"}, "geometry": geometry}
    line = {"type": "FeatureCollection", "crs": crs, "features": [feature]}
    texts = {
        "centreline.geojson": json.dumps(line) + "\n",
        "profile.csv": "Chainage,Level,Curve length\n"
        + "".join(f"{c:.0f},{z:.2f},{curve:.0f}\n" for c, z, curve in pvis),
        "rates.csv": "Item,Rate\n"
        + "".join(f"{key},{item.illustrative_rate:g}\n" for key, item in ITEMS.items()),
        "project.toml": PROJECT,
    }
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8", newline="\n")
    return folder / "project.toml"
