"""Finds where a trial pit or a soil test could save the most, by designing the most expensive cuts again in better ground."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.workers import SharedJobs
from roadwalls.design.basis import DesignBasis
from roadwalls.design.corridor.need import Need, find_needs
from roadwalls.design.slopes.cuts.building import price_cuts
from roadwalls.design.slopes.cuts.choosing import choose_treatments
from roadwalls.design.slopes.cuts.finding import find_cuts, measure_cut_depths
from roadwalls.design.slopes.cuts.trials import CutTrials
from roadwalls.results.corridor import Stretch
from roadwalls.results.cuts import CutSpan
from roadwalls.results.studies import MORE_COHESION_KPA, SoilTest
from roadwalls.settings.design import WATER_KEYS, Ground

_STRETCH_M = 60.0  # about the length that one trial pit represents
_MAX_TRIED, _MAX_LISTED = 15, 10

Change = Callable[[Stretch], Mapping[str, object]]


def _as_rock(stretch: Stretch) -> Mapping[str, object]:
    return {**Ground().model_dump(exclude={"wet", *WATER_KEYS}), "kind": "rock"}


def _with_more_cohesion(stretch: Stretch) -> Mapping[str, object]:
    layers, materials = stretch.settings.ground.layer, stretch.conditions.profile.materials
    more = [
        {} if each.is_rock else {"cohesion_kpa": each.cohesion_kpa + MORE_COHESION_KPA} for each in materials
    ]
    changed = tuple(layer.model_copy(update=keys) for layer, keys in zip(layers, more))
    return {"layer": changed} if layers else more[0]


@contextlib.contextmanager
def begin_soil_tests(
    basis: DesignBasis, spans: Sequence[CutSpan]
) -> Iterator[Callable[[], tuple[SoilTest, ...]]]:
    """Starts the study in worker processes, and yields a function that waits for its results."""
    in_soil = [span for span in spans if not span.stretch.conditions.in_rock]
    treated = [span for span in in_soil if span.status != "no_data" and not span.is_ordinary]
    stretches = sorted(_gather(treated), key=_cost, reverse=True)[:_MAX_TRIED]
    places = [(own[0].side, slice(own[0].cross_sections[0], own[-1].cross_sections[-1])) for own in stretches]
    works = [partial(_redesign, places=places, change=change) for change in (_with_more_cohesion, _as_rock)]
    with SharedJobs(basis, works, max_workers=basis.max_copies) as jobs:
        yield lambda: _rank(stretches, *jobs.finish())


def _rank(
    stretches: Sequence[Sequence[CutSpan]], with_cohesion: Sequence[float], in_rock: Sequence[float]
) -> tuple[SoilTest, ...]:
    """Returns up to ten soil tests that could each save over 1% of the cost of their length of cut, with the largest saving first."""
    tests = [
        SoilTest(own[0].side, own[0].from_m, own[-1].to_m, round(_cost(own), 2), rock_cost, cohesion_cost)
        for own, rock_cost, cohesion_cost in zip(stretches, in_rock, with_cohesion)
    ]
    useful = [test for test in tests if test.saving > 0.01 * test.cost]
    return tuple(sorted(useful, key=lambda test: -test.saving)[:_MAX_LISTED])


def _cost(spans: Sequence[CutSpan]) -> float:
    return sum(span.cost + span.allowance for span in spans)


def _gather(spans: Sequence[CutSpan]) -> list[list[CutSpan]]:
    """Returns consecutive spans in groups of at most 60 m, which is about the length that one trial pit represents."""
    groups: list[list[CutSpan]] = []
    for span in spans:
        if not (groups and span.follows(groups[-1][-1]) and span.to_m - groups[-1][0].from_m <= _STRETCH_M):
            groups.append([])
        groups[-1].append(span)
    return groups


def _redesign(basis: DesignBasis, places: Sequence[tuple[str, slice]], change: Change) -> list[float]:
    """Returns the cost and allowances of the cuts at each place, with the ground changed. A place is a side and some of its segments."""
    by_segment: dict[str, Array] = {}
    for name in {name for name, _ in places}:
        side = basis.corridor.sides[name].with_stretches(lambda each: each.with_settings(ground=change(each)))
        needs = find_needs(basis.corridor, side, basis.terrain)
        wanted = np.zeros(len(needs), bool)
        for own_side, segments in places:
            wanted[segments] |= own_side == name
        by_segment[name] = np.zeros(len(wanted))
        for cuts in find_cuts(
            basis, side, np.where(wanted, needs, Need.UNKNOWN), measure_cut_depths(basis, side)
        ):
            trials = CutTrials(cuts)
            priced = price_cuts(trials, choose_treatments(trials))
            for span, cost in zip(cuts.batch.spans, priced.cost.round(2) + priced.allowance):
                by_segment[name][span.first : span.last] = cost / (span.last - span.first)
    return [round(float(by_segment[name][segments].sum()), 2) for name, segments in places]
