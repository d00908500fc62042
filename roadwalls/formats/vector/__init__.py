"""GIS files: GeoJSON, shapefile, GeoPackage, KML, GPX and the rest of GDAL's."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from roadwalls.errors import InputError, listed
from roadwalls.formats.account import Account
from roadwalls.formats.common.choosing import choose_ground
from roadwalls.formats.contents import Contents, Line
from roadwalls.formats.ground import Ground
from roadwalls.formats.vector.layers import Layer, account_for_layers, read_layers
from roadwalls.formats.vector.levels import cloud_of, is_terrain
from roadwalls.formats.vector.lines import line_in, line_of
from roadwalls.settings.inputs import Inputs


def read_line(path: Path, inputs: Inputs) -> Line:
    return line_in(path, read_layers(path), inputs)


def _is_raster_package(path: Path) -> bool:
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)) as package,
    ):
        kinds = {kind for (kind,) in package.execute("SELECT data_type FROM gpkg_contents")}
        return bool(kinds) and "features" not in kinds
    return False


def read_ground(path: Path, inputs: Inputs) -> Ground:
    if _is_raster_package(path):
        from roadwalls.formats import raster

        return raster.read_ground(path, inputs)
    return ground_in(path, read_layers(path), inputs)


def ground_in(path: Path, layers: Sequence[Layer], inputs: Inputs) -> Ground:
    usable = [(layer.name, layer) for layer in layers if is_terrain(layer, inputs)]
    if not usable:
        fields = listed(dict.fromkeys(name for layer in layers for name in layer.fields)) or "none"
        raise InputError(
            f"{path}: it holds no contours or points with levels. Are --centreline and --terrain swapped? "
            f"If the levels are in an attribute, set inputs.level_field; its attributes are: {fields}."
        )
    wanted = [name.strip() for name in inputs.terrain_layer.split(",")] if inputs.terrain_layer else [None]
    account = Account(path)
    chosen = [
        choose_ground(account, usable, name, "layer with levels", "inputs.terrain_layer") for name in wanted
    ]
    account_for_layers(account, layers, chosen)
    return cloud_of(account, chosen, inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    if _is_raster_package(path):
        from roadwalls.formats import raster

        return raster.contents(path, inputs)
    found, layers = Contents("GIS"), read_layers(path)
    for layer in layers:
        if not len(layer.geometries):
            continue
        found.facts.append(
            f"Layer {layer.name}: {len(layer.geometries):,} features; attributes: {listed(layer.fields, 15) or 'none'}."
        )
        if is_terrain(layer, inputs) and path.suffix.lower() != ".gpx":
            try:
                found.grounds.append(cloud_of(Account(path), [layer], inputs))
            except InputError as error:
                found.faults.append(error)
        lines, by_name = layer.lines(), defaultdict(list)
        for index, name in enumerate(lines.feature_names):
            by_name[name].append(index)
        found.lines.extend(line_of(path, lines.subset(np.array(rows))) for rows in by_name.values())
    with suppress(InputError):  # it may hold several to choose from
        if found.grounds:
            found.accounts["terrain"] = ground_in(path, layers, inputs).account
        else:
            found.accounts["centreline"] = line_in(path, layers, inputs).account
    return found
