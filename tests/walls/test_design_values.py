"""Where a load case has partial factors, each calculation prints the design values that it used."""

import json
import re

import pytest
from support import run

from roadwalls.codes import design_code

TESTED_SOIL = ("bearing_method=is_6403", "phi_deg=34", "cohesion_kpa=10", "gamma_kn_m3=19")
FACTORED_SOIL = "φ 28.35°, c 8 kPa"  # tan 34° and 10 kPa, each divided by 1.25


@pytest.fixture
def factor_case(tmp_path, monkeypatch):
    """Changes some factors in one case of the design code."""

    def change(number, **factors):
        head, *cases = design_code.CODE_FILE.read_text("utf-8").split("[[case]]")
        for name, value in factors.items():
            pattern = rf"(?m)^{name} = {{ value = [\d.]+"
            cases[number] = re.sub(pattern, f"{name} = {{ value = {value}", cases[number])
        (tmp_path / "code.toml").write_text("[[case]]".join([head, *cases]), "utf-8")
        monkeypatch.setattr(design_code, "CODE_FILE", tmp_path / "code.toml")

    return change


def printed(*arguments):
    """The lines under each table of a command's calculation, by the table's title."""
    tables = json.loads(run(*arguments, "--json").stdout)["calculation"]
    return {table["title"]: " ".join(table["lines"]) for table in tables}


def section(name):
    settings = [f"--set=ground.{each}" for each in TESTED_SOIL]
    return printed("section", "--type", name, "--height", "4", "--set=slope.enabled=false", *settings)


@pytest.mark.parametrize("name", ["conventional", "cantilever", "reinforced_soil", "bored_pile"])
def test_only_the_factored_case_prints_design_values(factor_case, name):
    factor_case(1, friction=1.25, cohesion=1.25, earthquake=1.5)
    lines = section(name)
    assert f"ground under the base {FACTORED_SOIL}" in lines["Earthquake, kv up"]
    assert "kh 0.12 and kv -0.06" in lines["Earthquake, kv up"]
    assert "Design values" not in lines["Static, with traffic"]


@pytest.mark.parametrize(
    ("number", "factored", "plain"), [(0, "static", "earthquake"), (1, "earthquake", "static")]
)
def test_the_bearing_table_gives_the_soil_of_each_case(factor_case, number, factored, plain):
    factor_case(number, friction=1.25, cohesion=1.25)
    lines = section("conventional")["Bearing capacity (IS 6403, TI 9.1)"]
    assert f"Design values ({factored}). General shear: {FACTORED_SOIL}" in lines
    assert f"Design values ({plain}). General shear: φ 34°, c 10 kPa" in lines
    # The mode of failure follows the tested φ, in the table as in the check.
    assert "0.75 × general + 0.25 × local" in lines


def test_a_drawn_wall_prints_the_design_values_of_its_layers(factor_case, tmp_path):
    factor_case(0, friction=1.25, cohesion=1.25)
    file = tmp_path / "wall.toml"
    file.write_text(
        "[wall]\noutline = [[0, 0], [2, 0], [2, 4], [0, 4]]\n"
        "[[layer]]\nthickness_m = 5\nphi_deg = 34\ncohesion_kpa = 10\ngamma_kn_m3 = 19\n"
    )
    assert f"retained layer 1 {FACTORED_SOIL}" in printed("check", str(file))["Static, with traffic"]
