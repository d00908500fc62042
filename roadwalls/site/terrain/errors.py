"""Terrain with a seeded, spatially correlated error added to it."""

from dataclasses import dataclass

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.site.terrain.grid import bilinear
from roadwalls.site.terrain.surface import Surface, Terrain

_CELLS = 512
_CELLS_PER_LENGTH = 6


class ErrorField:
    """Gaussian, with a correlation of exp(−(distance / length)²). It repeats every 85 lengths."""

    def __init__(self, sigma_m: float, length_m: float, seed: tuple[int, ...]) -> None:
        noise = np.fft.rfft2(np.random.default_rng(seed).standard_normal((_CELLS, _CELLS)))
        waves = np.fft.fftfreq(_CELLS)[:, None] ** 2 + np.fft.rfftfreq(_CELLS) ** 2
        field = np.fft.irfft2(noise * np.exp(-((np.pi * _CELLS_PER_LENGTH) ** 2) * waves / 2))
        self._cells_m = np.pad(sigma_m * field / field.std(), (0, 1), "wrap")
        self._cell_m = length_m / _CELLS_PER_LENGTH

    def at_m(self, x: Array, y: Array) -> Array:
        return bilinear(self._cells_m, x / self._cell_m % _CELLS, y / self._cell_m % _CELLS)


@dataclass(frozen=True)
class _Disturbed:
    surface: Surface
    error: ErrorField
    name: str
    spacing_m: float
    gridded: bool

    def levels_m(self, x: Array, y: Array) -> Array:
        return self.surface.levels_m(x, y) + self.error.at_m(x, y)


def disturb_terrain(terrain: Terrain, errors: list[ErrorField]) -> Terrain:
    """Each surface with its own error."""
    return Terrain(
        [
            _Disturbed(surface=s, error=error, name=s.name, spacing_m=s.spacing_m, gridded=s.gridded)
            for s, error in zip(terrain.surfaces, errors)
        ]
    )
