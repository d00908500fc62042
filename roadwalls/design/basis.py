"""What every wall of one road is designed against, and the cache of what has already been designed.

With a cache, a change to the zones redesigns only the parts that it affects, and the result is the same as without one.
So each cached step must depend only on what is in its key, and never on what else is in its batch.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from roadwalls.codes.items import ILLUSTRATIVE_RATES
from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.common.threads import cores
from roadwalls.design.corridor.hairpins import OtherLegs
from roadwalls.results.corridor import Corridor, Side
from roadwalls.results.panel import Panel
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.site.terrain.surface import Terrain

Item = TypeVar("Item")
Result = TypeVar("Result")
_Work = Callable[[Sequence[Item]], Iterable[Result]]
_MAX_RESULTS = 500_000
_LOCAL_TABLES = {"zone", "culvert"}


class DesignCache:
    """The results already computed for one site. Each is stored under a key that names all that the result depends on."""

    def __init__(self) -> None:
        self._road: Hashable = None
        self._results: dict[Hashable, Any] = {}
        self._numbers: dict[Hashable, int] = {}  # a number for each different set of settings
        self._in_force: dict[str, Array] = {}

    def begin(self, corridor: Corridor, settings: Settings) -> None:
        """Prepares for a plan. Empties the cache if it is full, or if the road's lines or any setting but zones and culverts changed."""
        lines = [each for side in corridor.sides.values() for each in (side.wall_xy, side.edge_m, side.top_m)]
        road = (_text_of(settings), *(each.tobytes() for each in (corridor.distance_m, *lines)))
        if road != self._road or len(self._results) > _MAX_RESULTS:
            self._road, self._results = road, {}
        self._in_force = {name: self._by_segment(side) for name, side in corridor.sides.items()}

    def _by_segment(self, side: Side) -> Array:
        numbers = [
            self._numbers.setdefault((_text_of(stretch.settings), stretch.wall), len(self._numbers))
            for stretch in side.stretches
        ]
        return np.column_stack([side.by_segment(numbers), side.is_node[:-1], side.culvert_toe_m])

    def place(self, side: str, first: int, last: int) -> Hashable:
        """Returns a key for a length of one side, with the settings in force along it and on the segments next to it."""
        return side, first, last, self._in_force[side][max(first - 1, 0) : last + 1].tobytes()

    def shape(self, panel: Panel) -> Hashable:
        """Returns a key for a panel's place, and for what a cross-section shows of it: its wall's type, size and toe, and any treatment."""
        wall = panel.founded and (panel.wall_type, panel.height_m, panel.base_width_m, panel.toe_level_m)
        place = self.place(panel.side, panel.cross_sections[0], panel.cross_sections[-1])
        return place, panel.role, panel.billed, wall, panel.cut and panel.cut.treatment

    def panel(self, panel: Panel) -> Hashable:
        """Returns a key for a whole panel, without its name."""
        depth = (panel.highest_toe_m, panel.slope and panel.slope.deepened_m)
        return self.shape(panel), depth, panel.status, panel.reason, panel.notes, panel.cost, panel.allowance

    def results_for(
        self, items: Sequence[Item], keys: Sequence[Hashable], work: _Work[Item, Result]
    ) -> list[Result]:
        if new := {key: item for key, item in zip(keys, items) if key not in self._results}:
            self._results.update(list(zip(new, work(list(new.values())), strict=True)))
        return [self._results[key] for key in keys]


def _text_of(settings: Settings) -> str:
    return settings.model_dump_json(exclude=_LOCAL_TABLES, exclude_unset=True)


@dataclass(frozen=True, eq=False)
class DesignBasis:
    """What all the walls of one road share: its cross-sections, its terrain and the rates."""

    corridor: Corridor
    terrain: Terrain
    rates: Mapping[str, float]
    cache: DesignCache | None = None

    @cached_property
    def other_legs(self) -> OtherLegs:
        return OtherLegs(self.corridor)

    @cached_property
    def choosing_rates(self) -> Mapping[str, float]:
        """The rates for comparing candidates and for allowances. An item that the project does not price takes its illustrative rate."""
        return {**ILLUSTRATIVE_RATES, **self.rates}

    @property
    def max_copies(self) -> int:
        """The number of worker processes that may each have a copy of this basis. It is 0 with a cache, or if they cannot reopen the terrain."""
        return cores() if self.cache is None and self.terrain.reopen is not None else 0

    def design_once(
        self, items: Sequence[Item], work: _Work[Item, Result], key: Callable[[DesignCache, Item], Hashable]
    ) -> list[Result]:
        """Returns a result for each item, in order. With a cache, `work` is given only the items whose key is new."""
        if self.cache is None:
            return list(work(items)) if len(items) else []
        return self.cache.results_for(items, [key(self.cache, item) for item in items], work)


def basis_for(site: Site, corridor: Corridor, cache: DesignCache | None = None) -> DesignBasis:
    rates = FrozenMap(ILLUSTRATIVE_RATES if site.rates is None else site.rates)
    return DesignBasis(corridor, site.terrain, rates, cache)
