"""The Site: the road and its ground, on one grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pyproj import CRS

from roadwalls.road.alignment import Alignment
from roadwalls.road.profile import Profile
from roadwalls.terrain.surface import Terrain


@dataclass(frozen=True, eq=False)
class Site:
    alignment: Alignment
    profile: Profile
    terrain: Terrain
    crs: CRS | None
    range_m: tuple[float, float]  # the distances to plan between
    rates: Mapping[str, float] | None = None  # None: illustrative
    files: Mapping[str, str] = field(default_factory=dict)  # each input's SHA-256, by its path
    notes: tuple[str, ...] = ()
