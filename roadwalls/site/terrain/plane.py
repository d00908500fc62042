"""A plane hillside, for designing one section with no survey."""

from dataclasses import dataclass

from roadwalls.common.arrays import Array


@dataclass(frozen=True)
class Plane:
    level_m: float  # at y = 0
    rise: float  # per metre of y
    name: str = "a plane slope"
    spacing_m: float = 1.0
    gridded: bool = True

    def levels_m(self, x: Array, y: Array) -> Array:
        return self.level_m + self.rise * y
