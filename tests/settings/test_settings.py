import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, conditions

from roadwalls import InputError
from roadwalls.common.chainage import format_chainage, parse_chainage
from roadwalls.inputs.project import load_project
from roadwalls.settings.files import parse_assignments
from roadwalls.settings.project import Settings
from roadwalls.settings.reference import project_template, settings_tables

PROJECT = (
    '[project]\nname = "Côte"\n[road]\nwidth_m = 7\n[[zone]]\nfrom = "0+100"\nto = 200\nground.class = "rock"\n'
)


@pytest.mark.parametrize(
    "written",
    [
        12340,
        "12340",
        "12+340",
        "Km 12.340",
        "km12,34",
        "CH. 12+340.0",
        " 12 + 340 ",
        "12.34 km",
        "K12+340",
        "12/340",
        "12340 m",
    ],
)
def test_chainage_forms(written):
    assert parse_chainage(written) == 12340


@pytest.mark.parametrize("written", ["12+34", "12,340", "twelve", "", "1e9", float("nan"), True, "12+3400"])
def test_ambiguous_chainages_are_refused(written):
    with pytest.raises(ValueError, match=r"chainage|could"):
        parse_chainage(written)


@given(st.integers(-(10**8), 10**8))
def test_chainage_round_trip(centimetres):
    assert parse_chainage(format_chainage(centimetres / 100)) == pytest.approx(centimetres / 100)


@pytest.mark.parametrize(
    "saved",
    [
        PROJECT.encode("utf-8-sig"),
        PROJECT.encode("utf-16"),
        PROJECT.encode("utf-16-be"),
        PROJECT.encode("cp1252"),
        PROJECT.replace("\n", "\r\n\r\n").encode(),
        PROJECT.replace("road", "Road").replace("width_m", "WIDTH_M").replace("rock", "Rock").encode(),
        PROJECT.replace('"0+100"', "0+100").replace("200", "Km 0.2").encode(),
    ],
)
def test_a_project_file_as_people_save_it(tmp_path, saved):
    (tmp_path / "p.toml").write_bytes(saved)
    assert load_project(tmp_path / "p.toml").settings == Settings.model_validate(tomllib.loads(PROJECT))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[road]\nwidht_m = 7", "Did you mean road.width_m"),
        ("[road]\nwidth = 7", "Did you mean road.width_m"),
        ("[road]\nkh = 0.1", "Did you mean loads.kh"),
        ("[road]\nwidth_m = true", "not true or false"),
        ("[road]\nwidth_m = nan", "road.width_m"),
        ("[road]\nwidth_m = 6,25", "decimals with a point"),
        ("[[zone]]\nfrom = 50\nto = 20", r"zone\[1\]: to \(20\) must be beyond"),
        ('[inputs]\nterrain = "C:\\data\\dem.tif"', "Windows path"),
        ('[inputs]\nterrain = "survey\\terrain.tif"', "backslash"),
        ("format = 2", "upgrade"),
    ],
)
def test_a_bad_project_file_names_the_cause(tmp_path, text, said):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=said):
        load_project(tmp_path / "p.toml")


def test_set_reads_each_value_as_its_setting_wants():
    given = [
        "inputs.alignment=007",
        "road.width_m=7",
        "road.reverse=TRUE",
        "walls.types=[modified, conventional]",
        "road.start_chainage=1+200",
    ]
    settings = load_project(None, parse_assignments(given)).settings
    assert (settings.inputs.alignment, settings.road.width_m, settings.road.reverse) == ("007", 7, True)
    assert (settings.walls.types, settings.road.start_chainage) == (("modified", "conventional"), 1200)


def test_presets_give_the_tables_figures():
    found = conditions(
        ground__strength_preset="TI SM",
        ground__bearing_preset="ti_clay_soft",
        ground__friction_preset="ips_rock",
        loads__seismic_zone="IV",
    )
    assert found.ground[:5] == pytest.approx((34, 1.962, 19, 0.7, 49.05))
    assert (found.kh, found.kv) == (0.05, 0.025)
    with pytest.raises(InputError, match="Did you mean ti_clay_soft"):
        conditions(ground__bearing_preset="ti_clay_sof")


def test_every_line_of_the_template_is_a_valid_setting():
    heading = ""
    for line in project_template().splitlines()[3:]:
        line = line.removeprefix("# ")
        if line.startswith("["):
            heading = line
        elif (line and not heading.startswith("[[")) or (heading == "[[zone]]" and line):
            assert Settings.model_validate(tomllib.loads(f"{heading}\n{line}")).model_fields_set


def test_the_settings_page_is_current():
    """To renew it, paste in the output of settings_tables()."""
    assert settings_tables() in (ROOT / "docs" / "settings.md").read_text("utf-8")


def test_a_file_pasted_from_a_web_page(tmp_path):
    (tmp_path / "project.toml").write_text('format = "1"\nroad.width_m\xa0=\xa07\n', "utf-8")
    assert load_project(tmp_path / "project.toml").settings.road.width_m == 7


def test_dotted_keys_work_inside_zones_and_roads(tmp_path):
    nested = {"from": 0, "to": 16, "ground": {"class": "rock", "phi_deg": 40}, "loads": {"kh": 0.1}}
    dotted = {"from": 0, "to": 16, "ground.class": "rock", "ground": {"phi_deg": 40}, "Loads.KH": 0.1}
    found, expected = (
        load_project(None, {"zone": [zone], "roads": [{"name": "a", "zone": (zone,)}]}).settings
        for zone in (dotted, nested)
    )
    assert found == expected
    assert (found.zone[0].ground.kind, found.roads[0].zone[0].loads.kh) == ("rock", 0.1)
    (tmp_path / "p.toml").write_text('[[zone]]\nfrom = 0\n"ground.class" = "rock"')
    assert load_project(tmp_path / "p.toml").settings.zone[0].ground.kind == "rock"


def test_a_dotted_key_never_silently_replaces_a_zones_class():
    with pytest.raises(InputError, match=r"ground is set both whole and by ground\.phi_deg"):
        load_project(None, {"zone": [{"ground": "rock", "ground.phi_deg": 40}]})
