import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import cases, conditions, each_case

from roadwalls.codes.masonry import Bands
from roadwalls.common.arrays import steps
from roadwalls.mechanics.polygons import area_of, polygon
from roadwalls.walls.families import battered
from roadwalls.walls.foundation import find_foundation, minimum_depth_m, price_option
from roadwalls.walls.measuring import SitedPanels
from roadwalls.walls.protocol import Catalogue, broadcast_dims, take_rows
from roadwalls.walls.registry import catalogue
from roadwalls.walls.strip import Strip, plane_strip
from roadwalls.walls.trench import IN_ROADWAY_FILL
from roadwalls.walls.types.masonry import CONVENTIONAL, MODIFIED, stonework

SOIL, ROCK = conditions(), conditions(ground__class="rock")


def at_height(sections, height_m):
    return sections.designs[int(np.argmin(np.abs(sections.dims["height_m"] - height_m)))]


def found_heights(sections, strip):
    entry = find_foundation(sections, strip, usable=sections.dims["height_m"] > 0)
    return np.where(entry >= 0, sections.dims["height_m"][entry], np.nan)


@pytest.mark.parametrize(
    ("kind", "name"), [(CONVENTIONAL, "conventional_4m"), (MODIFIED, "modified_4m_before_widening")]
)
def test_table_outlines(kind, name):
    outline = kind.shape(kind.table_sections(np.array([4.0]), SOIL), 4.0).outline[0]
    assert outline == pytest.approx(np.array(cases("masonry", name)[0]["inputs"]["outline"]))


@pytest.mark.parametrize("kind", [CONVENTIONAL, MODIFIED])
def test_plane_slope_heights(kind):
    (case,) = cases("masonry", "plane_slope_heights")
    table = Catalogue(kind, SOIL, kind.table_sections(steps(1, 10, 0.05), SOIL), {})
    strip = plane_strip(np.array(case["inputs"]["drop_m"]), np.array(case["inputs"]["valley_slope_deg"]))
    assert found_heights(table, strip) == pytest.approx(case["expect"][f"{kind.name}_m"], nan_ok=True)


@pytest.mark.parametrize("kind", [CONVENTIONAL, MODIFIED])
def test_bro_appendix_a_heights(kind):
    """The appendix's toe is 0.6 m deep at any height and its face runs to toe level, so those two rules are set so."""
    (case,) = cases("masonry", "bro_appendix_a_heights")
    given, heights_m = case["inputs"], steps(1, 10, 0.001)
    batter, slope_deg = given["batter"][kind.name], np.array(given["valley_slope_deg"])
    dims = broadcast_dims(
        height_m=heights_m,
        batter=batter,
        lower_batter=batter,
        toe_m=given["toe_projection_m"][kind.name],
        footing_m=0,
        top_width_m=0.6,
        base_dip=0,
    )
    rules = conditions(ground__class="rock", foundation__rock_depth_m=given["depth_m"], foundation__front_m=0)
    strip = plane_strip(given["fill_width_m"] * np.tan(np.radians(slope_deg)), slope_deg)
    found = found_heights(Catalogue(kind, rules, battered.with_table_width(dims, 0), {}), strip)
    assert found == pytest.approx(case["expect"][f"{kind.name}_m"], abs=2e-3)


def test_what_the_tables_need_by_default():
    soil = catalogue(CONVENTIONAL, SOIL)
    low = soil.dims["height_m"] <= 8
    assert soil.passing[low].all()
    assert soil.dims["base_width_m"][low] == pytest.approx(
        CONVENTIONAL.table_sections(soil.dims["height_m"][low], SOIL)["base_width_m"]
    )
    assert at_height(catalogue(CONVENTIONAL, ROCK), 4).dims["base_width_m"] > 0.4 * 4 + 0.3
    modified = catalogue(MODIFIED, SOIL)
    assert at_height(modified, 4).dims["base_width_m"] == pytest.approx(2.05 + 0.9)
    assert [at_height(modified, height).dims["toe_m"] for height in (5.7, 5.75)] == [0.15, 0.3]


def test_weak_ground_projects_the_toe_and_keeps_the_footing_as_thick():
    dims = at_height(catalogue(CONVENTIONAL, conditions(ground__bearing_kpa=110)), 4).dims
    assert 0.3 < dims["toe_m"] <= dims["footing_m"]


def test_the_face_in_rock_changes_batter_8_m_down():
    assert CONVENTIONAL.reach_m(CONVENTIONAL.table_sections(np.array([10.0]), ROCK), 10.0) == pytest.approx(
        0.6 + 8 / 4 + 1.4 / 3
    )


@pytest.mark.parametrize(
    ("height_m", "wet", "expect"),
    [
        (3, False, "dry"),
        (3.05, False, "banded"),
        (6, False, "banded"),
        (6.05, False, "mortar"),
        (1, True, "mortar"),
    ],
)
def test_masonry_class(height_m, wet, expect):
    assert CONVENTIONAL.material(height_m, conditions(ground__wet=wet)) == expect


@each_case("masonry", "masonry_quantities")
def test_bro_tables_9_and_10(case):
    g, height_m = case["inputs"], case["inputs"]["masonry_height_m"]
    outline = polygon((0, 0), (g["bottom_m"], 0), (g["top_m"], height_m), (0, height_m))[None, None]
    sited = SitedPanels(
        plane_strip(np.zeros(1), np.zeros(1), g["length_m"]), np.array([[-height_m]]), np.zeros((1, 1))
    )
    bands = Bands(g["top_band_m"], g["bottom_band_m"], g["vertical_bands"], g["vertical_band_m"])
    measures = stonework(
        sited,
        outline,
        {"footing_m": 0.0, "base_dip": 0.0},
        bands,
        dry=np.array([False]),
        mortar=np.array([False]),
    )

    def gross(key):
        return sum(m.quantity[0] for m in measures if m.key == key and m.quantity[0] > 0)

    stones = next(m for m in measures if m.key == "bond_stones_m3")
    found = [gross("masonry_mortar_m3"), gross("masonry_dry_m3"), stones.count[0], stones.quantity[0]]
    assert found == pytest.approx(list(case["expect"].values()), rel=0.02)
    assert sum(m.quantity[0] for m in measures if m.key.endswith("_m3")) == pytest.approx(
        area_of(outline).area_m2[0, 0] * 8
    )


def measured_and_drawn(kind, drop_m, slope_deg):
    """A metre of wall on a plane: its measures, and the same parts as polygons."""
    option = price_option(catalogue(kind, SOIL), plane_strip(np.array([drop_m]), np.array([slope_deg])), {})
    dims = option.catalogue.designs[option.entry[0]].dims
    height, base = dims["height_m"], dims["base_width_m"]
    outline, (heel, top) = kind.shape(dims, height)

    def level(x):
        return height - drop_m + np.tan(np.radians(slope_deg)) * (x - kind.reach_m(dims, height))

    earth = shapely.Polygon([(-20, level(-20)), (-20, -50), (20, -50), (20, level(20))])
    wedge = shapely.Polygon([heel, (base, height), top]).buffer(0)
    backing = shapely.Polygon([heel, (base + 0.6, heel[1]), (top[0] + 0.6, height), top])
    footing = shapely.Polygon(outline) & shapely.Polygon(
        [(0, -9), (20, -9), (20, dims["footing_m"] - 20 * dims["base_dip"]), (0, dims["footing_m"])]
    )

    trench = [(0, 0), heel, (base + 0.6, heel[1]), (base + 0.6, 50), (0, 50)]
    put_back = (earth & shapely.Polygon(trench) & shapely.box(0, -9, 20, height)) | wedge

    def measured(*names):
        return sum(m.quantity[0] for m in option.measures if m.key in names or m.part in names)

    return measured, {
        "excavation": earth & shapely.Polygon(trench),
        "footing": footing,
        "body": shapely.Polygon(outline) - footing,
        "stone": backing,
        "stone in the roadway": backing - wedge - earth,
        "earth": put_back - backing - shapely.Polygon(outline).buffer(0),
    }


@given(st.sampled_from([CONVENTIONAL, MODIFIED]), st.floats(0.5, 4), st.floats(0, 45))
def test_quantities_agree_with_shapely(kind, drop_m, slope_deg):
    measured, drawn = measured_and_drawn(kind, drop_m, slope_deg)
    assert measured("excavation_soil_m3") == pytest.approx(drawn["excavation"].area)
    assert measured("pcc_148_m3", "pcc_136_m3") == pytest.approx(drawn["footing"].area)
    assert measured("masonry_dry_m3", "masonry_mortar_m3", "bond_stones_m3") == pytest.approx(
        drawn["body"].area
    )
    assert measured("backfill_stone_m3") == pytest.approx(drawn["stone"].area, abs=1e-5)
    assert measured(IN_ROADWAY_FILL) == pytest.approx(drawn["stone in the roadway"].area, abs=1e-5)
    # Where the ground rises past the top of the wall, it is followed in 0.2 m steps.
    assert measured("backfill_earth_m3") == pytest.approx(drawn["earth"].area, abs=0.005)


@given(st.integers(0, 10_000), st.sampled_from([CONVENTIONAL, MODIFIED]))
def test_the_search_agrees_with_trying_every_height_on_rough_ground(seed, kind):
    random, sections = np.random.default_rng(seed), catalogue(kind, SOIL)
    offsets_m = steps(-9, 9, 0.5)
    ground_m = (
        random.uniform(0.2, 1.1) * offsets_m - random.uniform(0, 4) + random.normal(0, 0.5, (5, len(offsets_m)))
    )
    top_m = random.uniform(-0.1, 0.1) * np.arange(5)

    def founded(entry):
        dims = take_rows(sections.dims, entry)
        toe_m = top_m.max() - dims["height_m"]
        for top, ground in zip(top_m, ground_m):
            x = offsets_m + kind.reach_m(dims, top - toe_m)
            under = np.concatenate([x[(x > -0.6) & (x < dims["base_width_m"])], [-0.6, dims["base_width_m"]]])
            if (
                np.interp(0, x, ground) < toe_m + minimum_depth_m(sections)[entry]
                or top - toe_m < dims["least_height_m"]
            ):
                return False
            if (np.interp(under, x, ground) < toe_m - np.maximum(under, 0) * dims["base_dip"]).any():
                return False
        return True

    strip = Strip(top_m[None], np.ones((1, 5)), np.zeros((1, 5)), ground_m[None], -9, 0.5)
    assert find_foundation(sections, strip)[0] == next(filter(founded, np.flatnonzero(sections.passing)), -1)
