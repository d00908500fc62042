"""One hillside and one road, saved in every format."""

import functools
import json

import pytest
from support import SAMPLES, run

import roadwalls

TERRAINS, ROADS = (
    sorted(file.name for file in (SAMPLES / name).iterdir()) for name in ("terrain", "centreline")
)


@functools.cache
def plan(road="road.geojson", terrain="dem.tif", **settings):
    return roadwalls.plan(
        centreline=road and SAMPLES / "centreline" / road,
        terrain=SAMPLES / "terrain" / terrain,
        profile=SAMPLES / "tables/profile.csv",
        settings=settings,
    )


def assert_same_walls(found):
    expected = plan()
    assert [(p.side, p.role, p.status) for p in found.panels] == [
        (p.side, p.role, p.status) for p in expected.panels
    ]
    assert expected.totals.cost > 1e6
    assert dict(found.totals.quantities) == pytest.approx(dict(expected.totals.quantities), rel=0.01)


@pytest.mark.parametrize("terrain", TERRAINS)
def test_every_terrain_format_gives_the_same_quantities(terrain):
    assert_same_walls(plan(terrain=terrain))


@pytest.mark.parametrize("road", ROADS)
def test_every_centreline_format_gives_the_same_quantities(road):
    assert_same_walls(plan(road))


def test_sections_and_a_profile_alone_plan_on_a_nominal_line():
    found = plan(None, "sections_wide.csv")
    assert_same_walls(found)
    assert found.crs is None
    assert any("nominal straight line" in warning for warning in found.warnings)


def test_a_site_grid_needs_no_crs():
    assert plan("road.dxf", "contours.dxf").crs is None
    assert_same_walls(plan("road.dxf", "contours.dxf"))


def test_a_headerless_file_says_which_way_it_was_read():
    assert any("northing first" in warning for warning in plan(terrain="points_pnezd.txt").warnings)


def test_a_table_of_zones():
    found = plan(**{"inputs.zones": str(SAMPLES / "tables/zones.csv")})
    right = [panel for panel in found.panels if panel.side == "right" and panel.is_main]
    assert right[-1].to_m == 40
    limits = [next(c.limit for c in p.checks if (c.name, c.case) == ("bearing", "static")) for p in right]
    assert limits == [450.5, 450.5, 200, 200, 200]


@pytest.mark.parametrize("road", ROADS)
def test_inspect_gives_the_line_in_metres(road):
    (line,) = json.loads(run("inspect", SAMPLES / "centreline" / road, "--json").stdout)["alignments"]
    assert [line["length_m"], *line["start"], *line["end"]] == pytest.approx(
        [48, 712_000, 3_478_000, 712_048, 3_478_000], abs=1e-3
    )


@pytest.mark.parametrize("terrain", TERRAINS)
def test_inspect_counts_the_points(terrain):
    (surface,) = json.loads(run("inspect", SAMPLES / "terrain" / terrain, "--json").stdout)["surfaces"]
    assert surface["points"] == {"contours": 25 * 17, "sections": 25 * 7}.get(terrain[:8], 33 * 20)
    assert "Terrain" in run("inspect", SAMPLES / "terrain" / terrain).stdout


@pytest.mark.parametrize("terrain", TERRAINS)
def test_terrain_given_as_the_centreline_is_refused(terrain, tmp_path):
    result = run(
        "plan",
        "--centreline",
        SAMPLES / "terrain" / terrain,
        "--terrain",
        SAMPLES / "terrain/dem.tif",
        "--out",
        tmp_path,
    )
    assert result.exit_code == 2


@pytest.mark.parametrize("road", ROADS)
def test_a_centreline_given_as_terrain_is_refused(road, tmp_path):
    file = SAMPLES / "centreline" / road
    assert run("plan", "--centreline", file, "--terrain", file, "--out", tmp_path).exit_code == 2


@pytest.mark.parametrize(
    "name",
    [f"terrain/{n}" for n in TERRAINS if n[-3:] not in ("csv", "txt", "xyz")]
    + [f"centreline/{n}" for n in ROADS],
)
def test_a_file_cut_off_is_refused(name, tmp_path):
    whole, (role, file) = (SAMPLES / name).read_bytes(), name.split("/")
    (tmp_path / file).write_bytes(whole[: len(whole) // 2])
    files = {
        "centreline": SAMPLES / "centreline/road.geojson",
        "terrain": SAMPLES / "terrain/dem.tif",
        role: tmp_path / file,
    }
    with pytest.raises(roadwalls.InputError, match=file):
        roadwalls.plan(**files)


def test_a_dwg_is_told_how_to_become_a_dxf(tmp_path):
    (tmp_path / "a.dwg").write_bytes(b"AC1032\0\0")
    assert "SAVEAS" in run("inspect", tmp_path / "a.dwg").stderr
