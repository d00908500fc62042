"""The ground class of LAS and LAZ point clouds, read in chunks so that only the road's corridor is kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.errors import InputError, RoadwallsError, listed, missing_extra
from roadwalls.formats.contents import Contents
from roadwalls.formats.frame import Frame
from roadwalls.formats.ground import PointStream
from roadwalls.settings.inputs import Inputs

GROUND_CLASS = 2
MAX_FILE_POINTS = 500_000_000
_CHUNK = 1_000_000


@contextmanager
def _open_cloud(path: Path) -> Iterator[Any]:
    try:
        import laspy
    except ImportError:
        raise missing_extra(f"{path}: reading a point cloud", "las") from None
    try:
        with laspy.open(path) as reader:
            yield reader
    except (RoadwallsError, MemoryError):
        raise
    except Exception as error:  # laspy, lazrs and numpy each have their own
        raise InputError(
            f"{path}: this point cloud is cut off or damaged ({str(error)[:150]}). Export it again."
        ) from None


def _ground_chunks(path: Path, point_count: int) -> Iterator[Array]:
    classes: set[int] = set()
    seen = 0
    with _open_cloud(path) as reader:
        for chunk in reader.chunk_iterator(_CHUNK):
            kind = np.asarray(chunk.classification)
            classes |= set(np.unique(kind).tolist())
            seen += len(kind)
            is_ground = (kind == GROUND_CLASS) & (np.asarray(chunk.withheld) == 0)
            yield np.column_stack([chunk.x, chunk.y, chunk.z])[is_ground]
    if seen < point_count:
        raise InputError(f"{path}: this point cloud is cut off. Copy or export it again.")
    if GROUND_CLASS not in classes:
        raise InputError(
            f"{path}: no point is classed as ground ({GROUND_CLASS}); its classes are {listed(sorted(classes))}. "
            "Classify the ground first, or trees and roofs would be taken for it."
        )


def read_ground(path: Path, inputs: Inputs) -> PointStream:
    with _open_cloud(path) as reader:
        header = reader.header
        frame = Frame(header.parse_crs(), axes="fixed")
    if header.point_count > MAX_FILE_POINTS:
        raise InputError(f"{path}: it is past the limit of {MAX_FILE_POINTS:,} points. Clip it to the road.")
    return PointStream(
        path=path,
        frame=frame,
        name=path.stem,
        bounds=Box(float(header.x_min), float(header.y_min), float(header.x_max), float(header.y_max)),
        read_chunks=partial(_ground_chunks, path, header.point_count),
        max_edge_m=inputs.max_edge_m,
    )


def contents(path: Path, inputs: Inputs) -> Contents:
    return Contents(
        "point cloud", grounds=[read_ground(path, inputs)], facts=["Only the ground class (2) is used."]
    )
