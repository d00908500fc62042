"""The ground as every analysis reads it: layers that follow the natural surface, and a water table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

import numpy as np

from roadwalls.common.arrays import Array, Values
from roadwalls.mechanics.loads import LoadCombination


class Material(NamedTuple):
    """A soil, a rock or a fill."""

    phi_deg: float
    cohesion_kpa: float
    gamma_kn_m3: float
    base_friction: float = 0.0  # μ under a wall that stands on it
    bearing_kpa: float = 0.0  # safe bearing pressure
    is_rock: bool = False
    saturated_kn_m3: float | None = None  # where it weighs more under water

    @property
    def class_name(self) -> str:
        return "rock" if self.is_rock else "soil"

    def design_values(self, load: LoadCombination) -> "Material":
        """The same material, with tan φ and c divided by the combination's partial factors."""
        factors = load.factors
        return self._replace(
            phi_deg=factors.design_angle_deg(self.phi_deg), cohesion_kpa=self.cohesion_kpa / factors.cohesion
        )


class Layer(NamedTuple):
    depth_m: float  # of its top, below the natural surface
    material: Material


class WaterTable(NamedTuple):
    """A depth below the top of the wall, a depth below the natural ground, or a level above the survey's datum."""

    measured_from: Literal["wall_top", "ground", "datum"]
    value_m: float

    def levels_m(self, natural_m: Array, wall_top_m: Values, origin_level_m: Values) -> Array:
        """Its level under each point of the natural ground. All three levels are measured up from `origin_level_m`."""
        if self.measured_from == "ground":
            return natural_m - self.value_m
        level_m = (
            wall_top_m - self.value_m if self.measured_from == "wall_top" else self.value_m - origin_level_m
        )
        return np.broadcast_to(level_m, natural_m.shape)


class GroundSection(NamedTuple):
    """The ground along one cross-section, or along many. Arrays are (..., points), in metres."""

    x_m: Array
    tops_m: Sequence[Array]  # the level of the surface, and then of the top of each lower material
    materials: Sequence[Material]
    water_m: Array | None = None  # the level of the water table; it counts no higher than the surface

    @property
    def surface_m(self) -> Array:
        return self.tops_m[0]

    def cut_to(self, surface_m: Array) -> "GroundSection":
        """The same ground with a new surface. The lower layers are cut off wherever they would stand above it."""
        return self._replace(tops_m=[surface_m, *(np.minimum(top_m, surface_m) for top_m in self.tops_m[1:])])

    def under_fill(self, fill: Material, surface_m: Array) -> "GroundSection":
        """The same ground, with fill placed on it up to a surface."""
        return self._replace(tops_m=[surface_m, *self.tops_m], materials=[fill, *self.materials])


@dataclass(frozen=True)
class GroundProfile:
    """Layers from the natural surface down. Soil lies above rock, and the last layer has no bottom."""

    layers: tuple[Layer, ...]
    water: WaterTable | None = None

    @classmethod
    def from_thicknesses(
        cls, layers: Iterable[tuple[float, Material]], water: WaterTable | None = None
    ) -> "GroundProfile":
        """From each layer's thickness in metres and its material, listed from the top."""
        thicknesses_m, materials = zip(*layers)
        return cls(tuple(map(Layer, accumulate(thicknesses_m, initial=0.0), materials)), water)

    @property
    def materials(self) -> list[Material]:
        return [layer.material for layer in self.layers]

    @property
    def is_all_rock(self) -> bool:
        return self.layers[0].material.is_rock

    @cached_property
    def rock_depth_m(self) -> float:
        """The depth to the top of the rock. It is infinite where there is no rock."""
        return next((layer.depth_m for layer in self.layers if layer.material.is_rock), math.inf)

    def weakest(self, *, rock: bool) -> Material:
        """The lowest of each figure among the layers of rock, or among those of soil."""
        return Material._make(
            None if None in figures else min(figures)
            for figures in zip(*(each for each in self.materials if each.is_rock == rock))
        )

    @cached_property
    def under_a_base(self) -> Material:
        """What a foundation is checked on. One section serves at many depths, so it takes the weakest soil's figures."""
        return self.weakest(rock=self.is_all_rock)

    @cached_property
    def slip_plane_layers(self) -> tuple[Layer, ...]:
        """The layers along whose tops the ground above may slide: the rock under soil, and any that is stronger than the one above."""
        return tuple(
            layer
            for above, layer in zip(self.materials, self.layers[1:])
            if layer.depth_m
            and (
                layer.material.is_rock != above.is_rock
                or layer.material.phi_deg > above.phi_deg
                or layer.material.cohesion_kpa > above.cohesion_kpa
            )
        )

    def section(self, x_m: Array, natural_m: Array, water_m: Array | None = None) -> GroundSection:
        """The layers drawn under the natural ground of some cross-sections."""
        lower_m = (natural_m - layer.depth_m for layer in self.layers[1:])
        return GroundSection(x_m, [natural_m, *lower_m], self.materials, water_m)
