"""What every wall of one road is designed against."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from roadwalls.codes.items import ILLUSTRATIVE_RATES
from roadwalls.common.cores import cores
from roadwalls.common.frozen import FrozenMap
from roadwalls.design.cache import DesignCache, Item, Result
from roadwalls.design.corridor.hairpins import OtherLegs
from roadwalls.results.corridor import Corridor
from roadwalls.site.site import Site
from roadwalls.site.terrain.surface import Terrain


@dataclass(frozen=True, eq=False)
class DesignBasis:
    corridor: Corridor
    terrain: Terrain
    rates: Mapping[str, float]
    memory: DesignCache | None = None

    @cached_property
    def other_legs(self) -> OtherLegs:
        return OtherLegs(self.corridor)

    @cached_property
    def choosing_rates(self) -> Mapping[str, float]:
        """For what must not take an unpriced item as free: the treatment of a cut, and an allowance."""
        return {**ILLUSTRATIVE_RATES, **self.rates}

    @property
    def most_copies(self) -> int:
        """How many workers may each hold one. What is remembered must stay here."""
        return cores() if self.memory is None and self.terrain.reopen is not None else 0

    def design_once(
        self,
        items: Sequence[Item],
        work: Callable[[Sequence[Item]], Iterable[Result]],
        key: Callable[[DesignCache, Item], Hashable],
    ) -> list[Result]:
        """A result for each item, in order. With a memory, `work` is given only those whose key is new."""
        if self.memory is None:
            return list(work(items)) if len(items) else []
        return self.memory.recall(items, [key(self.memory, item) for item in items], work)


def basis_for(site: Site, corridor: Corridor, memory: DesignCache | None = None) -> DesignBasis:
    return DesignBasis(
        corridor, site.terrain, FrozenMap(ILLUSTRATIVE_RATES if site.rates is None else site.rates), memory
    )
