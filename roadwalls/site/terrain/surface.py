"""A ground surface, and the terrain, which is one or more surfaces in order of preference."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from roadwalls.common.arrays import Array

# No road lies outside these levels, so such a value marks a hole: -9999, 32767, ±3.4e38.
LOWEST_GROUND_M = -500.0
HIGHEST_GROUND_M = 9000.0
# Zeros mark holes too, when no other level comes this near to zero.
ZERO_IS_A_HOLE_ABOVE_M = 50.0
# Two surveys of one place differ by less than this.
SOURCES_AGREE_M = 0.5
# Tiles share an edge or a collar. Two that have more than this fraction in common are two surveys of one place.
TILES_OVERLAP = 0.2
# One spot that is levelled twice differs by less than this.
SAME_LEVEL_M = 0.3


class Surface(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def spacing_m(self) -> float:
        """Cell size, or the typical distance between points."""

    @property
    def gridded(self) -> bool: ...

    def levels_m(self, x: Array, y: Array) -> Array:
        """Return the level at each point, or NaN. `x` and `y` have one axis. It is fastest if neighbours in them are close on the ground."""


class Terrain:
    """Each point takes its level from the first surface that has one."""

    def __init__(self, surfaces: Sequence[Surface], reopen: Callable[[], "Terrain"] | None = None) -> None:
        """Open files cannot be sent to another process, so `reopen` is sent instead, and opens them again there."""
        self.surfaces, self.reopen = tuple(surfaces), reopen

    def __reduce__(self) -> tuple[Any, ...]:
        return (self.reopen, ()) if self.reopen else (Terrain, (self.surfaces,))

    @property
    def step_m(self) -> float:
        """The spacing at which a cross-section must be sampled to follow this ground."""
        return 0.5 if all(surface.gridded and surface.spacing_m >= 0.99 for surface in self.surfaces) else 0.25

    def levels_m(self, x: Array, y: Array) -> Array:
        flat_x, flat_y = x.ravel(), y.ravel()
        levels_m = self.surfaces[0].levels_m(flat_x, flat_y)
        for surface in self.surfaces[1:]:
            missing = np.flatnonzero(np.isnan(levels_m))
            levels_m[missing] = surface.levels_m(flat_x[missing], flat_y[missing])
        return levels_m.reshape(x.shape)

    def across_m(self, origin: Array, direction: Array, offsets_m: Array) -> Array:
        """Return the levels (..., offsets) along the line that leaves each origin (..., 2) in its direction."""
        x, y = (origin[..., axis, None] + direction[..., axis, None] * offsets_m for axis in (0, 1))
        return self.levels_m(x, y)

    def levels_by_surface_m(self, xy: Array) -> Array:
        return np.array([surface.levels_m(xy[:, 0], xy[:, 1]) for surface in self.surfaces])


@dataclass(frozen=True)
class Plane:
    """A plane hillside, for designing one cross-section with no survey."""

    level_m: float  # at y = 0
    rise: float  # per metre of y
    name: str = "a plane slope"
    spacing_m: float = 1.0
    gridded: bool = True

    def levels_m(self, x: Array, y: Array) -> Array:
        return self.level_m + self.rise * y
