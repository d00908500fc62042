"""The Plan: every number that any output shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.corridor.corridor import Corridor
from roadwalls.results.panel import MAIN_ROLES, STATUSES, Panel
from roadwalls.results.stations import SideGround
from roadwalls.results.studies import Confidence, Optimisation
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.standards.items import ITEMS

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

PANEL_COLUMNS = (
    "panel", "wall", "side", "role", "from_m", "to_m", "length_m", "type", "masonry", "height_m", "base_width_m",
    "toe_level_m", "foundation_depth_m", "valley_slope_deg", "status", "cost",
)  # fmt: skip


@dataclass(frozen=True)
class Totals:
    cost: float  # of the walls alone
    quantities: Mapping[str, float]
    length_by_status_m: Mapping[str, float]
    unpriced: tuple[str, ...] = ()  # items with a quantity but no rate
    earthwork_cost: float = 0.0
    earthwork: Mapping[str, float] = field(default_factory=dict)

    @property
    def left_out_m(self) -> float:
        """Length that is unsolved or has no data, and so is in no quantity and no cost."""
        return round(self.length_by_status_m["unsolved"] + self.length_by_status_m["no_data"], 3)


def sum_quantities(rows: Sequence[Mapping[str, float]]) -> Mapping[str, float]:
    sums = dict.fromkeys(ITEMS, 0.0)
    for row in rows:
        for key, value in row.items():
            sums[key] += value
    return FrozenMap({key: round(value, 3) for key, value in sums.items() if value})


def cost_of(quantities: Mapping[str, float], rates: Mapping[str, float]) -> float:
    return round(sum(value * rates.get(key, 0.0) for key, value in quantities.items()), 2)


def totals_of(panels: Sequence[Panel], earthwork: Mapping[str, float], rates: Mapping[str, float]) -> Totals:
    quantities, lengths_m = sum_quantities([panel.quantities for panel in panels]), dict.fromkeys(STATUSES, 0.0)
    for panel in panels:
        lengths_m[panel.status] += round(panel.length_m, 3)
    return Totals(
        round(sum(panel.cost for panel in panels), 2),
        quantities,
        FrozenMap({status: round(length_m, 3) for status, length_m in lengths_m.items()}),
        tuple(key for key in (*quantities, *earthwork) if key not in rates),
        cost_of(earthwork, rates),
        FrozenMap(earthwork),
    )


@dataclass(frozen=True, eq=False)
class Survey:
    """What the plan was made from, for the outputs that draw it."""

    site: Site
    settings: Settings
    corridor: Corridor
    grounds: Mapping[str, SideGround]
    owners: Mapping[str, Array]  # by side, the number of the panel on each segment
    table: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Plan:
    crs: str | None
    length_m: float
    panels: tuple[Panel, ...]
    totals: Totals
    warnings: tuple[str, ...]
    assumptions: Mapping[str, str]
    rates: Mapping[str, float]
    settings: Mapping[str, Any] = field(repr=False)
    _survey: Survey = field(repr=False)
    _confidence: Confidence | None = field(default=None, repr=False)
    _optimisation: Optimisation | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        return (
            f"<Plan: {self.length_m:,.0f} m of road, {len(self.panels):,} panels, cost {self.totals.cost:,.0f}>"
        )

    @cached_property
    def _title(self) -> str:
        return self._survey.settings.project.name or self._survey.site.alignment.name or "Road"

    @cached_property
    def _works(self) -> list[Panel]:
        return [panel for panel in self.panels if panel.role not in MAIN_ROLES]

    def panels_gdf(self) -> "GeoDataFrame":
        """A row for each panel, with its quantities, along the top of the wall."""
        from geopandas import GeoDataFrame

        lines = [shapely.LineString(top_line(self, panel)) for panel in self.panels]
        return GeoDataFrame(panel_columns(self), geometry=lines, crs=self.crs)

    def sections_gdf(self) -> "GeoDataFrame":
        """A row for each station and side, at the wall line."""
        from geopandas import GeoDataFrame

        table = self._survey.table
        return GeoDataFrame(
            dict(table), geometry=shapely.points(np.column_stack([table["x"], table["y"]])), crs=self.crs
        )


def panel_columns(plan: Plan) -> dict[str, list[Any]]:
    return {
        **{name: [getattr(panel, name) for panel in plan.panels] for name in PANEL_COLUMNS},
        **{key: [panel.quantities.get(key, 0.0) for panel in plan.panels] for key in plan.totals.quantities},
        "slip_factor": [panel._slip and panel._slip.circles["static"].factor for panel in plan.panels],
        "reason": [panel.reason for panel in plan.panels],
        "notes": [" ".join(panel.notes) for panel in plan.panels],
    }


def top_line(plan: Plan, panel: Panel) -> Array:
    """In plan: the top's outer edge, or the wall line where nothing is designed."""
    if placed := panel._built or panel._cover:
        return placed.lines[0, :, :2]
    return plan._survey.corridor.sides[panel.side].wall_xy[panel._slices.start : panel._slices.stop]
