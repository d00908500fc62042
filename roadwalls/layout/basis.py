"""What every wall of one road is designed against."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from roadwalls.common.frozen import FrozenMap
from roadwalls.corridor.corridor import Corridor
from roadwalls.layout.hairpins import OtherLegs
from roadwalls.site.site import Site
from roadwalls.standards.items import ITEMS
from roadwalls.terrain.surface import Terrain


@dataclass(frozen=True, eq=False)
class DesignBasis:
    corridor: Corridor
    terrain: Terrain
    rates: Mapping[str, float]

    @cached_property
    def other_legs(self) -> OtherLegs:
        return OtherLegs(self.corridor)


def basis_for(site: Site, corridor: Corridor) -> DesignBasis:
    illustrative = {key: float(item.illustrative_rate) for key, item in ITEMS.items()}
    return DesignBasis(corridor, site.terrain, FrozenMap(illustrative if site.rates is None else site.rates))
