"""Turns QGIS's layers into files and settings for roadwalls, and loads a run's results as layers."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .running import CannotPlan

_TRACES = (".gpx", ".kml", ".kmz")  # their Z comes from GPS or an online map, and is never a design level
_MAX_SETTING_LENGTH = 1000
_TOP_TO_BOTTOM = ("culverts", "panels", "stations", "centreline", "cuts", "footprints", "nails", "land")
_TITLES = {"centreline": "centreline as planned"}  # it has no levels, so it must not be mistaken for the input


def file_of(layer: QgsMapLayer) -> Path:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts.get("path") or layer.source().split("?")[0])


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    if not crs.isValid():
        return None
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WKT1_GDAL)
    loses_shift = "+towgs84" in crs.toProj() and "TOWGS84" not in wkt
    return crs.toProj() if loses_shift or not 0 < len(wkt) <= _MAX_SETTING_LENGTH else wkt


def save_centreline(
    source: QgsProcessingFeatureSource, layer: QgsMapLayer | None, path: Path
) -> dict[str, object]:
    """Save a copy of the centreline, and return the settings that go with it.

    The layer's own file is never used, since it lacks the selection, filter, edits and CRS that were set in QGIS.
    """
    found = source.getFeatures(QgsFeatureRequest(), QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks)
    # The first line sets the way the chainage runs, and a selection comes in any order. New features count down from 0.
    features = sorted(
        (each for each in found if each.hasGeometry()), key=lambda each: (each.id() < 0, abs(each.id()))
    )
    if not features:
        raise CannotPlan(f"{source.sourceName()}: there is no line to plan. Check its filter and selection.")

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    # It titles the drawings, so keep as much of the name as a GeoPackage allows.
    options.layerName = re.sub(r"(?i)^(\W|gpkg|sqlite_)+", "", source.sourceName()).strip()[:200] or "road"
    options.layerOptions = ["FID=roadwalls_fid"]  # a layer's own fid field may repeat
    kind = QgsWkbTypes.dropM(source.wkbType())
    if layer is not None and file_of(layer).suffix.lower() in _TRACES:
        kind = QgsWkbTypes.dropZ(kind)
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), kind, source.sourceCrs(), QgsCoordinateTransformContext(), options
    )
    for feature in features:
        if writer.hasError() or not writer.addFeature(feature):
            raise CannotPlan(f"{source.sourceName()}: it could not be copied ({writer.errorMessage()}).")
    del writer  # which closes the file
    return {"inputs.layer": options.layerName, "inputs.centreline_crs": _crs_text(source.sourceCrs())}


def terrain_file(dem: QgsRasterLayer) -> Path:
    if dem.providerType() != "gdal" or not Path(dem.source()).is_file():
        raise CannotPlan(
            f"{dem.name()}: it is not a file of its own on this computer. "
            "Save it with Export > Save As, as a GeoTIFF of raw data."
        )
    return Path(dem.source())


def terrain_settings(dem: QgsRasterLayer) -> dict[str, object]:
    """Return the CRS and the no-data value that the user gave the layer in QGIS, as settings. The layer's file does not have them."""
    settings: dict[str, object] = {}
    if dem.crs() != dem.dataProvider().crs():
        settings["inputs.terrain_crs"] = _crs_text(dem.crs())
    holes = {end for each in dem.dataProvider().userNoDataValues(1) for end in (each.min(), each.max())}
    if len(holes) > 1:
        raise CannotPlan(f"{dem.name()}: it has several added no-data values. Save it with Export > Save As.")
    if holes:
        settings["inputs.nodata"] = holes.pop()
    return settings


def load_layers(project: QgsProject, geopackage: Path, title: str) -> None:
    """Add a run's layers to the QGIS project as a group. The GeoPackage contains their styles."""
    group = project.layerTreeRoot().insertGroup(0, title)
    for name in _TOP_TO_BOTTOM:
        layer = QgsVectorLayer(f"{geopackage}|layername={name}", _TITLES.get(name, name), "ogr")
        if layer.isValid() and layer.featureCount():
            project.addMapLayer(layer, False)
            group.addLayer(layer).setExpanded(name == "panels")
