"""The slope beneath every wall that holds no cut: searched, and remedied where it is a valley wall's (IPS 8.2.6)."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import batches
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.design.basis import DesignBasis
from roadwalls.design.cache import DesignCache
from roadwalls.design.layout.founding_levels.steps import Joint, StepRule
from roadwalls.design.layout.spans import named_as
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.slopes.grading import Grade
from roadwalls.design.slopes.valley.building import Remedies, flag_panels
from roadwalls.design.slopes.valley.choosing import choose_remedies
from roadwalls.design.slopes.valley.offers import Offer, deeper_walls, rival_walls
from roadwalls.design.slopes.valley.piles import anchor_beyond_slips, longer_piles, pile_unsolved
from roadwalls.design.slopes.valley.sections import WallGround
from roadwalls.design.slopes.valley.trials import NO_NAILS, RemedyTrials, list_nailings
from roadwalls.results.corridor import Stretch
from roadwalls.results.panel import VALLEY_ROLES, Panel, wall_of
from roadwalls.results.totals import cost_of
from roadwalls.settings.project import Settings

_PANELS_AT_ONCE = 96


class _Zone(NamedTuple):
    ground: WallGround
    settings: Settings


class _Neighbour(NamedTuple):
    toe_level_m: float
    rule: StepRule


class _AllowedMoves(NamedTuple):
    """What a remedy may change."""

    any_section: bool
    beside: Mapping[str, Sequence[_Neighbour]]  # by panel

    def breaks_a_step(self, wall: Panel) -> bool:
        toe_level_m = wall_of(wall).toe_level_m
        return wall.has_footing and not all(
            rule.allows(toe_level_m - level_m) for level_m, rule in self.beside.get(wall.panel, ())
        )


def hold_slopes(
    basis: DesignBasis,
    road: FinishedRoad,
    panels: Sequence[Panel],
    progress: Progress,
    *,
    any_section: bool = False,
    joints: Sequence[Joint] = (),
) -> list[Panel]:
    """The same panels in order, with the slope beneath each founded one checked and, where the project asks, remedied.

    With `any_section`, a zone that asks for the cheapest may change the section as part of the remedy. Of remedies
    that do equally well, one that keeps to the rules for steps at these `joints` comes first.
    """
    beside: dict[str, list[_Neighbour]] = {}
    for behind, ahead, rule in joints:
        beside.setdefault(behind.panel, []).append(_Neighbour(wall_of(ahead).toe_level_m, rule))
        beside.setdefault(ahead.panel, []).append(_Neighbour(wall_of(behind).toe_level_m, rule))
    freedom = _AllowedMoves(any_section, beside)

    def hold(panels: Sequence[Panel]) -> dict[str, Panel]:
        work, key = partial(_hold, basis, road, progress, freedom=freedom), partial(_key, road, freedom)
        return {each.panel: each for each in map(named_as, panels, basis.design_once(panels, work, key))}

    held = hold([panel for panel in panels if panel.has_footing])
    unsolved = {name: panel for name, panel in held.items() if not panel.founded}
    piled = {panel.panel: panel for panel in pile_unsolved(basis, list(unsolved.values()))}
    held |= piled
    for name, panel in hold(
        [panel for panel in (*panels, *piled.values()) if panel.founded and not panel.has_footing]
    ).items():
        held[name] = panel if panel.founded or name not in unsolved else _after_both(unsolved[name], panel)
    return [held.get(panel.panel, panel) for panel in panels]


def _after_both(footed: Panel, embedded: Panel) -> Panel:
    """Neither wall holds the slope."""
    reason = f"{footed.reason} Nor does an embedded wall hold it."
    return replace(footed, reason=reason, allowance=max(footed.allowance, embedded.allowance))


def _key(road: FinishedRoad, freedom: _AllowedMoves, memory: DesignCache, panel: Panel) -> Hashable:
    """A slip may pass beneath the whole road, so it depends on what is built across it."""
    at, other = np.array(panel.cross_sections), road.corridor.opposite(panel.side)
    return (
        ("slope", memory.panel(panel), freedom.any_section, *freedom.beside.get(panel.panel, ())),
        memory.place(other.name, panel.cross_sections[0], panel.cross_sections[-1]),
        *(each and memory.shape(each) for each in dict.fromkeys(road.main_panels(other, at))),
        *(cuts.faces[at].tobytes() for cuts in road.cut_slopes.values()),
    )


def _hold(
    basis: DesignBasis,
    road: FinishedRoad,
    progress: Progress,
    panels: Sequence[Panel],
    *,
    freedom: _AllowedMoves,
) -> list[Panel]:
    """In order. The walls are all footed, or all embedded."""
    held: dict[str, Panel] = {}
    failing: list[Panel] = []
    for checked, wanting in in_threads(partial(_check, basis), _by_zone(basis, road, panels)):
        held |= {panel.panel: panel for panel in checked}
        failing += wanting
        progress("Searching for slip circles", len(held) / len(panels))
    for remedied in in_threads(partial(_remedy, basis, freedom=freedom), _by_zone(basis, road, failing)):
        held |= {panel.panel: panel for panel in remedied}
        progress("Holding the slopes beneath walls", len(held) / len(panels))
    return [held[panel.panel] for panel in panels]


def _by_zone(
    basis: DesignBasis, road: FinishedRoad, panels: Sequence[Panel]
) -> Iterator[tuple[_Zone, list[Panel]]]:
    alike: dict[Stretch, list[Panel]] = {}
    for panel in panels:
        alike.setdefault(road.corridor.sides[panel.side].stretch_at(panel.cross_sections.start), []).append(
            panel
        )
    for stretch, group in alike.items():
        zone = _Zone(
            WallGround(road, basis.terrain, stretch.conditions, stretch.settings.nails), stretch.settings
        )
        yield from ((zone, group[part]) for part in batches(len(group), _PANELS_AT_ONCE))


def _check(basis: DesignBasis, zone: _Zone, panels: Sequence[Panel]) -> tuple[list[Panel], list[Panel]]:
    """Those that are done with, and those that want a remedy."""
    if not panels[0].has_footing:
        panels = anchor_beyond_slips(basis, zone.ground, panels)
    trials, rules = (
        RemedyTrials(basis, zone.ground, [[panel] for panel in panels], NO_NAILS),
        zone.settings.slope,
    )
    trials.search(np.ones(trials.cost.shape, dtype=bool))
    fails = (trials.factors < trials.limits).reshape(len(panels), -1).any(axis=1)
    wants_remedy = (
        fails & np.isin([panel.role for panel in panels], VALLEY_ROLES) & (rules.design or rules.deepen)
    )
    done, wanting = np.flatnonzero(~wants_remedy).tolist(), np.flatnonzero(wants_remedy).tolist()
    return flag_panels(trials, done), [panels[row] for row in wanting]


def _remedy(basis: DesignBasis, zone: _Zone, panels: Sequence[Panel], *, freedom: _AllowedMoves) -> list[Panel]:
    rules = zone.settings.slope
    if not panels[0].has_footing:
        return _choose(basis, zone, longer_piles(basis, zone.ground, panels, rules.max_deepening_m), freedom)
    offers = deeper_walls(basis, panels, rules.max_deepening_m)
    held = _choose(basis, zone, offers, freedom)
    if freedom.any_section and rules.design and zone.settings.walls.select == "cheapest":
        to_beat = [
            cost_of(panel.quantities, basis.choosing_rates) if panel.billed else np.inf for panel in held
        ]
        rivals = rival_walls(basis, panels, to_beat, rules.max_deepening_m)
        held = _choose(basis, zone, [[*own, *others] for own, others in zip(offers, rivals)], freedom)
    return held


def _choose(
    basis: DesignBasis, zone: _Zone, offers: Sequence[Sequence[Offer]], freedom: _AllowedMoves
) -> list[Panel]:
    designed = zone.settings.slope.design
    walls = [[wall for wall, _ in own] for own in offers]
    takes_nails = designed and walls[0][0].has_footing
    trials = RemedyTrials(
        basis, zone.ground, walls, list_nailings(zone.settings.nails) if takes_nails else NO_NAILS
    )
    for row, own in enumerate(walls if freedom.beside else ()):
        trials.breaks_a_step[row, : len(own)] = list(map(freedom.breaks_a_step, own))
    chosen = choose_remedies(trials, Grade.HILLSIDE if designed else Grade.OK)
    return Remedies(basis, trials, offers, chosen.tolist(), designed=designed).build()
