"""Writes the optimised road as LandXML, DXF and GeoPackage, and as a project file that plans it again."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from lxml import etree
from lxml.builder import ElementMaker
from pyproj import CRS

from roadwalls.common.arrays import Array
from roadwalls.common.text import printable
from roadwalls.outputs.csv_tables import write_csv
from roadwalls.outputs.gis import OutputLayer, write_geopackage
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Optimisation
from roadwalls.settings.project import PLACED_TABLES
from roadwalls.version import __version__

_LANDXML = "http://www.landxml.org/schema/LandXML-1.2"
_UNITS = {
    "linearUnit": "meter",
    "areaUnit": "squareMeter",
    "volumeUnit": "cubicMeter",
    "temperatureUnit": "celsius",
    "pressureUnit": "milliBars",
}


def _landxml(road: Optimisation, name: str, crs_wkt: str | None) -> bytes:
    """Returns the road as a LandXML alignment of straight lines, with its profile."""
    xml = ElementMaker(namespace=_LANDXML, nsmap={None: _LANDXML})
    line, start_m = road.alignment, road.alignment.stationing.start_m
    # The schema needs a date. It is fixed, so that the same road gives the same bytes.
    root = xml.LandXML(xml.Units(xml.Metric(_UNITS)), version="1.2", date="2000-01-01", time="00:00:00")
    if crs_wkt:
        code = CRS.from_wkt(crs_wkt).to_epsg()
        root.append(xml.CoordinateSystem({"epsgCode": str(code)} if code else {"ogcWktCode": crs_wkt}))
    points = [f"{y:.4f} {x:.4f}" for x, y in line.xy.tolist()]  # LandXML puts the northing first
    lines = [
        xml.Line(xml.Start(start), xml.End(end), length=f"{length_m:.4f}")
        for start, end, length_m in zip(points, points[1:], np.diff(line.distance_m).tolist())
    ]
    levels = [xml.PVI(f"{start_m + at_m:.4f} {level_m:.4f}") for at_m, level_m in _profile(road).tolist()]
    alignment = xml.Alignment(name=name, length=f"{line.length_m:.4f}", staStart=f"{start_m:.4f}")
    alignment.extend([xml.CoordGeom(*lines), xml.Profile(xml.ProfAlign(*levels, name="Optimised"), name=name)])
    root.extend([xml.Application(name="roadwalls", version=__version__), xml.Alignments(alignment)])
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _profile(road: Optimisation) -> Array:
    """Returns the distance and the level, in metres, of each point of the profile whose level is known."""
    points = np.column_stack([road.profile.distance_m, road.profile.level_m])
    return points[np.isfinite(points[:, 1])]


def _toml(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _toml(value, f"{prefix}{name}.")
        elif value is not None:
            yield f"{prefix}{name} = {json.dumps(value, ensure_ascii=False)}"


def _project_text(road: Optimisation) -> str:
    project = road.project.given()
    plain = {name: value for name, value in project.items() if name not in ("format", *PLACED_TABLES, "roads")}
    plain["inputs"] = {"centreline": "optimised.xml", **plain["inputs"]}
    lines = [
        "# The optimised road. Zones and works are carried over to its own chainage.",
        f"# Its levels: {printable(road.profile.source)}.",
        "format = 1",
        *_toml(plain),
    ]
    for name in PLACED_TABLES:
        for each in project.get(name, ()):
            lines += ["", f"[[{name}]]", *_toml(each)]
    return "\n".join(lines) + "\n"


def write(plan: Plan, road: Optimisation, folder: Path) -> None:
    name = printable(plan.title)
    crs_wkt = plan.sources.crs_wkt
    (folder / "optimised.xml").write_bytes(_landxml(road, name, crs_wkt))
    (folder / "optimised.toml").write_text(_project_text(road), "utf-8", newline="\n")
    write_csv(
        folder / "optimised_moves.csv",
        ("old_chainage_m", "shift_right_m", "level_change_m"),
        np.column_stack([road.old_chainage_m, road.shift_m, road.level_change_m]).tolist(),
    )
    profile = _profile(road)
    at_m = np.union1d(road.alignment.distance_m.round(4), profile[:, 0])
    points = np.column_stack([road.alignment.points(at_m), np.interp(at_m, *profile.T)])
    layer = OutputLayer("centreline", "LineString Z", np.array([shapely.LineString(points)]), {"name": [name]})
    write_geopackage(folder / "optimised.gpkg", [layer], crs_wkt)
    drawing = ezdxf.new("R2013", units=ezdxf.units.M)
    drawing.layers.add("CENTRELINE", color=1)
    drawing.modelspace().add_polyline3d(points.tolist(), dxfattribs={"layer": "CENTRELINE"})
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    drawing.set_modelspace_vport(1.1 * float((high - low).max()), tuple((low + high) / 2))
    drawing.saveas(folder / "optimised.dxf")
