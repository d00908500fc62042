"""Embedded walls against slips: as the last remedy, at greater lengths, and with their anchors bonded beyond the critical slip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.batches import batch_panels
from roadwalls.design.layout.building import Choice, add_notes
from roadwalls.design.layout.embedded import PileSite, embedded_types, pile_sites
from roadwalls.design.layout.review import Note
from roadwalls.design.layout.selection import type_words
from roadwalls.design.slopes.searching import Slips
from roadwalls.design.slopes.valley.offers import Offer
from roadwalls.design.slopes.valley.sections import WallGround
from roadwalls.design.slopes.valley.trials import NO_NAILS, RemedyTrials
from roadwalls.results.panel import Panel, wall_of
from roadwalls.walls.embedded.anchors import Slip
from roadwalls.walls.embedded.sizing import Brief
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.walls.registry import EMBEDDED_TYPES

# Longer anchors can move the critical slip out again.
_ROUNDS = 3
_LENGTHENING_STEP_M = 1.0
_WITHIN_THE_SLIP = Note(
    "Its anchors cannot all be bonded beyond the critical slip, which counts only the bond that lies past it.",
    review=False,
)


def _sites(basis: DesignBasis, panels: Sequence[Panel]) -> Iterator[tuple[Panel, PileSite]]:
    for batch, own in batch_panels(basis, panels):
        yield from ((own[row], site) for row, site in pile_sites(batch, np.arange(len(own))))


def _choice(panel: Panel, reason: str = "") -> Choice:
    return Choice(reason or panel.reason, panel.valley_slope_deg or 0.0, panel.alternatives)


def pile_unsolved(basis: DesignBasis, unsolved: Sequence[Panel]) -> list[Panel]:
    """For each panel whose slope nothing held: the first allowed embedded wall that passes, or itself with why none does."""
    found = []
    for panel, site in _sites(basis, unsolved):
        refusals = []
        for kind in embedded_types(site.batch.settings.walls.types):
            priced = site.design(kind, as_fallback=True)
            if not isinstance(priced, str):
                reason = f"{type_words(kind.name)}, since {panel.reason[0].lower()}{panel.reason[1:]}"
                found.append(site.build(priced, _choice(panel, reason)))
                break
            refusals.append(priced)
        else:
            why = f" Nor does an embedded wall serve: {'; '.join(refusals)}." if refusals else ""
            found.append(replace(panel, reason=panel.reason + why))
    return found


def _resize(panel: Panel, site: PileSite, least_length_m: float, slips: Sequence[Slip] = ()) -> Panel | None:
    """The same type, with as many rows of anchors."""
    design = wall_of(panel).design
    priced = site.cheapest(
        EMBEDDED_TYPES[design.kind.name], Brief((int(design.dims["anchor_rows"]),), least_length_m, slips)
    )
    return None if isinstance(priced, str) else site.build(priced, _choice(panel))


def _critical_slips(trials: RemedyTrials, number: int) -> Iterator[Slip]:
    """In each case at each section, from the top of the wall there."""
    wall = wall_of(trials.walls[number][0])
    for section, own in enumerate(trials.own_cross_sections(number, 0)):
        for slip in map(Slips._make, trials.slips_at((number, 0, 0), section)):
            if np.isfinite(slip.factor):
                yield Slip(
                    float(slip.centre_x_m),
                    float(slip.centre_z_m) - wall.height_at_m(own),
                    float(slip.radius_m),
                    slip.floor_depth_m == trials.ground.conditions.profile.rock_depth_m,
                )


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
        trials = RemedyTrials(basis, ground, [[final[number]] for number in slips], NO_NAILS)
        trials.search(np.ones(trials.cost.shape, dtype=bool))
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
    """The same embedded walls, in any order."""
    own, sites = zip(*_sites(basis, panels))
    return _bond_beyond_slips(basis, ground, own, sites)


def longer_piles(
    basis: DesignBasis, ground: WallGround, panels: Sequence[Panel], most_m: float
) -> list[list[Offer]]:
    """For each panel: itself, and then the same wall ever longer, wherever that passes."""
    longer, sites = [], []
    for panel, site in _sites(basis, panels):
        length_m = wall_of(panel).design.height_m
        for extra_m in np.arange(_LENGTHENING_STEP_M, most_m + 1e-6, _LENGTHENING_STEP_M):
            if (wall := _resize(panel, site, length_m + extra_m)) and wall_of(
                wall
            ).design.height_m <= length_m + most_m:
                longer.append(wall)
                sites.append(site)
    longer = _bond_beyond_slips(basis, ground, longer, sites)
    return [
        [(panel, panel), *((wall, panel) for wall in longer if wall.panel == panel.panel)] for panel in panels
    ]
