"""What the Plan records of the slope beneath each wall, once its remedy is chosen."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.design.slopes.findings import place_circles, place_supports, record_slopes
from roadwalls.design.slopes.grading import is_worse, worst_section
from roadwalls.design.slopes.searching import cohesion_to_stand_kpa, critical_slips, slice_forces
from roadwalls.design.slopes.valley.trials import MAX_SECTIONS, Remedy, RemedyTrials
from roadwalls.results.panel import VALLEY_ROLES, wall_of
from roadwalls.results.slope import SlipCircle, SlopeCheck
from roadwalls.results.valley import WIDER_REACH_M, CheckedSection, ValleySlope


def record_valley_slopes(
    trials: RemedyTrials, shown: Sequence[Remedy], designed: bool
) -> Iterator[ValleySlope]:
    """Yield the record of the slope under each remedy in `shown`, which must be searched. `designed` is false if slopes are only checked."""
    panels, walls, layouts = np.array(shown).T
    factors = trials.factors[panels, walls, layouts]
    wanted = np.zeros(trials.natural_factors.shape[:-1], dtype=bool)
    wanted[panels, walls, 0] = (factors < trials.limits).any(axis=-1)
    trials.search_natural_slope(wanted)
    worst = worst_section(factors, trials.natural_factors[panels, walls, 0], trials.limits)
    # The full record is kept where the wall is highest, which is section 0, and where its slips are worst.
    is_kept = (np.arange(MAX_SECTIONS) == worst[:, None]) | (np.arange(MAX_SECTIONS) == 0)
    wanted[panels, walls, 0] = is_kept
    trials.search_natural_slope(wanted)
    rows, sections = np.nonzero(is_kept)
    kept = np.column_stack([np.array(shown)[rows], sections])
    slopes = dict(zip(zip(rows.tolist(), sections.tolist()), _record_sections(trials, kept, designed)))

    at_worst = np.column_stack([shown, worst])
    forces = _slice_forces(
        trials, at_worst[[bool(slopes[each].supports) for each in enumerate(worst.tolist())]]
    )
    built = [trials.walls[panel][wall] for panel, wall, _ in shown]
    is_low = [each.role in VALLEY_ROLES and 2 * wall_of(each).design.height_m < WIDER_REACH_M for each in built]
    all_wider, corridor = dict(_search_wider(trials, at_worst[is_low])), trials.ground.road.corridor
    for row, (panel, wall, _) in enumerate(shown):
        checked, own = [], built[row].cross_sections
        for section, at in enumerate(own[index] for index in trials.checked_at[panel, wall]):
            chainage_m = round(float((corridor.arriving_m if at == own[-1] else corridor.chainage_m)[at]), 6)
            by_case = trials.by_case(factors[row, section])
            checked.append(CheckedSection(at, chainage_m, by_case, slopes.get((row, section))))
        wider = all_wider.get(panel, EMPTY_MAP)
        cases = zip(wider.items(), trials.limits)
        worse = (case for (case, circle), limit in cases if is_worse(circle.factor, circle.untouched, limit))
        yield ValleySlope(
            code=trials.conditions.code,
            sections=tuple(checked),
            worst_section=worst.item(row),
            wider=wider,
            wider_case=next(worse, None),
            attempts=(),
            slice_forces=forces.get(panel, EMPTY_MAP),
        )


def _slips(trials: RemedyTrials, cells: Array) -> Array:
    return np.array([trials.slips[tuple(cell)] for cell in cells.tolist()])


def _record_sections(trials: RemedyTrials, cells: Array, designed: bool) -> Iterator[SlopeCheck]:
    (panel, wall, layout, section), sections = cells.T, trials.sections(cells)
    natural, ties = trials.natural_factors[panel, wall, 0, section], trials.ties(sections, layout)
    cohesion_kpa = np.full(len(cells), None)
    if (is_unstable := natural[:, 0] < 1).any():
        cohesion_kpa[is_unstable] = cohesion_to_stand_kpa(trials.sections(cells[is_unstable]).natural_slope())
    supports = place_supports(ties, sections.origins) if ties else iter(())
    slopes = record_slopes(_slips(trials, cells), natural, trials.limits, sections.origins, trials.conditions)
    for slope, kpa in zip(slopes, cohesion_kpa):
        cause = "hillside" if slope.cause and kpa is not None and not designed else slope.cause
        yield slope._replace(cause=cause, holding_cohesion_kpa=kpa, supports=next(supports, ()))


def _slice_forces(trials: RemedyTrials, cells: Array) -> dict[int, Mapping[str, Array]]:
    if not len(cells):
        return {}
    sections = trials.sections(cells)
    families = sections.built(trials.ties(sections, cells[:, 2]))
    return dict(zip(cells[:, 0].tolist(), slice_forces(families, _slips(trials, cells), trials.cases)))


def _search_wider(trials: RemedyTrials, cells: Array) -> Iterator[tuple[int, Mapping[str, SlipCircle]]]:
    """Yield each panel's number, and its critical circles within WIDER_REACH_M. The natural slope is searched only where one is below a limit."""
    if not len(cells):
        return
    sections = trials.sections(cells, WIDER_REACH_M)
    slips, _ = critical_slips(sections.built(trials.ties(sections, cells[:, 2])), trials.cases)
    natural = np.full(slips.shape[:2], np.nan)
    if (is_below := (slips[..., 0].round(3) < trials.limits).any(axis=1)).any():
        families = trials.sections(cells[is_below], WIDER_REACH_M).natural_slope()
        natural[is_below] = critical_slips(families, trials.cases)[0][..., 0]
    for row, panel in enumerate(cells[:, 0].tolist()):
        yield panel, place_circles(slips[row], natural[row], sections.origins[row], trials.conditions)
