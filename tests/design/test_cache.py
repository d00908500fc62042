import random

import numpy as np
import pytest
from support import plan_on, site_on, straight

from roadwalls.design.basis import DesignCache
from roadwalls.design.slopes import searching
from roadwalls.design.stages import plan_site
from roadwalls.inputs.project import load_project
from roadwalls.outputs import plan_json
from roadwalls.outputs.views.calculations.panel import slip_tables
from roadwalls.settings.reference import PREFERENCES

LENGTH_M = 120
# Each step adds these, and keeps the last zone of the step before.
MARKS = [
    [{"ground": "rock"}, {"ground": {"phi_deg": 38, "cohesion_kpa": 12}}],
    [{"ground": {"water_below_ground_m": 6}}, {"wall": "forbid"}],
    [{"walls": {"select": "cheapest", "types": ["modified"]}}, {"walls": {"types": ["gabion"]}}],
    [{"road": {"width_m": 7}}],
]


def rough_hillside(x, y):
    return 1000.6 + 0.72 * y + 1.1 * np.sin(x / 11) + 0.4 * np.sin(x / 4.3)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hillside")
    plan_on(folder, rough_hillside, straight(LENGTH_M), {"slope.enabled": False})
    return site_on(folder)


def settings_of(**tables):
    return load_project(None, {**PREFERENCES, **tables}).settings


def written(plan, folder):
    plan_json.write(plan, folder)
    findings = [span.attempts.findings for span in plan.cut_spans]
    return (folder / "plan.json").read_text(), [slip_tables(panel) for panel in plan.panels], findings


def test_a_plan_made_with_the_cache_equals_one_made_without(site, tmp_path):
    chance, cache, zones = random.Random(4), DesignCache(), []
    first = plan_site(site, settings_of(), cache=cache)
    assert {"retaining", "breast"} <= {panel.role for panel in first.panels}
    for number, marks in enumerate(MARKS):
        del zones[:-1]
        for mark in marks:
            start, side = chance.randrange(LENGTH_M - 20), chance.choice(["left", "right", "both"])
            zones.append({"from": start, "to": start + chance.randrange(7, 20), "side": side, **mark})
        settings = settings_of(zone=zones, culvert=[{"at": 47}] if number == 1 else [])
        again = plan_site(site, settings, cache=cache)
        assert written(again, tmp_path) == written(plan_site(site, settings), tmp_path), zones


def test_only_what_a_zone_touches_is_searched_again(site, monkeypatch):
    searched, search = [], searching.slip_search.critical_circles

    def counting(slopes, limits, cases):
        searched.append(len(limits.exit_m))
        return search(slopes, limits, cases)

    def sections_searched(settings):
        searched.clear()
        plan_site(site, settings, cache=cache)
        return sum(searched)

    monkeypatch.setattr(searching.slip_search, "critical_circles", counting)
    cache = DesignCache()
    whole = sections_searched(settings_of())
    assert 0 < sections_searched(settings_of(zone=[{"from": 116, "ground": {"cohesion_kpa": 6}}])) < whole / 3
    assert sections_searched(settings_of()) == 0
    assert sections_searched(settings_of(loads={"kh": 0.1})) > whole / 2
