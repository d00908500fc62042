"""What was released keeps working. The stored files may be added to, but never edited."""

import dataclasses
import inspect
import json
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

import roadwalls
from roadwalls.cli import main, process
from roadwalls.codes.items import ILLUSTRATIVE_RATES, ITEMS
from roadwalls.inputs.project import load_project
from roadwalls.outputs.registry import choose_outputs
from roadwalls.results.studies import Shortfalls
from roadwalls.settings.base import leaf_fields
from roadwalls.settings.project import Settings
from roadwalls.settings.wall_file import WallFile
from roadwalls.walls.conditions import conditions_of
from roadwalls.walls.registry import WALL_TYPES

HERE = Path(__file__).parent
# Each released commit, with a project in its format and the plan that it gives for that project.
RELEASES = {"3e549ee": ("project_1.toml", "plan_1.json"), "8e49df5": ("project_1b.toml", "plan_1b.json")}


def choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in choices(inner)]


def interface():
    for name in roadwalls.__all__:
        thing = getattr(roadwalls, name)
        yield f"api {name}"
        if inspect.isfunction(thing):
            yield from (f"api {name}({each.name})" for each in inspect.signature(thing).parameters.values())
        elif inspect.isclass(thing):
            fields = (
                [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            )
            yield from (
                f"api {name}.{member}" for member in {*vars(thing), *fields} if not member.startswith("_")
            )
    for name, command in main.commands.items():
        yield from (f"command {name} {flag}" for parameter in command.params for flag in parameter.opts)
    yield from (
        f"setting {key}"
        for key, _ in leaf_fields(Settings)
        if not key.startswith("roads.") or key.count(".") == 1
    )
    yield from (f"check {key}" for key, _ in leaf_fields(WallFile))
    yield from (f"item {key}" for key in ITEMS)
    yield from (f"type {name}" for name in WALL_TYPES)
    for key, field in (*leaf_fields(Settings), *leaf_fields(WallFile)):
        yield from (f"choice {key} {choice}" for choice in choices(field.annotation))
    yield from (f"only {name}" for name in choose_outputs("all"))
    yield from (f"shortfall {name}" for name in Shortfalls._fields)
    for name in ("CANNOT_FINISH", "BAD_INPUT", "NOT_ALL_OK", "INTERRUPTED"):
        yield f"exit {getattr(process, name)} {name.lower()}"


def shape_of(value, path=""):
    """Every key's path, with the kind of value that it holds."""
    if isinstance(value, dict):
        return {found for key, each in value.items() for found in shape_of(each, f"{path}.{key}")}
    if isinstance(value, list):
        return {found for each in value for found in shape_of(each, f"{path}[]")}
    return (
        set() if value is None else {(path, "number" if type(value) in (int, float) else type(value).__name__)}
    )


def valley_and_hill(plan):
    return [[p for p in plan["panels"] if (p["role"] == "breast") == on_hill] for on_hill in (False, True)]


def cost(panels):
    return sum(panel["cost"] for panel in panels)


def cost_but_for_the_trench(panels):
    """Corrected: the whole stone backing is now dug for and billed, and the trench refilled."""
    return sum(
        quantity * ILLUSTRATIVE_RATES[key]
        for panel in panels
        for key, quantity in panel["quantities"].items()
        if not key.startswith(("excavation", "backfill"))
    )


def test_the_interface_has_lost_nothing():
    assert set((HERE / "interface.txt").read_text().splitlines()) - set(interface()) == set()


@pytest.mark.parametrize("commit", RELEASES)
def test_what_each_release_stored_still_opens(commit):
    project, plan = (HERE / name for name in RELEASES[commit])
    stored = json.loads(plan.read_text())
    settings = Settings.model_validate(stored["settings"])
    assert stored["format"] == settings.format == 1
    assert load_project(project).settings.project.name == settings.project.name
    assert conditions_of(load_project(project).settings).code == conditions_of(settings).code


def test_a_format_1_project_still_gives_a_format_1_plan(tmp_path):
    roadwalls.plan(HERE / "project_1.toml", out=tmp_path, only="schedule")
    stored, fresh = (json.loads(file.read_text()) for file in (HERE / "plan_1.json", tmp_path / "plan.json"))
    # The only notes said that the terrain ended within 30 m of a breast wall, and a wedge no longer reaches so far.
    assert shape_of(stored) - shape_of(fresh) <= {(".panels[].notes[]", "str")}
    assert all(isinstance(panel["notes"], list) for panel in fresh["panels"])
    (valley, hill), (stored_valley, stored_hill) = map(valley_and_hill, (fresh, stored))
    assert [(p["panel"], p["type"]) for p in valley] == [(p["panel"], p["type"]) for p in stored_valley]
    assert cost_but_for_the_trench(valley) == pytest.approx(cost_but_for_the_trench(stored_valley), rel=0.02)
    assert cost(valley) == pytest.approx(1_312_030, rel=0.02)
    # Corrected: the cut above these breast walls was never checked, and now takes the cheapest treatment that holds it.
    assert [(p["from_m"], p["to_m"]) for p in hill] == [(p["from_m"], p["to_m"]) for p in stored_hill]
    assert [(p["type"], p["status"]) for p in hill] == [("nailed", "ok")] * 3
    assert cost(hill) == pytest.approx(168_410, rel=0.02)
    for line in (HERE / "columns.txt").read_text().splitlines():
        name, columns = line.split()
        assert set(columns.split(",")) <= set((tmp_path / name).read_text().splitlines()[0].split(","))


def test_the_settings_in_a_stored_plan_are_still_a_project():
    stored = json.loads((HERE / "plan_1.json").read_text())["settings"]
    assert Settings.model_validate(stored).loads.kh == 0.1


def test_with_cuts_left_undesigned_it_gives_the_stored_walls():
    stored = json.loads((HERE / "plan_1.json").read_text())
    fresh = roadwalls.plan(
        HERE / "project_1.toml", settings={"slope.design": False, "confidence.enabled": False}
    )
    assert [(p.panel, p.type) for p in fresh.panels] == [(p["panel"], p["type"]) for p in stored["panels"]]
    bills = [{"quantities": panel.quantities} for panel in fresh.panels]
    assert cost_but_for_the_trench(bills) == pytest.approx(cost_but_for_the_trench(stored["panels"]), rel=0.02)
    assert fresh.totals.cost == pytest.approx(1_746_000, rel=0.02)


def test_release_8e49df5s_project_gives_its_stored_plan(tmp_path):
    """It has nails in a cut and through a foot, a deeper toe, anchored piles, a return and a culvert."""
    roadwalls.plan(HERE / "project_1b.toml", out=tmp_path, only="json")
    stored, fresh = (json.loads(file.read_text()) for file in (HERE / "plan_1b.json", tmp_path / "plan.json"))
    assert shape_of(stored) - shape_of(fresh) == set()
    for key in ("panel", "type", "status", "from_m", "to_m"):
        assert [panel[key] for panel in fresh["panels"]] == [panel[key] for panel in stored["panels"]]
    for key in ("cost", "earthwork_cost", "quantities"):
        assert fresh["totals"][key] == pytest.approx(stored["totals"][key], rel=0.02)


def test_the_settings_in_release_8e49df5s_plan_are_read_whole():
    stored = json.loads((HERE / "plan_1b.json").read_text())["settings"]
    assert Settings.model_validate(stored).model_dump(mode="json", by_alias=True, exclude_unset=True) == stored
