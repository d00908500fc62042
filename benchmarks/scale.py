"""Time and memory on Khardung La and on generated roads over tiled 1 m terrain, beside two yardsticks.

python benchmarks/scale.py [KM ...]. Each measurement runs in a process of its own, with slip circles off.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
from common import REAL_ROADS, row, run_command
from pyproj import Transformer
from rasterio.transform import Affine
from rasterio.windows import Window

WEST_M, NORTH_M, TILE_M, LEG_M, LEG_SPACING_M = 300_000, 3_600_000, 5120, 50_000, 768
OFFSETS_M = np.linspace(-30, 30, 121)
QUICK = {"slope.enabled": False}


def ground_m(x, y):
    """Long ridges with slopes of 15° to 42°, spurs and bumps. Each leg of the road runs along one flank."""
    across = (y - 25 * np.sin(x / 90) - 6 * np.sin(x / 31)) * (2 * np.pi / LEG_SPACING_M)
    return 2500 + (70 + 37 * np.sin(x / 410)) * np.sin(across) + 0.4 * np.sin(x / 7) * np.sin(y / 9)


def road_xy(length_km):
    legs = []
    for number in range(int(np.ceil(1000 * length_km / LEG_M))):
        x = np.arange(200, LEG_M + 200, 10.0)[:: (-1) ** number]
        legs.append(
            np.column_stack([x, LEG_SPACING_M * (number + 0.5) + 25 * np.sin(x / 90) + 5 * np.sin(x / 31)])
        )
    xy = np.concatenate(legs)
    return xy[: np.searchsorted(np.cumsum(np.hypot(*np.diff(xy, axis=0).T)), 1000 * length_km) + 2]


def generate(folder, length_km):
    """Sparse GeoTIFF tiles: only the blocks near the road take any disk."""
    xy = road_xy(length_km)
    along = np.concatenate(
        [np.linspace(a, b, 2 + int(np.hypot(*(b - a)) / 20)) for a, b in zip(xy[:-1], xy[1:])]
    )
    near = np.concatenate([along + way for way in ((80, 80), (80, -80), (-80, 80), (-80, -80))])
    blocks = np.unique((near // 256).astype(int), axis=0)
    (folder / "dem").mkdir(parents=True)
    options = {
        "count": 1,
        "dtype": "float32",
        "crs": "EPSG:32643",
        "nodata": -9999,
        "tiled": True,
        "sparse_ok": True,
        "compress": "deflate",
        "zlevel": 1,
        "predictor": 3,
    }
    for tile in np.unique(blocks // 20, axis=0):
        transform = Affine(1, 0, WEST_M + TILE_M * tile[0], 0, -1, NORTH_M - TILE_M * tile[1])
        with rasterio.open(
            folder / "dem" / f"{tile[0]}_{tile[1]}.tif",
            "w",
            height=TILE_M,
            width=TILE_M,
            transform=transform,
            **options,
        ) as dem:
            for column, line in 256 * blocks[(blocks // 20 == tile).all(axis=1)]:
                levels_m = ground_m(column + np.arange(256) + 0.5, line + np.arange(256)[:, None] + 0.5)
                dem.write(
                    levels_m.round(2).astype("float32"),
                    1,
                    window=Window(column % TILE_M, line % TILE_M, 256, 256),
                )
    line = {"type": "LineString", "coordinates": (xy * (1, -1) + (WEST_M, NORTH_M)).round(3).tolist()}
    crs = {"type": "name", "properties": {"name": "EPSG:32643"}}
    (folder / "road.geojson").write_text(
        json.dumps(
            {
                "type": "FeatureCollection",
                "crs": crs,
                "features": [{"type": "Feature", "properties": {}, "geometry": line}],
            }
        )
    )
    return folder / "road.geojson", folder / "dem"


def section_points(centreline, terrain):
    """For each raster, the points of the 121-point sections that fall on it, in its own coordinates."""
    import geopandas

    road = geopandas.read_file(centreline)
    road = road.to_crs(road.estimate_utm_crs()) if road.crs.is_geographic else road
    xy = road.geometry.line_merge().get_coordinates().to_numpy()
    along_m = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
    centres = np.column_stack([np.interp(np.arange(0, along_m[-1], 4), along_m, values) for values in xy.T])
    normal = np.gradient(centres, axis=0)[:, ::-1] * (1, -1)
    points = centres[:, None] + (normal / np.hypot(*normal.T)[:, None])[:, None] * OFFSETS_M[:, None]
    for file in sorted(terrain.glob("*.tif")) if terrain.is_dir() else [terrain]:
        with rasterio.open(file) as dem:
            own = points.reshape(-1, 2)
            if dem.crs != road.crs:
                own = np.column_stack(Transformer.from_crs(road.crs, dem.crs, always_xy=True).transform(*own.T))
            yield file, own[(own > dem.bounds[:2]).all(axis=1) & (own < dem.bounds[2:]).all(axis=1)]


def floor_s(by_file):
    """Read each block that the points touch, once, and interpolate. Finding the points is not counted."""
    started = time.perf_counter()
    for file, points in by_file:
        with rasterio.open(file) as dem:
            column, line = (
                np.clip(v - 0.5, 0, size - 1.001)
                for v, size in zip(~dem.transform * tuple(points.T), dem.shape[::-1])
            )
            cells = np.empty(dem.shape, "float32")
            left, top = column.astype(np.intp), line.astype(np.intp)
            wanted = np.zeros((dem.height // 256 + 1, dem.width // 256 + 1), dtype=bool)
            wanted[top >> 8, left >> 8] = wanted[(top + 1) >> 8, (left + 1) >> 8] = True
            for r, c in 256 * np.argwhere(wanted):
                cells[r : r + 256, c : c + 256] = dem.read(1, window=Window(c, r, 256, 256))
            across, down = column - left, line - top
            upper, lower = (cells[r, left] * (1 - across) + cells[r, left + 1] * across for r in (top, top + 1))
            _ = upper * (1 - down) + lower * down
    return time.perf_counter() - started


def sampling_s(by_file):
    """A plain script with rasterio.sample, timed on 200 sections and scaled up."""
    file, points = max(by_file, key=lambda each: len(each[1]))
    part, started = points[: 200 * len(OFFSETS_M)], time.perf_counter()
    with rasterio.open(file) as dem:
        list(dem.sample(part.tolist()))
    return (time.perf_counter() - started) * sum(len(points) for _, points in by_file) / len(part)


def stages(centreline, terrain, out):
    """Run in a child process. Imports are done before the clock starts, as they are for the yardsticks."""
    import scipy.spatial  # noqa: F401

    import roadwalls.inputs.formats.raster
    import roadwalls.inputs.formats.vector  # noqa: F401
    from roadwalls import api
    from roadwalls.inputs.project import load_project

    marks = []

    def progress(stage, share):
        marks.append((stage.split(" on the ")[0], time.perf_counter()))

    plan = api.plan_project(load_project(None, QUICK, centreline, terrain), ["schedule"], progress)
    planning_s = time.perf_counter() - marks[0][1]
    api.write_outputs(plan, Path(out), ["schedule"], progress)
    progress("", 0)
    seconds = {}
    for (stage, start), (_, end) in zip(marks, marks[1:]):
        seconds[stage] = seconds.get(stage, 0) + end - start
    print(json.dumps([planning_s, seconds, len(plan.panels)]))


def measure(name, centreline, terrain, scratch, repeats=3):
    """Ours and the yardsticks take turns, so that a busy spell slows them alike. Each figure is a median."""
    runs = [run_once(centreline, terrain, scratch / name) for _ in range(repeats)]
    floor, script, whole, planning, panels, peak = np.median([figures for figures, _ in runs], axis=0)
    row(
        name, f"{panels:,.0f} panels", f"whole {whole:.1f} s", f"{peak:.0f} MB", f"script {script:.0f} s ({script / whole:.1f} times ours)",
        f"planning {planning:.2f} s", f"floor {floor:.2f} s (ours is {planning / floor:.1f} times)",
    )  # fmt: skip
    row("  ", *(f"{stage} {np.median([seconds[stage] for _, seconds in runs]):.2f}" for stage in runs[0][1]))


def run_once(centreline, terrain, out):
    by_file = list(section_points(centreline, terrain))
    floor, script = min(floor_s(by_file) for _ in range(2)), sampling_s(by_file)
    del by_file
    inputs = ("--centreline", centreline, "--terrain", terrain)
    whole, peak = run_command(
        "plan", *inputs, "--only", "schedule", "--set", "slope.enabled=false", "--out", out
    )
    child = subprocess.run(
        [sys.executable, __file__, "stages", centreline, terrain, out],
        check=True,
        stdout=subprocess.PIPE,
    )
    planning, seconds, panels = json.loads(child.stdout)
    return (floor, script, whole, planning, panels, peak), seconds


def main(lengths_km=(10, 100, 1000)):
    with tempfile.TemporaryDirectory() as scratch:
        if "Khardung La" in REAL_ROADS:
            measure("Khardung La", *REAL_ROADS["Khardung La"], Path(scratch))
        for length_km in lengths_km:
            inputs = generate(Path(scratch) / f"inputs-{length_km}", length_km)
            measure(f"{length_km} km", *inputs, Path(scratch), repeats=3 if length_km <= 100 else 1)
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "roadwalls", "--help"], check=True, capture_output=True)
    row("--help", f"{time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    if sys.argv[1:2] == ["stages"]:
        stages(*sys.argv[2:])
    else:
        main([int(length) for length in sys.argv[1:]] or (10, 100, 1000))
