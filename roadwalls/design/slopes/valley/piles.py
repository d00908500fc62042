"""Embedded walls against slips: as the last remedy, at greater lengths, and with anchors bonded beyond the critical slip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import add_notes
from roadwalls.design.layout.embedded import PileSite, embedded_types, pile_sites
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.selection import type_words
from roadwalls.design.layout.spans import batch_panels
from roadwalls.design.slopes.searching import Slips
from roadwalls.design.slopes.valley.candidates import CandidateWall, same_choice
from roadwalls.design.slopes.valley.sections import WallGround
from roadwalls.design.slopes.valley.trials import RemedyTrials, search_as_designed
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.embedded.anchors import Slip
from roadwalls.walls.embedded.sizing import Brief
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.walls.registry import EMBEDDED_TYPES

_ROUNDS = 3  # longer anchors can move the critical slip further out, so they are sized again
_LENGTHENING_STEP_M = 1.0
_WITHIN_THE_SLIP = Note(
    "Its anchors cannot all be bonded beyond the critical slip. Only the bond beyond it is counted.",
    review=False,
)


def _sites(basis: DesignBasis, panels: Sequence[Panel]) -> Iterator[tuple[Panel, PileSite]]:
    for batch, own in batch_panels(basis, panels):
        yield from ((own[row], site) for row, site in pile_sites(batch, np.arange(len(own))))


def pile_unsolved(basis: DesignBasis, unsolved: Sequence[Panel]) -> list[Panel]:
    """Return the first allowed embedded wall that passes for each unsolved panel, or else the panel with the reason why none does."""
    found = []
    for panel, site in _sites(basis, unsolved):
        refusals = []
        for kind in embedded_types(site.batch.settings.walls.types):
            priced = site.design(kind, as_fallback=True)
            if not isinstance(priced, str):
                reason = f"{type_words(kind.name)}, since {panel.reason[0].lower()}{panel.reason[1:]}"
                found.append(site.build(priced, same_choice(panel, reason)))
                break
            refusals.append(priced)
        else:
            why = f" No embedded wall passes either: {'; '.join(refusals)}." if refusals else ""
            found.append(replace(panel, reason=panel.reason + why))
    return found


def _resize(panel: Panel, site: PileSite, min_length_m: float, slips: Sequence[Slip] = ()) -> Panel | None:
    """Return the embedded wall sized again, at least `min_length_m` long, with the same type and rows of anchors; or None if none passes."""
    design = wall_of(panel).design
    brief = Brief((int(design.dims["anchor_rows"]),), min_length_m, slips)
    priced = site.cheapest(EMBEDDED_TYPES[design.kind.name], brief)
    return None if isinstance(priced, str) else site.build(priced, same_choice(panel))


def _critical_slips(trials: RemedyTrials, number: int) -> Iterator[Slip]:
    """Yield the critical slip of each load case at each checked section, with x from the wall's toe and z from its top."""
    wall, rock_depth_m = wall_of(trials.walls[number][0]), trials.conditions.profile.rock_depth_m
    for section, own in enumerate(trials.checked_at[number, 0]):
        for slip in map(Slips._make, trials.slips[number, 0, 0, section].tolist()):
            if np.isfinite(slip.factor):
                centre_z_m = slip.centre_z_m - wall.height_at_m(own)
                yield Slip(slip.centre_x_m, centre_z_m, slip.radius_m, slip.floor_depth_m == rock_depth_m)


def _free_lengths_m(panel: Panel) -> list[float]:
    anchors = anchors_of(wall_of(panel).design)
    return anchors.free_m.tolist() if anchors else []


def _bond_beyond_slips(
    basis: DesignBasis, ground: WallGround, panels: Sequence[Panel], sites: Sequence[PileSite]
) -> list[Panel]:
    final = list(panels)
    slips: dict[int, list[Slip]] = {number: [] for number, panel in enumerate(panels) if panel.ties}
    for rounds_left in range(_ROUNDS, -1, -1):
        if not slips:
            break
        trials = search_as_designed(basis, ground, [final[number] for number in slips])
        for row, number in enumerate(list(slips)):
            panel = final[number]
            slips[number] += _critical_slips(trials, row)
            longer = _resize(panel, sites[number], wall_of(panel).design.height_m, slips[number])
            if longer and _free_lengths_m(longer) == _free_lengths_m(panel):
                del slips[number]
            elif longer and rounds_left:
                final[number] = longer
            else:
                final[number] = add_notes(panel, [_WITHIN_THE_SLIP])
                del slips[number]
    return final


def anchor_beyond_slips(basis: DesignBasis, ground: WallGround, panels: Sequence[Panel]) -> list[Panel]:
    """Return these embedded walls, in any order, with anchors bonded beyond their critical slips, or with a note where that is not possible."""
    own, sites = zip(*_sites(basis, panels))
    return _bond_beyond_slips(basis, ground, own, sites)


def longer_piles(
    basis: DesignBasis, ground: WallGround, panels: Sequence[Panel], max_m: float
) -> list[list[CandidateWall]]:
    """Return each panel, followed by the same wall up to `max_m` longer, wherever that passes."""
    longer, sites = [], []
    for panel, site in _sites(basis, panels):
        length_m = wall_of(panel).design.height_m
        for extra_m in np.arange(_LENGTHENING_STEP_M, max_m + 1e-6, _LENGTHENING_STEP_M):
            wall = _resize(panel, site, length_m + extra_m)
            if wall and wall_of(wall).design.height_m <= length_m + max_m:
                longer.append(wall)
                sites.append(site)
    found = {panel.panel: [CandidateWall(panel, panel)] for panel in panels}
    for wall in _bond_beyond_slips(basis, ground, longer, sites):
        found[wall.panel].append(CandidateWall(wall, found[wall.panel][0].wall))
    return list(found.values())
