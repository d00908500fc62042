"""An unknown key suggests a near one, or lists the keys of its own table and no others."""

import pytest
from support import SAMPLES, run

from roadwalls.settings.design import Ground
from roadwalls.settings.project import Road, Settings, Zone
from roadwalls.settings.wall_file import DrawnWall, WallFile


def keys_of(table):
    return ", ".join(field.alias or name for name, field in table.model_fields.items()) + "."


def refusal(tmp_path, *arguments):
    result = run(*arguments, *(["--out", tmp_path / "out"] if arguments[0] == "plan" else []))
    assert result.exit_code == 2 and len(result.stderr) < 900
    return " ".join(result.stderr.split())


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("[road]\nwidht_m = 7", "road.widht_m is not a setting. Did you mean road.width_m?"),
        ("[raod]\nwidth_m = 7", "raod.width_m is not a setting. Did you mean road.width_m?"),
        ("kh = 0.1", "kh is not a setting. Did you mean loads.kh?"),
        ("[road]\ncolour = 7", f"The keys of [road] are: {keys_of(Road)}"),
        ("[weather]\nsunshine = 7", f"The keys and tables here are: {keys_of(Settings)}"),
        ("[road.paint]\ncolour = 7", f"The keys of [road] are: {keys_of(Road)}"),
        (
            "[[zone]]\n[[zone]]\nground.phi = 30",
            "zone[2].ground.phi is not a setting. Did you mean zone.ground.phi_deg?",
        ),
        ("[[zone]]\nbearing_kpa = 30", "Did you mean zone.ground.bearing_kpa?"),
        ("[[zone]]\nground.colour = 7", f"The keys of [zone.ground] are: {keys_of(Ground)}"),
        ("[[zone]]\nweather.sunshine = 7", f"The keys of [zone] are: {keys_of(Zone)}"),
    ],
)
def test_in_a_project_file(tmp_path, text, ending):
    (tmp_path / "project.toml").write_text(text)
    assert refusal(tmp_path, "plan", tmp_path / "project.toml").endswith(ending)


@pytest.mark.parametrize(
    ("key", "ending"),
    [
        ("road.widht_m", "Did you mean road.width_m?"),
        ("road.colour", f"The keys of [road] are: {keys_of(Road)}"),
        ("weather.sunshine", f"The keys and tables here are: {keys_of(Settings)}"),
    ],
)
def test_in_an_override(tmp_path, key, ending):
    assert refusal(tmp_path, "plan", "--set", f"{key}=7").endswith(ending)


@pytest.mark.parametrize(
    ("heading", "hint"),
    [
        ("ground.phi_dge", "Did you mean ground.phi_deg?"),
        ("Cohesoin kPa", "Did you mean ground.cohesion_kpa?"),
        ("ground.colour", f"The keys of [ground] are: {keys_of(Ground)}"),
        ("Sunshine", f"The keys and tables here are: {keys_of(Zone)}"),
    ],
)
def test_in_a_table_of_zones(tmp_path, heading, hint):
    (tmp_path / "zones.csv").write_text(f"From,To,{heading}\n0,40,7\n")
    assert hint in refusal(tmp_path, "plan", "--set", f"inputs.zones={tmp_path / 'zones.csv'}")


@pytest.mark.parametrize(
    ("old", "new", "ending"),
    [
        ("[wall]", "[wall]\ntoe_dpth_m = 1", "Did you mean wall.toe_depth_m?"),
        ("[wall]", "[wall]\npaint = 1", f"The keys of [wall] are: {keys_of(DrawnWall)}"),
        ("[wall]", "[weather]\nsunshine = 1\n[wall]", f"The keys and tables here are: {keys_of(WallFile)}"),
    ],
)
def test_in_a_wall_file(tmp_path, old, new, ending):
    text = (SAMPLES / "walls" / "old_wall.toml").read_text("utf-8")
    (tmp_path / "wall.toml").write_text(text.replace(old, new), "utf-8")
    assert refusal(tmp_path, "check", tmp_path / "wall.toml").endswith(ending)
