"""Forces, their kinds, and the load combination that gives each kind its factor."""

import math
from enum import StrEnum
from typing import NamedTuple

from roadwalls.common.arrays import Values

WATER_KN_M3 = 9.81


class LoadKind(StrEnum):
    WALL_WEIGHT = "wall_weight"
    SOIL_WEIGHT = "soil_weight"
    EARTH_PRESSURE = "earth_pressure"
    WATER = "water"
    UPLIFT = "uplift"
    TRAFFIC = "traffic"
    EARTHQUAKE = "earthquake"
    STEM_LOAD = "stem_loads"  # ice, swelling and compaction


class Force(NamedTuple):
    """A force on one metre run of wall, and the point at which it acts."""

    name: str
    kind: LoadKind
    outward_kn: Values
    downward_kn: Values
    x_m: Values
    z_m: Values


class PartialFactors(NamedTuple):
    """Loads are multiplied by these factors. The last two divide the soil's tan φ and its cohesion."""

    wall_weight: float = 1.0
    soil_weight: float = 1.0
    earth_pressure: float = 1.0
    water: float = 1.0
    traffic: float = 1.0
    stem_loads: float = 1.0
    friction: float = 1.0
    cohesion: float = 1.0

    def on(self, kind: LoadKind) -> float:
        """Return the factor that is still to be applied to a force of this kind [partial factors].

        Traffic and earthquake forces come from a combination's surcharge, kh and kv, which are factored already.
        """
        if kind in (LoadKind.TRAFFIC, LoadKind.EARTHQUAKE):
            return 1.0
        return self.water if kind == LoadKind.UPLIFT else getattr(self, kind)

    def design_angle_deg(self, angle_deg: float) -> float:
        """Return a friction angle in degrees, with its tangent divided by the factor on friction [partial factors]."""
        if self.friction == 1:
            return angle_deg
        return math.degrees(math.atan(math.tan(math.radians(angle_deg)) / self.friction))


class LoadCombination(NamedTuple):
    """Loads that act together, in one load case of the design code."""

    title: str
    case: str
    surcharge_kpa: float = 0.0  # of traffic
    kh: float = 0.0
    kv: float = 0.0  # positive downward
    on_heel: bool = False  # traffic also stands on the fill that the wall carries
    factors: PartialFactors = PartialFactors()

    @property
    def has_earthquake(self) -> bool:
        """Return whether kh or kv acts [no formula]."""
        return bool(self.kh or self.kv)

    @property
    def soil_alone(self) -> "LoadCombination":
        """Return the combination with the same factors, but no traffic and no earthquake [no formula]."""
        return self._replace(surcharge_kpa=0.0, kh=0.0, kv=0.0)

    def factored(self, force: Force) -> Force:
        """Return the force in kN, multiplied by the factor on its kind of load [partial factors]."""
        if (factor := self.factors.on(force.kind)) == 1:
            return force
        return force._replace(outward_kn=factor * force.outward_kn, downward_kn=factor * force.downward_kn)
