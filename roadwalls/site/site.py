"""The Site: the road and its ground, on one grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pyproj import CRS

from roadwalls.road.alignment import Alignment
from roadwalls.road.profile import Profile
from roadwalls.terrain.surface import Terrain


class InputFile(NamedTuple):
    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Site:
    alignment: Alignment
    profile: Profile
    terrain: Terrain
    crs: CRS | None
    range_m: tuple[float, float]  # the distances to plan between
    rates: Mapping[str, float] | None = None  # None: illustrative
    files: tuple[InputFile, ...] = ()
    notes: tuple[str, ...] = ()
