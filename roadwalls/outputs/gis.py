"""Writes walls.gpkg for QGIS, and walls.kmz for a map on a phone at the site."""

import html
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError
from pyproj import CRS, Transformer

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage, format_range
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.outputs.gis_styles import STYLE_TABLE, style_columns
from roadwalls.outputs.views.drainage import describe_inverts
from roadwalls.outputs.views.land import describe_gaps, land_by_kilometre
from roadwalls.outputs.views.summaries import CutStretch, cut_stretches
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan, case_names, panel_columns, top_xy

# KML writes colours as opacity, blue, green, red.
_KML_COLOURS = {
    "ok": "ff50a028",
    "review": "ff00a5ff",
    "unsolved": "ff2020e0",
    "no_data": "ffc040c0",
    "road": "ffffffff",
    "culvert": "ffdc3c00",
}
_PANEL_TEXTS = ("panel", "wall", "side", "role", "type", "masonry", "type_section", "status", "reason", "notes")
_CUT_TEXTS = ("treatment", "description", "cause", "cut_treatment", "cut_status")
_TEXT_COLUMNS = {*_PANEL_TEXTS, *_CUT_TEXTS, "governing_check", "terrain_source", "name", "kind"}


class OutputLayer(NamedTuple):
    name: str
    geometry_type: str
    geometries: Array
    columns: Mapping[str, Sequence[Any] | Array]


def write_geopackage(
    path: Path, layers: Sequence[OutputLayer], crs_wkt: str | None, styled: bool = False
) -> None:
    # pyogrio takes what follows a ! for a name inside an archive.
    with tempfile.TemporaryDirectory() if "!" in str(path) else nullcontext(str(path.parent)) as folder:
        written = Path(folder, path.name)
        written.unlink(missing_ok=True)  # a worker that was lost may have left part of one
        for layer in layers:
            _write_layer(written, layer, crs_wkt)
        if styled:  # last, since a program that names no layer gets the first
            _write_table(written, STYLE_TABLE, style_columns(layer.name for layer in layers))
        if written != path:
            shutil.move(written, path)


def _write_layer(path: Path, layer: OutputLayer, crs_wkt: str | None) -> None:
    fields = {
        key: np.array(values, dtype=object if key in _TEXT_COLUMNS else float)
        for key, values in layer.columns.items()
    }
    wkb = shapely.to_wkb(layer.geometries)
    _write_table(path, layer.name, fields, wkb, geometry_type=layer.geometry_type, crs=crs_wkt)


def _write_table(
    path: Path, name: str, fields: Mapping[str, Array], wkb: Array | None = None, **of_geometry: str | None
) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a site grid's lack of a CRS
        try:
            pyogrio.raw.write(
                path,
                wkb,
                list(fields.values()),
                list(fields),
                layer=name,
                driver="GPKG",
                dataset_options={"VERSION": "1.2"},  # which opens in older QGIS without a warning
                **of_geometry,
            )
        except (DataSourceError, DataLayerError, FeatureError) as error:
            raise OSError(0, f"{path.name}: {error}") from None


def _footprint(panel: Panel) -> shapely.Geometry:
    if panel.protection:
        near, far = panel.protection.near_line, panel.protection.far_line
    elif panel.nailed:
        near, far = panel.nailed.foot_line, panel.nailed.crest_line
    else:
        near, far = wall_of(panel).toe_line, wall_of(panel).heel_line
    outline = shapely.polygons(np.concatenate([near.xy, far.xy[::-1]]))
    return shapely.multipolygons(shapely.get_parts(outline.buffer(0)))


def _cuts_layer(plan: Plan) -> OutputLayer:
    stretches = cut_stretches(plan.cut_spans)
    columns = {}
    for name in CutStretch._fields:
        if name == "factors":
            for number, case in enumerate(case_names(plan)):
                columns[f"{case}_factor" if number else "factor"] = [each.factors[number] for each in stretches]
        elif name != "crest_xy":
            columns[name] = [getattr(each, name) for each in stretches]
    crests = np.array([shapely.LineString(each.crest_xy) for each in stretches], object)
    return OutputLayer("cuts", "LineString", crests, columns)


def _nails_layer(plan: Plan) -> OutputLayer:
    tied = [(panel, ties) for panel in plan.panels if (ties := panel.nailed or panel.ties)]
    ends = np.concatenate(
        [np.zeros((0, 2, 3)), *(np.stack([ties.heads, ties.tips], axis=1) for _, ties in tied)]
    )
    columns = {
        "panel": np.array([panel.panel for panel, ties in tied for _ in ties.heads], object),
        "length_m": np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).round(2),
        "type": np.array([panel.tie_name for panel, ties in tied for _ in ties.heads], object),
    }
    return OutputLayer("nails", "LineString Z", np.asarray(shapely.linestrings(ends)), columns)


def _land_layer(plan: Plan) -> OutputLayer:
    rows = [
        (land, kind, area)
        for land in land_by_kilometre(plan)
        for kind, area in (("works", land.works), ("over_ties", land.over_ties))
        if kind == "works" or not area.is_empty
    ]
    columns: dict[str, list[Any]] = {
        "kind": [kind for _, kind, _ in rows],
        "from_m": [land.from_m for land, _, _ in rows],
        "to_m": [land.to_m for land, _, _ in rows],
        "area_m2": [round(area.area, 1) for _, _, area in rows],
        "left_out_m": [sum(land.gaps_m.values()) for land, _, _ in rows],
        "notes": [describe_gaps([land]) for land, _, _ in rows],
    }
    return OutputLayer("land", "MultiPolygon", np.array([area for _, _, area in rows], object), columns)


def _culverts_layer(plan: Plan) -> OutputLayer:
    culverts = plan.drainage.culverts
    columns: dict[str, list[Any]] = {
        "name": [each.name for each in culverts],
        "description": [printable(each.remark) for each in culverts],
        "type": ["pipe" if each.is_pipe else "slab" for each in culverts],
    }
    for name in ("chainage_m", "width_m", "height_m", "length_m"):
        columns[name] = [getattr(each, name) for each in culverts]
    inverts_m = [{each.side: each.invert_level_m for each in culvert.openings[::-1]} for culvert in culverts]
    for side in plan.corridor.sides:
        columns[f"{side}_invert_m"] = [by_side.get(side) for by_side in inverts_m]
    lines = np.array([shapely.LineString(each.ends_xy) for each in culverts], object)
    return OutputLayer("culverts", "LineString", lines, columns)


def _geopackage(plan: Plan, path: Path) -> None:
    columns = panel_columns(plan)
    tops = np.array([shapely.LineString(top_xy(plan, panel)) for panel in plan.panels], object)
    billed = [number for number, panel in enumerate(plan.panels) if panel.billed]
    footprints = np.array([_footprint(plan.panels[number]) for number in billed], object)
    billed_columns = {key: [values[number] for number in billed] for key, values in columns.items()}
    centreline = np.array([shapely.LineString(plan.corridor.xy)])
    layers = (
        OutputLayer("panels", "LineString", tops, columns),
        OutputLayer("footprints", "MultiPolygon", footprints, billed_columns),
        OutputLayer("stations", "Point", shapely.points(plan.stations.xy), plan.stations.columns),
        OutputLayer("centreline", "LineString", centreline, {"name": [printable(plan.title)]}),
        _cuts_layer(plan),
        _nails_layer(plan),
        _land_layer(plan),
        _culverts_layer(plan),
    )
    write_geopackage(path, layers, plan.sources.crs_wkt, styled=True)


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

    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{text(plan.title)}</name>\n'
    for name, colour in _KML_COLOURS.items():
        yield f'<Style id="{name}"><LineStyle><color>{colour}</color><width>{1 if name == "road" else 5}</width></LineStyle></Style>\n'
    legend = "Green is ok, orange is for review, and red or purple is not designed."
    yield placemark("Centreline", "road", [legend], plan.corridor.xy[plan.corridor.stations])
    for panel in plan.panels:
        about = [f"{format_range(panel.from_m, panel.to_m)}, {panel.side}: {panel.status}"]
        if panel.founded:
            letter = f", section {panel.type_section}" if panel.type_section else ""
            about.append(
                f"{panel.type}, {panel.masonry}{letter}: height {panel.height_m:.2f} m, "
                f"base {panel.base_width_m:.2f} m, toe level {panel.toe_level_m:.2f}"
            )
        elif panel.nailed:
            about.append(f"nailed: height {panel.height_m:.2f} m")
        yield placemark(panel.panel, panel.status, [*about, panel.reason, *panel.notes], top_xy(plan, panel))
    for cut in cut_stretches([span for span in plan.cut_spans if span.worst.panel is None]):
        place = f"{format_range(cut.from_m, cut.to_m)}, {cut.side}: {cut.status}"
        size = f"{cut.length_m:.0f} m long, up to {cut.height_m:.1f} m high"
        yield placemark(cut.description, cut.status, [place, size, cut.reason, cut.notes], cut.crest_xy)
    for culvert in plan.drainage.culverts:
        size = f"{culvert.title}, {culvert.length_m:.1f} m long"
        about = [f"{format_chainage(culvert.chainage_m)}: {size}", culvert.remark]
        if culvert.openings:
            about.append(f"Invert {describe_inverts(culvert)}")
        yield placemark(f"Culvert {culvert.name}", "culvert", about, np.array(culvert.ends_xy))
    yield "</Document></kml>\n"


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    _geopackage(plan, folder / "walls.gpkg")
    crs = CRS.from_wkt(plan.sources.crs_wkt) if plan.sources.crs_wkt else None
    if crs is None or crs.is_engineering:
        return [
            "walls.kmz is not written: a site grid with no CRS has no place on the globe. Set inputs.crs if it has one."
        ]
    if not plan.sources.globe.is_known:
        return [f"walls.kmz is not written. {plan.sources.globe.remark}"]
    member = zipfile.ZipInfo("doc.kml")
    member.compress_type = zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(folder / "walls.kmz", "w") as archive, archive.open(member, "w") as file:
        for part in _kml(plan, crs):
            file.write(part.encode())
    remark = plan.sources.globe.remark
    return [f"walls.kmz is only roughly placed. {remark}"] if remark else []
