"""Adds a run's layers to the QGIS project. They bring their own styles."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

_TOP_TO_BOTTOM = ("culverts", "panels", "stations", "centreline", "cuts", "footprints", "nails", "land")
_TITLES = {"centreline": "centreline as planned"}  # not to be taken for the input, since it has no levels


def load_layers(project: QgsProject, geopackage: Path, title: str) -> None:
    group = project.layerTreeRoot().insertGroup(0, title)
    for name in _TOP_TO_BOTTOM:
        layer = QgsVectorLayer(f"{geopackage}|layername={name}", _TITLES.get(name, name), "ogr")
        if layer.isValid() and layer.featureCount():
            project.addMapLayer(layer, False)
            group.addLayer(layer).setExpanded(name == "panels")
