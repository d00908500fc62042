"""The treatments that a cut may be given, and which of them are on offer at each span."""

import numpy as np

from roadwalls.codes import nails as nail_tables
from roadwalls.common.arrays import Array, steps
from roadwalls.design.slopes.cuts.finding import CutBatch
from roadwalls.design.slopes.deepening import deepening_steps_m
from roadwalls.results.corridor import Stretch
from roadwalls.results.cuts import FaceShape, Treatment

_SLOPE_STEP = 0.25
_RISE_STEP_M = 0.5


def _ladder(first: float, last: float, step: float) -> list[float]:
    """The first, then each multiple of the step up to the last, which ends it."""
    rungs = steps(0, last, step)
    return np.unique([first, *rungs[rungs > first], max(first, last)]).tolist()


def list_treatments(stretch: Stretch) -> list[Treatment]:
    """The first is the project's own plain cut, and the first breast wall is its own too."""
    settings, in_rock = stretch.settings, stretch.conditions.in_rock
    earthwork, breast, nails = settings.earthwork, settings.breast, settings.nails
    designing = settings.slope.design
    rock_slope = earthwork.rock_cut_slope
    steepest = rock_slope if in_rock else earthwork.soil_cut_slope
    slopes = _ladder(steepest, settings.cut.flattest_slope, _SLOPE_STEP) if designing else [steepest]
    found = [Treatment("plain", FaceShape(slope, slope if in_rock else rock_slope)) for slope in slopes]

    allowed = settings.cut.treatments
    if breast.enabled and "breast" in allowed and (not in_rock or len(allowed) == 1):
        rises_m = _ladder(breast.rise_m, breast.max_rise_m, _RISE_STEP_M) if designing else [breast.rise_m]
        above = dict.fromkeys((slopes[0], slopes[-1]))
        walls = [
            Treatment("breast", FaceShape(slope, rock_slope), rise_m) for rise_m in rises_m for slope in above
        ]
        depths_m = deepening_steps_m(settings.slope.max_deepening_m) if settings.slope.deepen else []
        found += [*walls, *(walls[0]._replace(deeper_m=deeper_m) for deeper_m in depths_m)]

    if designing and "nailed" in allowed:
        lengths_m = _ladder(nail_tables.SHORTEST_M, nails.max_length_m, nail_tables.LENGTH_STEP_M)
        found += [
            Treatment("nailed", FaceShape(nails.face_slope, nails.face_slope), nail_m=each)
            for each in lengths_m
        ]
    return found


def offer_treatments(cuts: CutBatch, treatments: list[Treatment]) -> Array:
    """(spans, treatments). Every span has at least one."""
    settings = cuts.stretch.settings
    kinds = np.array([treatment.kind for treatment in treatments])
    is_plain = kinds == "plain"
    needs_wall = cuts.asks_breast_wall & (kinds == "breast").any()
    if settings.slope.design:
        needs_wall |= "plain" not in settings.cut.treatments and not is_plain.all()
        offered = np.where(is_plain, ~needs_wall[:, None], True)
    else:
        offered = is_plain != needs_wall[:, None]
    return np.where(cuts.takes_walls[:, None], offered, is_plain)
