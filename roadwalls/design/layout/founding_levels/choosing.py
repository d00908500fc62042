"""Chooses the founding levels of valley walls, in the six stages that `choose_founding_levels` lists.

With type sections, the joints and toes of a whole wall are chosen together. Otherwise its joints stay, and more may be added.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from roadwalls.codes.masonry import MIN_STEP_M
from roadwalls.design.basis import DesignBasis, DesignCache
from roadwalls.design.layout.building import add_notes
from roadwalls.design.layout.founding_levels.candidates import price_candidates
from roadwalls.design.layout.founding_levels.joints import cheapest_joints_and_toes
from roadwalls.design.layout.founding_levels.lengths import WallLength, find_lengths_to_fix, list_trial_spans
from roadwalls.design.layout.founding_levels.toe_levels import ToeCandidates
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.selection import Pick, build_picks
from roadwalls.design.layout.spans import Span, batch_spans, by_wall, number_panels
from roadwalls.results.panel import Panel


class SteppedWalls(NamedTuple):
    panels: list[Panel]
    new: list[Panel]  # the panels among them that were built again


class _Redesign(NamedTuple):
    """The result for one length of wall."""

    kept_starts: set[int]  # the first cross-section of each panel that stays
    built: list[Panel]


def choose_founding_levels(
    basis: DesignBasis, panels: Sequence[Panel], *, redo_type_sections: bool, keep_types: bool
) -> SteppedWalls:
    """Returns the panels, split or deepened at the lowest cost so that their steps are within the limits.

    1. Find the lengths of wall in which a step breaks its limit (`find_lengths_to_fix`).
    2. List the spans there that could be panels (`list_trial_spans`).
    3. Price each span at each useful toe level, which gives the candidates (`price_candidates`).
    4. Choose the cheapest sequence of candidates whose steps pass (`cheapest_joints_and_toes`).
    5. Set out, check and measure the chosen panels in full (`_build_chosen`).
    6. Put them in place of the old panels, and renumber the wall (`_replace_panels`).

    With `redo_type_sections`, walls of type sections are laid out again even where their steps already pass.
    With `keep_types`, a zone that asks for the cheapest wall keeps the wall types that it has.
    """
    redesign, cache_key = partial(_redesign, basis, keep_types), partial(_cache_key, keep_types)
    redesigns: dict[WallLength, _Redesign] = {}
    for group in find_lengths_to_fix(basis, panels, redo_type_sections):
        redesigns.update(zip(group, basis.design_once(group, redesign, cache_key)))
    return _replace_panels(panels, redesigns)


def _redesign(basis: DesignBasis, keep_types: bool, lengths: Sequence[WallLength]) -> list[_Redesign]:
    """Stages 2 to 5. Returns the kept and the new panels of each length of wall. All the lengths must have one side and one role."""
    spans = {length: list_trial_spans(basis.corridor, length) for length in lengths}
    candidates = price_candidates(basis, spans, keep_types)
    chosen = {length: cheapest_joints_and_toes(length, candidates[length]) for length in lengths}
    return _build_chosen(basis, chosen)


def _cache_key(keep_types: bool, cache: DesignCache, length: WallLength) -> Hashable:
    return "toes", keep_types, *zip(map(cache.panel, length.panels), length.needs_fixing.tolist())


def _build_chosen(basis: DesignBasis, chosen: Mapping[WallLength, ToeCandidates]) -> list[_Redesign]:
    """Stage 5. Builds each chosen candidate that is not an existing panel, and returns a result for each length."""
    redesigns = [_Redesign(set(), []) for _ in chosen]
    picks: dict[Span, Pick] = {}
    by_start: dict[int, tuple[_Redesign, float]] = {}
    for (length, candidates), redesign in zip(chosen.items(), redesigns):
        for first, last, toe_level_m, _, deeper_m, source in zip(*(each.tolist() for each in candidates)):
            if isinstance(source, Panel):
                redesign.kept_starts.add(first)
                continue
            span = Span(first, last, length.panels[0].wall, highest_toe_m=toe_level_m if deeper_m else math.inf)
            reason = "{} is the cheapest passing section that was found along this length."
            picks[span] = Pick(source, reason.format(source.kind.name.capitalize()) if source else "")
            by_start[first] = redesign, deeper_m
    any_length = next(iter(chosen))
    for batch in batch_spans(basis, any_length.side, list(picks), any_length.role):
        for panel in build_picks(batch, picks):
            redesign, deeper_m = by_start[panel.cross_sections.start]
            if deeper_m >= MIN_STEP_M:
                text = f"Its toe is {deeper_m:.2f} m below the minimum founding depth, to keep the steps within their limits."
                panel = add_notes(panel, [Note(text, review=False)])
            redesign.built.append(panel)
    return redesigns


def _replace_panels(panels: Sequence[Panel], redesigns: Mapping[WallLength, _Redesign]) -> SteppedWalls:
    """Stage 6. Puts the new panels in place of the old ones, and renumbers each wall that has changed."""
    if not redesigns:
        return SteppedWalls(list(panels), [])
    kept, new = set(panels), set()
    for length, (kept_starts, built) in redesigns.items():
        kept -= {panel for panel in length.panels if panel.cross_sections.start not in kept_starts}
        new |= {replace(panel, wall=length.panels[0].wall) for panel in built}
    result = SteppedWalls([], [])
    for wall in by_wall(sorted(kept | new, key=lambda panel: panel.wall)).values():
        numbered = number_panels(wall) if new.intersection(wall) else wall
        result.panels.extend(numbered)
        result.new.extend(panel for panel, before in zip(numbered, wall) if before in new)
    return result
