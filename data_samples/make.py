"""Write the samples again: the demo's valley, and one small hillside and road in every input format.

python data_samples/make.py
"""

import zipfile
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import ezdxf
import geopandas
import laspy
import numpy as np
import pyproj
import rasterio
import shapely
import xlsxwriter
from rasterio.transform import Affine

from roadwalls.common.arrays import Array
from roadwalls.inputs.sample import write_sample

CRS = "EPSG:32643"
EAST, NORTH = 712_000.0, 3_478_000.0
LENGTH_M, LEVEL_M = 48.0, 1500.0
X, Y = np.arange(-8.0, 57, 2), np.arange(-18.0, 21, 2)
LANDXML = """\
<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">
<Units><Metric linearUnit="meter"/></Units>
<CoordinateSystem epsgCode="32643"/>
{}
</LandXML>
"""


def ground_m(x: Array, y: Array) -> Array:
    """The road runs east along y = 0, and the hill rises to its left."""
    return LEVEL_M - 0.93 + 0.6 * y + 0.5 * np.sin(x / 16) + 0.02 * x


def _write_rows(path: Path, rows: Iterable[Iterable[object]], separator: str = ",") -> None:
    lines = (
        separator.join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row) for row in rows
    )
    path.write_text("\n".join(lines) + "\n", "utf-8", newline="\n")


def _points(folder: Path, points: Array) -> None:
    named = [
        ("Point", "Easting", "Northing", "RL", "Code"),
        *((n, *p, "GL") for n, p in enumerate(points.tolist(), 1)),
    ]
    _write_rows(folder / "points.csv", named)
    _write_rows(
        folder / "points_pnezd.txt", ((n, north, east, z, code) for n, east, north, z, code in named[1:])
    )
    _write_rows(folder / "points.xyz", points.tolist(), " ")
    with xlsxwriter.Workbook(folder / "points.xlsx") as workbook:
        sheet = workbook.add_worksheet("Survey")
        for number, row in enumerate([("Topographic survey",), (), *named]):
            sheet.write_row(number, 0, row)
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets, header.scales = [EAST, NORTH, 0], [0.001] * 3
    header.add_crs(pyproj.CRS(CRS))
    cloud, trees = laspy.LasData(header), points[::7] + np.array([0.5, 0.5, 9])
    cloud.x, cloud.y, cloud.z = np.concatenate([points, trees]).T
    cloud.classification = [2] * len(points) + [5] * len(trees)
    cloud.write(folder / "cloud.laz")


def _surfaces(folder: Path, points: Array) -> None:
    corner = np.arange(len(points)).reshape(len(Y), len(X))[:-1, :-1].reshape(-1, 1)
    quads = corner + np.array([0, 1, len(X) + 1, len(X)])
    listed = "\n".join(
        f'<P id="{n}">{north:.0f} {east:.0f} {z:.3f}</P>' for n, (east, north, z) in enumerate(points, 1)
    )
    faces = "\n".join(f"<F>{a} {b} {c}</F>\n<F>{a} {c} {d}</F>" for a, b, c, d in quads + 1)
    surface = f'<Surface name="Existing"><Definition surfType="TIN">\n<Pnts>\n{listed}\n</Pnts>\n<Faces>\n{faces}\n</Faces>\n</Definition></Surface>'
    (folder / "tin.xml").write_text(LANDXML.format(f"<Surfaces>{surface}</Surfaces>"), "utf-8", newline="\n")
    x = np.arange(-8.0, 57, 4)
    contours = {
        float(level_m): np.column_stack([EAST + x, NORTH + (level_m - ground_m(x, 0 * x)) / 0.6]).round(3)
        for level_m in range(1488, 1513)
    }
    frame = geopandas.GeoDataFrame(
        {"ELEV": list(contours)}, geometry=list(map(shapely.LineString, contours.values())), crs=CRS
    )
    frame.to_file(folder / "contours.geojson")
    for name in ("contours", "faces", "blocks"):
        drawing = ezdxf.new("R2000", units=6)
        space = drawing.modelspace()
        for level_m, line in contours.items() if name == "contours" else ():
            space.add_lwpolyline(line, dxfattribs={"layer": "CONTOUR", "elevation": level_m})
        for quad in quads if name == "faces" else ():
            space.add_3dface(points[quad], dxfattribs={"layer": "TIN"})
        drawing.blocks.new("SPOT").add_circle((0, 0), 0.1)
        for point in points if name == "blocks" else ():
            space.add_blockref("SPOT", point, dxfattribs={"layer": "SPOT"})
        drawing.saveas(folder / f"{name}.dxf")


def write_terrain(folder: Path) -> None:
    x, y = np.meshgrid(X, Y)
    points = np.column_stack([EAST + x.ravel(), NORTH + y.ravel(), ground_m(x, y).ravel().round(3)])
    transform = Affine(2, 0, EAST + X[0] - 1, 0, -2, NORTH + Y[-1] + 1)
    with rasterio.open(folder / "dem.tif", "w", "GTiff", len(X), len(Y), 1, CRS, transform, "float32") as dem:
        dem.write(ground_m(x, y)[::-1].astype("float32"), 1)
    _points(folder, points)
    _surfaces(folder, points)
    offsets_m, chainages_m = np.array([-20, -10, -5, 0, 5, 10, 18]), range(0, 49, 2)
    levels_m = {at_m: ground_m(np.array(at_m), -offsets_m).tolist() for at_m in chainages_m}
    long = (
        (f"0+{at_m:03d}", offset_m, z) for at_m in chainages_m for offset_m, z in zip(offsets_m, levels_m[at_m])
    )
    _write_rows(folder / "sections_long.csv", [("Chainage", "Offset", "RL"), *long])
    sides = [f"{'L' if offset_m < 0 else 'R'}{abs(offset_m)}" if offset_m else "CL" for offset_m in offsets_m]
    _write_rows(
        folder / "sections_wide.csv", [("Chainage", *sides), *((at_m, *row) for at_m, row in levels_m.items())]
    )


def write_roads(folder: Path) -> None:
    ends = [(EAST, NORTH), (EAST + LENGTH_M, NORTH)]
    frame = geopandas.GeoDataFrame({"name": ["Link road"]}, geometry=[shapely.LineString(ends)], crs=CRS)
    frame.to_file(folder / "road.geojson")
    frame.to_file(folder / "road.gpkg")
    degrees = shapely.get_coordinates(frame.to_crs(4326).geometry)
    kml = (
        "<LineString><coordinates>"
        + " ".join(f"{lon:.10f},{lat:.10f}" for lon, lat in degrees)
        + "</coordinates></LineString>"
    )
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>Link road</name>{kml}</Placemark></kml>\n'
    track = "".join(f'<trkpt lat="{lat:.10f}" lon="{lon:.10f}"/>' for lon, lat in degrees)
    gpx = f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><name>Link road</name><trkseg>{track}</trkseg></trk></gpx>\n'
    line = f"<Line><Start>{NORTH} {EAST}</Start><End>{NORTH} {EAST + LENGTH_M}</End></Line>"
    profile = f'<Profile><ProfAlign name="FRL"><PVI>0 {LEVEL_M}</PVI><PVI>48 {LEVEL_M + 0.96}</PVI></ProfAlign></Profile>'
    opening = '<Alignments><Alignment name="Link road" staStart="0" length="48">'
    alignment = f"{opening}\n<CoordGeom>{line}</CoordGeom>\n{profile}\n</Alignment></Alignments>"
    for name, text in {"road.kml": kml, "road.gpx": gpx, "road.xml": LANDXML.format(alignment)}.items():
        (folder / name).write_text(text, "utf-8", newline="\n")
    with zipfile.ZipFile(folder / "road.kmz", "w") as archive:
        archive.writestr("doc.kml", kml)
    with TemporaryDirectory() as scratch, zipfile.ZipFile(folder / "road_shapefile.zip", "w") as archive:
        frame.to_file(Path(scratch) / "road.shp")
        for file in sorted(Path(scratch).iterdir()):
            archive.write(file, file.name)
    drawing = ezdxf.new("R2000", units=6)
    drawing.modelspace().add_lwpolyline(ends, dxfattribs={"layer": "CENTRELINE"})
    drawing.saveas(folder / "road.dxf")
    _write_rows(
        folder / "road.csv",
        [("Chainage", "Easting", "Northing"), *((at_m, EAST + at_m, NORTH) for at_m in (0, 24, 48))],
    )


def write_tables(folder: Path) -> None:
    _write_rows(
        folder / "profile.csv",
        [("Chainage", "FRL"), *((f"0+{at_m:03d}", LEVEL_M + 0.02 * at_m) for at_m in (0, 16, 32, 48))],
    )
    _write_rows(
        folder / "profile_pvi.csv",
        [("Chainage", "Level", "Curve length"), (0, 1500.0, 0), (24, 1500.8, 30), (48, 1500.96, 0)],
    )
    zones = [
        ("From", "To", "Side", "Ground", "Bearing (kPa)", "Wall", "Remarks"),
        ("0+000", "0+016", "both", "rock", 450.5, "", "Spur"),
        ("0+040", "0+048", "right", "", "", "forbid", "Culvert"),
    ]
    _write_rows(folder / "zones.csv", zones)


if __name__ == "__main__":
    for name, write in (
        ("valley", write_sample),
        ("terrain", write_terrain),
        ("centreline", write_roads),
        ("tables", write_tables),
    ):
        (Path(__file__).parent / name).mkdir(exist_ok=True)
        write(Path(__file__).parent / name)
