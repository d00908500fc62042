import dataclasses
import pickle
from collections.abc import Mapping

import numpy as np
import pydantic
import pytest
from support import (
    hillside,
    plan_on,
    snapshot,
    straight,
    write_dem,
    write_lines,
)

import roadwalls
from roadwalls.api import write_outputs
from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import silent
from roadwalls.outputs.registry import choose_outputs
from roadwalls.walls.checks import Checks

# Something of every kind that a Plan can hold.
EVERYTHING = {
    "confidence": {"enabled": True, "runs": 2},
    "drawings.section_interval_m": 10,
    "zone": [
        {"from": 32, "to": 40, "walls.types": "cantilever"},
        {"from": 40, "to": 48, "walls.types": "gabion"},
        {"to": 4, "walls.types": "sheet_pile"},
    ],
    "work": [
        {"from": 8, "to": 16, "side": "right", "type": "turf", "offset_m": 9},
        {"from": 16, "to": 24, "side": "right", "type": "check_wall", "offset_m": 14},
    ],
}
PLAIN = (str, int, float, range, type(None))


def gullied(x, y):
    """The gully makes one panel highest between stations."""
    return hillside(33, 2.5)(x, y) - 1.5 * np.exp(-(((x - 26) / 2) ** 2))


@pytest.fixture(scope="module")
def optimised(tmp_path_factory):
    """Its outputs are kept, and its inputs are gone."""
    folder = tmp_path_factory.mktemp("plan")
    files = {
        "centreline": write_lines(folder / "road.geojson", straight(64, 0.03)),
        "terrain": write_dem(folder / "dem.tif", gullied),
    }
    plan = roadwalls.optimise(**files, settings=EVERYTHING, out=folder / "out", only="all")
    for file in files.values():
        file.unlink()
    return plan, folder / "out"


def faults_in(value, path, seen):
    """Finds every part of a value that is not plain data, or that can be changed."""
    if isinstance(value, PLAIN) or id(value) in seen:
        return
    seen[id(value)] = value
    if isinstance(value, np.ndarray):
        if value.flags.writeable:
            yield f"{path} is writeable"
        members = enumerate(value.ravel()) if value.dtype == object else ()
    elif isinstance(value, tuple | Checks):
        members = enumerate(value)
    elif isinstance(value, Mapping):
        if hasattr(value, "__setitem__") and not isinstance(value, FrozenMap):
            yield f"{path} is a {type(value).__name__}"
        members = value.items()
    elif dataclasses.is_dataclass(value) and value.__dataclass_params__.frozen:
        members = (
            vars(value).items()
            if hasattr(value, "__dict__")
            else ((f.name, getattr(value, f.name)) for f in dataclasses.fields(value))
        )
    elif isinstance(value, pydantic.BaseModel) and value.model_config["frozen"]:
        members = iter(value)
    else:
        yield f"{path} is a {type(value).__name__}"
        return
    for name, member in members:
        yield from faults_in(member, f"{path}.{name}", seen)


@pytest.mark.parametrize("pickled", [False, True])
def test_the_whole_plan_is_plain_data_that_cannot_be_changed(optimised, demo_plan, tmp_path, pickled):
    holed = plan_on(tmp_path, lambda x, y: np.where(x < 20, hillside(75, 6)(x, y), np.nan), straight(32))
    assert {panel.status for panel in holed.panels} >= {"unsolved", "no_data"}
    for plan in (optimised[0], demo_plan, holed):
        assert list(faults_in(pickle.loads(pickle.dumps(plan)) if pickled else plan, "plan", {})) == []


def test_a_pickled_plan_writes_every_output_again_without_its_inputs(optimised, tmp_path):
    plan, first = optimised
    again = pickle.loads(pickle.dumps(plan))
    assert len(again.surroundings.drawn_at) > 0
    write_outputs(again, tmp_path, choose_outputs("all"), silent)
    expected, found = snapshot(first), snapshot(tmp_path)
    assert found.keys() == expected.keys()
    # These kinds of file carry the time at which they were written.
    undated = [name for name in expected if not name.endswith((".dxf", ".gpkg", ".roadwalls-files.json"))]
    assert [name for name in undated if found[name] != expected[name]] == []
    assert again.panels_gdf().equals(plan.panels_gdf())
    assert again.sections_gdf().equals(plan.sections_gdf())


def test_its_settings_can_be_edited_for_another_run_without_changing_it(tmp_path):
    plan = plan_on(tmp_path, hillside(30, 3), straight(8))
    settings = dict(plan.settings)
    settings["loads"]["kh"] = 0.15
    assert plan.settings["loads"]["kh"] == 0.08
    assert roadwalls.plan(settings=settings).totals.cost > plan.totals.cost


def test_changing_a_data_frame_does_not_change_the_plan(demo_plan):
    sections = demo_plan.sections_gdf()
    sections.loc[0, "drop_m"] = 99
    assert demo_plan.sections_gdf().loc[0, "drop_m"] != 99


def test_the_plan_cannot_be_changed(demo_plan):
    panel = next(p for p in demo_plan.panels if p.type)
    with pytest.raises(TypeError):
        panel.quantities["parapet_m"] = 0
    with pytest.raises(AttributeError):
        panel.cost = 0
    with pytest.raises(ValueError, match="read-only"):
        panel.toe_line[0, 0] = 0


def test_an_item_with_no_rate_is_unpriced_not_free(tmp_path):
    (tmp_path / "rates.csv").write_text("Item,Rate\nmasonry_dry_m3,100\n")
    plan = plan_on(tmp_path, hillside(30, 2), settings={"estimate.rates": tmp_path / "rates.csv"})
    assert plan.totals.cost == pytest.approx(100 * plan.totals.quantities["masonry_dry_m3"])
    assert "pcc_148_m3" in plan.totals.unpriced
