"""What every wall of one road is designed against."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from roadwalls.common.frozen import FrozenMap
from roadwalls.corridor.corridor import Corridor
from roadwalls.layout.hairpins import OtherLegs
from roadwalls.site.site import Site
from roadwalls.standards.items import ILLUSTRATIVE_RATES
from roadwalls.terrain.surface import Terrain


@dataclass(frozen=True, eq=False)
class DesignBasis:
    corridor: Corridor
    terrain: Terrain
    rates: Mapping[str, float]

    @cached_property
    def other_legs(self) -> OtherLegs:
        return OtherLegs(self.corridor)

    @cached_property
    def choosing_rates(self) -> Mapping[str, float]:
        """For what must not take an unpriced item as free: the treatment of a cut, and an allowance."""
        return {**ILLUSTRATIVE_RATES, **self.rates}


def basis_for(site: Site, corridor: Corridor) -> DesignBasis:
    return DesignBasis(
        corridor, site.terrain, FrozenMap(ILLUSTRATIVE_RATES if site.rates is None else site.rates)
    )
