"""The slope beneath every wall that is not in a cut: it is searched, and a valley wall takes any remedy (IPS 8.2.6)."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from roadwalls.common.arrays import batches
from roadwalls.common.progress import Progress
from roadwalls.common.threads import in_threads
from roadwalls.design.basis import DesignBasis, DesignCache
from roadwalls.design.layout.founding_levels.choosing import choose_founding_levels
from roadwalls.design.layout.founding_levels.steps import Joint, StepRule, list_joints
from roadwalls.design.layout.spans import by_wall, named_as
from roadwalls.design.sections.finished import FinishedRoad
from roadwalls.design.slopes.findings import unbuilt_m
from roadwalls.design.slopes.grading import Grade
from roadwalls.design.slopes.valley.building import RemedyBuilder, flag_panels
from roadwalls.design.slopes.valley.candidates import CandidateWall, deeper_walls, other_sections
from roadwalls.design.slopes.valley.piles import anchor_beyond_slips, longer_piles, pile_unsolved
from roadwalls.design.slopes.valley.sections import WallGround
from roadwalls.design.slopes.valley.trials import (
    NO_NAILS,
    RemedyTrials,
    choose_remedies,
    list_nail_layouts,
    search_as_designed,
)
from roadwalls.results.corridor import Stretch
from roadwalls.results.panel import VALLEY_ROLES, Panel, wall_of
from roadwalls.results.totals import cost_of

_PANELS_AT_ONCE = 96
_ROUNDS = 4
_ADVICE = "Test the ground, or move the road toward the hill."


def stabilise_slopes(
    basis: DesignBasis,
    road: FinishedRoad,
    panels: Sequence[Panel],
    progress: Progress,
    *,
    any_section: bool = False,
    joints: Sequence[Joint] = (),
) -> list[Panel]:
    """Return the panels in order, with the slope beneath each wall checked and, where the project asks, stabilised.

    Where no remedy passes, an embedded wall is tried, and then the panel is unsolved. With `any_section`, a zone that asks for
    the cheapest walls may change the section too. Within one Grade, a remedy with allowed steps at these `joints` is preferred.
    """
    neighbours: dict[str, list[tuple[float, StepRule]]] = {}
    for behind, ahead, rule in joints:
        neighbours.setdefault(behind.panel, []).append((wall_of(ahead).toe_level_m, rule))
        neighbours.setdefault(ahead.panel, []).append((wall_of(behind).toe_level_m, rule))
    stabilise = _Stabiliser(basis, road, progress, any_section, neighbours).stabilise

    # Walls on footings come first. Where no remedy passes, an embedded wall is tried in their place.
    done = stabilise([panel for panel in panels if panel.has_footing])
    unsolved = {name: panel for name, panel in done.items() if not panel.founded}
    piled = {panel.panel: panel for panel in pile_unsolved(basis, list(unsolved.values()))}
    done |= piled
    embedded = [panel for panel in (*panels, *piled.values()) if panel.founded and not panel.has_footing]
    for name, panel in stabilise(embedded).items():
        if not panel.founded and (footed := unsolved.get(name)):
            reason = f"{footed.reason} An embedded wall does not stabilise it either."
            panel = replace(footed, reason=reason, allowance=max(footed.allowance, panel.allowance))
        done[name] = panel
    done |= {
        name: replace(each, reason=f"{each.reason} {_ADVICE}")
        for name, each in done.items()
        if not each.founded
    }
    return [done.get(panel.panel, panel) for panel in panels]


def stabilise_and_fix_steps(
    basis: DesignBasis,
    road: FinishedRoad | None,
    panels: Sequence[Panel],
    *,
    progress: Progress,
    any_section: bool = False,
    are_stabilised: bool = False,
) -> list[Panel]:
    """Return the panels after stabilising slopes and fixing steps in turn, since each can undo the other. If `road` is None, only fix steps."""
    if road is None:
        return choose_founding_levels(basis, panels, redo_type_sections=False, keep_types=any_section).panels
    if not are_stabilised:
        panels = stabilise_slopes(basis, road, panels, progress, any_section=any_section)
    finished: list[Panel] = []
    for _ in range(_ROUNDS):
        stepped = choose_founding_levels(basis, panels, redo_type_sections=False, keep_types=any_section)
        if not stepped.new:
            break
        joints = list(list_joints(basis.corridor, stepped.panels))
        checked = stabilise_slopes(basis, road, stepped.new, progress, any_section=any_section, joints=joints)
        by_name = {panel.panel: panel for panel in checked}
        before, panels = by_wall(panels), []
        for name, wall in by_wall(by_name.get(panel.panel, panel) for panel in stepped.panels).items():
            if unbuilt_m(wall) > unbuilt_m(before[name]) + 1e-6:
                finished += before[name]  # a step for review is better than an unsolved length
            else:
                panels += wall
    return [*finished, *panels]


@dataclass(frozen=True)
class _Stabiliser:
    basis: DesignBasis
    road: FinishedRoad
    progress: Progress
    any_section: bool
    neighbours: Mapping[
        str, Sequence[tuple[float, StepRule]]
    ]  # by panel: their toe levels, and the steps allowed

    def stabilise(self, panels: Sequence[Panel]) -> dict[str, Panel]:
        """Return these panels by name, with their slopes checked and any remedy added. They must be all on footings, or all embedded."""
        found = self.basis.design_once(panels, self._check_and_remedy, self._key)
        return {each.panel: each for each in map(named_as, panels, found)}

    def _key(self, cache: DesignCache, panel: Panel) -> Hashable:
        # A slip may pass beneath the whole road, so it depends on what is built on the other side.
        at, other = np.array(panel.cross_sections), self.road.corridor.opposite(panel.side)
        return (
            ("slope", cache.panel(panel), self.any_section, *self.neighbours.get(panel.panel, ())),
            cache.place(other.name, panel.cross_sections[0], panel.cross_sections[-1]),
            *(each and cache.shape(each) for each in dict.fromkeys(self.road.main_panels(other, at))),
            *(cuts.faces[at].tobytes() for cuts in self.road.cut_slopes.values()),
        )

    def _check_and_remedy(self, panels: Sequence[Panel]) -> list[Panel]:
        done: dict[str, Panel] = {}
        all_failing: list[Panel] = []
        for checked, failing in in_threads(self._check, self._by_stretch(panels)):
            done |= {panel.panel: panel for panel in checked}
            all_failing += failing
            self.progress("Searching for slip circles", len(done) / len(panels))
        for remedied in in_threads(self._remedy, self._by_stretch(all_failing)):
            done |= {panel.panel: panel for panel in remedied}
            self.progress("Stabilising the slopes beneath walls", len(done) / len(panels))
        return [done[panel.panel] for panel in panels]

    def _by_stretch(self, panels: Sequence[Panel]) -> Iterator[tuple[Stretch, list[Panel]]]:
        alike: dict[Stretch, list[Panel]] = {}
        for panel in panels:
            stretch = self.road.corridor.sides[panel.side].stretch_at(panel.cross_sections.start)
            alike.setdefault(stretch, []).append(panel)
        for stretch, group in alike.items():
            yield from ((stretch, group[part]) for part in batches(len(group), _PANELS_AT_ONCE))

    def _ground(self, stretch: Stretch) -> WallGround:
        return WallGround(self.road, self.basis.terrain, stretch.conditions, stretch.settings.nails)

    def _check(self, stretch: Stretch, panels: Sequence[Panel]) -> tuple[list[Panel], list[Panel]]:
        """Search the panels as designed. Return those that are finished, and those that need a remedy."""
        if not panels[0].has_footing:
            panels = anchor_beyond_slips(self.basis, self._ground(stretch), panels)
        trials, rules = search_as_designed(self.basis, self._ground(stretch), panels), stretch.settings.slope
        may_change = np.isin([panel.role for panel in panels], VALLEY_ROLES) & (rules.design or rules.deepen)
        needs_remedy = may_change & (trials.grades[:, 0, 0] != Grade.OK)
        finished = flag_panels(trials, np.flatnonzero(~needs_remedy).tolist())
        return finished, [panels[row] for row in np.flatnonzero(needs_remedy).tolist()]

    def _remedy(self, stretch: Stretch, panels: Sequence[Panel]) -> list[Panel]:
        basis, settings, max_m = self.basis, stretch.settings, stretch.settings.slope.max_deepening_m
        if not panels[0].has_footing:
            return self._choose(stretch, longer_piles(basis, self._ground(stretch), panels, max_m))
        deeper = deeper_walls(basis, panels, max_m)
        done = self._choose(stretch, deeper)
        if self.any_section and settings.slope.design and settings.walls.select == "cheapest":
            to_beat = [
                cost_of(each.quantities, basis.choosing_rates) if each.billed else np.inf for each in done
            ]
            others = other_sections(basis, panels, to_beat, max_m)
            done = self._choose(stretch, [own + more for own, more in zip(deeper, others)])
        return done

    def _choose(self, stretch: Stretch, candidates: Sequence[list[CandidateWall]]) -> list[Panel]:
        designed, walls = stretch.settings.slope.design, [[each.wall for each in own] for own in candidates]
        layouts = (
            list_nail_layouts(stretch.settings.nails) if designed and walls[0][0].has_footing else NO_NAILS
        )
        trials = RemedyTrials(self.basis, self._ground(stretch), walls, layouts)
        for row, own in enumerate(walls if self.neighbours else ()):
            trials.breaks_a_step[row, : len(own)] = list(map(self._breaks_a_step, own))
        chosen = choose_remedies(trials, Grade.HILLSIDE if designed else Grade.OK)
        return list(RemedyBuilder(self.basis, trials, candidates, designed).build(chosen))

    def _breaks_a_step(self, wall: Panel) -> bool:
        toe_m, beside = wall_of(wall).toe_level_m, self.neighbours.get(wall.panel, ())
        return wall.has_footing and not all(rule.allows(toe_m - level_m) for level_m, rule in beside)
