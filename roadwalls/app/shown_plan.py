"""A plan as the page shows it: the whole road, and everything at one chainage."""

from functools import cached_property
from typing import Any

import numpy as np

from roadwalls.common.chainage import format_chainage, format_range, parse_chainage
from roadwalls.common.money import format_amount, regroup
from roadwalls.design.corridor.setting_out import lies_within
from roadwalls.errors import InputError
from roadwalls.outputs.pictures.details import as_svg, own_views, panel_details, section_views
from roadwalls.outputs.pictures.road import Hillshade, road_data, round_all
from roadwalls.outputs.views.calculations.panel import cut_tables, design_tables, regroup_tables
from roadwalls.outputs.views.cross_section import CrossSection, CrossSections
from roadwalls.outputs.views.estimate import list_items
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import Panel, governing_cross_section
from roadwalls.results.plan import Plan
from roadwalls.settings.project import Reach

_PANE_MM = (150, 105)  # a picture of this size has lettering that can be read on a laptop


class ShownPlan:
    def __init__(self, plan: Plan, shade: Hillshade) -> None:
        self.plan, self._shade = plan, shade
        self._stations_m = plan.corridor.distance_m[plan.corridor.stations]
        self._grouping = plan.project.estimate.digit_grouping

    def amount(self, value: float) -> str:
        return format_amount(value, self._grouping)

    @cached_property
    def _sections(self) -> CrossSections:
        return CrossSections(self.plan)

    @cached_property
    def picture(self) -> dict[str, Any]:
        project = self.plan.project
        marked: list[tuple[Reach, str]] = [(zone, zone.name) for zone in project.zone]
        marked += [(culvert.reach, culvert.name) for culvert in project.culvert]
        return {
            **road_data(self.plan.corridor, self._shade, self.plan),
            "stations": round_all(self._stations_m, 3),
            "marked": [[*ends_m, name] for reach, name in marked if (ends_m := self.distances_of(reach))],
        }

    def distances_of(self, reach: Reach) -> list[float]:
        """Returns the start and the end of a range of chainage as distances along the road, or an empty list if it is off the road."""
        corridor = self.plan.corridor
        inside = np.flatnonzero(lies_within(corridor.segment_chainage_m, reach))
        return corridor.distance_m[[inside[0], inside[-1] + 1]].tolist() if len(inside) else []

    def station_near(self, distance_m: float) -> int:
        return int(self.plan.corridor.stations[np.abs(self._stations_m - distance_m).argmin()])

    def station_at(self, typed: str) -> int:
        corridor = self.plan.corridor
        try:
            gaps_m = np.abs(corridor.chainage_m[corridor.stations] - parse_chainage(typed))
        except ValueError as error:
            raise InputError(f"{error}.") from None
        if gaps_m.min() > self.plan.project.road.interval_m:
            raise InputError(
                f"The road runs from {format_range(*corridor.chainages_of(0, corridor.last_cross_section))}."
            )
        return int(corridor.stations[gaps_m.argmin()])

    def at_panel(self, name: str) -> dict[str, Any]:
        """Returns what the page shows at the cross-section that governs a panel."""
        panel = next((panel for panel in self.plan.panels if panel.panel == name), None)
        if panel is None:
            raise InputError(f"The plan no longer has a panel {name[:20]}.")
        return self.at_cross_section(governing_cross_section(panel), panel)

    def at_cross_section(self, at: int, focus: Panel | None = None) -> dict[str, Any]:
        section = self._sections.cut(at, None if focus and focus.end_return else focus)
        panels = [*([focus] if focus else []), *_panels_in(section)]
        spans = (span for span in self.plan.cut_spans if at in span.cross_sections)
        plain = {span.side: span for span in spans if span.worst.panel is None}
        walled = {panel.side for panel in panels if panel.cut}
        return {
            "distance": round(float(self.plan.corridor.distance_m[at]), 3),
            "chainage": format_chainage(section.chainage_m),
            "views": list(map(as_svg, section_views(section, with_slips=True, within_mm=_PANE_MM))),
            "works": [
                *map(self._of_panel, dict.fromkeys(panels)),
                *(self._of_plain_cut(span) for side, span in plain.items() if side not in walled),
            ],
        }

    def _of_panel(self, panel: Panel) -> dict[str, Any]:
        details = panel_details(self.plan, panel, list_items(self.plan.sources.agency_items))
        kind = (panel.type or "not designed").replace("_", " ")
        height = f", {panel.height_m:.2f} m high" if panel.height_m else ""
        return {
            "panel": panel.panel,
            "title": f"{panel.side.capitalize()}: {panel.panel}, {kind}{height}",
            "status": panel.status,
            "why": [self._extent(panel, governing_cross_section(panel)), *details["why"]],
            "views": list(map(as_svg, own_views(panel))),
            "calculation": [
                *details["first"],
                *(design_tables(panel.founded.design) if panel.founded else ()),
                *details["last"],
            ],
        }

    def _of_plain_cut(self, span: CutSpan) -> dict[str, Any]:
        reasons = (regroup(text, self._grouping) for text in (span.reason, *span.notes))
        return {
            "panel": None,
            "title": f"{span.side.capitalize()}: {span.treatment.title if span.is_designed else 'Cut, not designed'}",
            "status": span.status,
            "why": [self._extent(span, span.worst.at), *reasons],
            "views": [],
            "calculation": regroup_tables(cut_tables(span), self._grouping),
        }

    def _extent(self, work: Panel | CutSpan, governing: int) -> str:
        chainage = format_chainage(self.plan.corridor.chainage_m[governing])
        return f"{format_range(work.from_m, work.to_m)}. Its worst section is at {chainage}."


def _panels_in(section: CrossSection) -> list[Panel]:
    panels = [
        *(wall.panel for wall in section.walls),
        *(face.panel for face in section.nailed),
        *(panel for panel, _ in (*section.unbuilt, *section.protections)),
    ]
    return sorted(panels, key=lambda panel: panel.side)
