from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import hillside, plan_on, retaining, site_on, straight

import roadwalls
from roadwalls.codes.items import ITEMS
from roadwalls.design.basis import basis_for
from roadwalls.design.layout.founding_levels.joints import cheapest_spans_and_types
from roadwalls.design.layout.spans import Span, batch_spans
from roadwalls.walls.foundation import price_option
from roadwalls.walls.registry import FOOTED_TYPES, catalogue

MASONRY = {"walls.types": ["conventional", "modified"], "slope.enabled": False, "breast.enabled": False}
CHEAPEST = {**MASONRY, "walls.select": "cheapest"}


def rough(x, y):
    return hillside(38, 2.5)(x, y) + 1.3 * np.sin(x / 4)


def splits(bays):
    """Return every way to cover this many bays with panels of one or two."""
    return (
        [[]]
        if bays == 0
        else [[*rest, (bays - n, bays)] for n in (1, 2) if n <= bays for rest in splits(bays - n)]
    )


@given(st.integers(1, 5), st.integers(0, 10_000), st.floats(0, 60))
def test_the_path_is_the_cheapest_of_all(bays, seed, penalty):
    spans = [Span(first, last) for last in range(1, bays + 1) for first in range(max(last - 2, 0), last)]
    costs = np.random.default_rng(seed).integers(10, 100, (len(spans), 3)).astype(float)

    def total(path):
        return sum(costs[spans.index(span), kind] for span, kind in path) + penalty * sum(
            a[1] != b[1] for a, b in zip(path, path[1:])
        )

    every = (
        list(zip([Span(*ends) for ends in split], kinds))
        for split in splits(bays)
        for kinds in product(range(3), repeat=len(split))
    )
    assert total(cheapest_spans_and_types(spans, costs, penalty)) == pytest.approx(
        min(map(total, every)), abs=0.03
    )


def test_cheapest_selection_equals_exhaustive_search_over_joints_types_proportions_and_heights(tmp_path):
    plan = plan_on(
        tmp_path, rough, straight(16), {**CHEAPEST, "walls.change_penalty_m": 0, "foundation.max_step_m": 20}
    )
    basis = basis_for(site_on(tmp_path), plan.corridor)

    def lowest_cost(first, last):
        (batch,) = batch_spans(basis, plan.corridor.sides["right"], [Span(4 * first, 4 * last)])
        kinds = [
            kind
            for name in ("conventional", "modified")
            for kind in FOOTED_TYPES[name].variants(batch.conditions)
        ]
        return min(
            price_option(catalogue(kind, batch.conditions), batch.sample_strip(12, 14), plan.rates).cost[0]
            for kind in kinds
        )

    costs = {ends: lowest_cost(*ends) for ends in {ends for split in splits(4) for ends in split}}
    assert plan.totals.cost == pytest.approx(min(sum(map(costs.get, split)) for split in splits(4)), rel=1e-4)


@pytest.mark.parametrize("penalty_m", [0, 100])
def test_cheapest_selection_passes_every_check_and_never_costs_more_than_standard(tmp_path, penalty_m):
    standard, cheapest = (
        plan_on(tmp_path, rough, straight(48), s)
        for s in (MASONRY, {**CHEAPEST, "walls.change_penalty_m": penalty_m})
    )
    assert cheapest.totals.cost < standard.totals.cost
    assert cheapest.totals.length_by_status_m == standard.totals.length_by_status_m
    assert all(check.ok for panel in cheapest.panels for check in panel.checks)
    assert max(panel.length_m for panel in cheapest.panels) <= 8.001
    assert not penalty_m or len({panel.type for panel in retaining(cheapest)}) == 1


def test_a_zone_alone_can_ask_for_cheapest_selection(tmp_path):
    zoned = plan_on(
        tmp_path, rough, straight(32), {**MASONRY, "zone": [{"from": 16, "walls": {"select": "cheapest"}}]}
    )
    assert [("valley slope" in panel.reason) for panel in zoned.panels] == [
        panel.from_m < 16 for panel in zoned.panels
    ]


def test_an_unpriced_type_is_never_taken_as_free(tmp_path):
    (tmp_path / "rates.csv").write_text(
        "item,rate\n" + "".join(f"{k},{v.illustrative_rate}\n" for k, v in ITEMS.items() if k != "gabion_m3")
    )
    settings = {
        **CHEAPEST,
        "estimate.rates": str(tmp_path / "rates.csv"),
        "walls.types": ["gabion", "conventional"],
    }
    plan = plan_on(tmp_path, rough, straight(16), settings)
    assert {panel.type for panel in plan.panels} == {"conventional"}
    assert any("gabion" in warning for warning in plan.warnings)
    with pytest.raises(roadwalls.InputError, match="unpriced"):
        plan_on(tmp_path, rough, straight(16), {**settings, "walls.types": ["gabion"]})
