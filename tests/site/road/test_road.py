import numpy as np
import pytest

from roadwalls.settings.project import Road
from roadwalls.site.road.alignment import Alignment, Stationing, distances_along_m
from roadwalls.site.road.formation import formation_of
from roadwalls.site.road.profile import ProfileError, Pvi, profile_from_ground, profile_from_pvis


def alignment(xy):
    return Alignment(np.array(xy, dtype=float), distances_along_m(np.array(xy, dtype=float)))


def left_bend(radius_m):
    turn = np.linspace(0, np.pi, 400)
    return alignment(
        [
            (-100, 0),
            *np.column_stack([radius_m * np.sin(turn), radius_m * (1 - np.cos(turn))]),
            (-100, 2 * radius_m),
        ]
    )


@pytest.mark.parametrize(
    ("kind", "radius_m", "widening_m"),
    [
        ("single_lane", 20, 0.9),
        ("single_lane", 60, 0.6),
        ("single_lane", 62, 0),
        ("two_lane", 40, 1.5),
        ("two_lane", 90, 0.9),
        ("two_lane", 250, 0.6),
    ],
)
def test_widening_is_inside_and_the_outer_edge_rises(kind, radius_m, widening_m):
    line = left_bend(radius_m)
    formation, middle = formation_of(line, Road.model_validate({"class": kind})), line.length_m / 2
    assert [formation.widening_at(middle, side) for side in ("left", "right")] == pytest.approx([widening_m, 0])
    assert formation.crossfall_at(middle) == pytest.approx(min(900 / 225 / radius_m, 0.1), rel=0.01)
    assert np.abs(np.diff(formation.widening_m["left"])).max() < 0.07
    assert np.abs(np.diff(formation.crossfall)).max() < 0.006


def test_a_kinked_trace_heading_west_gives_a_steady_heading():
    line = alignment([(-2 * i, 0.15 * (-1) ** i) for i in range(60)])
    heading = line.headings_rad(np.arange(0, line.length_m), 10)
    assert np.abs(np.sin(heading)).max() < 0.1
    assert (np.cos(heading) < 0).all()


def test_assumed_levels_keep_a_grade_to_its_ends_and_leave_holes():
    distance_m = np.arange(201.0)
    ground_m = np.where(abs(distance_m - 90) < 3, np.nan, 100 + 0.07 * distance_m)
    assert profile_from_ground(distance_m, ground_m, 50).level_m == pytest.approx(ground_m, nan_ok=True)


def test_vertical_curves():
    def level_m(pvi, at):
        return profile_from_pvis([Pvi(0, 100), pvi, Pvi(200, 100)], "").levels_m(at)

    assert level_m(Pvi(100, 104, 40, 40), [60, 80, 100]) == pytest.approx([102.4, 103.0, 103.2], abs=1e-4)
    assert level_m(Pvi(100, 104, radius_m=1000), 100) == pytest.approx(
        104 - 1000 * (np.hypot(1, 0.04) - 1), abs=1e-4
    )
    with pytest.raises(ProfileError, match="overlaps"):
        level_m(Pvi(100, 104, 120, 120), 0)


def test_a_station_equation_that_repeats_chainage():
    stationing = Stationing(100, ((50, 130),))
    assert stationing.distances_m(140, 100) == [40, 60]
    assert (stationing.chainage_m(50, arriving=True), stationing.chainage_m(50)) == (150, 130)
    assert list(stationing.multiples_m(20, 100)) == [0, 20, 40, 60, 80, 100]
