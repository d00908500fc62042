"""Panels gathered by wall, by kilometre, by type and into stretches."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from roadwalls.results.panel import Panel
from roadwalls.results.totals import sum_quantities

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Group:
    """Its sums are made when they are asked for, since most readers need few."""

    panels: list[Panel]

    @property
    def built_m(self) -> float:
        return sum(panel.length_m for panel in self.panels if panel.billed)

    @property
    def left_out_m(self) -> float:
        return sum(panel.length_m for panel in self.panels if not panel.billed)

    @property
    def quantities(self) -> Mapping[str, float]:
        return sum_quantities([panel.quantities for panel in self.panels])

    @property
    def cost(self) -> float:
        return round(sum(panel.cost for panel in self.panels), 2)

    @property
    def allowance(self) -> float:
        return round(sum(panel.allowance for panel in self.panels), 2)

    @property
    def from_m(self) -> float:
        return self.panels[0].from_m

    @property
    def to_m(self) -> float:
        return self.panels[-1].to_m


def group_by(panels: Iterable[Panel], key: Callable[[Panel], _Key]) -> dict[_Key, Group]:
    members: dict[_Key, list[Panel]] = {}
    for panel in panels:
        members.setdefault(key(panel), []).append(panel)
    return {name: Group(group) for name, group in members.items()}


def _adjoins(behind: Panel, panel: Panel) -> bool:
    """By slices, since the chainage may jump at a joint."""
    return panel.cross_sections.start in behind.cross_sections


def stretches(panels: Iterable[Panel], key: Callable[[Panel], _Key | None]) -> list[tuple[_Key, Group]]:
    """Runs of neighbouring panels of one wall that share a key other than None."""
    found: list[tuple[_Key, list[Panel]]] = []
    open_runs: dict[str, tuple[_Key, list[Panel]]] = {}
    for panel in panels:
        name, run = key(panel), open_runs.pop(panel.wall, None)
        if name is not None:
            if run is None or run[0] != name or not _adjoins(run[1][-1], panel):
                found.append(run := (name, []))
            run[1].append(panel)
            open_runs[panel.wall] = run
    return [(name, Group(run)) for name, run in found]
