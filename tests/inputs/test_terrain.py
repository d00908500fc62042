import numpy as np
import pytest
from support import ORIGIN, hillside, plan_on, retaining, straight, write_dem, write_lines

import roadwalls
from roadwalls.site.terrain.tin import Tin, triangulate

HILL = hillside(30, 2)


def plan(tmp_path, *terrain, line=None, **settings):
    return roadwalls.plan(
        centreline=write_lines(tmp_path / "road.geojson", line or straight()),
        terrain=terrain,
        settings=settings,
    )


def write_points(path, keep=lambda x: x < 1e9, unit_m=1.0, spoil=None):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(-10.0, 111, 3), np.arange(-21.0, 22, 3)))
    points = np.column_stack([x + ORIGIN[0], y + ORIGIN[1], HILL(x, y)])[keep(x)] / unit_m
    points[0, 2] = points[0, 2] if spoil is None else spoil
    np.savetxt(path, points, "%.4f", ",", header="Easting,Northing,RL", comments="")
    return path


def test_tiles_in_a_folder_have_no_seam(tmp_path):
    (tmp_path / "tiles").mkdir()
    for name, box in (("a", (-60, -60, 41, 60)), ("b", (41, -60, 160, 60))):
        write_dem(tmp_path / f"tiles/{name}.tif", HILL, box)
    assert plan(tmp_path, tmp_path / "tiles").totals == plan_on(tmp_path, HILL).totals


def test_the_first_source_wins_and_disagreement_is_warned_of(tmp_path):
    strip = write_points(tmp_path / "strip.csv", lambda x: x < 48)
    found = plan(tmp_path, strip, write_dem(tmp_path / "low.tif", hillside(30, 3), cell=10))
    right = found.sections_gdf().query("side == 'right'").set_index("chainage_m")
    assert right.loc[[20, 80], "terrain_source"].tolist() == ["strip.csv", "low.tif"]
    assert right.loc[[20, 80], "drop_m"].tolist() == pytest.approx([2, 3], abs=1e-3)
    assert any("disagree" in warning and "+1.00 m" in warning for warning in found.warnings)


def test_unsurveyed_ground_is_not_bridged(tmp_path):
    found = plan(tmp_path, write_points(tmp_path / "p.csv", lambda x: np.abs(x - 50) > 18))
    assert {p.status for p in retaining(found) if p.from_m >= 36 and p.to_m <= 64} == {"no_data"}


def test_feet_against_metres_is_never_guessed_between_the_two_feet(tmp_path):
    file = write_points(tmp_path / "p.csv", unit_m=0.3048)
    with pytest.raises(roadwalls.InputError, match=r"inputs.terrain_unit"):
        plan(tmp_path, file)
    assert plan(tmp_path, file, **{"inputs.terrain_unit": "ft"}).totals.cost == pytest.approx(
        plan_on(tmp_path, HILL).totals.cost, rel=1e-3
    )


@pytest.mark.parametrize("level", [0, -9999])
def test_a_level_that_marks_a_hole_is_left_out_with_a_warning(tmp_path, level):
    assert any(
        "no real level" in warning
        for warning in plan(tmp_path, write_points(tmp_path / "p.csv", spoil=level)).warnings
    )


def test_a_mistyped_level_is_warned_of(tmp_path):
    with write_points(tmp_path / "p.csv").open("a") as file:
        file.write(f"{ORIGIN[0] + 21},{ORIGIN[1] - 4},979.5\n")
    assert any("such as level 979.50" in warning for warning in plan(tmp_path, tmp_path / "p.csv").warnings)


def test_close_points_at_large_coordinates_are_all_kept():
    points = np.random.default_rng(1).uniform(0, 5, (5000, 3)) + np.append(ORIGIN, 0)
    assert Tin("", points, triangulate(points, 9)[0]).levels_m(*points.T[:2]) == pytest.approx(
        points[:, 2], abs=1e-4
    )


def test_far_apart_sections_follow_a_bend(tmp_path):
    turn = np.linspace(0, 2.4, 200)
    line = [(40 * np.cos(a), 40 * np.sin(a), 1000) for a in turn]
    (tmp_path / "s.csv").write_text(
        "Chainage,-25,0,25\n" + "".join(f"{at},1015,1000,985\n" for at in (0, 48, 96))
    )
    right = plan(tmp_path, tmp_path / "s.csv", line=line).sections_gdf().query("side == 'right'")
    assert right["ground_level_m"].to_numpy() == pytest.approx(
        1000 - 0.6 * right["wall_offset_m"].to_numpy(), abs=0.01
    )
