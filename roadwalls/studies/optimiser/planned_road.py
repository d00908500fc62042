"""A road with its plan, and what the search asks of one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.corridor.corridor import Corridor
from roadwalls.results.panel import MAIN_ROLES
from roadwalls.results.plan import Plan
from roadwalls.results.totals import unpriced_cost
from roadwalls.site.site import Site
from roadwalls.standards.items import EARTHWORK_ITEMS

GRADE_OVER_M = 10.0


class PlannedRoad(NamedTuple):
    site: Site
    plan: Plan

    @property
    def corridor(self) -> Corridor:
        return self.plan.corridor

    @property
    def total_cost(self) -> float:
        """Neither what is unsolved nor what is unpriced is free."""
        totals = self.plan.totals
        return (
            totals.cost
            + totals.earthwork_cost
            + totals.allowance
            + unpriced_cost(totals.quantities, self.plan.rates)
        )

    @property
    def cut_heights_m(self) -> Array:
        """By station, the higher side's."""
        return np.nan_to_num(self.plan.stations.by_station("cut_height_m")).max(axis=1)

    @property
    def running_cost(self) -> Array:
        """By slice, from the start of the road, with earthwork."""
        by_slice = self._spread_along(
            [
                panel.cost + panel.allowance + unpriced_cost(panel.quantities, self.plan.rates)
                for panel in self.plan.panels
            ]
        )
        for key in EARTHWORK_ITEMS:
            volumes_m3 = np.nan_to_num(self.plan.stations.by_station(key)).sum(axis=1)
            by_slice[self.corridor.stations] += self.plan.rates.get(key, 0.0) * volumes_m3
        return np.cumsum(by_slice)

    @property
    def running_wall_m(self) -> Array:
        lengths_m = [
            panel.length_m if panel.billed and panel.role in MAIN_ROLES else 0.0 for panel in self.plan.panels
        ]
        return np.cumsum(self._spread_along(lengths_m))

    def grades(self, distance_m: Array) -> Array:
        profile = self.site.profile
        behind_m, ahead_m = (
            np.clip(distance_m + way * GRADE_OVER_M / 2, *self.site.range_m) for way in (-1, 1)
        )
        return (profile.levels_m(ahead_m) - profile.levels_m(behind_m)) / (ahead_m - behind_m)

    def slices_with(self, status: str) -> Array:
        """By slice, whether either side has a panel of this status."""
        flags = np.zeros(len(self.corridor.xy), dtype=bool)
        for panel in self.plan.panels:
            if panel.status == status:
                flags[panel.slices] = True
        return flags

    def _spread_along(self, by_panel: Sequence[float]) -> Array:
        """Each panel's figure, shared among the slices that end its segments."""
        by_slice = np.zeros(len(self.corridor.xy))
        for panel, value in zip(self.plan.panels, by_panel):
            by_slice[panel.slices.start + 1 : panel.slices.stop] += value / (len(panel.slices) - 1)
        return by_slice
