"""Steps between toes, and type sections."""

from itertools import pairwise

import numpy as np
import pytest
from support import (
    ROAD_LEVEL_M,
    SAMPLES,
    WALL_LINE_M,
    WALLS_ALONE,
    breasts,
    hillside,
    plan_on,
    retaining,
    straight,
)

from roadwalls.design.layout.founding_levels.joints import cheapest_toes
from roadwalls.design.layout.founding_levels.steps import StepRule
from roadwalls.walls.registry import FOOTED_TYPES

TYPED = {"walls.type_step_m": 0.5}


def steps_m(panels):
    """Returns the step at each joint, measured from the toe lines alone."""
    return {
        (behind, ahead): abs(ahead.toe_line[0, 2] - behind.toe_line[-1, 2])
        for behind, ahead in pairwise(panels)
        if behind.to_m == ahead.from_m and behind.founded and ahead.founded
    }


def gully(depth_m, width_m=5):
    return lambda x, y: hillside(30, 1.5)(x, y) - depth_m * np.exp(-(((x - 28) / width_m) ** 2))


def rough(seed):
    sizes, lengths, phases = np.random.default_rng(seed).uniform((0.3, 2, 0), (1.1, 9, 6), (3, 3)).T
    return lambda x, y: (
        hillside(30, 2.8)(x, y) + sum(map(lambda a, b, c: a * np.sin(x / b + c), sizes, lengths, phases))
    )


@pytest.mark.parametrize(
    ("settings", "limit_m"), [({}, 1), ({"ground.class": "rock"}, 2), ({"foundation.max_step_m": 0.5}, 0.5)]
)
def test_a_wall_steps_down_into_a_gully(tmp_path, settings, limit_m):
    free, limited = (
        retaining(plan_on(tmp_path, gully(4), straight(56), {**WALLS_ALONE, **settings, **more}))
        for more in ({"foundation.max_step_m": 20}, {})
    )
    assert max(steps_m(free).values()) > limit_m >= max(steps_m(limited).values()) - 1e-6
    assert {panel.status for panel in limited} == {"ok"}
    assert all(panel.length_m >= 2 - 1e-6 and panel.from_m % 1 == 0 for panel in limited)
    assert [panel.panel for panel in limited] == [f"R1-{number + 1}" for number in range(len(limited))]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "typed", [{}, TYPED, {**TYPED, "walls.select": "cheapest"}], ids=["plain", "typed", "cheapest"]
)
def test_any_ground_is_stepped_and_every_toe_stays_founded(tmp_path, seed, typed):
    level, grade = rough(seed), (0, 0.06, -0.08)[seed % 3]
    sloping = lambda x, y: level(x, y) + grade * x  # noqa: E731
    panels = retaining(plan_on(tmp_path, sloping, straight(48, grade), {**WALLS_ALONE, **typed}))
    for step_m in steps_m(panels).values():
        assert step_m <= 1 + 1e-4
        assert not (typed and 1e-4 < step_m < 0.15 - 1e-4)
    for panel in panels:
        x, y, toe_m = (panel.toe_line - [500_000, 3_500_000, 0]).T
        assert (sloping(x, y) - toe_m).min() >= 0.55
        assert all(check.ok for check in panel.checks)
        assert 2 - 1e-6 <= panel.length_m <= 8.001


def test_steps_still_pass_after_toes_are_deepened_for_slips(tmp_path):
    plan = plan_on(
        tmp_path,
        gully(3),
        straight(56),
        {"zone": [{"side": "left", "wall": "forbid"}], "ground.cohesion_kpa": 3},
    )
    assert any(panel.slope.deepened_m or panel.foot_nails for panel in retaining(plan))
    assert max(steps_m(retaining(plan)).values()) <= 1 + 1e-4


def test_a_step_that_cannot_be_fixed_is_flagged_for_review(tmp_path):
    """Gabions are too low to reach down to the masonry beyond the ledge."""
    zones = [{"side": "left", "wall": "forbid"}, {"to": 8, "walls": {"types": ["gabion"]}}]
    settings = {**WALLS_ALONE, "walls.fill_reach_m": 0.5, "zone": zones, "ground.bearing_kpa": 400}
    plan = plan_on(tmp_path, lambda x, y: hillside(20, 1.2)(x, y) - 5 * (x > 9), straight(16), settings)
    ((behind, ahead),) = [joint for joint, step_m in steps_m(retaining(plan)).items() if step_m > 1 + 1e-4]
    assert (behind.status, ahead.status) == ("review", "review")
    assert f"to that of {ahead.panel}, and the limit is 1 m" in " ".join(behind.notes)
    assert any("within its limit: 0+008" in warning for warning in plan.warnings)


@pytest.mark.parametrize("slopes", [False, True])
def test_breast_walls_step_up_a_steep_road(tmp_path, slopes):
    def level(x, y):
        return ROAD_LEVEL_M + 0.16 * x + 3.5 + 0.3 * (y - WALL_LINE_M)

    (tmp_path / "rates.csv").write_text(
        (SAMPLES / "valley" / "rates.csv").read_text().replace("nail_m,1500", "nail_m,90000")
    )
    settings = {
        "slope.enabled": slopes,
        "zone": [{"side": "right", "wall": "forbid"}],
        "estimate.rates": str(tmp_path / "rates.csv"),
    }
    plan = plan_on(tmp_path, level, straight(24, 0.16), settings)
    found_m = steps_m(breasts(plan))
    assert len(found_m) > 2  # three panels of 8 m would step 1.28 m
    assert max(found_m.values()) <= 1 + 1e-4


@pytest.mark.parametrize("seed", range(10))
def test_no_other_choice_of_toes_costs_less(seed):
    rng = np.random.default_rng(seed)
    spans = [(first, last) for first in range(4) for last in (first + 1, first + 2) if last <= 4]
    first, last = np.repeat(spans, 3, axis=0).T
    toe_m, cost = rng.uniform(0, 2.5, len(first)).round(1), rng.uniform(1, 2, len(first)) * (last - first)

    def paths(at):
        if at == 4:
            yield []
        for candidate in np.flatnonzero(first == at):
            yield from ([candidate, *rest] for rest in paths(last[candidate]))

    def rank(path):
        step_m = np.abs(np.diff(toe_m[path])).round(6)
        return (step_m > 1).sum(), ((step_m > 0) & (step_m < 0.15)).sum(), cost[path].sum()

    found = cheapest_toes(first, last, toe_m, cost, lambda _: StepRule(1.0, 0.15))
    assert rank(found) == pytest.approx(min(map(rank, paths(0))))


@pytest.mark.parametrize("kind", FOOTED_TYPES)
def test_a_type_section_is_one_section_built_to_any_lower_height(tmp_path, kind):
    settings = {**WALLS_ALONE, "walls.types": [kind], "walls.type_step_m": 1, "ground.bearing_kpa": 600}
    zones = [{"side": "left", "wall": "forbid"}, {"side": "right", "wall": "force"}]
    low_m = {"gabion": 1, "counterfort": 5, "buttress": 5}.get(kind, 3)
    plan = plan_on(
        tmp_path, lambda x, y: hillside(0, low_m)(x, y) - 0.03 * x, straight(48), {**settings, "zone": zones}
    )
    by_letter = {}
    for panel in retaining(plan):
        dims = dict(panel.founded.design.dims)
        # Reinforced soil rises in layers of 0.6 m, and takes the last one below the whole metre.
        assert panel.height_m <= dims["type_height_m"] <= np.ceil(dims.pop("height_m") - 1e-9)
        assert kind == "reinforced_soil" or dims["type_height_m"] % 1 == 0
        assert by_letter.setdefault(panel.type_section, dims) == dims
        assert all(check.ok for check in panel.checks)
    assert len(by_letter) > 1
    assert sorted(by_letter, key=lambda letter: by_letter[letter]["type_height_m"]) == list(
        "ABCD"[: len(by_letter)]
    )


def test_other_ground_has_other_letters(tmp_path):
    zone = {"zone": [{"from": 16, "ground": {"class": "rock"}}]}
    soil, *_, rock = retaining(
        plan_on(tmp_path, hillside(30, 3), straight(32), {**WALLS_ALONE, **TYPED, **zone})
    )
    assert soil.type_section != rock.type_section
    assert {
        panel.type_section for panel in retaining(plan_on(tmp_path, hillside(30, 3), straight(32), WALLS_ALONE))
    } == {None}


def test_with_type_sections_no_wall_or_gap_is_under_8_m(tmp_path):
    def level(x, y):
        needs_wall = (np.abs(x - 10) < 1) | ((x > 41) & (x < 55) & (np.abs(x - 48) > 4)) | ((x > 63) & (x < 67))
        return np.where(needs_wall, hillside(40, 1.5)(x, y), ROAD_LEVEL_M - 0.3)

    def lengths_and_gaps_m(settings):
        walls = {}
        for panel in retaining(plan_on(tmp_path, level, straight(80), {**WALLS_ALONE, **settings})):
            walls.setdefault(panel.wall, [panel.from_m, 0])[1] = panel.to_m
        return np.diff(np.ravel(list(walls.values())))

    assert lengths_and_gaps_m({}).min() < 8 <= lengths_and_gaps_m(TYPED).min()
