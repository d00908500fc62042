"""DEMs in any raster format, zipped or not."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.windows import Window

from roadwalls.common.arrays import batches
from roadwalls.errors import InputError
from roadwalls.inputs.formats.common import offline
from roadwalls.inputs.formats.contents import Contents, Ground, Raster
from roadwalls.inputs.formats.raster.mosaic import mosaics_of
from roadwalls.inputs.formats.raster.tiles import open_raster, read_tiles, reading
from roadwalls.inputs.formats.read_log import Source
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.grid import BLOCK


def read_rasters(sources: Sequence[Source], inputs: Inputs) -> list[Raster]:
    return mosaics_of([tile for source in sources for tile in read_tiles(source)], inputs.nodata)


def read_ground(path: Path, inputs: Inputs) -> Ground:
    first, *others = read_rasters([path], inputs)
    if others:
        raise InputError(
            "it holds DEMs on different grids, beside other files. Unpack it, and name the DEM.", at=path
        )
    return first


def contents(path: Path, inputs: Inputs) -> Contents:
    rasters = read_rasters([path], inputs)
    facts = [
        f"{raster.shape[1]:,} × {raster.shape[0]:,} cells of {np.hypot(*raster.matrix[:2, 0]):.6g}. Levels are interpolated between cell centres."
        for raster in rasters
    ]
    return Contents("raster", grounds=[*rasters], facts=facts, read_logs={"terrain": rasters[0].read_log})


def shows_its_file(dataset: Any) -> bool:
    """Say whether an open dataset is the same as its file: not an overview, and not changed since it was opened."""
    path = Path(dataset.name)
    offline.require_local(path)
    middle = Window(dataset.width // 2, dataset.height // 2, 16, 16)
    with reading(path), open_raster(path) as again:
        # As text, so that a nodata of NaN equals itself.
        if dataset.count == 0 or repr(again.meta) != repr(dataset.meta):
            return False
        return again.read(1, window=middle).tobytes() == dataset.read(1, window=middle).tobytes()


def dataset_bytes(path: Path, dataset: Any) -> Iterator[bytes]:
    """Yield a dataset's position and then its cells, a few rows at a time."""
    yield repr(
        (tuple(dataset.transform), dataset.crs, dataset.nodata, dataset.scales, dataset.offsets)
    ).encode()
    for rows in batches(dataset.height, BLOCK):
        with reading(path):
            cells = dataset.read(1, window=Window.from_slices(rows, (0, dataset.width)))
        yield cells.tobytes()
