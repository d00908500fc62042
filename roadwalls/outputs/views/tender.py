"""The schedule that a tender carries: walls in stretches, by type and class of height."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from roadwalls.outputs.views.summaries import stretches
from roadwalls.results.panel import Panel

_WORKS = {"protection": "Slope protection"}
_LEFT_OUT = {"unsolved": "Unsolved", "no_data": "No terrain"}


class WallClass(NamedTuple):
    """What a tender tells apart."""

    work: str
    type: str
    up_to_m: int  # the whole metre at or above its greatest height; 0 for what has no height

    @property
    def height_class(self) -> str:
        if self.up_to_m > 1:
            return f"Over {self.up_to_m - 1} to {self.up_to_m} m"
        return "Up to 1 m" if self.up_to_m else "None"


class TenderStretch(NamedTuple):
    from_m: float
    to_m: float
    side: str
    wall_class: WallClass
    type_section: str | None
    length_m: float
    review_m: float
    panels: str
    is_billed: bool


def work_title(panel: Panel) -> str:
    if panel.nailed:
        return "Nailed cut"
    if panel.cut and not panel.billed:
        return "Cut"
    return _WORKS.get(panel.role, f"{panel.role.capitalize()} wall")


def type_title(panel: Panel) -> str:
    if panel.type is None:
        return _LEFT_OUT[panel.status]
    words = [panel.type.replace("_", " ").capitalize()]
    if panel.founded and panel.founded.design.kind.bands:  # dry, banded and mortared stone are priced apart
        words.append(str(panel.masonry))
    if panel.ties:
        words.append("foot nails" if panel.foot_nails else "anchored")
    return ", ".join(words)


def _class_of(panel: Panel) -> WallClass:
    return WallClass(work_title(panel), type_title(panel), math.ceil(round(panel.height_m or 0, 3)))


def _length_m(panels: Sequence[Panel]) -> float:
    """Rounded panel by panel, as the plan's totals are, so that the two agree exactly."""
    return round(sum(round(panel.length_m, 3) for panel in panels), 3)


def tender_stretches(panels: Sequence[Panel]) -> list[TenderStretch]:
    """Every panel is in one, billed or not. They come in the panels' order."""
    return [
        TenderStretch(
            from_m=group.from_m,
            to_m=group.to_m,
            side=group.panels[0].side,
            wall_class=wall_class,
            type_section=letter,
            length_m=_length_m(group.panels),
            review_m=_length_m([panel for panel in group.panels if panel.status == "review"]),
            panels=" to ".join(dict.fromkeys((group.panels[0].panel, group.panels[-1].panel))),
            is_billed=group.panels[0].billed,
        )
        for (wall_class, letter), group in stretches(
            panels, lambda panel: (_class_of(panel), panel.type_section)
        )
    ]
