"""The Site: the road and its ground, on one grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pyproj import CRS

from roadwalls.common.source_records import AgencyItem, InputFile
from roadwalls.site.coordinates import Shift
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.road.profile import Profile
from roadwalls.site.terrain.surface import Terrain


@dataclass(frozen=True, eq=False)
class Site:
    alignment: Alignment
    profile: Profile
    terrain: Terrain
    crs: CRS | None
    range_m: tuple[float, float]  # the distances to plan between
    rates: Mapping[str, float] | None = None  # None: illustrative
    agency_items: Mapping[str, AgencyItem] = field(default_factory=dict)
    files: tuple[InputFile, ...] = ()
    to_globe: Shift | None = None  # from its CRS to WGS 84
    notes: tuple[str, ...] = ()
