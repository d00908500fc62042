import numpy as np
import pytest
from support import each_case

from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.nails import NailRows, NailStrength
from roadwalls.mechanics.slips.bishop import Circles, SliceForces, Slopes
from roadwalls.mechanics.slips.search import SearchLimits, critical_circles, holding_cohesion_kpa

STATIC = LoadCombination("", "static")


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


def lowest(slopes, exit_m, entry_m, load=STATIC):
    return critical_circles(slopes, SearchLimits(np.array([exit_m]), np.array([entry_m])), [[load]], 50, 6)[
        0
    ].value[0]


@each_case("slopes", "acads_1a", "arai_tagyo_1", "loukidis_seismic")
def test_published_minima(case):
    x = [point[0] for point in case["ground"]]
    middle = (x[1] + x[2]) / 2
    found = lowest(
        slope_of(case["ground"], soil(case)),
        (x[0], middle),
        (middle, x[3]),
        STATIC._replace(kh=case.get("kh", 0)),
    )
    assert found == pytest.approx(case["bishop_min"], rel=0.005)


@each_case("slopes", "fredlund_krahn")
def test_a_published_circle(case):
    """The slope is mirrored, since our slips move toward falling x."""
    (x, z), radius = case["circle"]["centre"], case["circle"]["radius"]
    ends = (-x - (radius**2 - (z - 20) ** 2) ** 0.5, -x + (radius**2 - (z - 60) ** 2) ** 0.5)
    circle = one_circle(*ends, -x, z, radius)
    slopes = slope_of([(-x, z) for x, z in case["ground"][::-1]], soil(case))
    assert slopes.factors(circle, [STATIC], 50)[0, 0] == pytest.approx(case["bishop"], rel=0.005)


@pytest.mark.parametrize("slope_deg", [20, 35, 50])
@pytest.mark.parametrize("kh", [0, 0.1])
def test_a_cohesionless_plane(slope_deg, kh):
    slopes = slope_of(
        [(-20, -20 * np.tan(np.radians(slope_deg))), (20, 20 * np.tan(np.radians(slope_deg)))],
        Material(35, 0, 19),
    )
    expect = np.tan(np.radians(35)) / np.tan(np.radians(slope_deg) + np.arctan(kh))
    assert lowest(slopes, (-15, -2), (2, 15), STATIC._replace(kh=kh)) == pytest.approx(expect, rel=0.005)


def test_a_flooded_cohesionless_plane():
    slopes = slope_of([(-20, -5), (20, 5)], Material(35, 0, 19), water_m=np.full((1, 1800), 99.0))
    expect = (1 - 9.81 / 19 * (1 + 0.25**2)) * np.tan(np.radians(35)) / 0.25
    assert lowest(slopes, (-15, -2), (2, 15)) == pytest.approx(expect, rel=0.005)


def test_the_cohesion_found_for_a_slope_gives_it_a_factor_of_safety_of_one():
    ground, limits = [(-20, 0), (0, 0), (8, 12), (30, 12)], ((-10, 3), (4, 25))
    (needed_kpa,) = holding_cohesion_kpa(
        slope_of(ground, Material(30, 1, 19)), SearchLimits(*(np.array([each]) for each in limits))
    )
    assert lowest(slope_of(ground, Material(30, needed_kpa, 19)), *limits) == pytest.approx(1, abs=0.01)


def one_circle(*values):
    return Circles(np.array([0]), *(np.array([value], dtype=float) for value in values))


@each_case("supports", "clouterre_plane")
def test_a_published_nailed_wall(case):
    """The plane is an arc of 3 km radius. Only the published pull is given, so the bar is made to govern."""
    height_m, given, angle = case["height_m"], case["nails"], np.radians(case["plane_deg"])
    top_m, radius_m = height_m / np.tan(angle), 3000
    back_m = np.sqrt(radius_m**2 - (height_m / np.sin(angle) / 2) ** 2)
    centre = (top_m / 2 - back_m * np.sin(angle), height_m / 2 + back_m * np.cos(angle))
    # The facing's weight goes on the first cell behind the face.
    facing_kpa = np.where(np.arange(1800) == 301, case["facing_weight_kn_m"] / (6 / 1800), 0)[None]
    slopes = slope_of([(-1, 0), (0, 0), (1e-6, height_m), (5, height_m)], soil(case), extra_kpa=facing_kpa)
    levels_m = (np.arange(given["rows"])[None] + 0.5) * height_m / given["rows"]
    nails = NailRows(
        head_x_m=np.full_like(levels_m, 1e-3),
        head_z_m=levels_m,
        rock_from_m=np.full_like(levels_m, 99),
        length_m=np.array([20.0]),
        dip_deg=given["dip_deg"],
        spacing_m=given["spacing_m"],
        strengths=dict.fromkeys(("static", "earthquake"), NailStrength(given["force_kn"], 1e3, 1e3, 1e3)),
    )
    found = slopes.with_nails(nails).factors(one_circle(0, top_m, *centre, radius_m), [STATIC], 32)
    assert found[0, 0] == pytest.approx(case["published"], rel=0.003)


@each_case("supports", "fredlund_krahn_composite")
@pytest.mark.parametrize(("name", "pore_ratio"), [("dry", 0), ("ru_025", 0.25)])
def test_a_published_slip_along_a_seam(case, name, pore_ratio):
    """The slope is mirrored, and in metres. The pore ratio is given as the water table that makes it on this slip."""
    foot_m, psf_kpa, pcf_kn_m3 = 0.3048, 0.0478803, 0.157087
    ground_x, ground_z = np.array(case["ground"][::-1]).T * [[-foot_m], [foot_m]]
    x, z, radius = (case["circle"][key] * foot_m for key in ("x", "z", "radius"))
    cell_m = np.ptp(ground_x) / 1800
    at_m = ground_x[0] + cell_m * (np.arange(1800) + 0.5)
    surface_m = np.interp(at_m, ground_x, ground_z)[None]
    seam_m, rock_m = (np.full((1, 1800), case["seam"][key] * foot_m) for key in ("top", "bottom"))
    slip_m = np.maximum(z - np.sqrt(np.maximum(radius**2 - (at_m + x) ** 2, 0)), rock_m)
    gamma = case["soil"]["gamma_pcf"] * pcf_kn_m3
    upper, seam = (
        Material(case[key]["phi_deg"], case[key]["c_psf"] * psf_kpa, gamma) for key in ("soil", "seam")
    )
    slopes = Slopes(
        ground_x[:1],
        np.array([cell_m]),
        [upper, seam, Material(45, 500, 24)],
        [surface_m, seam_m, rock_m],
        water_m=slip_m + pore_ratio * gamma / 9.81 * (surface_m - slip_m),
    ).along_top_of(2)
    ends = (-x - (radius**2 - (z - ground_z[0]) ** 2) ** 0.5, -x + (radius**2 - (z - ground_z[-1]) ** 2) ** 0.5)
    circle = one_circle(*ends, -x, z, radius)
    assert slopes.factors(circle, [STATIC], 32)[0, 0] == pytest.approx(case["published"][name], rel=0.01)
    table = SliceForces(*slopes.slice_forces(circle, STATIC, 32)[0])
    assert table.resisting_kn.sum() / table.driving_kn.sum() == pytest.approx(case["published"][name], rel=0.01)


@pytest.mark.parametrize(
    ("crossing_m", "rock_from_m", "pull_kn"),
    [(1, 99, 60 + 15), (6.5, 99, 130), (15, 99, 3 * 15), (19, 99, 0), (15, 16, 15 + 2 * 45), (1, 0, 60 + 45)],
)
def test_a_nail_gives_the_lowest_of_its_head_its_bar_and_its_bond(crossing_m, rock_from_m, pull_kn):
    """The nail is level, and its head is `crossing_m` short of where a circle of radius 50 passes 30 below its centre."""
    nails = NailRows(
        head_x_m=np.array([[40.0 - crossing_m]]),
        head_z_m=np.array([[-30.0]]),
        rock_from_m=np.array([[rock_from_m]]),
        length_m=18.0,
        dip_deg=0,
        spacing_m=1.0,
        strengths=dict.fromkeys(("static", "earthquake"), NailStrength(130, 60, 15, 45)),
    )
    slopes = slope_of([(0, -50), (10, -20), (60, -14)], Material(30, 5, 19)).with_nails(nails)
    table = SliceForces(*slopes.slice_forces(one_circle(0, 47, 0, 0, 50), STATIC, 32)[0])
    assert table.nail_kn.sum() == pytest.approx(pull_kn)
