"""The ground that only the drawings and the report show."""

from collections.abc import Mapping
from dataclasses import dataclass

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import LockedArrays
from roadwalls.site.terrain.relief import Relief


@dataclass(frozen=True, eq=False)
class Surroundings(LockedArrays):
    relief: Relief
    drawn_at: Array  # in order: those between stations at which a cross-section is shown
    half_sections_m: Mapping[str, Array]  # by side, the natural ground at each of those
