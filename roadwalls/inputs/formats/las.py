"""The ground classes of LAS and LAZ point clouds, read in chunks so that only the road's corridor is kept."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from roadwalls.common.arrays import Array
from roadwalls.common.box import Box
from roadwalls.errors import InputError, RoadwallsError, UnreadableError, listed, missing_extra
from roadwalls.inputs.formats.contents import PointStream
from roadwalls.inputs.formats.frame import METRES_PER, CoordinateFrame, vertical_unit_m
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.settings.inputs import Inputs

TITLE = "point cloud"
GROUND_CLASSES = (2, 8, 11)  # ground, model key points and road surface
MAX_FILE_POINTS = 500_000_000
_CHUNK = 1_000_000
# GeoTIFF keys, and the codes that they hold.
_MODEL_KEY, _UNIT_KEY, _VERTICAL_CRS_KEY, _VERTICAL_UNIT_KEY = 1024, 3076, 4096, 4099
_PROJECTED_MODEL, _USER_DEFINED = 1, 32767
_UNITS_M = {9001: 1.0, 9002: METRES_PER["ft"], 9003: METRES_PER["us_ft"]}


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
        raise UnreadableError(
            f"this point cloud is cut off or damaged ({str(error)[:150]}). Export it again.", at=path
        ) from None


def _ground_chunks(read_log: ReadLog, point_count: int, classes: Sequence[int]) -> Iterator[Array]:
    path, counts, withheld = read_log.path, np.zeros(256, np.int64), 0
    with _open_cloud(path) as reader:
        for chunk in reader.chunk_iterator(_CHUNK):
            kind, is_withheld = np.asarray(chunk.classification), np.asarray(chunk.withheld) != 0
            counts += np.bincount(kind[~is_withheld], minlength=256)
            withheld += int(is_withheld.sum())
            yield np.column_stack([chunk.x, chunk.y, chunk.z])[np.isin(kind, classes) & ~is_withheld]
    if counts.sum() + withheld < point_count:
        raise InputError("this point cloud is cut off. Copy or export it again.", at=path)
    found = {
        number: f"class {number}: {counted(counts[number], 'point')}"
        for number in np.flatnonzero(counts).tolist()
    }
    if not counts[list(classes)].any():
        raise InputError(
            f"no point is classed as ground ({listed(classes)}); its classes are {listed(found)}. Classify the ground "
            "first, or trees and roofs would be taken for it. If it holds only bare ground, set inputs.point_classes.",
            "inputs.point_classes",
            at=path,
        )
    used = [text for number, text in found.items() if number in classes]
    left = [text for number, text in found.items() if number not in classes]
    read_log.include(ReadLog(path, used, left + ([counted(withheld, "withheld point")] if withheld else [])))


def _frame_of(header: Any, read_log: ReadLog) -> CoordinateFrame:
    """Return the cloud's CRS and units. Its GeoTIFF keys are read too, since laspy ignores vertical units and misreads unknown projections."""
    keys = {
        key.id: key.value_offset
        for record in header.vlrs
        for key in getattr(record, "geo_keys", ())
        if key.tiff_tag_location == 0
    }
    try:
        crs = header.parse_crs()
        is_unread = keys.get(_MODEL_KEY) == _PROJECTED_MODEL and not (crs and crs.is_projected)
    except CRSError:
        crs, is_unread = None, True
    if is_unread:
        crs = None
        read_log.left.append("its CRS, which is user-defined or cannot be parsed")
    level_unit_m = _UNITS_M.get(keys.get(_VERTICAL_UNIT_KEY, 0))
    if level_unit_m is None and 0 < keys.get(_VERTICAL_CRS_KEY, 0) < _USER_DEFINED:
        with suppress(CRSError):
            level_unit_m = vertical_unit_m(CRS.from_epsg(keys[_VERTICAL_CRS_KEY]))
    return CoordinateFrame(
        crs, None if crs else _UNITS_M.get(keys.get(_UNIT_KEY, 0)), level_unit_m, axes="fixed"
    )


def read_ground(path: Path, inputs: Inputs) -> PointStream:
    read_log = ReadLog(path)
    with _open_cloud(path) as reader:
        header = reader.header
        frame = _frame_of(header, read_log)
    if header.point_count > MAX_FILE_POINTS:
        raise InputError(f"it is past the limit of {MAX_FILE_POINTS:,} points. Clip it to the road.", at=path)
    bounds = Box(float(header.x_min), float(header.y_min), float(header.x_max), float(header.y_max))
    read_chunks = partial(_ground_chunks, read_log, header.point_count, inputs.point_classes or GROUND_CLASSES)
    return PointStream(read_log, frame, path.stem, bounds, read_chunks)
