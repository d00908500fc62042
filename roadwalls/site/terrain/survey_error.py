"""Adds a random survey error to the terrain. The error is spatially correlated, and the same for the same seed."""

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.site.terrain.grid import bilinear
from roadwalls.site.terrain.surface import Surface, Terrain

_CELLS = 512
_CELLS_PER_LENGTH = 6


class ErrorField:
    """A Gaussian random field, with a correlation of exp(−(distance / length)²). It repeats every 85 lengths."""

    def __init__(self, sigma_m: float, length_m: float, seed: tuple[int, ...]) -> None:
        noise = np.fft.rfft2(np.random.default_rng(seed).standard_normal((_CELLS, _CELLS)))
        waves = np.fft.fftfreq(_CELLS)[:, None] ** 2 + np.fft.rfftfreq(_CELLS) ** 2
        field = np.fft.irfft2(noise * np.exp(-((np.pi * _CELLS_PER_LENGTH) ** 2) * waves / 2))
        self._cells_m = np.pad(sigma_m * field / field.std(), (0, 1), "wrap")
        self._cell_m = length_m / _CELLS_PER_LENGTH

    def at_m(self, x: Array, y: Array) -> Array:
        return bilinear(self._cells_m, x / self._cell_m % _CELLS, y / self._cell_m % _CELLS)


class _SurfaceWithError:
    def __init__(self, surface: Surface, error: ErrorField) -> None:
        self.name, self.spacing_m, self.gridded = surface.name, surface.spacing_m, surface.gridded
        self.surface, self.error = surface, error

    def levels_m(self, x: Array, y: Array) -> Array:
        return self.surface.levels_m(x, y) + self.error.at_m(x, y)


def disturb_terrain(terrain: Terrain, errors: list[ErrorField]) -> Terrain:
    """Return the terrain with one error field added to each of its surfaces."""
    return Terrain([_SurfaceWithError(surface, error) for surface, error in zip(terrain.surfaces, errors)])
