"""A raster as a surface. It is read in blocks along the road, and interpolated between cell centres."""

import contextlib
import tempfile
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable
from typing import IO

import numpy as np

from roadwalls.common.arrays import Array, batches

_MEMORY_BYTES = 32e6
_DISK_BYTES = 3e9
BLOCK = 256
_POINTS_AT_ONCE = 16_384  # keeps the temporaries in the processor's cache
_MAX_WINDOW_CELLS = 320**2
_MAX_FIT_M = 3000.0
_READING = threading.Lock()  # neither the cache nor an open raster may be used by two threads at once

# Plan coordinates to fractional column and row, whole at cell centres.
ToCells = Callable[[Array, Array], tuple[Array, Array]]


class _BlockCache:
    """A cache of a raster's blocks, so that each is decoded only once.

    The latest are in memory. The rest are in a temporary file, or are read again if the disk is full.
    """

    def __init__(self, read: Callable[[int, int], Array]) -> None:
        self._read = read
        self._recent: OrderedDict[tuple[int, int], Array] = OrderedDict()
        self._stored: dict[tuple[int, int], int] = {}
        self._file: IO[bytes] | None = None

    def at(self, row: int, column: int) -> Array:
        corner = (row, column)
        block = self._recent.pop(corner, None)
        if block is None:
            block = self._restore(corner) if corner in self._stored else self._read(row, column)
            if len(self._recent) * block.nbytes > _MEMORY_BYTES:
                self._store(*self._recent.popitem(last=False))
        self._recent[corner] = block
        return block

    def _store(self, corner: tuple[int, int], block: Array) -> None:
        place = len(self._stored) * block.nbytes
        if corner not in self._stored and place < _DISK_BYTES:
            with contextlib.suppress(OSError):
                if self._file is None:
                    self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - it lives as long as this does
                    weakref.finalize(self, self._file.close)
                self._file.seek(place)
                if self._file.write(block.tobytes()) == block.nbytes:
                    self._stored[corner] = place

    def _restore(self, corner: tuple[int, int]) -> Array:
        assert self._file is not None
        like = next(iter(self._recent.values()))
        self._file.seek(self._stored[corner])
        return np.frombuffer(self._file.read(like.nbytes), like.dtype).reshape(like.shape)


class Grid:
    gridded = True

    def __init__(
        self,
        name: str,
        spacing_m: float,
        shape: tuple[int, int],
        to_cells: ToCells,
        read_block: Callable[[int, int], Array],
    ) -> None:
        """`read_block(row, column)` gives BLOCK × BLOCK levels from that corner, NaN where there are none."""
        self.name, self.spacing_m = name, spacing_m
        self._shape = shape
        self._to_cells = to_cells
        self._blocks = _BlockCache(read_block)

    def levels_m(self, x: Array, y: Array) -> Array:
        levels_m = np.full(len(x), np.nan)
        for part in batches(len(x), _POINTS_AT_ONCE):
            self._fill(levels_m[part], *self._to_cells(x[part], y[part]))
        return levels_m

    def _fill(self, levels_m: Array, column: Array, row: Array) -> None:
        """Fill `levels_m` at these fractional columns and rows, skipping points off the raster. Points far apart are read in smaller groups."""
        last_row, last_column = self._shape[0] - 1, self._shape[1] - 1
        left, right, top, bottom = column.min(), column.max(), row.min(), row.max()
        if not (left >= 0 and top >= 0 and right <= last_column and bottom <= last_row):
            on_column, on_row = np.clip(column, 0, last_column), np.clip(row, 0, last_row)
            inside = np.flatnonzero((np.abs(column - on_column) < 1e-6) & (np.abs(row - on_row) < 1e-6))
            if len(inside):
                found_m = np.empty(len(inside))
                self._fill(found_m, on_column[inside], on_row[inside])
                levels_m[inside] = found_m
            return
        if (right - left + 2) * (bottom - top + 2) > _MAX_WINDOW_CELLS:
            half = len(column) // 2
            self._fill(levels_m[:half], column[:half], row[:half])
            self._fill(levels_m[half:], column[half:], row[half:])
            return
        left, top = min(int(left), last_column - 1), min(int(top), last_row - 1)
        right, bottom = min(int(right) + 1, last_column), min(int(bottom) + 1, last_row)
        with _READING:
            window = self._window(top, bottom + 1, left, right + 1)
        levels_m[:] = bilinear(window, column - left, row - top)

    def _window(self, top: int, bottom: int, left: int, right: int) -> Array:
        first_row, first_column = top - top % BLOCK, left - left % BLOCK
        window = np.empty((bottom - top, right - left), self._blocks.at(first_row, first_column).dtype)
        for row in range(first_row, bottom, BLOCK):
            for column in range(first_column, right, BLOCK):
                r0, r1 = max(top, row), min(bottom, row + BLOCK)
                c0, c1 = max(left, column), min(right, column + BLOCK)
                cells = self._blocks.at(row, column)[r0 - row : r1 - row, c0 - column : c1 - column]
                window[r0 - top : r1 - top, c0 - left : c1 - left] = cells
        return window


def bilinear(cells: Array, column: Array, row: Array) -> Array:
    height, width = cells.shape
    left, top = np.minimum(column.astype(np.intp), width - 2), np.minimum(row.astype(np.intp), height - 2)
    across, down = column - left, row - top
    corner, flat = top * width + left, cells.ravel()
    upper = flat.take(corner)
    lower = flat[width:].take(corner)
    upper = upper + (flat[1:].take(corner) - upper) * across
    lower = lower + (flat[width + 1 :].take(corner) - lower) * across
    return upper + (lower - upper) * down


def fit_quadratic(exact: ToCells) -> ToCells:
    """Return a faster form of the reprojection `exact`. For 200 or more points within 3 km, it fits a quadratic, good to about 1 mm."""
    u, v = (axis.ravel() for axis in np.meshgrid([-1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]))
    solver = np.linalg.pinv(np.column_stack([np.ones(9), u, v, u * u, u * v, v * v]))

    def to_cells(x: Array, y: Array) -> tuple[Array, Array]:
        half_m = max(np.ptp(x), np.ptp(y), 1.0) / 2
        if len(x) < 200 or not half_m < _MAX_FIT_M / 2:
            return exact(x, y)
        centre_x, centre_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        controls = np.column_stack(exact(centre_x + u * half_m, centre_y + v * half_m))
        if not np.isfinite(controls).all():
            return exact(x, y)
        east, north = (x - centre_x) / half_m, (y - centre_y) / half_m
        column, row = (
            at_centre + east * (per_e + per_ee * east + per_en * north) + north * (per_n + per_nn * north)
            for at_centre, per_e, per_n, per_ee, per_en, per_nn in (solver @ controls).T
        )
        return column, row

    return to_cells
