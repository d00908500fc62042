import json

import numpy as np
import pytest
from support import SAMPLES, cases, run

BLOCK = [[0, 0], [2, 0], [2, 5], [0, 5]]
CALM = ("loads.traffic_m=0", "loads.kh=0")


def checked(tmp_path, outline, *assignments, more=""):
    (tmp_path / "wall.toml").write_text(f"[wall]\noutline = {outline}\n{more}")
    result = run(
        "check", tmp_path / "wall.toml", "--json", *(part for each in assignments for part in ("--set", each))
    )
    if result.exit_code:
        return result.stderr
    found = json.loads(result.stdout)
    return found | {check["name"]: check["value"] for check in found["checks"] if check["case"] == "static"}


@pytest.mark.parametrize(
    "turn", [lambda points: points, lambda points: [[x + 50, z + 900] for x, z in points[::-1]]]
)
def test_example_4(tmp_path, turn):
    (case,) = cases("worked_examples", "bro_ex4_coulomb_phi36")
    outline = [[0, 0], [3.3, 0], [3.3, 0.7], [2.9, 0.7], [1.19, 5.7], [0.59, 5.7], [0.4, 0.7], [0, 0.7]]
    given = (
        "wall.gamma_kn_m3=24",
        "backfill.phi_deg=36",
        "backfill.gamma_kn_m3=19",
        "backfill.wall_friction_deg=24",
    )
    found = checked(tmp_path, turn(outline), *CALM, *given, f"ground.base_friction={np.tan(np.radians(24))}")
    expect = [case["expect"][name] for name in ("fs_overturning", "fs_sliding", "p_toe_kpa")]
    assert [found["overturning"], found["sliding"], found["bearing"]] == pytest.approx(expect, rel=1e-3)


def test_a_cantilever_is_checked_by_rankine_with_the_fill_on_its_heel(tmp_path):
    (case,) = cases("worked_examples", "slides_stability")
    outline = [[0, 0], [3, 0], [3, 0.45], [1.2, 0.45], [1.2, 5.2], [1.0, 5.2], [0.75, 0.45], [0, 0.45]]
    given = (
        "wall.gamma_kn_m3=25",
        "backfill.phi_deg=30",
        "ground.base_friction=0.6",
        "wall.courses=false",
        "retained.theory=rankine",
    )
    found = checked(tmp_path, outline, *CALM, *given)
    expect = [case["expect"][name] for name in ("fs_overturning", "fs_sliding", "p_toe_kpa")]
    assert [found["overturning"], found["sliding"], found["bearing"]] == pytest.approx(expect, rel=1e-3)


def test_cohesion_with_rain_in_the_crack_is_example_2(tmp_path):
    found = checked(
        tmp_path, BLOCK, *CALM, more="[[layer]]\nthickness_m=5\nphi_deg=30\ngamma_kn_m3=17.5\ncohesion_kpa=5"
    )
    assert (found["sliding"], found["overturning"]) == pytest.approx(
        (110 / 51.71, 220 / (51.71 * 1.616)), rel=1e-3
    )


def test_at_rest(tmp_path):
    assert checked(tmp_path, BLOCK, *CALM, "backfill.phi_deg=30", "retained.theory=at_rest")[
        "sliding"
    ] == pytest.approx(110 / 112.5, rel=1e-4)


def test_a_slope_past_the_formula_is_refused_by_name_or_left_to_the_wedge(tmp_path):
    assert "slope_deg" in checked(tmp_path, BLOCK, "retained.slope_deg=32", "retained.theory=coulomb")
    found = checked(tmp_path, BLOCK, "retained.slope_deg=32")
    assert found["theory"] == "wedge"
    assert "hillside itself is unstable" in " ".join(found["notes"])


def test_the_suggested_wider_heel_is_the_narrowest_that_passes(tmp_path):
    def outline(extra_m):
        return [[0, 0], [2.6 + extra_m, 0], [1.85, 5], [1.25, 5]]

    remedies = {remedy["name"]: remedy for remedy in checked(tmp_path, outline(0))["remedies"]}
    extra_m = float(remedies["heel"]["text"].split()[4])
    assert checked(tmp_path, outline(extra_m))["ok"]
    assert not checked(tmp_path, outline(extra_m - 0.1))["ok"]
    assert "1.5 m high and 1 m wide" in remedies["toe_wall"]["text"]


def test_the_sample_wall_fails_and_strict_exits_with_status_3():
    result = run("check", SAMPLES / "walls" / "old_wall.toml", "--strict")
    assert result.exit_code == 3
    assert "Drain the fill" in result.stdout


@pytest.mark.parametrize(
    ("outline", "cause"),
    [
        ([[0, 0], [2, 2], [2, 0], [0, 2]], "crosses itself"),
        ([[0, 0], [2000, 0], [0, 4000]], "metres"),
        ([[0, 0], [1, 1]], "at least 3"),
    ],
)
def test_a_bad_outline_is_named(tmp_path, outline, cause):
    assert cause in checked(tmp_path, outline)


def test_layers_that_stop_short_are_refused(tmp_path):
    message = checked(tmp_path, BLOCK, more="[[layer]]\nthickness_m=2\nphi_deg=30\ngamma_kn_m3=18")
    assert "thickness_m adds up to 2, short of the 5 m" in message
