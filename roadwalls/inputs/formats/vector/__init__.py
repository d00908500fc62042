"""GIS files: GeoJSON, shapefile, GeoPackage, KML, GPX and the rest of GDAL's."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from roadwalls.errors import Advice, InputError, UnreadableError, listed
from roadwalls.inputs.formats.common import archives
from roadwalls.inputs.formats.common.choosing import choose_ground, fold_case, record_names
from roadwalls.inputs.formats.contents import Contents, Ground, Line
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.inputs.formats.vector.layers import GisLayer, line_in, line_of, log_layers, read_layers
from roadwalls.inputs.formats.vector.levels import cloud_of, is_terrain
from roadwalls.settings.inputs import Inputs


def read_line(path: Path, inputs: Inputs) -> Line:
    return line_in(path, read_layers(path), inputs)


def _rasters_in(path: Path) -> list[str]:
    """Return the names of the DEMs that a GeoPackage or a zip file holds beside its lines and points."""
    if path.suffix.lower() == ".zip":
        return archives.rasters_in(path)
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)) as package,
    ):
        tables = package.execute("SELECT table_name, data_type FROM gpkg_contents")
        return [name for name, kind in tables if kind in ("tiles", "2d-gridded-coverage")]
    return []


def _layers_and_rasters(path: Path) -> tuple[list[GisLayer], list[str]]:
    rasters = _rasters_in(path)
    try:
        return read_layers(path), rasters
    except UnreadableError:
        if rasters:
            return [], rasters
        raise


def read_ground(path: Path, inputs: Inputs) -> Ground:
    """Read a file's contours, points or triangles. Read its DEM instead if it has none of those, or if inputs.terrain_layer names the DEM."""
    layers, rasters = _layers_and_rasters(path)
    names_a_raster = fold_case(inputs.terrain_layer) in map(fold_case, rasters)
    if rasters and (names_a_raster or not any(is_terrain(layer, inputs) for layer in layers)):
        from roadwalls.inputs.formats import raster

        ground = raster.read_ground(path, inputs)
        log_layers(ground.read_log, layers, [])
        return ground
    ground = ground_in(path, layers, inputs)
    if rasters and not inputs.terrain_layer:
        ground.read_log.warn_unread(
            f"raster {listed(rasters, 6)}",
            "If that is the ground, name it in inputs.terrain_layer.",
            "inputs.terrain_layer",
        )
    return ground


def ground_in(path: Path, layers: Sequence[GisLayer], inputs: Inputs) -> Ground:
    usable = [(layer.name, layer) for layer in layers if is_terrain(layer, inputs)]
    record_names("inputs.level_field", (name for layer in layers for name in layer.fields))
    if not usable:
        fields = listed(dict.fromkeys(name for layer in layers for name in layer.fields)) or "none"
        raise InputError(
            f"it holds no contours or points with levels. "
            f"If the levels are in an attribute, set inputs.level_field; its attributes are: {fields}.",
            "inputs.level_field",
            at=path,
            advice=Advice.CHECK_SWAPPED,
        )
    wanted = [name.strip() for name in inputs.terrain_layer.split(",")] if inputs.terrain_layer else [None]
    read_log = ReadLog(path)
    chosen = [
        choose_ground(read_log, usable, name, "layer with levels", "inputs.terrain_layer") for name in wanted
    ]
    log_layers(read_log, layers, chosen)
    return cloud_of(read_log, chosen, inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    layers, rasters = _layers_and_rasters(path)
    if rasters and not layers:
        from roadwalls.inputs.formats import raster

        return raster.contents(path, inputs)
    found = Contents("GIS", facts=[f"Raster {name}." for name in rasters])
    for layer in layers:
        if not len(layer.geometries):
            continue
        found.facts.append(
            f"Layer {layer.name}: {len(layer.geometries):,} features; attributes: {listed(layer.fields, 15) or 'none'}."
        )
        if is_terrain(layer, inputs) and path.suffix.lower() != ".gpx":
            with found.listing_faults():
                found.grounds.append(cloud_of(ReadLog(path), [layer], inputs))
        lines, by_name = layer.lines(), defaultdict(list)
        for index, name in enumerate(lines.feature_names):
            by_name[name].append(index)
        found.lines.extend(line_of(path, lines.subset(np.array(rows))) for rows in by_name.values())
    with suppress(InputError):  # it may hold several to choose from
        if found.grounds:
            found.read_logs["terrain"] = ground_in(path, layers, inputs).read_log
        else:
            found.read_logs["centreline"] = line_in(path, layers, inputs).read_log
    return found
