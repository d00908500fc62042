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
        """Return "rock" or "soil" [no formula]."""
        return "rock" if self.is_rock else "soil"

    def design_values(self, load: LoadCombination) -> "Material":
        """Return the material with its tan φ and its cohesion divided by the combination's factors [partial factors]."""
        phi_deg = load.factors.design_angle_deg(self.phi_deg)
        return self._replace(phi_deg=phi_deg, cohesion_kpa=self.cohesion_kpa / load.factors.cohesion)


def _is_stronger(one: Material, other: Material) -> bool:
    return one.is_rock != other.is_rock or one.phi_deg > other.phi_deg or one.cohesion_kpa > other.cohesion_kpa


class Layer(NamedTuple):
    depth_m: float  # of its top, below the natural surface
    material: Material


class WaterTable(NamedTuple):
    """A depth below the top of the wall, a depth below the natural ground, or a level above the survey's datum."""

    measured_from: Literal["wall_top", "ground", "datum"]
    value_m: float

    def levels_m(self, natural_m: Array, wall_top_m: Values, origin_level_m: Values) -> Array:
        """Return the level of the water table in metres at each point of `natural_m`. Levels are heights above `origin_level_m` [geometry]."""
        if self.measured_from == "ground":
            return natural_m - self.value_m
        if self.measured_from == "wall_top":
            return np.broadcast_to(wall_top_m - self.value_m, natural_m.shape)
        return np.broadcast_to(self.value_m - origin_level_m, natural_m.shape)


class GroundSection(NamedTuple):
    """The ground along one cross-section, or along many. Arrays are (..., points), in metres."""

    x_m: Array
    tops_m: Sequence[Array]  # the level of the surface, and then of the top of each lower material
    materials: Sequence[Material]
    water_m: Array | None = None  # the level of the water table; it counts no higher than the surface

    @property
    def surface_m(self) -> Array:
        """Return the level of the surface at each point, in metres [no formula]."""
        return self.tops_m[0]

    def cut_to(self, surface_m: Array) -> "GroundSection":
        """Return the ground with a new surface. The lower layers are cut off wherever they would rise above it [geometry]."""
        return self._replace(tops_m=[surface_m, *(np.minimum(top_m, surface_m) for top_m in self.tops_m[1:])])

    def under_fill(self, fill: Material, surface_m: Array) -> "GroundSection":
        """Return the ground with fill placed on it, up to a new surface [geometry]."""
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
        """Return the profile of some layers, each given as its thickness in metres and its material, from the top [geometry]."""
        thicknesses_m, materials = zip(*layers)
        return cls(tuple(map(Layer, accumulate(thicknesses_m, initial=0.0), materials)), water)

    @property
    def materials(self) -> list[Material]:
        """Return the material of each layer, from the top [no formula]."""
        return [layer.material for layer in self.layers]

    @property
    def is_all_rock(self) -> bool:
        """Return whether the rock starts at the surface [no formula]."""
        return self.layers[0].material.is_rock

    @cached_property
    def rock_depth_m(self) -> float:
        """Return the depth in metres to the top of the rock. It is infinite where there is no rock [no formula]."""
        return next((layer.depth_m for layer in self.layers if layer.material.is_rock), math.inf)

    def weakest(self, *, rock: bool) -> Material:
        """Return a material with the lowest of each figure among the layers of rock, or among those of soil [roadwalls]."""
        by_figure = zip(*(each for each in self.materials if each.is_rock == rock))
        return Material._make(None if None in figures else min(figures) for figures in by_figure)

    @cached_property
    def under_a_base(self) -> Material:
        """Return the material that a base is checked on: the lowest figures of all soil layers, or of all rock if there is no soil [roadwalls]."""
        return self.weakest(rock=self.is_all_rock)

    @cached_property
    def slip_plane_layers(self) -> tuple[Layer, ...]:
        """Return the layers along whose tops a slip may run: rock under soil, and any with more φ or c than the one above [roadwalls]."""
        pairs = zip(self.materials, self.layers[1:])
        return tuple(layer for above, layer in pairs if layer.depth_m and _is_stronger(layer.material, above))

    def section(self, x_m: Array, natural_m: Array, water_m: Array | None = None) -> GroundSection:
        """Return the layers as levels in metres, parallel to the natural ground of some cross-sections [geometry]."""
        lower_m = (natural_m - layer.depth_m for layer in self.layers[1:])
        return GroundSection(x_m, [natural_m, *lower_m], self.materials, water_m)
