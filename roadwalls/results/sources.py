"""What a plan was made from."""

from collections.abc import Mapping
from typing import NamedTuple

COARSEST_DESIGN_GRID_M = 5.0


class TerrainSource(NamedTuple):
    name: str
    spacing_m: float  # cell size, or the typical distance between points
    gridded: bool

    @property
    def is_too_coarse(self) -> bool:
        """Good for comparing routes and a first budget, but not for design."""
        return self.gridded and self.spacing_m > COARSEST_DESIGN_GRID_M * 1.01


class Sources(NamedTuple):
    files: Mapping[str, str]  # each input's SHA-256, by its path
    terrain: tuple[TerrainSource, ...]  # the most trusted first
    crs_wkt: str | None
    levels_assumed: bool  # from the ground, for want of a design profile
    rates_illustrative: bool
