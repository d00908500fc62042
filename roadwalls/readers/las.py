"""The ground class of LAS and LAZ point clouds, read in chunks so that only the road's corridor is kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from roadwalls.arrays import Array
from roadwalls.errors import InputError, RoadwallsError, listed, missing_extra
from roadwalls.readers.cloud import MAX_POINTS, Cloud, near, too_many
from roadwalls.readers.sources import Contents, Frame, Ground, Placement, within
from roadwalls.settings.inputs import Inputs
from roadwalls.terrain.surface import Surface

GROUND_CLASS = 2
MAX_FILE_POINTS = 500_000_000
_CHUNK = 1_000_000


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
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


class PointFile:
    def __init__(self, path: Path, inputs: Inputs) -> None:
        self.path, self.name, self._max_edge_m = path, path.stem, inputs.max_edge_m
        with _opened(path) as reader:
            header = reader.header
            self.frame, self._total = Frame(header.parse_crs(), axes="fixed"), header.point_count
            self.bounds = (float(header.x_min), float(header.y_min), float(header.x_max), float(header.y_max))
        if self._total > MAX_FILE_POINTS:
            raise InputError(
                f"{path}: it is past the limit of {MAX_FILE_POINTS:,} points. Clip it to the road."
            )

    def _chunks(self) -> Iterator[Array]:
        classes: set[int] = set()
        seen = 0
        with _opened(self.path) as reader:
            for chunk in reader.chunk_iterator(_CHUNK):
                kind = np.asarray(chunk.classification)
                classes, seen = classes | set(np.unique(kind).tolist()), seen + len(kind)
                yield np.column_stack([chunk.x, chunk.y, chunk.z])[
                    (kind == GROUND_CLASS) & (np.asarray(chunk.withheld) == 0)
                ]
        if seen < self._total:
            raise InputError(f"{self.path}: this point cloud is cut off. Copy or export it again.")
        if GROUND_CLASS not in classes:
            raise InputError(
                f"{self.path}: no point is classed as ground ({GROUND_CLASS}); its classes are {listed(sorted(classes))}. "
                "Classify the ground first, or trees and roofs would be taken for it."
            )

    @property
    def count(self) -> int:
        return sum(map(len, self._chunks()))

    def covers(self, x: Array, y: Array) -> Array:
        return within(self.bounds, x, y)

    def surface(self, placement: Placement, road_xy: Array, notes: list[str]) -> Surface:
        kept = []
        for points in self._chunks():
            kept.append(points[near(np.column_stack(placement.to_plan(points[:, 0], points[:, 1])), road_xy)])
            if sum(map(len, kept)) > MAX_POINTS:
                raise too_many(self.path)
        cloud = Cloud(self.path, self.frame, np.concatenate(kept), max_edge_m=self._max_edge_m)
        return cloud.surface(placement, road_xy, notes)


def read_ground(path: Path, inputs: Inputs) -> Ground:
    return PointFile(path, inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    return Contents(
        "point cloud", grounds=[PointFile(path, inputs)], facts=["Only the ground class (2) is used."]
    )
