"""Which treatment a cut takes, and what is said where none passes."""

from itertools import groupby, product

import by_hand
import numpy as np
import pytest
from support import ROAD_LEVEL_M, WALL_LINE_M, flat, old_rates, plan_cut, rising, site_on

from roadwalls.design.basis import basis_for
from roadwalls.design.corridor.need import find_needs
from roadwalls.design.slopes.cuts import choosing
from roadwalls.design.slopes.cuts.choosing import lowest_penalty_path
from roadwalls.design.slopes.cuts.finding import find_cuts, measure_cut_depths
from roadwalls.design.slopes.cuts.trials import CutTrials


def uneven(x, y):
    return (
        ROAD_LEVEL_M
        + 1.9
        + 1.2 * np.sin(x / 7)
        + np.tan(np.radians(33 + 9 * np.sin(x / 11 + 1))) * (y - WALL_LINE_M)
    )


@pytest.mark.parametrize(
    ("slope_deg", "cut_m", "kind", "status", "cause"),
    [
        (10, 1.5, "plain", "ok", None),
        (10, 2.5, "nailed", "ok", None),
        (44, 3, "nailed", "review", "marginal"),
        (55, 3, "nailed", "review", "hillside"),
    ],
)
def test_steeper_and_deeper_cuts_need_more_support(tmp_path, slope_deg, cut_m, kind, status, cause):
    (span,) = plan_cut(tmp_path, rising(slope_deg, cut_m)).cut_spans
    assert (span.treatment.kind, span.status, span.worst.cause) == (kind, status, cause)
    assert (span.worst.slope.holding_cohesion_kpa is not None) == (cause == "hillside")


@pytest.mark.parametrize(
    ("cut_m", "settings", "next_cheaper"),
    [
        (
            1.9,
            {"ground.cohesion_kpa": 2.5},
            lambda chosen: {"slope.design": False, "earthwork.soil_cut_slope": chosen.face.soil_slope - 0.25},
        ),
        (5, {"cut.treatments": "nailed"}, lambda chosen: {"nails.max_length_m": chosen.nail_m - 1.5}),
    ],
    ids=["flatter", "longer"],
)
def test_by_brute_force_the_chosen_treatment_passes_and_the_next_cheaper_does_not(
    tmp_path, cut_m, settings, next_cheaper
):
    level, soil = rising(24, cut_m), (35, settings.get("ground.cohesion_kpa", 5), 19)

    def passes(cut):
        slope = by_hand.cut_slope(
            cut, lambda x: level(0, WALL_LINE_M + x), WALL_LINE_M, ROAD_LEVEL_M, soil=soil
        )
        crest_m = abs(cut.face[-1, 0]) - WALL_LINE_M
        return all(
            by_hand.least_factor(slope, crest_m, cut.height_m, kh) >= limit
            for kh, limit in ((0, 1.3), (0.08, 1.1))
        )

    chosen = plan_cut(tmp_path, level, settings).cuts[0]
    assert passes(chosen)
    assert not passes(plan_cut(tmp_path, level, settings | next_cheaper(chosen.treatment)).cuts[0])


def test_skipping_searches_changes_no_choice(tmp_path):
    plan = plan_cut(tmp_path, uneven, length_m=96)
    site, side = site_on(tmp_path), plan.corridor.sides["left"]
    basis = basis_for(site, plan.corridor)
    (cuts,) = find_cuts(
        basis, side, find_needs(plan.corridor, side, site.terrain), measure_cut_depths(basis, side)
    )
    trials = CutTrials(cuts)
    for step in (
        trials.filter_with_few_slips,
        trials.design_walls,
        trials.search_in_full,
        trials.search_natural_slope,
    ):
        step(trials.obstacle == 0)
    chosen = [
        trials.treatments[number] if number >= 0 else None for number in choosing.choose_treatments(trials)
    ]
    assert [span.treatment if span.is_designed else None for span in plan.cut_spans] == chosen
    assert len({each.kind for each in chosen if each}) > 1


@pytest.mark.parametrize("seed", range(8))
def test_the_path_has_the_lowest_penalty_that_keeps_each_treatment_for_its_length(seed):
    random = np.random.default_rng(seed)
    penalties, length_m = random.random((7, 3)), random.choice([4.0, 8.0], 7)

    def run_lengths_m(path):
        return [
            sum(length for _, length in run) for _, run in groupby(zip(path, length_m), lambda each: each[0])
        ]

    allowed = [path for path in product(range(3), repeat=7) if min(run_lengths_m(path)) >= 12]
    lowest = min(allowed, key=lambda path: penalties[range(7), path].sum())
    assert tuple(lowest_penalty_path(penalties.tolist(), length_m.tolist(), 12)) == lowest


def test_a_treatment_is_short_only_where_it_has_no_neighbour():
    first, second, neither = [1, np.inf], [np.inf, 1], [np.inf, np.inf]
    found = lowest_penalty_path([first, first, first, second, neither, second, neither], [4.0] * 7, 12)
    assert found.tolist() == [0, 0, 0, -1, -1, 1, -1]


def test_a_huge_cut_below_1_does_not_win_over_safer_nails(tmp_path):
    """The hill steepens far above the road, so the longer a cut's search, the less safe its natural slope."""

    def level(x, y):
        return np.minimum(rising(43, 3)(x, y) + 0.45 * np.maximum(y - 22, 0), ROAD_LEVEL_M + 31)

    (span,) = plan_cut(tmp_path, level, box=(-20, -20, 30, 120)).cut_spans
    assert any(
        tried.kind == "breast" and "below 1.0" in finding
        for tried, finding in zip(span.attempts.treatments, span.attempts.findings)
    )
    assert span.treatment.kind == "nailed"


def test_a_flatter_cut_does_not_run_far_uphill_where_it_is_too_shallow_to_be_checked(tmp_path):
    def level(x, y):
        return rising(27, 1.9 - 1.5 * (x > 6))(x, y)

    plan = plan_cut(tmp_path, level, {"ground.cohesion_kpa": 2.5, "cut.treatments": "plain"})
    assert plan.cuts[0].treatment.face.soil_slope > 1
    assert plan.stations.by_station("cut_height_m")[-1, 0] == pytest.approx(
        0.4 / (1 - np.tan(np.radians(27))), abs=0.01
    )


def test_a_short_survey_does_not_make_a_marginal_cut_ok_or_a_stable_one_unsolved(tmp_path):
    marginal, stable = (
        plan_cut(tmp_path, rising(slope_deg, 3), box=(-20, -20, 30, to_m))
        for slope_deg, to_m in ((42, 12), (33, 9))
    )
    assert (marginal.panels[0].status, stable.panels[0].status) == ("review", "no_data")
    assert any("may be too high" in warning for warning in marginal.warnings)


def test_one_treatment_continues_for_12_m(tmp_path):
    def lengths_m(hold_m):
        spans = plan_cut(
            tmp_path, uneven, {"cut.hold_m": hold_m, "walls.max_panel_m": 4}, length_m=96
        ).cut_spans
        runs = groupby(spans, lambda span: span.is_designed and span.treatment._replace(nail_m=0))
        return [sum(span.length_m for span in run) for treatment, run in runs if treatment]

    assert min(lengths_m(0)) < 11.99 < min(lengths_m(12))


def test_a_zone_fixes_the_treatment_or_limits_the_reach(tmp_path):
    zones = [
        {"from": 16, "to": 32, "cut.treatments": "Breast"},
        {"from": 32, "to": 48, "cut.treatments": ["nailed"]},
        {"from": 48, "earthwork.cut_reach_m": 2},
    ]
    plan = plan_cut(tmp_path, rising(20, 1.8), {"zone": zones}, length_m=64)
    assert [span.treatment.kind for span in plan.cut_spans] == ["plain"] * 2 + ["breast"] * 2 + ["nailed"] * 4
    assert max(np.ptp(cut.face[:, 0]) for cut in plan.cuts if cut.chainage_m >= 48) <= 2
    assert [cut.panel for cut in plan.cuts[3:9]] == [None, "BL1-1", "BL1-1", "BL1-2", "BL1-2", "NL1-1"]


def test_a_cut_that_cannot_meet_the_ground_is_unsolved_and_not_closed_with_a_vertical_face(tmp_path):
    plain = {"cut.treatments": "plain", "earthwork.soil_cut_slope": 1.5}
    plan = plan_cut(tmp_path, rising(40, 3), plain, box=(-20, -20, 30, 120))
    (panel,) = plan.panels
    assert (panel.status, panel.cost, {cut.status for cut in plan.cuts}) == ("unsolved", 0, {"unsolved"})
    assert "does not meet the ground" in panel.reason
    assert "factor of safety" not in panel.reason  # nothing could be built, so there is none to give
    assert plan.totals.allowance == panel.allowance > 0


def test_the_allowance_is_the_most_expensive_treatment_tried(tmp_path):
    """Five rows of 15 m nails on each 1.5 m, with their heads, a weep hole, and the facing."""
    plan = plan_cut(
        tmp_path, rising(35, 5.4), {"cut.treatments": "nailed", "ground.phi_deg": 12, "ground.cohesion_kpa": 25}
    )
    (panel,) = plan.panels
    height_m = 5.4 / (1 - np.tan(np.radians(35)) / 4)
    assert panel.status == "unsolved"
    assert panel.allowance / 8 == pytest.approx(
        (5 * (15 * 1500 + 800) + 150) / 1.5 + 1800 * height_m * 17**0.5 / 4, rel=1e-3
    )
    assert any(f"{panel.allowance:,.0f}" in warning for warning in plan.warnings)


def test_an_unsolved_cut_says_what_is_required_what_the_best_gives_and_what_might_help(tmp_path):
    weak = {"cut.treatments": "nailed", "ground.phi_deg": 12, "ground.cohesion_kpa": 25}
    (span,) = plan_cut(tmp_path, rising(35, 5.4), weak).cut_spans
    best = span.attempts.factors[:, 0].max()
    assert best < 1.3
    assert "A factor of safety of 1.3 is required (static). The best treatment gives" in span.reason
    assert f" {best:g}, and is less safe than the natural slope." in span.reason
    assert span.reason.endswith("Test the ground, or move the road away from the hill.")


def test_solid_rock_needs_nothing(tmp_path):
    plan = plan_cut(tmp_path, rising(30, 4), {"ground.rock_depth_m": 1})
    assert not plan.panels
    assert {(cut.treatment.kind, cut.status) for cut in plan.cuts} == {("plain", "ok")}


def test_a_shallow_cut_is_trimmed_so_that_it_meets_the_ground_soon(tmp_path):
    plan = plan_cut(tmp_path, rising(50, 0.4))
    assert not plan.cuts
    assert plan.stations.by_station("cut_height_m")[:, 0] == pytest.approx(
        0.4 / (1 - np.tan(np.radians(50)) / 4), abs=0.01
    )
    assert not any("measured only that far" in warning for warning in plan.warnings)


def test_a_spur_between_two_stations_is_checked(tmp_path):
    def level(x, y):
        return flat(0.1)(x, y) + 4 * (abs(x - 2) < 0.8) * (y > 2)

    (span,) = plan_cut(tmp_path, level, cell=0.5).cut_spans
    assert (span.worst.chainage_m, span.treatment.kind) == (2, "nailed")


def test_a_cut_is_not_judged_where_the_terrain_ends_at_its_crest(tmp_path):
    plan = plan_cut(tmp_path, flat(4), box=(-20, -20, 30, 8))
    assert [(panel.status, panel.allowance) for panel in plan.panels] == [("no_data", 0)]
    (panel,) = plan_cut(tmp_path, flat(4), box=(-20, -20, 30, 12)).panels
    assert panel.billed
    assert "longest were not tried" in " ".join(panel.notes)


def test_a_cut_behind_a_forced_retaining_wall_is_still_checked(tmp_path):
    plan = plan_cut(tmp_path, rising(36, 1.5), {"zone": [{"side": "left", "wall": "force"}]})
    assert [panel.role for panel in plan.panels] == ["retaining"]
    assert [(cut.treatment.kind, cut.status) for cut in plan.cuts] == [("plain", "unsolved")] * 3
    assert plan.totals.allowance > 0


@pytest.mark.parametrize("switch", ["slope.design", "slope.enabled"])
def test_with_either_switch_off_nothing_is_supported_and_it_says_so(tmp_path, switch):
    plan = plan_cut(tmp_path, rising(50, 1.5), {switch: False}, box=(-20, -20, 30, 120))
    assert not plan.panels
    assert {cut.status for cut in plan.cuts} == ({"review"} if switch == "slope.design" else set())
    assert all(
        words in " ".join(plan.warnings) for words in ("includes no slope support", "measured only that far")
    )


def test_with_design_off_a_breast_wall_stands_wherever_the_rule_asks(tmp_path):
    flagged, unchecked = (
        plan_cut(tmp_path, lambda x, y: flat(1.5)(x, y) + (abs(x - 18) < 1), {switch: False}, length_m=40)
        for switch in ("slope.design", "slope.enabled")
    )
    assert [(p.from_m, p.to_m, p.status, p.cost) for p in flagged.panels] == [
        (16, 20, "ok", unchecked.panels[0].cost)
    ]


def test_a_breast_wall_is_still_deepened_on_request(tmp_path):
    soft = {"slope.design": False, "ground.phi_deg": 25, "breast.rise_m": 2, "limits.global_slope": 2.5}
    first, deeper = (
        plan_cut(tmp_path, flat(2.2), soft | {"slope.deepen": on}).panels[0] for on in (False, True)
    )
    assert (first.status, deeper.status) == ("review", "ok")
    assert deeper.slope.deepened_m == pytest.approx(first.toe_level_m - deeper.toe_level_m)
    assert deeper.slope.deepening_cost == pytest.approx(deeper.cost - first.cost)


def test_rates_from_before_nails_give_the_same_choice_and_list_them_as_unpriced(tmp_path):
    usual, old = (
        plan_cut(tmp_path, uneven, rates, length_m=48)
        for rates in ({}, {"estimate.rates": str(old_rates(tmp_path))})
    )
    assert old.totals.quantities == usual.totals.quantities
    assert old.totals.unpriced == ("nail_m", "nail_heads", "sprayed_facing_m2")
    assert any("compared at the illustrative rates for nail_m" in warning for warning in old.warnings)


def test_expensive_nails_give_way_to_a_breast_wall(tmp_path):
    (tmp_path / "expensive.csv").write_text(old_rates(tmp_path).read_text() + "\nnail_m,6000")
    (panel,) = plan_cut(tmp_path, flat(2.5), {"estimate.rates": str(tmp_path / "expensive.csv")}).panels
    assert (panel.type, panel.status) == ("breast", "ok")


def test_a_step_between_two_treatments_is_noted(tmp_path):
    zones = [{"to": 8, "cut.treatments": "plain"}, {"from": 8, "cut.treatments": "nailed"}]
    plain, nailed = plan_cut(tmp_path, flat(4), {"zone": zones}, length_m=16).cut_spans
    assert "steps by 3.0 m" in plain.notes[0]
    assert not nailed.notes
