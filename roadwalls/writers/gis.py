"""walls.gpkg for QGIS, and walls.kmz for a phone on site."""

import html
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError
from pyproj import CRS, Transformer

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_range
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan, panel_columns, top_line

# KML writes colours as opacity, blue, green, red.
_KML_COLOURS = {
    "ok": "ff50a028",
    "review": "ff00a5ff",
    "unsolved": "ff2020e0",
    "no_data": "ffc040c0",
    "road": "ffffffff",
}
_TEXT_COLUMNS = {
    "panel",
    "wall",
    "side",
    "role",
    "type",
    "masonry",
    "status",
    "reason",
    "notes",
    "terrain_source",
    "name",
}


def write_layer(
    path: Path,
    name: str,
    geometries: Array,
    columns: Mapping[str, Sequence[Any] | Array],
    kind: str,
    crs: CRS | None,
) -> None:
    fields = [
        np.array(values, dtype=object if key in _TEXT_COLUMNS else float) for key, values in columns.items()
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a site grid's lack of a CRS
        try:
            # Version 1.2 opens in older QGIS without a warning.
            pyogrio.raw.write(
                path, shapely.to_wkb(geometries), fields, list(columns), layer=name, driver="GPKG", geometry_type=kind,
                crs=crs.to_wkt() if crs else None, dataset_options={"VERSION": "1.2"},
            )  # fmt: skip
        except (DataSourceError, DataLayerError, FeatureError) as error:
            raise OSError(0, f"{path.name}: {error}") from None


def _footprint(panel: Panel) -> shapely.Geometry:
    placed = panel._built or panel._cover
    assert placed is not None
    near, far = placed.lines[-2:, :, :2]
    return shapely.multipolygons(shapely.get_parts(shapely.Polygon([*near, *far[::-1]]).buffer(0)))


def _geopackage(plan: Plan, path: Path) -> None:
    crs, table, columns = plan._survey.site.crs, plan._survey.table, panel_columns(plan)
    write_layer(
        path,
        "panels",
        np.array([shapely.LineString(top_line(plan, p)) for p in plan.panels], object),
        columns,
        "LineString",
        crs,
    )
    billed = [number for number, panel in enumerate(plan.panels) if panel._billed]
    footprints = np.array([_footprint(plan.panels[number]) for number in billed], object)
    write_layer(
        path,
        "footprints",
        footprints,
        {key: [values[n] for n in billed] for key, values in columns.items()},
        "MultiPolygon",
        crs,
    )
    write_layer(
        path, "stations", shapely.points(np.column_stack([table["x"], table["y"]])), table, "Point", crs
    )
    line = np.array([shapely.LineString(plan._survey.corridor.xy)])
    write_layer(path, "centreline", line, {"name": [printable(plan._title)]}, "LineString", crs)


def _kml(plan: Plan, crs: CRS) -> Iterator[str]:
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)

    def text(words: str) -> str:
        return html.escape(printable(words))

    def placemark(name: str, style: str, about: Sequence[str], xy: Array) -> str:
        points = " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in zip(*to_degrees.transform(*xy.T)))
        # A description is HTML inside XML, so its words are escaped twice.
        description = html.escape("<br>".join(map(text, about)))
        return (
            f"<Placemark><name>{text(name)}</name><description>{description}</description><styleUrl>#{style}</styleUrl>"
            f"<LineString><tessellate>1</tessellate><coordinates>{points}</coordinates></LineString></Placemark>\n"
        )

    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{text(plan._title)}</name>\n'
    for name, colour in _KML_COLOURS.items():
        yield f'<Style id="{name}"><LineStyle><color>{colour}</color><width>{1 if name == "road" else 5}</width></LineStyle></Style>\n'
    corridor = plan._survey.corridor
    yield placemark(
        "Centreline",
        "road",
        ["Green is ok, orange is for review, and red or purple is not designed."],
        corridor.xy[corridor.stations],
    )
    for panel in plan.panels:
        about = [f"{format_range(panel.from_m, panel.to_m)}, {panel.side}: {panel.status}"]
        if panel._built:
            about.append(
                f"{panel.type}, {panel.masonry}: height {panel.height_m:.2f} m, base {panel.base_width_m:.2f} m, toe level {panel.toe_level_m:.2f}"
            )
        yield placemark(panel.panel, panel.status, [*about, panel.reason, *panel.notes], top_line(plan, panel))
    yield "</Document></kml>\n"


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    _geopackage(plan, folder / "walls.gpkg")
    crs = plan._survey.site.crs
    if crs is None or crs.is_engineering:
        return [
            "walls.kmz is not written: a site grid with no CRS has no place on the globe. Set inputs.crs if it has one."
        ]
    member = zipfile.ZipInfo("doc.kml")
    member.compress_type = zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(folder / "walls.kmz", "w") as archive, archive.open(member, "w") as file:
        for part in _kml(plan, crs):
            file.write(part.encode())
    return []
