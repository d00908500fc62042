import numpy as np
import pytest
from support import each_case

from roadwalls.mechanics.bishop import Circles, Material, Slopes
from roadwalls.mechanics.rigid_body import LoadCase
from roadwalls.mechanics.slip_search import Limits, critical_circles, holding_cohesion_kpa

STILL = LoadCase("", "static")


def slope_of(ground, material, **options):
    x, z = np.array(ground, dtype=float).T
    cell = np.ptp(x) / 1800
    return Slopes(
        x[:1],
        np.array([cell]),
        [material],
        [np.interp(x[0] + cell * (np.arange(1800) + 0.5), x, z)[None]],
        **options,
    )


def soil(case):
    given = case["soil"]
    return Material(
        given["phi_deg"],
        given.get("c_kpa", given.get("c_psf")),
        given.get("gamma_kn_m3", given.get("gamma_pcf")),
    )


def least(slopes, exit_m, entry_m, load=STILL):
    return critical_circles(slopes, Limits(np.array([exit_m]), np.array([entry_m])), [[load]], 50, 6)[0].value[
        0
    ]


@each_case("slopes", "acads_1a", "arai_tagyo_1", "loukidis_seismic")
def test_published_minima(case):
    x = [point[0] for point in case["ground"]]
    middle = (x[1] + x[2]) / 2
    found = least(
        slope_of(case["ground"], soil(case)),
        (x[0], middle),
        (middle, x[3]),
        STILL._replace(kh=case.get("kh", 0)),
    )
    assert found == pytest.approx(case["bishop_min"], rel=0.005)


@each_case("slopes", "fredlund_krahn")
def test_a_published_circle(case):
    """Mirrored, since our slips move toward falling x."""
    (x, z), radius = case["circle"]["centre"], case["circle"]["radius"]
    ends = (-x - (radius**2 - (z - 20) ** 2) ** 0.5, -x + (radius**2 - (z - 60) ** 2) ** 0.5)
    circle = Circles(np.array([0]), *(np.array([value], dtype=float) for value in (*ends, -x, z, radius)))
    slopes = slope_of([(-x, z) for x, z in case["ground"][::-1]], soil(case))
    assert slopes.factors(circle, [STILL], 50)[0, 0] == pytest.approx(case["bishop"], rel=0.005)


@pytest.mark.parametrize("slope_deg", [20, 35, 50])
@pytest.mark.parametrize("kh", [0, 0.1])
def test_a_cohesionless_plane(slope_deg, kh):
    slopes = slope_of(
        [(-20, -20 * np.tan(np.radians(slope_deg))), (20, 20 * np.tan(np.radians(slope_deg)))],
        Material(35, 0, 19),
    )
    expect = np.tan(np.radians(35)) / np.tan(np.radians(slope_deg) + np.arctan(kh))
    assert least(slopes, (-15, -2), (2, 15), STILL._replace(kh=kh)) == pytest.approx(expect, rel=0.005)


def test_a_flooded_cohesionless_plane():
    slopes = slope_of([(-20, -5), (20, 5)], Material(35, 0, 19), water_m=np.full((1, 1800), 99.0))
    expect = (1 - 9.81 / 19 * (1 + 0.25**2)) * np.tan(np.radians(35)) / 0.25
    assert least(slopes, (-15, -2), (2, 15)) == pytest.approx(expect, rel=0.005)


def test_the_holding_cohesion_gives_a_factor_of_one():
    ground, limits = [(-20, 0), (0, 0), (8, 12), (30, 12)], ((-10, 3), (4, 25))
    (needed_kpa,) = holding_cohesion_kpa(
        slope_of(ground, Material(30, 1, 19)), Limits(*(np.array([each]) for each in limits))
    )
    assert least(slope_of(ground, Material(30, needed_kpa, 19)), *limits) == pytest.approx(1, abs=0.01)
