"""Whole plans on ground whose answer is known without the planner."""

import numpy as np
import pytest
import shapely
from support import (
    NO_REMEDY,
    ROAD_LEVEL_M,
    WALL_LINE_M,
    cases,
    hillside,
    plan_on,
    retaining,
    straight,
    total,
    write_dem,
    write_lines,
)

import roadwalls

SQUARE = (-150, -150, 150, 150)
FLAT_CURVES = {"road.widening": False, "road.speed_kmh": 0}
(HEIGHTS,) = cases("masonry", "plane_slope_heights")


def turned(level, line, bearing_deg):
    cosine, sine = np.cos(np.radians(bearing_deg)), np.sin(np.radians(bearing_deg))
    points = [(x * cosine - y * sine, x * sine + y * cosine, z) for x, y, z in line]
    return (lambda x, y: level(x * cosine + y * sine, y * cosine - x * sine)), points


@pytest.mark.parametrize(("row", "bearing_deg"), [(1, 0), (2, 37), (3, 90), (4, 181), (5, 269), (6, 350)])
def test_plane_slope_at_any_bearing(tmp_path, row, bearing_deg):
    slope_deg, drop_m = HEIGHTS["inputs"]["valley_slope_deg"][row], HEIGHTS["inputs"]["drop_m"][row]
    panels = retaining(
        plan_on(tmp_path, *turned(hillside(slope_deg, drop_m), straight(), bearing_deg), NO_REMEDY, box=SQUARE)
    )
    kind = "modified" if slope_deg >= 45 else "conventional"
    assert {(p.side, p.type, p.height_m, p.valley_slope_deg) for p in panels} == {
        ("right", kind, HEIGHTS["expect"][f"{kind}_m"][row], slope_deg)
    }
    assert [p.length_m for p in panels] == pytest.approx([8] * 12)


@pytest.mark.parametrize("falls_outward", [True, False])
def test_round_a_cone_length_and_volume_follow_the_true_circle(tmp_path, falls_outward):
    radius_m, sweep, way = 50.0, 1.5 * np.pi, 1 if falls_outward else -1
    angle = np.linspace(0, sweep, 2000)
    line = np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle), 0 * angle + ROAD_LEVEL_M])
    plan = plan_on(
        tmp_path,
        lambda x, y: hillside(30, 2)(x, way * (radius_m - np.hypot(x, y))),
        line,
        FLAT_CURVES,
        box=(-90, -90, 90, 90),
        cell=0.5,
    )
    panels = retaining(plan)
    assert sum(p.length_m for p in panels) == pytest.approx((radius_m + way * WALL_LINE_M) * sweep, rel=1e-4)
    assert max(p.length_m for p in panels) <= 8.001
    assert {p.height_m for p in panels} == {3.2}
    toe_m = WALL_LINE_M + 0.3 + 2.75 / 4
    section = shapely.Polygon(
        [(0, 0), (1.9, -0.475), (0.3 + 2.75 / 4 + 0.6, 3.2), (0.3 + 2.75 / 4, 3.2), (0.3, 0.45), (0, 0.45)]
    )
    built_m3 = sum(
        total(panels, key) for key in ("pcc_148_m3", "masonry_dry_m3", "masonry_mortar_m3", "bond_stones_m3")
    )
    assert built_m3 == pytest.approx(
        section.area * sweep * (radius_m + way * (toe_m - section.centroid.x)), rel=2e-4
    )


def test_reversing_swaps_the_sides_and_keeps_the_totals(tmp_path):
    def level(x, y):
        return hillside(34, 2.2)(x, y) + 0.04 * x + 0.5 * np.sin(x / 9)

    line = straight(grade=0.04)
    forward, backward = (plan_on(tmp_path, level, points) for points in (line, line[::-1]))
    by_setting = plan_on(tmp_path, level, line, {"road.reverse": True})
    assert {p.side for p in retaining(forward)} == {"right"}
    for other in (backward, by_setting):
        assert {p.side for p in retaining(other)} == {"left"}
        assert [p.height_m for p in retaining(other)] == [p.height_m for p in retaining(forward)][::-1]
        assert other.totals.quantities == pytest.approx(forward.totals.quantities, rel=1e-5)


def test_moving_and_rotating_changes_nothing(tmp_path):
    along = np.linspace(0, 100, 41)
    line = np.column_stack([along, 6 * np.sin(along / 22), ROAD_LEVEL_M + 0.02 * along])
    first = plan_on(tmp_path, hillside(28, 2.1), line, box=SQUARE)
    level, points = turned(hillside(28, 2.1), line, 133)
    origin = np.array([321_456.7, 3_012_345.6])
    second = roadwalls.plan(
        centreline=write_lines(tmp_path / "b.geojson", points, origin=origin),
        terrain=write_dem(tmp_path / "b.tif", level, SQUARE, origin=origin),
    )
    assert len(retaining(first)) > 5
    assert [(p.panel, p.from_m, p.type, p.height_m, p.status) for p in second.panels] == [
        (p.panel, p.from_m, p.type, p.height_m, p.status) for p in first.panels
    ]
    assert second.totals.cost == pytest.approx(first.totals.cost, rel=1e-6)


def test_a_gully_between_two_stations_is_seen(tmp_path):
    def level(x, y):
        return ROAD_LEVEL_M + np.where(
            (abs(x - 42) < 0.8) & (y < -2), hillside(35, 2.5)(x, y) - ROAD_LEVEL_M, 0
        )

    (panel,) = plan_on(tmp_path, level, settings=NO_REMEDY, cell=0.5).panels
    assert (panel.from_m, panel.to_m, panel.height_m) == (40, 44, 4.3)


def test_no_wall_is_needed_where_fill_meets_the_ground_within_8_m(tmp_path):
    """On level ground a 1.5:1 fill from the edge reaches 8 m at 5.33 m high, which is a drop of 5.18 m."""
    assert not plan_on(tmp_path, hillside(0, 5.1)).panels
    assert {p.side for p in plan_on(tmp_path, hillside(0, 5.3)).panels} == {"left", "right"}


def test_on_a_grade_the_toe_is_level_and_moves_in_as_the_wall_gets_lower(tmp_path):
    panels = retaining(plan_on(tmp_path, lambda x, y: hillside(30, 2)(x, y) + 0.08 * x, straight(grade=0.08)))
    assert np.diff([p.toe_level_m for p in panels]) == pytest.approx(0.64)
    toe = panels[0].toe_line
    assert np.ptp(toe[:, 2]) == 0
    assert toe[0, 1] - toe[-1, 1] == pytest.approx(0.64 / 4)
    assert panels[0].toe_level_m + panels[0].height_m == pytest.approx(ROAD_LEVEL_M + 0.64 - 0.15)
