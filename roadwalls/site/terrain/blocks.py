"""A raster's blocks, kept so that each is decoded once however often the road is gone over."""

import contextlib
import tempfile
import weakref
from collections import OrderedDict
from collections.abc import Callable
from typing import IO

import numpy as np

from roadwalls.common.arrays import Array

_MEMORY_BYTES = 32e6
_DISK_BYTES = 3e9


class Blocks:
    """The latest are in memory. The rest wait in a temporary file, or are read again if the disk has no room."""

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
