import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_matches, cases, each_case, stability
from textbook import trial_widths_m

from roadwalls.codes.concrete import GRADES, SHEAR_STEEL_PCT, STEELS
from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics import concrete
from roadwalls.mechanics.cantilever import StemAndSlab
from roadwalls.mechanics.concrete import ConcreteCode
from roadwalls.mechanics.earth_pressure import rankine_active, rankine_passive
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.polygons import area_of, polygon, steep_length_m
from roadwalls.mechanics.reinforced_soil import block_forces, uniform_pressure_kpa
from roadwalls.mechanics.rigid_body import resolve
from roadwalls.mechanics.thrust import Fill


def setup(given):
    sizes = (
        given.get(name, 1)
        for name in ("height_m", "base_width_m", "base_thickness_m", "toe_m", "stem_base_m", "stem_top_m")
    )
    wall = StemAndSlab(*sizes, 25, given.get("parapet_height_m", 0), given.get("parapet_load_kn", 0))
    load = LoadCombination(
        "", "static", given.get("surcharge_kpa", 0), on_heel=given.get("surcharge_on_heel", False)
    )
    fill = Fill(given.get("phi_deg", 30), given.get("gamma_kn_m3", 18), 0, 20)
    return wall, fill, load, statics.on_base(wall, statics.wall_forces(wall, fill, load))


def code_of(given):
    return ConcreteCode(GRADES["m20"], STEELS["fe415"], "fck_mpa" in given)


@each_case("worked_examples", "base_width")
def test_first_proportions(case):
    given = case["inputs"]
    found = trial_widths_m(
        given["height_m"], given["surcharge_kpa"], setup(given)[1], given["mu"], given["allowable_bearing_kpa"]
    )
    assert_matches(
        dict(zip(("equivalent_height_m", "toe_ratio", "width_middle_third_m", "width_sliding_m"), found)),
        case["expect"],
    )


@each_case("worked_examples", "cantilever_stability")
def test_stability(case):
    given = case["inputs"]
    found = stability(setup(given)[3], given["mu"]) | {"ka": rankine_active(given["phi_deg"])}
    found |= {
        f"{name}_factored": given.get("restoring_factor", 1) * found[name]
        for name in ("fs_overturning", "fs_sliding")
    }
    assert_matches(found, case["expect"])


@each_case("worked_examples", "rcc_member_wsm", "rcc_member_lsm")
def test_members(case):
    given = case["inputs"]
    (wall, fill, load, base), code, offsets_m = setup(given), code_of(given), given["shear_offset_m"]
    stem = statics.stem_action(wall, fill, load, wall.stem_m)
    stem = stem._replace(shear_kn=statics.stem_action(wall, fill, load, wall.stem_m - offsets_m[0]).shear_kn)
    toe = statics.toe_action(wall, base, statics.slab_kpa(wall, load) * given["toe_self_weight"], offsets_m[1])
    actions = {"stem": stem, "toe": toe, "heel": statics.heel_action(wall, fill, base, load)}
    found = {
        "modular_ratio": code.modular_ratio, "k": code.neutral_axis, "j": code.balanced_lever, "r_mpa": code.moment_factor_mpa,
        "r_lim_mpa": code.moment_factor_mpa, "development_length_diameters": code.development_diameters,
        "p_toe_face_kpa": statics.pressure_at_kpa(base, wall.toe_m), "p_heel_face_kpa": statics.pressure_at_kpa(base, wall.back_m),
        "stem_min_steel_mm2": concrete.minimum_steel_mm2(given["min_steel_thickness_mm"][0]),
        "base_min_steel_mm2": concrete.minimum_steel_mm2(given["min_steel_thickness_mm"][1]),
    }  # fmt: skip
    for (name, (moment_knm, shear_kn)), *bars in zip(
        actions.items(), given["bar_dia_mm"], given["bar_spacing_mm"]
    ):
        depth_mm = 1000 * (wall.stem_base_m if name == "stem" else wall.slab_m) - given["effective_cover_mm"]
        steel_mm2 = concrete.steel_provided_mm2(*bars)
        tapered_mm = 1000 * (wall.stem_base_m - wall.thickness_m(wall.stem_m - offsets_m[0])) * (name == "stem")
        member = {
            "moment_knm": moment_knm, "shear_kn": shear_kn, "mu_knm": code.load_factor * moment_knm,
            "d_required_mm": code.depth_required_mm(moment_knm), "ast_required_mm2": code.steel_required_mm2(moment_knm, depth_mm),
            "ast_provided_mm2": steel_mm2, "tau_v_mpa": code.shear_stress_mpa(shear_kn, depth_mm - tapered_mm),
            "tau_c_mpa": code.shear_strength_mpa(steel_mm2, depth_mm - tapered_mm),
        }  # fmt: skip
        found |= {f"{name}_{key}": value for key, value in member.items()}
    assert_matches(found, case["expect"])


@each_case("worked_examples", "stem_curtailment")
def test_curtailment(case):
    given = case["inputs"]
    (wall, fill, load, _), depth_m = setup(given), np.array(given["section_depth_m"])
    moment_knm = statics.stem_action(wall, fill, load, depth_m).moment_knm
    depth_mm = 1000 * wall.thickness_m(depth_m) - given["effective_cover_mm"]
    found = {
        "moment_knm": moment_knm, "d_mm": depth_mm, "ast_required_mm2": code_of(given).steel_required_mm2(moment_knm, depth_mm),
        "cutoff_depth_m": concrete.cutoff_depth_m(depth_m, depth_mm, given["bar_dia_mm"], given.get("extension_mm", 0)),
    }  # fmt: skip
    assert_matches(found, case["expect"])


@each_case("worked_examples", "shear_key")
def test_shear_key(case):
    given = case["inputs"]
    (wall, fill, load, base), key_m, friction = (
        setup(given),
        given["key_depth_m"],
        given["mu"] * given.get("friction_factor", 1),
    )
    plane = base
    if given["slide_at_key_tip"]:
        plane = resolve(statics.at_key_tip(wall, fill, load, key_m, 18), (wall.base_m, -key_m), (0, -key_m))
    if given["passive_model"] == "kp_times_bearing":
        passive_kn = statics.textbook_passive_kn(wall, base, key_m, 30)
    else:
        passive_kn = statics.key_passive_kn(key_m, given["overburden_m"], 18, 30, 0)
    found = stability(plane, friction) | {
        "kp": rankine_passive(30), "p_at_key_kpa": statics.pressure_at_kpa(base, wall.toe_m), "passive_kn": passive_kn,
        "fs_sliding": plane.sliding(friction, passive_kn),
        "key_depth_required_m": (given.get("fs_target", 0) * plane.shear_kn - friction * plane.normal_kn) * key_m / passive_kn,
    }  # fmt: skip
    assert_matches(found, case["expect"])


@each_case("worked_examples", "rcc_quantities")
def test_quantities(case):
    """The source's slab tapers to its edges, and its trench has working space; the measuring functions are ours."""
    g = case["inputs"]
    base_m, slab_m, edge_m, toe_m, length_m = (
        g["base_width_m"],
        g["base_thickness_m"],
        g["base_edge_m"],
        g["toe_m"],
        g["length_m"],
    )
    back_m, top_m = toe_m + g["stem_base_m"], g["height_m"] + g["parapet_height_m"]
    front_m = back_m - g["stem_top_m"]
    outline = polygon(
        (0, 0), (base_m, 0), (base_m, edge_m), (back_m, slab_m), (back_m, top_m), (front_m, top_m),
        (front_m, g["height_m"]), (toe_m, slab_m), (0, edge_m),
    )  # fmt: skip
    counts = concrete.bar_count(np.array(g["bar_run_m"]), np.array(g["bar_spacing_mm"]))
    counts[1] -= counts[0]
    counts[2] -= counts[1] + counts[0]
    masses_kg = concrete.bar_mass_kg(np.array(g["bar_dia_mm"]), counts * g["bar_length_m"], g["wastage_pct"])
    trench_m, area_m2 = base_m + 2 * g["working_space_m"], area_of(outline).area_m2
    key_trench_m2 = (g["key_width_m"] + 2 * g["working_space_m"]) * (g["key_depth_m"] + g["blinding_m"])
    key_m3 = g["key_depth_m"] * g["key_width_m"] * length_m
    found = {f"steel_{size}mm_kg": masses_kg[np.array(g["bar_dia_mm"]) == size].sum() for size in (8, 10, 20)} | {
        "bar_count": counts, "rcc_m3": area_m2 * length_m, "key_m3": key_m3, "blinding_m3": trench_m * g["blinding_m"] * length_m,
        "formwork_m2": (steep_length_m(outline) + 2 * g["key_depth_m"]) * length_m + 2 * (area_m2 + key_m3 / length_m),
        "stone_backing_m3": np.mean(g["backing_width_m"]) * g["backing_height_m"] * length_m,
        "excavation_m3": (trench_m * g["excavation_depth_m"] + key_trench_m2) * (length_m + 2 * g["working_space_m"]),
    }  # fmt: skip
    assert_matches(found, case["expect"])


def test_fhwa_reinforced_soil_block():
    (case,) = cases("slopes", "fhwa_e4_service")
    given = case["inputs"]
    fill = Fill(given["retained_phi_deg"], given["gamma_pcf"] / 1000, 0, 0)
    forces = block_forces(
        given["height_ft"],
        given["length_ft"],
        fill,
        LoadCombination("", "", given["surcharge_ksf"], on_heel=True),
    )
    base = resolve(forces, (given["length_ft"], 0))
    found = {
        "vertical_k": base.vertical_kn, "resisting_kft": base.resisting_knm, "overturning_kft": base.overturning_knm,
        "eccentricity_ft": base.eccentricity_m, "uniform_pressure_ksf": uniform_pressure_kpa(base),
    }  # fmt: skip
    assert_matches(found, case["expect"], rel=2e-3)


@pytest.mark.parametrize("grade", GRADES.values())
def test_shear_tables_follow_their_closed_form(grade):
    beta = np.maximum(0.8 * grade.fck_mpa / (6.89 * np.array(SHEAR_STEEL_PCT)), 1)
    closed_mpa = 0.85 * np.sqrt(0.8 * grade.fck_mpa) * (np.sqrt(1 + 5 * beta) - 1) / (6 * beta)
    assert grade.shear_mpa == pytest.approx(closed_mpa, abs=0.011)
    assert grade.working_shear_mpa == pytest.approx(closed_mpa / 1.6, abs=0.011)


@given(st.floats(5, 400), st.floats(600, 900), st.booleans())
def test_the_steel_required_carries_its_moment(moment_knm, depth_mm, limit_state):
    code = ConcreteCode(GRADES["m30"], STEELS["fe500"], limit_state)
    steel_mm2 = code.steel_required_mm2(moment_knm, depth_mm)
    assert code.moment_capacity_knm(steel_mm2, depth_mm) == pytest.approx(moment_knm)
    diameter_mm, spacing_mm = concrete.choose_bars(steel_mm2)
    assert concrete.steel_provided_mm2(diameter_mm, spacing_mm) >= steel_mm2
    assert 100 <= spacing_mm <= 300
