"""The Plan: all that any output shows, as plain data that cannot be changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import shapely

from roadwalls.codes.design_code import design_code
from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.results.corridor import Corridor
from roadwalls.results.cuts import Cut, CutSlopes, CutSpan
from roadwalls.results.drainage import Drainage
from roadwalls.results.panel import Panel, governing_check_text
from roadwalls.results.sections import SideGround, SideLimits, StationTable, Surroundings
from roadwalls.results.sources import Sources, resolved_settings
from roadwalls.results.studies import Confidence, Optimisation, SoilTest
from roadwalls.results.totals import Totals
from roadwalls.settings.project import Settings

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

PANEL_COLUMNS = (
    "panel", "wall", "side", "role", "from_m", "to_m", "length_m", "type", "masonry", "height_m", "base_width_m",
    "toe_level_m", "foundation_depth_m", "valley_slope_deg", "status", "cost",
)  # fmt: skip

_MAX_PANELS_COPIED = 25_000


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The design and estimate of one road. It keeps no file open, so it can be pickled and used without its inputs."""

    crs: str | None
    length_m: float
    panels: tuple[Panel, ...]
    totals: Totals
    warnings: tuple[str, ...]
    assumptions: Mapping[str, str]
    rates: Mapping[str, float]
    title: str

    # For the outputs only. Their types are not exported, and they may change in any release.
    project: Settings
    sources: Sources
    corridor: Corridor
    ground: Mapping[str, SideGround]  # by side
    main_panel_numbers: Mapping[str, Array]  # by side and segment, a place in `panels`, or -1
    stations: StationTable
    cut_spans: tuple[CutSpan, ...]  # by side, and in order of chainage
    cuts: tuple[Cut, ...]  # at stations, in order of chainage
    cut_slopes: Mapping[str, CutSlopes]  # by side, where slopes are checked
    drainage: Drainage
    limits: Mapping[str, SideLimits]  # by side
    surroundings: Surroundings | None = None  # left out where no output that shows it is asked for
    soil_tests: tuple[SoilTest, ...] = ()  # made for the report alone
    confidence: Confidence | None = None
    optimisation: Optimisation | None = None

    def __repr__(self) -> str:
        return (
            f"<Plan: {self.length_m:,.0f} m of road, {len(self.panels):,} panels, cost {self.totals.cost:,.0f}>"
        )

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every setting, resolved. Its tables are copies, which may be changed and passed to another run."""
        return FrozenMap(resolved_settings(self.project))

    def panels_gdf(self) -> "GeoDataFrame":
        """A row for each panel, with its quantities, along the top of the wall."""
        from geopandas import GeoDataFrame

        lines = [shapely.LineString(top_xy(self, panel)) for panel in self.panels]
        return GeoDataFrame(panel_columns(self), geometry=lines, crs=self.crs)

    def sections_gdf(self) -> "GeoDataFrame":
        """A row for each station and side, at the wall line."""
        from geopandas import GeoDataFrame

        return GeoDataFrame(self.stations.columns, geometry=shapely.points(self.stations.xy), crs=self.crs)


def case_names(plan: Plan) -> tuple[str, ...]:
    """Returns the names of the load cases in which the plan is checked."""
    return design_code(plan.project).case_names


def is_all_ok(plan: Plan) -> bool:
    return all(part.status == "ok" for parts in (plan.panels, plan.cut_spans) for part in parts)


def surroundings_of(plan: Plan) -> Surroundings:
    assert plan.surroundings is not None, "this plan was made for outputs that draw nothing"
    return plan.surroundings


def panel_columns(plan: Plan) -> dict[str, list[Any]]:
    return {
        **{name: [getattr(panel, name) for panel in plan.panels] for name in PANEL_COLUMNS},
        **{key: [panel.quantities.get(key, 0.0) for panel in plan.panels] for key in plan.totals.quantities},
        "type_section": [panel.type_section for panel in plan.panels],
        "slip_factor": [panel.slope and panel.slope.static.factor for panel in plan.panels],
        "governing_check": [governing_check_text(panel) for panel in plan.panels],
        "allowance": [panel.allowance for panel in plan.panels],
        "reason": [panel.reason for panel in plan.panels],
        "notes": [" ".join(panel.notes) for panel in plan.panels],
    }


def top_xy(plan: Plan, panel: Panel) -> Array:
    """Returns a panel's line in plan: the outer edge of its top, or the wall line where nothing is designed."""
    if panel.founded:
        return panel.founded.top_line.xy
    if panel.nailed:
        return panel.nailed.crest_line.xy
    if panel.protection:
        return panel.protection.near_line.xy
    return plan.corridor.sides[panel.side].wall_xy[panel.cross_sections]


def max_copies(plan: Plan) -> int:
    """Returns how many worker processes may each have a copy of the plan. A very long road's copies would fill the memory."""
    return _MAX_PANELS_COPIED // max(len(plan.panels), 1)
