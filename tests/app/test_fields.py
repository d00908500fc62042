import pytest

from roadwalls import InputError
from roadwalls.app.fields import fields_of
from roadwalls.app.roles import ROLES, reading_fields
from roadwalls.app.screens.marking import MARKS, PLACE_KEYS, TABLES
from roadwalls.app.screens.settings import FIRST, other_fields
from roadwalls.settings.base import leaf_fields
from roadwalls.settings.files import overlay
from roadwalls.settings.project import Settings

FIELDS = fields_of(Settings)
DEFINITIONS = dict(leaf_fields(Settings))


def test_every_setting_of_one_road_is_on_some_screen():
    shown = {field.key for own in other_fields().values() for field in own} | set(reading_fields())
    shown |= {key for key, _ in ROLES.values()} | {
        f"{name}.{key}" for name, table in TABLES.items() for key in fields_of(table)
    }
    missing = {key for key in DEFINITIONS if key not in shown and not key.startswith("roads.")}
    layers = {key for key in missing if "ground.layer." in key}  # a list, which is typed in the project file
    assert missing - layers - {"format"} == {
        "inputs.each",
        "estimate.own_rates",
    }  # the one is a network's; the other has its table
    assert len(FIRST) == 12 and set(FIRST) <= shown


def test_marks_ask_only_for_settings_that_exist():
    for mark in MARKS.values():
        assert {*mark.preset, *mark.asked, *PLACE_KEYS[mark.list_name]} <= set(
            fields_of(TABLES[mark.list_name])
        )


@pytest.mark.parametrize(
    ("key", "kind", "unit"),
    [
        ("ground.gamma_kn_m3", "number", "kN/m³"),
        ("loads.ice_kn_m", "number", "kN/m"),
        ("limits.tilt_mm_m", "number", "mm/m"),
        ("road.from", "chainage", ""),
        ("road.reverse", "switch", ""),
        ("earthwork.enabled", "switch", ""),
        ("loads.seismic_zone", "choice", ""),
        ("ground.bearing_preset", "choice", ""),
        ("walls.types", "choices", ""),
        ("inputs.terrain_headings", "names", ""),
    ],
)
def test_a_field_takes_its_kind_and_unit_from_the_definition(key, kind, unit):
    assert (FIELDS[key].kind, FIELDS[key].unit) == (kind, unit)


def test_every_default_and_example_comes_back_from_its_box_as_it_went_in():
    for key, field in FIELDS.items():
        value = (
            field.default if field.default is not None else next(iter(DEFINITIONS[key].examples or ()), None)
        )
        if key.count(".") != 1 or key.split(".")[0] in (*TABLES, "roads") or value is None or field.choices:
            continue
        if key.startswith("loads.") and field.default is None:
            continue  # some of these are valid only together
        typed, direct = (
            Settings.model_validate(overlay({}, {key: each}))
            for each in (field.stored(field.typed(value)), value)
        )
        assert typed == direct or field.stored(field.typed(value)) == pytest.approx(value), key


@pytest.mark.parametrize("typed", ["1,5", "1,500"])
def test_a_comma_in_a_number_is_never_guessed_at(typed):
    with pytest.raises(InputError, match="with a point"):
        FIELDS["ground.bearing_kpa"].stored(typed)
